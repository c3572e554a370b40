"""Forced alignment: the times of a known transcript's words, phones and microsegments."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recognizer.endpointing.loudness import Segment
from recognizer.errors import AudioError
from recognizer.frontend.spectrum import seconds
from recognizer.language.phones import Pronunciation, plain
from recognizer.models.hmm import Hmm
from recognizer.units.transcript import PAUSE, TranscriptGraph, runs

TIERS = ("words", "phones", "microsegments")


class Interval(NamedTuple):
    start: float
    end: float
    label: str


def align(
    hmm: Hmm, speech: Segment, words: Sequence[str], pronunciations: Sequence[Sequence[Pronunciation]], name: str
) -> dict[str, list[Interval]]:
    """Return each tier's intervals. `microsegments` has the units of the model, which for most are allophones."""
    graph = TranscriptGraph(hmm.units, pronunciations, inner_pauses=True)
    if not (alignment := hmm.align(hmm.observe(speech.power), graph)):
        raise AudioError(f"{name}: the speech is too short for its transcript")

    def interval(start: int, end: int, label: str) -> Interval:
        return Interval(seconds(speech.start + start), seconds(speech.start + end), label)

    tiers: dict[str, list[Interval]] = {tier: [] for tier in TIERS}
    tiers["words"] = [interval(start, end, word) for word, (_, start, end) in zip(words, alignment.words())]
    labels = np.array(graph.labels)[alignment.nodes]
    for slot, start, end in alignment.phones():
        if slot.place != PAUSE:
            tiers["phones"].append(interval(start, end, plain(pronunciations[slot.word][slot.variant][slot.place])))
            for first, last in runs(labels[start:end]):
                tiers["microsegments"].append(interval(start + first, start + last, str(labels[start + first])))
    return tiers


def as_textgrid(tiers: dict[str, list[Interval]], end: float) -> str:
    """Return the text of a Praat TextGrid. Where two segments of a recording overlap, the earlier gives way."""
    from praatio import textgrid

    grid = textgrid.Textgrid()
    for name, intervals in tiers.items():
        next_starts = [*(each.start for each in intervals[1:]), end]
        apart = [
            (each.start, min(each.end, next_start, end), each.label)
            for each, next_start in zip(intervals, next_starts)
            if each.start < min(next_start, end)
        ]
        grid.addTier(textgrid.IntervalTier(name, apart, 0, end))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid")
        grid.save(str(path), "long_textgrid", includeBlankSpaces=True)
        return path.read_text(encoding="utf-8")

"""Forced alignment: the times of a known transcript's words, phones and microsegments."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.endpointing.loudness import MARGIN, Segment, audible
from recognizer.errors import AudioError
from recognizer.frontend.spectrum import seconds
from recognizer.language.phones import Pronunciation, plain
from recognizer.models.hmm import Hmm
from recognizer.units.transcript import PAUSE, Alignment, TranscriptGraph, runs

TIERS = ("words", "phones", "microsegments")


class Interval(NamedTuple):
    start: float
    end: float
    label: str


Tiers = dict[str, list[Interval]]


class AlignedPhone(NamedTuple):
    phone: str
    start: int  # frames
    end: int


def align(
    hmm: Hmm, speech: Segment, words: Sequence[str], pronunciations: Sequence[Sequence[Pronunciation]], name: str
) -> Tiers:
    """Return each tier's intervals. `microsegments` has the units of the model, which for most are allophones."""
    graph = TranscriptGraph(hmm.units, pronunciations, inner_pauses=True)
    alignment = hmm.align(hmm.observe(speech.power), graph)
    if not alignment:
        raise AudioError(f"{name}: the speech is too short for its transcript")

    def interval(start: int, end: int, label: str) -> Interval:
        return Interval(seconds(speech.start + start), seconds(speech.start + end), label)

    tiers: Tiers = {tier: [] for tier in TIERS}
    labels = np.array(graph.labels)[alignment.nodes]
    for word, phones in zip(words, phones_by_word(alignment, speech.power)):
        tiers["words"].append(interval(phones[0].start, phones[-1].end, word))
        for phone, start, end in phones:
            tiers["phones"].append(interval(start, end, phone))
            for first, last in runs(labels[start:end]):
                tiers["microsegments"].append(interval(start + first, start + last, str(labels[start + first])))
    return tiers


def phones_by_word(alignment: Alignment, power: np.ndarray) -> list[list[AlignedPhone]]:
    """Return each word's phones.

    Nothing shows where a stop's closure begins in a pause, so there a word starts at its first sound, as in decoding.
    """
    pronunciations = alignment.graph.words
    words: list[list[AlignedPhone]] = [[] for _ in pronunciations]
    for slot, start, end in alignment.phones():
        if slot.place != PAUSE:
            phone = pronunciations[slot.word][slot.variant][slot.place]
            words[slot.word].append(AlignedPhone(plain(phone), start, end))

    previous_end = -1
    for phones, (low, high) in zip(words, alignment.windows(MARGIN)):
        first = phones[0]
        if first.start > previous_end:
            is_sound = audible(power[low:high])[first.start - low : phones[-1].end - low]
            onset = first.start + int(is_sound.argmax())
            phones[0] = first._replace(start=min(onset, first.end - 1))
        previous_end = phones[-1].end
    return words

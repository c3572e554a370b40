"""Praat TextGrids as transcripts, long or short, read as the Montreal Forced Aligner reads them.

A tier is a speaker, and each labelled interval is an utterance. In an aligner's output, which has tiers of words and
of phones, the words are put together again.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from praatio.utilities import textgrid_io

from recognizer import limits
from recognizer.audio.source import Span
from recognizer.corpus.recording import Recording, checked_span
from recognizer.errors import InputError, some
from recognizer.text import read_text

_HEADER = re.compile(r'\s*File type\s*=\s*"ooTextFile[^"]*"\s*(Object class\s*=\s*)?"TextGrid"')
# Praat reads only texts and numbers that stand free. All else, such as `intervals [1]:` or a comment, is for people.
_VALUE = re.compile(r'("(?:[^"]++|"")*+"|(?<![^\s=])[-+]?[\d.]++(?:[eE][-+]?\d++)?(?!\S))|!.*')
_WORD_TIER = re.compile(r"(?i)(?:(.*) - )?(?:words?|ort-mau)")
_PHONE_TIER = re.compile(r"(?i)(.* - )?(phones?|phonemes?|phonetic|microsegments|syllables?|mau|kan-mau)")
_NOTE_TIER = re.compile(r"(?i)(.* - )?(notes?|comments?|translation|gloss|tones?)")
_PAUSES = {"", "sil", "sp", "<eps>", "<sil>", "<p:>", "{sl}"}
_LONG_ENOUGH = 15.0  # seconds of words, after which an utterance ends at the next pause
_LONG_PAUSE = 2.0  # seconds; a longer one ends any utterance
_MARGIN = 0.3  # seconds of pause that an utterance keeps on each side


class Interval(NamedTuple):
    start: float
    end: float
    text: str
    source: str  # the file, the tier and the time, for messages


class Tier(NamedTuple):
    name: str
    intervals: list[Interval]  # those that have a label


def read_textgrid(path: Path, audio: Path) -> list[Recording]:
    tiers = _interval_tiers(path)
    spoken = [tier for tier in tiers if not _PHONE_TIER.fullmatch(tier.name) and not _NOTE_TIER.fullmatch(tier.name)]
    if not spoken:
        raise InputError(
            f"{path}: no interval tier of words or utterances; it has: {some(tier.name for tier in tiers)}"
        )
    word_tiers = [tier for tier in spoken if _WORD_TIER.fullmatch(tier.name) and tier.intervals]
    if word_tiers and len(word_tiers) < len(tiers):
        return _from_word_tiers(word_tiers, audio)
    recordings = _from_speaker_tiers(spoken, audio)
    return recordings or [Recording(audio, "", str(path))]


def _interval_tiers(path: Path) -> list[Tier]:
    """praatio is given the short form, a value a line. It misreads the other layouts and numbers that Praat takes."""
    text = read_text(path, most_bytes=limits.TRANSCRIPT_BYTES)
    header = _HEADER.match(text)
    if not header:
        raise InputError(f"{path}:1: not a TextGrid as Praat saves it with `Save as text file`")
    values = [value for value in _VALUE.findall(text, header.end()) if value]
    short_form = "\n".join(['File type = "ooTextFile short"', '"TextGrid"', "", *values, ""])
    try:
        tiers = textgrid_io.parseTextgridStr(short_form, includeEmptyIntervals=True)["tiers"]
        _check_sizes(tiers, values)
        return [_labelled(tier, path) for tier in tiers if tier["class"] == "IntervalTier"]
    except (ValueError, IndexError):
        raise InputError(
            f"{path}: a truncated or damaged TextGrid: its tiers are missing, or are not as its `size` lines say"
        ) from None


def _check_sizes(tiers: list[dict[str, Any]], values: list[str]) -> None:
    """praatio ignores the stated sizes, and ends a tier without an error at the first entry that it cannot read."""
    place = 3  # after the grid's start, end and number of tiers
    for tier in tiers:
        place += 5  # its class, name, start, end and size
        if int(values[place - 1]) != len(tier["entries"]):
            raise ValueError
        place += sum(map(len, tier["entries"]))
    if int(values[2]) != len(tiers) or place != len(values):
        raise ValueError


def _labelled(tier: dict[str, Any], path: Path) -> Tier:
    intervals = [
        Interval(float(start), float(end), label, f"{path} (tier '{tier['name']}', {float(start):g} s)")
        for start, end, label in tier["entries"]
        if label.lower() not in _PAUSES
    ]
    return Tier(tier["name"], intervals)


def _from_word_tiers(tiers: list[Tier], audio: Path) -> list[Recording]:
    recordings = []
    for tier in tiers:
        speaker = tier.name.rpartition(" - ")[0]
        for text, source, span in _utterances(tier.intervals, alone=len(tiers) == 1):
            recordings.append(Recording(audio, text, source, speaker, span=span))
    return recordings


def _from_speaker_tiers(tiers: list[Tier], audio: Path) -> list[Recording]:
    _check_speakers(tiers)
    recordings = []
    for tier in tiers:
        for interval in tier.intervals:
            span = checked_span(max(interval.start, 0), interval.end, interval.source)
            recordings.append(Recording(audio, interval.text, interval.source, tier.name, span=span))
    return sorted(recordings, key=lambda recording: recording.span or ())


def _utterances(words: list[Interval], alone: bool) -> Iterator[tuple[str, str, Span | None]]:
    """Yield the text, source and span of each run of words. Cuts lie in pauses, and leave some to each side."""
    runs = [[words[0]]]
    for before, word in zip(words, words[1:]):
        long_enough = before.end - runs[-1][0].start > _LONG_ENOUGH
        pause = word.start - before.end
        if pause > _LONG_PAUSE or (long_enough and pause > 0):
            runs.append([])
        runs[-1].append(word)
    cuts = [(before[-1].end + after[0].start) / 2 for before, after in zip(runs, runs[1:])]
    edges = [0, *cuts, math.inf]
    for run, earliest, latest in zip(runs, edges, edges[1:]):
        source = run[0].source
        start = max(0, earliest, run[0].start - _MARGIN)
        end = min(latest, run[-1].end + _MARGIN)
        span = checked_span(start, end, source)
        whole = alone and len(runs) == 1 and span[1] < _LONG_ENOUGH
        yield " ".join(word.text for word in run), source, None if whole else span


def _check_speakers(tiers: list[Tier]) -> None:
    """Two speakers never start and stop at the very same moments, but a transcript and its translation do."""
    tier_of_span: dict[Span, str] = {}
    for tier in tiers:
        for interval in tier.intervals:
            other = tier_of_span.get((interval.start, interval.end))
            if other is not None:
                raise InputError(
                    f"{interval.source}: the tiers '{other}' and '{tier.name}' could each be the "
                    "transcript of this interval; name the right one 'words', or the other 'notes'"
                )
        tier_of_span |= {(interval.start, interval.end): tier.name for interval in tier.intervals}

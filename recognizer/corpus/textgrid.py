"""Praat TextGrids as transcripts, long or short, read as the Montreal Forced Aligner reads them.

A tier is a speaker, and each labelled interval is an utterance. In an aligner's output, which has tiers of words and
of phones, the words are put together again.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from recognizer import limits
from recognizer.audio.source import Span
from recognizer.corpus.recording import Recording, checked_span
from recognizer.errors import InputError, some
from recognizer.text import read_text

# Praat reads only texts and numbers that stand free; all else, such as `intervals [1]:`, is there for people.
_VALUE = re.compile(
    r'"(?P<string>(?:[^"]++|"")*+)"'
    r"|(?<![^\s=])(?P<number>[-+]?[\d.]++(?:[eE][-+]?\d++)?)(?!\S)"
    r"|!.*"  # a comment
)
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
    source: str  # the file and line


def read_textgrid(path: Path, audio: Path) -> list[Recording]:
    tiers = _Parser(path).tiers()
    spoken = [
        (name, each) for name, each in tiers if not _PHONE_TIER.fullmatch(name) and not _NOTE_TIER.fullmatch(name)
    ]
    if not spoken:
        raise InputError(f"{path}: no interval tier of words or utterances; it has: {some(name for name, _ in tiers)}")
    word_tiers = [(name, each) for name, each in spoken if _WORD_TIER.fullmatch(name) and each]
    if word_tiers and len(word_tiers) < len(tiers):
        return [
            Recording(audio, text, source, name.rpartition(" - ")[0], span=span)
            for name, words in word_tiers
            for text, source, span in _utterances(words, alone=len(word_tiers) == 1)
        ]
    _check_speakers(spoken)
    recordings = [
        Recording(audio, each.text, each.source, name, span=checked_span(max(each.start, 0), each.end, each.source))
        for name, intervals in spoken
        for each in intervals
    ]
    if not recordings:  # nothing is said in it
        return [Recording(audio, "", str(path))]
    return sorted(recordings, key=lambda each: each.span or ())


def _utterances(words: list[Interval], alone: bool) -> Iterator[tuple[str, str, Span | None]]:
    """Yield the text, source and span of each run of words. Cuts lie in pauses, and leave some to each side."""
    runs = [[words[0]]]
    for before, word in zip(words, words[1:]):
        long_enough = before.end - runs[-1][0].start > _LONG_ENOUGH
        pause = word.start - before.end
        if pause > _LONG_PAUSE or (long_enough and pause > 0):
            runs.append([])
        runs[-1].append(word)
    edges = [-math.inf, *((one[-1].end + other[0].start) / 2 for one, other in zip(runs, runs[1:])), math.inf]
    for run, earliest, latest in zip(runs, edges, edges[1:]):
        source = run[0].source
        span = checked_span(max(0, earliest, run[0].start - _MARGIN), min(latest, run[-1].end + _MARGIN), source)
        whole = alone and len(runs) == 1 and span[1] < _LONG_ENOUGH
        yield " ".join(word.text for word in run), source, None if whole else span


def _check_speakers(tiers: list[tuple[str, list[Interval]]]) -> None:
    """Two speakers never start and stop at the very same moments, but a transcript and its translation do."""
    seen: dict[Span, str] = {}
    for name, intervals in tiers:
        for each in intervals:
            if (each.start, each.end) in seen:
                raise InputError(
                    f"{each.source}: the tiers '{seen[each.start, each.end]}' and '{name}' could each be the "
                    "transcript of this interval; name the right one 'words', or the other 'notes'"
                )
        seen |= {(each.start, each.end): name for each in intervals}


class _Parser:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.text = read_text(path, most_bytes=limits.TRANSCRIPT_BYTES)
        self.values = (found for found in _VALUE.finditer(self.text) if found.lastindex)
        self.line, self.place = 1, 0

    def tiers(self) -> list[tuple[str, list[Interval]]]:
        """Return the name and the labelled intervals of each interval tier."""
        if not re.match(r'\s*File type\s*=\s*"ooTextFile[^"]*"\s*(Object class\s*=\s*)?"TextGrid"', self.text):
            raise InputError(f"{self.path}:1: not a TextGrid as Praat saves it with `Save as text file`")
        _file_type, _object_class = self.string(), self.string()
        _start, _end = self.number(), self.number()
        tier_count = 0 if "<absent>" in self.text[:300] else int(self.number())
        tiers = []
        for _ in range(tier_count):
            kind, name = self.string(), self.string().strip()
            _start, _end, count = self.number(), self.number(), int(self.number())
            if kind == "IntervalTier":
                intervals = (self.interval() for _ in range(count))
                tiers.append((name, [each for each in intervals if each.text.lower() not in _PAUSES]))
            else:
                for _ in range(count):  # points have no length, so they hold no speech
                    self.number()
                    self.string()
        if next(self.values, None):
            raise InputError(f"{self.path}:{self.line}: more follows than the TextGrid's `size` lines say")
        return tiers

    def interval(self) -> Interval:
        start, end, text = self.number(), self.number(), self.string()
        return Interval(start, end, text.strip(), f"{self.path}:{self.line}")

    def string(self) -> str:
        if (text := self._next()["string"]) is None:
            raise InputError(f"{self.path}:{self.line}: damaged TextGrid: expected text in quotes")
        return text.replace('""', '"')

    def number(self) -> float:
        try:
            value = float(self._next()["number"] or "nan")
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{self.path}:{self.line}: damaged TextGrid: expected a number")
        return value

    def _next(self) -> re.Match[str]:
        if not (found := next(self.values, None)):
            raise InputError(f"{self.path}:{self.line}: truncated: the TextGrid ends before its last interval")
        self.line += self.text.count("\n", self.place, found.start())
        self.place = found.start()
        return found

"""Where the speech of a stream may lie. The endpointer only proposes: `search/lattice.py` decides.

A segment ends at a pause that the detector is sure of. A dip that it is not sure of is offered as a split point.
Memory does not grow with the stream.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recognizer.endpointing import loudness
from recognizer.endpointing.detector import STEP, Detector
from recognizer.endpointing.loudness import MARGIN, Segment
from recognizer.frontend.spectrum import NO_FRAMES
from recognizer.resources import DETECTOR
from recognizer.units.transcript import runs

# Lengths, in the detector's steps of 20 ms.
_PAUSE_STEPS = 6  # this many in a row with no word end a segment
_SHORTEST_STEPS = 4
_PATIENT_PAUSE_STEPS = loudness.PAUSE_FRAMES // STEP
_LONGEST_STEPS = 200  # a longer segment is cut where a word is least likely
_PATIENT_LONGEST_STEPS = 400
_BRIEF_STEPS = 75  # a recording this short gives the detector too little to go by, so loudness has a say
_PATIENT_BRIEF_STEPS = 300
_MOST_SPLITS = 4

# In log odds of a word.
_GOES_ON = -3.0  # a word begins above 0, and its faint end lasts down to this
_SURE_PAUSE = -25.0  # summed over a shorter pause
_DIP = 2.5  # anything under this may be a pause
_IN_BRIEF = 4.0  # the least that a brief recording's sound is given
_WHEN_TOLD = 10.0  # likewise, for a recording that is said to hold a word

_SEEN_AHEAD_FRAMES = 20  # of those that the detector needs before it judges a step
_PLAINLY_QUIET = 0.01  # of the loudest frame's power
_LONGEST_EDGE_FRAMES = 50  # by which loudness may overrun the detector


class SplitPoint(NamedTuple):
    """What may be a pause between two words, in frame numbers."""

    start: int
    end: int
    log_odds: float = 0.0  # that it is one


class Proposal(NamedTuple):
    """A segment that may hold words."""

    segment: Segment
    log_odds: np.ndarray  # of a word, for each step from `first_step` on
    first_step: int
    splits: tuple[SplitPoint, ...] = ()
    runs_on: bool = False  # it was cut for its length, and not at a pause
    quiet_until: int = 0  # no speech that is nearly as loud starts before this frame

    def nodes(self, split: bool = True) -> list[SplitPoint]:
        """Return the pauses at both ends, and with `split` the possible ones between."""
        start, power, (first, last) = self.segment
        return [SplitPoint(start, first), *(self.splits if split else ()), SplitPoint(last, start + len(power))]

    def rows_between(self, before: SplitPoint, after: SplitPoint) -> slice:
        """Return rows of the segment. Their margins reach into the pauses on each side, but not past them."""
        start, power, spoken = self.segment
        if (before.end, after.start) == spoken:
            return slice(0, len(power))
        low = max(before.start, before.end - MARGIN)
        high = min(after.end, after.start + MARGIN)
        return slice(low - start, high - start)

    def log_odds_of(self, start: int, end: int) -> float:
        """Return the median over some frames."""
        first = min(max(start // STEP - self.first_step, 0), len(self.log_odds) - 1)
        steps = sorted(self.log_odds[first : max(end // STEP - self.first_step, first + 1)].tolist())
        return steps[len(steps) // 2]


class Endpointer:
    def __init__(self, detector: Path = DETECTOR, patient: bool = False) -> None:
        """A `patient` one is for speech that the detector may doubt, where other sounds will be refused anyway.

        It ends a segment only at a real pause, and lets loudness have a say in a longer recording.
        """
        self.detector = Detector(detector)
        self.patient = patient
        self.power = NO_FRAMES
        self.base = 0  # the number of the first frame that `power` still holds
        self.log_odds: list[float] = []  # of each step since the segment under way began
        self.quiet = 0  # how many of the last of those are in a pause
        self.steps = 0
        self.free_from = 0  # the frame at which the last segment ended
        self.opening: list[float] = []  # the log odds of the first steps

    @property
    def settled(self) -> int:
        """No word that the detector has still to find begins before this frame."""
        return (self.steps - len(self.log_odds)) * STEP

    @property
    def is_in_speech(self) -> bool:
        return bool(self.log_odds)

    def feed(self, power: np.ndarray, last: bool = False) -> list[Proposal]:
        """Take the next frames, and return the segments that they complete. `last` says that the stream ends here."""
        may_be_brief = self.steps <= _PATIENT_BRIEF_STEPS and not self.free_from
        stale = 0 if may_be_brief else max(0, self.settled - MARGIN - self.base)
        self.power = np.concatenate([self.power[stale:], power])
        self.base += stale
        found = self._follow(self.detector.feed(power).tolist()) if len(power) else []
        return found + self._finish() if last else found

    def _finish(self) -> list[Proposal]:
        rest = self.detector.feed(NO_FRAMES, last=True).tolist()
        is_brief = 0 < self.steps + len(rest) <= (_PATIENT_BRIEF_STEPS if self.patient else _BRIEF_STEPS)
        nothing_was_proposed = not self.free_from
        if is_brief and nothing_was_proposed:
            proposal = _whole(self.power, np.array(self.opening + rest), _IN_BRIEF, split=True)
            return [proposal] if proposal else []
        found = self._follow(rest)
        if self.log_odds:
            found += self._close_at_pause()
        return found

    def _follow(self, steps: list[float]) -> list[Proposal]:
        self.opening += steps[: _PATIENT_BRIEF_STEPS - len(self.opening)]
        longest = _PATIENT_LONGEST_STEPS if self.patient else _LONGEST_STEPS
        found = []
        for log_odds in steps:
            goes_on = self.log_odds and (self.patient or not self.quiet)
            is_word = log_odds > (_GOES_ON if goes_on else 0)
            if is_word and self.quiet and sum(self.log_odds[-self.quiet :]) < _SURE_PAUSE:
                found += self._close_at_pause()
            self.steps += 1
            if is_word or self.log_odds:
                self.log_odds.append(log_odds)
                self.quiet = 0 if is_word else self.quiet + 1
            if self.quiet == _PAUSE_STEPS and self._is_plainly_over():
                quiet_until = (self.steps - self.quiet) * STEP + loudness.PAUSE_FRAMES
                found += [proposal._replace(quiet_until=quiet_until) for proposal in self._close_at_pause()]
            elif self.quiet >= (_PATIENT_PAUSE_STEPS if self.patient else _PAUSE_STEPS):
                found += self._close_at_pause()
            elif len(self.log_odds) >= longest and not self.quiet:
                weakest = longest // 2 + int(np.argmin(self.log_odds[longest // 2 : -1]))
                found += [proposal._replace(runs_on=True) for proposal in self._close(weakest, weakest)]
        return found

    def _is_plainly_over(self) -> bool:
        """Whether the frames that the detector has yet to judge show a real pause, which saves waiting for it."""
        now = self.steps * STEP - self.base
        speech = self.power[self.settled - self.base : now].sum(axis=1)
        ahead = self.power[now : now + _SEEN_AHEAD_FRAMES].sum(axis=1)
        return bool(ahead.max(initial=0.0) < _PLAINLY_QUIET * speech.max())

    def _close_at_pause(self) -> list[Proposal]:
        return self._close(len(self.log_odds) - self.quiet, len(self.log_odds))

    def _close(self, spoken: int, used: int) -> list[Proposal]:
        """Propose the first `spoken` steps under way, with a margin up to step `used`."""
        log_odds = np.array(self.log_odds[:spoken])
        start = self.settled
        end = start + spoken * STEP
        first = max(self.free_from, start - MARGIN)
        self.log_odds = self.log_odds[used:]
        self.quiet = 0
        if spoken < _SHORTEST_STEPS:
            return []
        self.free_from = end
        last = min(start + used * STEP, end + MARGIN)
        segment = loudness.padded(first, self.power[first - self.base : last - self.base], (start, end))
        return [Proposal(segment, log_odds, start // STEP, tuple(_splits(log_odds, start)))]


class WholeRecording:
    """The endpointer for a recording that is said to hold one entry. It waits for the end, and proposes all of it."""

    settled = 0
    patient = True
    is_in_speech = True

    def __init__(self, name: str, detector: Path = DETECTOR) -> None:
        self.name = name
        self.detector = detector
        self.blocks: list[np.ndarray] = []

    def feed(self, power: np.ndarray, last: bool = False) -> list[Proposal]:
        if len(power):
            self.blocks.append(power)
            loudness.check_utterance(sum(map(len, self.blocks)), self.name)
        proposal = propose_one(self.blocks, self.name, self.detector) if last and self.blocks else None
        return [proposal] if proposal else []


def _splits(log_odds: np.ndarray, start: int) -> list[SplitPoint]:
    """Return the likeliest dips that leave room for a word on each side."""
    low = log_odds < _DIP
    splits = []
    for first, end in runs(low):
        if first >= _SHORTEST_STEPS and end <= len(log_odds) - _SHORTEST_STEPS and low[first]:
            dip = log_odds[first:end]
            pause = start + STEP * (first + np.flatnonzero(dip <= max(dip.min(), 0)))
            splits.append(SplitPoint(pause.item(0), pause.item(-1) + STEP, -float(dip.min())))
    likeliest = sorted(splits, key=lambda split: -split.log_odds)[:_MOST_SPLITS]
    return sorted(likeliest)


def propose_all(spectra: Iterable[np.ndarray]) -> Iterator[Proposal]:
    endpointer = Endpointer()
    for power in spectra:
        yield from endpointer.feed(power)
    yield from endpointer.feed(NO_FRAMES, last=True)


def propose_one(spectra: Iterable[np.ndarray], name: str, detector: Path = DETECTOR) -> Proposal | None:
    """Return all the speech of a recording as one segment, with no split points."""
    power = loudness.whole_utterance(spectra, name)
    return _whole(power, Detector(detector).feed(power, last=True), _WHEN_TOLD, split=False)


def _whole(power: np.ndarray, log_odds: np.ndarray, least: float, split: bool) -> Proposal | None:
    """Propose a whole recording's sound, found by loudness and by the detector. No log odds stay under `least`."""
    long_enough = [(start, end) for start, end in runs(log_odds > 0) if end - start >= _SHORTEST_STEPS]
    words = [(start, end) for start, end in long_enough if log_odds[start:end].max() > _DIP]
    segment = loudness.trim([power], "")
    if words and not (segment and loudness.stands_alone(power, segment)):
        ends = words[0][0] * STEP, words[-1][1] * STEP
        if segment:
            ends = _by_loudness(power, segment, *ends)
        segment = loudness.with_margins(power, *ends)
    if not segment:
        return None
    first, end = (frame // STEP for frame in segment.spoken)
    splits = _splits(log_odds[first:end], first * STEP) if split else []
    return Proposal(segment, np.maximum(log_odds, least), 0, tuple(splits))


def _by_loudness(power: np.ndarray, loud: Segment, start: int, end: int) -> tuple[int, int]:
    """Refine the detector's ends of a word.

    Loudness places them more finely, and is what the models were trained with. The detector overrules it where it
    takes in a breath or a knock, or loses part of the word in noise.
    """
    first, last = loud.spoken
    if first <= start + MARGIN // 2:
        joined = _after_last_pause(power, first, start)
        if joined >= start - _LONGEST_EDGE_FRAMES:
            start = joined
    if end - MARGIN // 2 <= last <= end + _LONGEST_EDGE_FRAMES:
        end = last
    return start, end


def _after_last_pause(power: np.ndarray, first: int, end: int) -> int:
    """Go back from `end` over sounds that are no further apart than the /s/ of "stop" is from its vowel."""
    edges = np.array([first, *(first + np.flatnonzero(loudness.audible(power)[first:end])), end])
    pauses = np.flatnonzero(np.diff(edges) > loudness.LONGEST_CLOSURE)
    return edges.item(pauses[-1] + 1) if len(pauses) else first

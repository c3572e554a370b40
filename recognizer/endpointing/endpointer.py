"""Where the speech of a stream lies, by the detector, and where it might be cut in two.

A stretch ends at a pause that the detector is sure of. A dip that it is not sure of is only offered as a cut:
`cutting.py` lets the acoustic model choose. Memory does not grow with the stream.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from recognizer.endpointing import loudness
from recognizer.endpointing.detector import STEP, Detector
from recognizer.endpointing.loudness import LONGEST_CLOSURE, MARGIN, Segment, SplitPoint
from recognizer.frontend.spectrum import NO_FRAMES
from recognizer.units.transcript import runs

# Lengths, in the detector's steps of 20 ms.
_PAUSE = 6  # this many in a row with no word end a stretch
_SHORTEST_WORD = 4
_LONGEST_STRETCH = 200  # a longer one is cut where a word is least likely
_BRIEF_RECORDING = 75  # one this short gives the detector too little to go by, so loudness may find its word
_MOST_CUTS = 4

# In log odds of a word.
_SURE_PAUSE = -25.0  # summed over a shorter pause
_DIP = 2.5  # anything under this may be a pause
_ONLY_LOUD = 4.0  # given to what loudness alone has found, so that it counts as doubtful
_LEAST_ODDS = 1.5  # the median of a stretch

# In frames, at the ends of a single word.
_LONGEST_EDGE = 50  # by which loudness may overrun the detector


class Endpointer:
    def __init__(self) -> None:
        self.detector = Detector()
        self.power = NO_FRAMES
        self.base = 0  # the number of the first frame that `power` still holds
        self.odds: list[float] = []  # of each step since the stretch under way began
        self.quiet = 0  # how many of the last of those are in a pause
        self.steps = 0
        self.free_from = 0  # the frame at which the last stretch ended

    @property
    def settled(self) -> int:
        """No stretch that is still to come begins before this frame."""
        return (self.steps - len(self.odds)) * STEP

    def feed(self, power: np.ndarray, last: bool = False) -> list[Segment]:
        """Take the next frames, and return the stretches that they complete. `last` says that the stream ends here."""
        stale = max(0, self.settled - MARGIN - self.base) if self.steps > _BRIEF_RECORDING else 0
        self.power, self.base = np.concatenate([self.power[stale:], power]), self.base + stale
        found = []
        for odds in self.detector.feed(power, last).tolist():
            is_word = odds > 0
            if is_word and self.quiet and sum(self.odds[-self.quiet :]) < _SURE_PAUSE:
                found += self._close(len(self.odds) - self.quiet, len(self.odds))
            self.steps += 1
            if is_word or self.odds:
                self.odds.append(odds)
                self.quiet = 0 if is_word else self.quiet + 1
            if self.quiet == _PAUSE:
                found += self._close(len(self.odds) - self.quiet, len(self.odds))
            elif len(self.odds) >= _LONGEST_STRETCH and not self.quiet:
                weakest = _LONGEST_STRETCH // 2 + int(np.argmin(self.odds[_LONGEST_STRETCH // 2 : -1]))
                found += self._close(weakest, weakest)
        if last and self.odds:
            found += self._close(len(self.odds) - self.quiet, len(self.odds))
        if last and not self.free_from and 0 < self.steps <= _BRIEF_RECORDING:
            loud = loudness.trim([self.power], "")
            return [loud._replace(odds=_ONLY_LOUD)] if loud else []
        return found

    def _close(self, spoken: int, used: int) -> list[Segment]:
        """Make a stretch of the first `spoken` steps under way, with a margin up to step `used`."""
        odds, start = np.array(self.odds[:spoken]), self.settled
        end, first = start + spoken * STEP, max(self.free_from, start - MARGIN)
        self.odds, self.quiet = self.odds[used:], 0
        if spoken < _SHORTEST_WORD:
            return []
        usual = float(np.sort(odds)[spoken // 2])
        if usual < _LEAST_ODDS:
            return []
        self.free_from = end
        speech = loudness.padded(first, self.power[first - self.base : start + used * STEP - self.base], (start, end))
        return [speech._replace(cuts=_cuts(odds, start), odds=usual)]


def _cuts(odds: np.ndarray, start: int) -> tuple[SplitPoint, ...]:
    """Return the likeliest dips that leave room for a word on each side."""
    low = odds < _DIP
    cuts = []
    for first, end in runs(low):
        if first >= _SHORTEST_WORD and end <= len(odds) - _SHORTEST_WORD and low[first]:
            dip = odds[first:end]
            pause = first + np.flatnonzero(dip <= max(dip.min(), 0))
            cuts.append(
                SplitPoint(start + pause.item(0) * STEP, start + (pause.item(-1) + 1) * STEP, -float(dip.min()))
            )
    likeliest = sorted(cuts, key=lambda cut: -cut.odds)[:_MOST_CUTS]
    return tuple(sorted(likeliest))


def find_all(spectra: Iterable[np.ndarray]) -> Iterator[Segment]:
    finder = Endpointer()
    for power in spectra:
        yield from finder.feed(power)
    yield from finder.feed(NO_FRAMES, last=True)


def find_one(spectra: Iterable[np.ndarray], name: str) -> Segment | None:
    """Return all the speech of a recording as one piece.

    Loudness places the ends more finely, and is what the models were trained with. The detector overrules it where
    it takes in a breath or a knock, or loses part of the word in noise.
    """
    power = loudness.whole_utterance(spectra, name)
    loud = loudness.trim([power], name)
    if loud and loudness.stands_alone(power, loud):
        return loud
    odds = Detector().feed(power, last=True)
    words = [
        (first, end)
        for first, end in runs(odds > 0)
        if end - first >= _SHORTEST_WORD and odds[first:end].max() > _LEAST_ODDS
    ]
    if not words:
        return loud
    start, end = words[0][0] * STEP, words[-1][1] * STEP
    if loud:
        first, last = loud.spoken
        if first <= start + MARGIN // 2:
            joined = _after_last_pause(power, first, start)
            start = joined if joined >= start - _LONGEST_EDGE else start
        if end - MARGIN // 2 <= last <= end + _LONGEST_EDGE:
            end = last
    return loudness.with_margins(power, start, end)


def _after_last_pause(power: np.ndarray, first: int, end: int) -> int:
    """Go back from `end` over sounds that are no further apart than the /s/ of "stop" is from its vowel."""
    edges = np.array([first, *(first + np.flatnonzero(loudness.audible(power)[first:end])), end])
    pauses = np.flatnonzero(np.diff(edges) > LONGEST_CLOSURE)
    return edges.item(pauses[-1] + 1) if len(pauses) else first

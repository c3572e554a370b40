"""The ends of the speech in a recording of one utterance, by loudness. Training uses them, and so needs no model.

A frame is active if its low, middle or high band stands above that band's noise. Bands, unlike overall
energy, see a weak /f/ or a release beside a hum. All thresholds are relative, so level does not matter.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from recognizer import limits
from recognizer.compiled import kernel
from recognizer.errors import AudioError
from recognizer.frontend.spectrum import FRAMES_A_SECOND, FREQUENCIES, seconds

# Lengths, in frames.
PAUSE_FRAMES = 22  # windows overlap the speech on each side, so a quarter second leaves this many quiet frames
CLOSURE = 32  # a longer gap is still a stop's closure if only a release follows it
LONGEST_CLOSURE = 13  # inside a word, such as between the /s/ of "stop" and its vowel
RELEASE = 22  # the longest release
SHORTEST_WORD = 8
FEWEST_FRAMES = 24  # a clipped word repeats its last frame up to this, or its states would not fit
MARGIN = 12  # kept on each side of a word, for sounds that sink into the noise
NO_ROOM_FOR_SILENCE = 50

# Levels, in dB.
ACTIVE_OVER_NOISE, ACTIVE_UNDER_PEAK = 7.0, 42.0
SURE_OVER_NOISE, SURE_UNDER_PEAK = 12.0, 34.0
PEAK_OVER_LASTING = 15.0
WORD_UNDER_PEAK = 26.0
RELEASE_UNDER_WORD = 9.0
DIGITAL_SILENCE_UNDER_PEAK = 80.0

_EDGES = tuple(FREQUENCIES.searchsorted([120, 1000, 3400, 8001]).tolist())  # of the bands, in bins


class Segment(NamedTuple):
    """A stretch of a recording, with a margin on each side of what was spoken."""

    start: int  # the number of the first frame of `power`
    power: np.ndarray  # (frames, BINS)
    spoken: tuple[int, int]  # frame numbers, without the margins

    @property
    def end_seconds(self) -> float:
        return seconds(self.start + len(self.power))

    def delayed(self, by_seconds: float) -> "Segment":
        return self.shifted(round(by_seconds * FRAMES_A_SECOND))

    def shifted(self, frames: int) -> "Segment":
        return Segment(self.start + frames, self.power, (self.spoken[0] + frames, self.spoken[1] + frames))


def trim(spectra: Iterable[np.ndarray], name: str) -> Segment | None:
    """Return all the speech of a recording as one piece, or None if it holds only silence or steady noise."""
    power = whole_utterance(spectra, name)
    spans = _spans(power)
    if not spans:
        all_speech = len(power) < NO_ROOM_FOR_SILENCE and power.max() > 1e-18
        return with_margins(power, 0, len(power)) if all_speech else None
    return with_margins(power, spans[0][0], spans[-1][1])


def whole_utterance(spectra: Iterable[np.ndarray], name: str) -> np.ndarray:
    blocks: list[np.ndarray] = []
    for block in spectra:
        blocks.append(block)
        check_utterance(sum(map(len, blocks)), name)
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)


def check_utterance(frames: int, name: str) -> None:
    if frames > limits.UTTERANCE_SECONDS * FRAMES_A_SECOND:
        raise AudioError(
            f"{name}: longer than the limit of {limits.UTTERANCE_SECONDS} s for one utterance; words with pauses "
            "between them can be decoded without --single, or trained on with a .txt of one word a line"
        )


def with_margins(power: np.ndarray, start: int, end: int) -> Segment:
    first = max(0, start - MARGIN)
    return padded(first, power[first : end + MARGIN], (start, end))


def padded(start: int, power: np.ndarray, spoken: tuple[int, int]) -> Segment:
    if len(power) < FEWEST_FRAMES:
        power = np.pad(power, ((0, FEWEST_FRAMES - len(power)), (0, 0)), "edge")
    return Segment(start, power, spoken)


def stands_alone(power: np.ndarray, speech: Segment) -> bool:
    """Whether `speech` is one unbroken sound in a quiet recording, so that loudness cannot have mistaken its ends."""
    loudest = _levels(power).max(axis=1)
    first, last = speech.spoken
    heard = np.flatnonzero(loudest > loudest.max() - SURE_UNDER_PEAK)
    if heard[0] < first or heard[-1] >= last or len(heard) == len(power):
        return False
    return bool(np.diff(heard, prepend=first).max() <= LONGEST_CLOSURE and last - heard[-1] <= CLOSURE)


def audible(power: np.ndarray) -> np.ndarray:
    """Return whether each frame of a word and its margins stands out from the noise."""
    levels = _levels(power)
    return ((levels > levels.min(axis=0) + SURE_OVER_NOISE) & (levels > levels.max() - ACTIVE_UNDER_PEAK)).any(axis=1)


@kernel
def _levels(power: np.ndarray) -> np.ndarray:
    """Return (frames, 3): each band's level in dB."""
    levels = np.empty((len(power), len(_EDGES) - 1), np.float32)
    for t in range(len(power)):
        for band in range(levels.shape[1]):
            total = np.float32(1e-20)
            for k in range(np.uintp(_EDGES[band]), np.uintp(_EDGES[band + 1])):
                total += power[t, k]
            levels[t, band] = 10 * math.log10(total)
    return levels


def _peak(loudest: np.ndarray) -> float:
    """Return the highest level, but not far above one that lasts as long as a word: a click must not hide speech."""
    span = min(SHORTEST_WORD, len(loudest))
    windows = np.arange(span)[:, None] + np.arange(len(loudest) - span + 1)
    lasting = loudest[windows].min(axis=0).max()
    return min(float(loudest.max()), float(lasting) + PEAK_OVER_LASTING)


def _spans(power: np.ndarray) -> list[tuple[int, int]]:
    """Return the (start, end) frames of the sounds that may be words."""
    levels = _levels(power)
    loudest = levels.max(axis=1)
    peak = _peak(loudest)
    runs: list[list[int]] = []
    for start, end in _active_runs(levels, _noise(levels[loudest > peak - DIGITAL_SILENCE_UNDER_PEAK]), peak).tolist():
        if runs and start - runs[-1][1] < PAUSE_FRAMES:
            runs[-1][1] = end
        else:
            runs.append([start, end])

    words: list[tuple[int, int]] = []
    for start, end in runs:
        level = loudest[start:end].max()
        closes_word = words and start - words[-1][1] < CLOSURE and end - start <= RELEASE
        if closes_word and level < loudest[slice(*words[-1])].max() - RELEASE_UNDER_WORD:
            words[-1] = (words[-1][0], end)
        elif end - start >= SHORTEST_WORD and level > peak - WORD_UNDER_PEAK:
            words.append((start, end))
    return words


def _noise(real: np.ndarray) -> np.ndarray:
    """Estimate each band's noise as a low quantile, lower in a short recording, which may have little silence."""
    share = min(0.25, 0.05 + len(real) / 1500)
    return np.sort(real, axis=0)[int(share * len(real))]


@kernel
def _active_runs(levels: np.ndarray, noise: np.ndarray, peak: float) -> np.ndarray:
    """Return the (start, end) of each run of active frames that has a sure one in it."""
    runs = np.empty((len(levels), 2), np.int64)
    count, start, sure = 0, 0, False
    for t in range(len(levels) + 1):
        active = False
        for band in range(len(noise) if t < len(levels) else 0):
            over, under = levels[t, band] - noise[band], peak - levels[t, band]
            active |= over > ACTIVE_OVER_NOISE and under < ACTIVE_UNDER_PEAK
            sure |= over > SURE_OVER_NOISE and under < SURE_UNDER_PEAK
        if not active:
            if sure:
                runs[count, 0], runs[count, 1] = start, t
                count += 1
            start, sure = t + 1, False
    return runs[:count]

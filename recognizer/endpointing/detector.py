"""A small network that says, for every 20 ms of a stream, whether a word of the main speaker is under way.

It hears the mel bands twice: against the loudest sound of the last few seconds, and against each band's recent floor.
So level does not matter, and a distant voice can be told from a near one. Residual layers of three taps each reach
about two seconds back and a quarter of a second ahead. A step's arithmetic is the same however the stream is cut.
`scripts/recipe/detector.py` trains it.
"""

import functools
from pathlib import Path

import numpy as np

from recognizer.archive import read_archive
from recognizer.compiled import kernel
from recognizer.frontend.spectrum import BINS
from recognizer.nn.dense import Dense
from recognizer.nn.eight_bit import EightBitDense, quickest_layer
from recognizer.resources import DETECTOR

STEP = 2  # frames
BANDS = 32
# Each layer's spacing of its taps, in steps, and how many of them lie ahead.
LAYERS = ((1, 1), (2, 1), (11, 0), (4, 1), (27, 0), (6, 1), (1, 0))

# Levels are natural logs of power, and 0.23 is a decibel.
_PEAK_FALL = 0.0025  # a frame: about 1 dB a second
_RANGE = 17.0  # under the peak
_FLOOR_BLOCK, _FLOOR_BLOCKS = 20, 7  # the floor is the least level in so many blocks of so many frames


class Levels:
    """Turns a stream's mel power into the network's input."""

    def __init__(self) -> None:
        self.smooth = np.zeros(BANDS, np.float32)
        self.floors = np.full((_FLOOR_BLOCKS, BANDS), np.inf, np.float32)
        self.peak = -np.inf
        self.frames = 0

    def __call__(self, mel: np.ndarray) -> np.ndarray:
        """Return (frames, 2 * BANDS)."""
        result = np.empty((len(mel), 2 * BANDS), np.float32)
        logs = np.log(mel + np.float32(1e-20))
        self.peak = _relative(logs, self.frames, self.peak, self.smooth, self.floors, result)
        self.frames += len(mel)
        return result


@kernel
def _relative(
    logs: np.ndarray, first: int, peak: float, smooth: np.ndarray, floors: np.ndarray, result: np.ndarray
) -> float:
    """Fill in `result`, bring `smooth` and `floors` up to date, and return the new peak."""
    for t in range(len(logs)):
        peak -= _PEAK_FALL
        for band in range(BANDS):
            peak = max(peak, np.float64(logs[t, band]))
        top = np.float32(peak)
        least = top - np.float32(_RANGE)
        block = (first + t) // _FLOOR_BLOCK % _FLOOR_BLOCKS
        begins_block = (first + t) % _FLOOR_BLOCK == 0
        for band in range(BANDS):
            level = max(logs[t, band], least)
            smooth[band] = level if first + t == 0 else smooth[band] + np.float32(0.3) * (level - smooth[band])
            floor = floors[block, band] = smooth[band] if begins_block else min(floors[block, band], smooth[band])
            for other in range(_FLOOR_BLOCKS):
                floor = min(floor, floors[other, band])
            result[t, band] = (level - top) / 4 + 2
            result[t, BANDS + band] = (level - max(floor, least)) / 4 - 0.5
    return peak


@functools.cache
def _network(path: Path) -> tuple[Dense, list[Dense | EightBitDense]]:
    """Return the mel filters, and the layers from the input to the output."""
    arrays = read_archive(path)[1]
    layers = [quickest_layer(arrays[f"weights{n}"], arrays[f"bias{n}"]) for n in range(len(LAYERS) + 2)]
    return Dense(arrays["filters"]), layers


class Detector:
    """One stream's state. Beyond either end of the stream, each layer repeats its step at that end."""

    def __init__(self, path: Path = DETECTOR) -> None:
        self.filters, (self.input, *self.layers, self.output) = _network(path)
        self.levels = Levels()
        self.unpaired = np.zeros((0, 2 * BANDS), np.float32)
        self.pasts = [np.zeros((0, self.input.outputs), np.float32) for _ in LAYERS]

    def feed(self, power: np.ndarray, last: bool = False) -> np.ndarray:
        """Return the log odds of a word for each step that is now settled; with `last`, for all that are left."""
        frames = np.concatenate([self.unpaired, self.levels(self.filters(power.reshape(-1, BINS)))])
        whole = len(frames) - len(frames) % STEP
        self.unpaired = frames[whole:]
        steps = self.input(frames[:whole].reshape(-1, STEP * 2 * BANDS), rectify=True)
        for number, (spacing, ahead) in enumerate(LAYERS):
            own, taps, self.pasts[number] = _taps(self.pasts[number], steps, spacing, ahead, last)
            steps = self.layers[number](taps, rectify=True, onto=own)
        return self.output(steps)[:, 0]


def _taps(
    past: np.ndarray, new: np.ndarray, spacing: int, ahead: int, last: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the steps whose taps have all arrived, those taps side by side, and what later steps will need."""
    behind = (2 - ahead) * spacing
    steps = np.concatenate([past if len(past) else new[:1].repeat(behind, axis=0), new])
    if last:
        steps = np.concatenate([steps, steps[-1:].repeat(ahead * spacing, axis=0)])
    ready = max(len(steps) - 2 * spacing, 0)
    taps = np.concatenate([steps[:ready], steps[spacing : spacing + ready], steps[2 * spacing :]], axis=1)
    return steps[behind : behind + ready], taps, steps[ready:]

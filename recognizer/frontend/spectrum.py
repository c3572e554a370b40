"""Short-time power spectra: a 25.6 ms Hamming window every 10 ms. Every feature starts from these."""

from collections.abc import Iterable, Iterator

import numpy as np

from recognizer.audio import RATE
from recognizer.compiled import kernel

WINDOW = 410
HOP = 160
FFT_SIZE = 512
BINS = FFT_SIZE // 2 + 1
FRAMES_A_SECOND = RATE // HOP
FREQUENCIES = np.linspace(0, RATE / 2, BINS)
NO_FRAMES = np.zeros((0, BINS), np.float32)

_HAMMING = np.hamming(WINDOW).astype(np.float32)


def seconds(frame: int) -> float:
    """Return the time of the boundary between `frame` and the one before it."""
    return round((frame * HOP + (WINDOW - HOP) / 2) / RATE, 3)


def power_spectrum(samples: np.ndarray) -> np.ndarray:
    """Return (frames, BINS) for every whole window in `samples`."""
    count = max(0, (len(samples) - WINDOW) // HOP + 1)
    frames = np.zeros((count, FFT_SIZE), np.float32)
    _window(np.ascontiguousarray(samples, np.float32), _HAMMING, frames)
    spectrum = np.fft.rfft(frames, norm="ortho")  # asking for a scale is what keeps it in single precision
    power = np.empty((count, BINS), np.float32)
    _square(spectrum.view(np.float32), power)
    return power


class Framer:
    """Turns a stream's samples into spectra. The frames are the same however the stream is cut into blocks."""

    def __init__(self) -> None:
        self.rest = np.zeros(0, np.float32)

    def feed(self, samples: np.ndarray) -> np.ndarray:
        self.rest = np.concatenate([self.rest, samples])
        if len(self.rest) < WINDOW:
            return NO_FRAMES
        power = power_spectrum(self.rest)
        self.rest = self.rest[len(power) * HOP :]
        return power


def spectra(blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    return (power for power in map(Framer().feed, blocks) if len(power))


@kernel
def _window(samples: np.ndarray, window: np.ndarray, frames: np.ndarray) -> None:
    """Each frame loses its own mean."""
    for t in range(len(frames)):
        piece = samples[t * HOP : t * HOP + WINDOW]
        total = 0.0
        for i in range(len(piece)):
            total += piece[i]
        offset = np.float32(total / WINDOW)
        for i in range(len(piece)):
            frames[t, i] = (piece[i] - offset) * window[i]


@kernel
def _square(parts: np.ndarray, power: np.ndarray) -> None:
    """`parts` has real and imaginary ones by turns."""
    for t in range(len(power)):
        for k in range(power.shape[1]):
            real = parts[t, np.uintp(2 * k)]
            imaginary = parts[t, np.uintp(2 * k + 1)]
            power[t, k] = real * real + imaginary * imaginary

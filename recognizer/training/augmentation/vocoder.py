"""Changing one thing about a voice and leaving the rest: its pace, its formants, or its voicing."""

import numpy as np

from recognizer.audio import RATE
from recognizer.compiled import kernel
from recognizer.frontend.spectrum import HOP

_SIZE, _STEP = 512, 128  # samples, of the short-time spectra
_WINDOW = np.hanning(_SIZE + 1)[:-1].astype(np.float32)
_HERTZ = np.fft.rfftfreq(_SIZE, 1 / RATE).astype(np.float32)
_SLACK = 100  # samples by which a grain may move: half the period of a low voice


def retimed(samples: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Return a hop for each of `places`, which are in samples, at the same pitch.

    This is WSOLA (Verhelst and Roelands, 1993): each grain is taken where it best continues the one before.
    """
    padded = np.pad(samples.astype(np.float32), (_SLACK + HOP, 2 * _SLACK + 4 * HOP))
    return _overlap_add(padded, places.clip(0, len(samples)).astype(np.int64) + _SLACK)[HOP:-HOP]


@kernel
def _overlap_add(samples: np.ndarray, starts: np.ndarray) -> np.ndarray:
    result = np.zeros((len(starts) + 2) * HOP, np.float32)
    window = (0.5 - 0.5 * np.cos(np.pi * np.arange(2 * HOP) / HOP)).astype(np.float32)
    taken = starts[0] - HOP
    for grain in range(len(starts)):
        natural, best = samples[taken + HOP : taken + 3 * HOP], -np.inf
        for start in range(starts[grain] - _SLACK, starts[grain] + _SLACK + 1):
            candidate, product, energy = samples[start : start + 2 * HOP], np.float32(0), np.float32(1e-12)
            for i in range(2 * HOP):
                product += natural[i] * candidate[i]
                energy += candidate[i] * candidate[i]
            if product / np.sqrt(energy) > best:
                best, taken = product / np.sqrt(energy), start
        for i in range(2 * HOP):
            result[grain * HOP + i] += window[i] * samples[taken + i]
    return result


def with_formants(samples: np.ndarray, ratio: float) -> np.ndarray:
    """Scale the frequencies of the spectral envelope, and keep the harmonics where they are."""
    if ratio == 1:
        return samples
    spectra = _analysed(samples)
    envelope = _envelope(spectra, 250.0)
    return _synthesized(spectra * np.minimum(_scaled(envelope, ratio) / envelope, 10), len(samples))


def whisper(samples: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Excite the spectral envelope with noise. A whisper has higher formants, little bass, and weak vowels."""
    envelope = _scaled(_envelope(_analysed(samples), random.uniform(110, 300)), random.uniform(0.98, 1.12))
    tilt = ((_HERTZ + 200) / 1000) ** random.uniform(0, 0.9) / (1 + (random.uniform(150, 700) / (_HERTZ + 1)) ** 3)
    levels = envelope.max(axis=1, keepdims=True)
    evening = np.maximum(levels / levels.max(), 0.03) ** -random.uniform(0, 0.35)
    noise = _analysed(random.standard_normal(len(samples), np.float32))
    return _synthesized(noise * (envelope * tilt * evening), len(samples))


def _envelope(spectra: np.ndarray, spread_hz: float) -> np.ndarray:
    """Smooth the power over the harmonics, and return amplitudes."""
    bell = np.exp(-2 * (np.subtract.outer(_HERTZ, _HERTZ) / np.float32(spread_hz)) ** 2)
    return np.sqrt(np.abs(spectra) ** 2 @ np.where(bell > 1e-6, bell, 0) + np.float32(1e-12))


def _scaled(envelope: np.ndarray, ratio: float) -> np.ndarray:
    return envelope[:, np.round(np.arange(len(_HERTZ)) / ratio).astype(int).clip(max=len(_HERTZ) - 1)]


def _analysed(samples: np.ndarray) -> np.ndarray:
    padded = np.pad(samples.astype(np.float32), (_SIZE, _SIZE + -len(samples) % _STEP))
    return np.fft.rfft(np.lib.stride_tricks.sliding_window_view(padded, _SIZE)[::_STEP] * _WINDOW)


def _synthesized(spectra: np.ndarray, length: int) -> np.ndarray:
    overlaps = _SIZE // _STEP
    grains = (np.fft.irfft(spectra) * _WINDOW).reshape(len(spectra), overlaps, _STEP)
    samples = np.zeros((len(spectra) + overlaps, _STEP), np.float32)
    for part in range(overlaps):
        samples[part : part + len(spectra)] += grains[:, part]
    return samples.ravel()[_SIZE : _SIZE + length] / np.float32(np.sum(_WINDOW**2) / _STEP)

"""Made-up sounds that are not speech. Each has a standard deviation of 1."""

import numpy as np

from recognizer.audio import RATE


def unit(samples: np.ndarray) -> np.ndarray:
    return (samples / (samples.std() + 1e-9)).astype(np.float32)


def add(samples: np.ndarray, sound: np.ndarray, at: int) -> int:
    """Add as much of a sound as fits, and return where it ends."""
    start = max(at, 0)
    end = min(at + len(sound), len(samples))
    if start < end:
        samples[start:end] += sound[start - at : end - at]
    return at + len(sound)


def coloured(length: int, random: np.random.Generator, centre: float = 0.0) -> np.ndarray:
    """Return noise with a random tilt, or with a broad peak at `centre` Hz."""
    from scipy import fft

    size = fft.next_fast_len(length, real=True)
    octaves = np.log2(np.fft.rfftfreq(size, 1 / RATE).astype(np.float32) + 30)
    if centre:
        decibels = -random.uniform(3, 14) * (octaves - np.float32(np.log2(centre))) ** 2
    else:
        decibels = -random.uniform(0, 7) * octaves
    decibels = decibels + np.interp(octaves, np.linspace(5, 13, 12), random.normal(0, 3, 12)).astype(np.float32)
    spectrum = random.standard_normal(2 * len(octaves), np.float32).view(np.complex64)
    return unit(fft.irfft(spectrum * 10 ** (np.maximum(decibels - decibels.max(), -70) / 20), size)[:length])


def breath(random: np.random.Generator) -> np.ndarray:
    length = int(random.uniform(0.15, 0.7) * RATE)
    swell = np.sin(np.pi * np.linspace(0, 1, length) ** random.uniform(0.6, 1.6)).clip(0) ** random.uniform(0.7, 2.5)
    return unit(coloured(length, random, random.uniform(600, 3000)) * swell)


def click(random: np.random.Generator) -> np.ndarray:
    decay = RATE * 10 ** random.uniform(-3.1, -1.8)
    length = int(6 * decay)
    if random.random() < 0.6:
        noise = coloured(length, random, 10 ** random.uniform(2.2, 3.7))
    else:
        noise = random.normal(size=length)
    return unit(noise * np.exp(-np.arange(length) / decay))


def beep(random: np.random.Generator) -> np.ndarray:
    length = int(random.uniform(0.05, 0.5) * RATE)
    phase = 2 * np.pi * 10 ** random.uniform(2.4, 3.5) * np.arange(length) / RATE
    tone = np.sin(phase) + random.choice([0, random.random()]) * np.sin(random.choice([1.26, 2, 3]) * phase)
    return unit(tone * np.hanning(length) ** random.uniform(0.02, 0.6))


def stray(random: np.random.Generator) -> np.ndarray:
    """Return a breath, a click or a beep, as loud as it might be beside a word of standard deviation 1."""
    kinds = [(breath, -32, -12), (breath, -32, -12), (click, -22, 2), (beep, -22, 0)]  # with their range in dB
    sound, quietest, loudest = kinds[random.integers(len(kinds))]
    return sound(random) * np.float32(10 ** (random.uniform(quietest, loudest) / 20))

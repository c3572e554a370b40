"""What a laptop or a headset does to a power spectrum: a small microphone colours it, and software takes noise out."""

import numpy as np

from recognizer.compiled import kernel
from recognizer.emissions.training_options import Degradation
from recognizer.frontend.spectrum import FREQUENCIES

_OCTAVES = np.log2(FREQUENCIES + 30)
_RESONANCES = 4


def through(power: np.ndarray, options: Degradation, random: np.random.Generator) -> np.ndarray:
    if options.microphone and random.random() < options.microphone:
        power = power * small_microphone(random)
    if options.suppression and random.random() < options.suppression:
        power = suppress_noise(power, random)
    return power


def small_microphone(random: np.random.Generator) -> np.ndarray:
    """Return a power response with little bass, and with the peaks and notches of a plastic case."""
    centres = random.uniform(np.log2(300), np.log2(7000), (_RESONANCES, 1))
    widths = random.uniform(0.05, 0.35, (_RESONANCES, 1))
    decibels = random.uniform(-11, 9, _RESONANCES) @ np.exp(-0.5 * ((_OCTAVES - centres) / widths) ** 2)
    bass = 1 + (random.uniform(60, 400) / (FREQUENCIES + 30)) ** 4
    treble = 1 + (FREQUENCIES / random.uniform(5000, 12000)) ** 12
    return (10 ** (decibels / 10) / bass / treble).astype(np.float32)


def suppress_noise(power: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Turn down what is near the noise. Weak consonants go with it, onsets come late, and chirps are left behind."""
    quietest = np.argsort(power.sum(axis=1))[: max(1, len(power) // 6)]
    noise = power[quietest].mean(axis=0) * np.float32(random.uniform(0.7, 2.5)) + np.float32(1e-20)
    return wiener(power, noise, random.uniform(0.8, 0.98), 10 ** (-random.uniform(10, 35) / 20))


@kernel
def wiener(power: np.ndarray, noise: np.ndarray, memory: float, least_gain: float) -> np.ndarray:
    """Filter by the decision-directed estimate of each bin's signal-to-noise ratio (Ephraim and Malah, 1984)."""
    result, before = np.empty_like(power), np.zeros_like(noise)
    for t in range(len(power)):
        for i in range(len(noise)):
            speech = memory * before[i] + (1 - memory) * max(power[t, i] - noise[i], 0.0)
            result[t, i] = before[i] = max(speech / (speech + noise[i]), least_gain) ** 2 * power[t, i]
    return result

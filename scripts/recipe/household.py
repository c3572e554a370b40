"""Made-up sounds of a home: dishes, a tap, a pan, a fan, a motor, steps and paper. Openly licensed ones are scarce."""

from collections.abc import Callable

import numpy as np

from recognizer.audio import RATE
from recognizer.training.augmentation import sounds

LENGTH = 10 * RATE
_TIMES = np.arange(LENGTH) / RATE


def scene(random: np.random.Generator) -> np.ndarray:
    """Return one to three sounds at once, over the noise of a room."""
    samples = sounds.coloured(LENGTH, random) * _gain(-35, -8, random)
    for kind in random.integers(len(_KINDS), size=random.integers(1, 4)):
        samples += sounds.unit(_KINDS[kind](random)) * _gain(-12, 0, random)
    return samples


def _dishes(random: np.random.Generator) -> np.ndarray:
    """A few things, each with resonances of its own, are struck in bursts."""
    things = [_ringing(random) for _ in range(random.integers(2, 7))]
    samples = np.zeros(LENGTH)
    for burst in random.integers(LENGTH, size=random.integers(5, 25)):
        gaps = random.exponential(0.07 * RATE, random.integers(1, 7))
        for at in burst + np.cumsum(gaps).astype(int):
            sounds.add(samples, things[random.integers(len(things))] * _gain(-22, 0, random), at)
    return samples


def _ringing(random: np.random.Generator) -> np.ndarray:
    times = _TIMES[: RATE // 2]
    modes = random.integers(3, 14)
    frequencies = np.exp(random.uniform(np.log(random.uniform(250, 2000)), np.log(7800), (modes, 1)))
    decays = 10 ** random.uniform(-2.2, -0.9) * random.uniform(0.3, 1.5, (modes, 1))
    partials = np.sin(2 * np.pi * frequencies * times) * np.exp(-times / decays)
    ringing = sounds.unit(random.uniform(0.1, 1, modes) @ partials)
    sounds.add(ringing, sounds.click(random) * _gain(-6, 14, random), 0)
    return ringing


def _tap(random: np.random.Generator) -> np.ndarray:
    """Water is a hiss, and bubbles whose pitch rises as they die away."""
    bubbles = np.zeros(LENGTH)
    times = _TIMES[: RATE // 25]
    lowest = random.uniform(300, 1200)
    for at in random.integers(LENGTH, size=int(10 ** random.uniform(1.7, 3.5))):
        frequency = lowest * 2 ** random.uniform(0, 2.4)
        phase = 2 * np.pi * frequency * times * (1 + random.uniform(0, 8) * times)
        sounds.add(bubbles, np.sin(phase) * np.exp(-times * frequency / 12) * random.random() ** 2, at)
    hiss = sounds.coloured(LENGTH, random, random.uniform(1000, 6000)) * _wavering(20, 0.3, random)
    return (sounds.unit(bubbles) + hiss * _gain(-12, 10, random)) * _wavering(1, 0.5, random)


def _pan(random: np.random.Generator) -> np.ndarray:
    """Frying crackles."""
    hiss = sounds.coloured(LENGTH, random, random.uniform(2500, 7500))
    return hiss * _wavering(random.uniform(100, 1500), random.uniform(0.4, 1.3), random) * _wavering(1, 0.3, random)


def _fan(random: np.random.Generator) -> np.ndarray:
    return sounds.coloured(LENGTH, random, 10 ** random.uniform(2, 3.3)) * _wavering(2, 0.1, random)


def _motor(random: np.random.Generator) -> np.ndarray:
    """A refrigerator, a blender or a vacuum cleaner."""
    pitch = 10 ** random.uniform(1.7, 2.7) * _wavering(1.5, random.choice([0, 0.02]), random)
    phase = 2 * np.pi * np.cumsum(pitch) / RATE
    hum = np.zeros(LENGTH)
    for harmonic in random.integers(1, min(40, int(7000 / pitch.max())), size=10):
        hum += np.sin(harmonic * phase) * _gain(-25, 0, random)
    return sounds.unit(hum) + sounds.coloured(LENGTH, random, 10 ** random.uniform(2.3, 3.6)) * _gain(-10, 10, random)


def _thuds(random: np.random.Generator) -> np.ndarray:
    """Steps, a knife on a board, or the door of a cupboard."""
    samples = np.zeros(LENGTH)
    centre = 10 ** random.uniform(2, 3.2)
    times = _TIMES[: RATE // 4]
    decay = np.exp(-times / random.uniform(0.008, 0.06))
    gaps = random.uniform(0.15, 1.2) * RATE * random.lognormal(0, 0.3, 60)
    for at in np.cumsum(gaps).astype(int):
        sounds.add(samples, sounds.coloured(len(times), random, centre) * decay * _gain(-12, 0, random), at)
    return samples


def _rustle(random: np.random.Generator) -> np.ndarray:
    """Paper, a bag, or scraping."""
    noise = sounds.coloured(LENGTH, random, random.uniform(800, 6000))
    return noise * _wavering(random.uniform(30, 200), 0.7, random) * _wavering(random.uniform(2, 8), 1.0, random)


_KINDS: tuple[Callable[[np.random.Generator], np.ndarray], ...] = (
    *(_dishes, _dishes, _dishes, _tap, _tap),
    *(_pan, _fan, _motor, _thuds, _rustle),
)


def _wavering(changes_a_second: float, spread: float, random: np.random.Generator) -> np.ndarray:
    """Return a gain for each sample. Its log has the standard deviation `spread`."""
    knots = np.linspace(0, _TIMES[-1], int(changes_a_second * _TIMES[-1]) + 2)
    return np.exp(np.interp(_TIMES, knots, random.normal(0, spread, len(knots))))


def _gain(least_db: float, most_db: float, random: np.random.Generator) -> float:
    return 10 ** (random.uniform(least_db, most_db) / 20)

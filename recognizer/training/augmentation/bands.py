"""Altered copies of an utterance, made on its log-mel bands so that every epoch can afford new ones."""

import math

import numpy as np

from recognizer.emissions.neural import Neural
from recognizer.frontend.spectrum import FREQUENCIES
from recognizer.training.augmentation.edges import Edges, floor_of
from recognizer.training.augmentation.examples import Cuts, Labelled, silence
from recognizer.training.augmentation.perturbation import PhonePerturbation
from recognizer.training.augmentation.pieces import loosened
from recognizer.units.base import SILENCE_STATES

_NEPERS = np.log(10) / 10  # in a dB
_KNOTS = np.linspace(0, 1, 5)
_CROPPED = 0.3  # the share of an utterance's ends that lose some of their silence
_CUT_OFF = 0.05  # the share of recordings that stop before the word does
_SLOWER_ALONE = 0.3  # the log of how much longer a word takes alone than in a sentence
_HURRIED = (-0.35, 0.15)  # the range of the change of log duration, of a run of words


class Augmenter:
    def __init__(self, network: Neural) -> None:
        self.frontend = network.frontend
        self.options = network.options.augmentation
        self.perturbation = PhonePerturbation(self.options, network.units.states)
        self.edges = Edges(self.perturbation)
        filters = self.frontend.filters
        self.centres = FREQUENCIES[: len(filters)] @ filters  # of the bands, in Hz
        self.widths = (np.gradient(self.centres) / FREQUENCIES[1]).astype(np.float32)  # in bins
        self.floor = np.float32(10 ** (-self.frontend.options.floor_db / 10))
        orders = np.arange(1, 7)[:, None]
        self.shapes = np.cos(orders * np.linspace(0, np.pi, self.frontend.size)) / orders  # of a frequency response

    def choose_length(self, example: Labelled, random: np.random.Generator) -> tuple[Labelled, int]:
        """Keep a random part of the silence at each end, and draw how many frames the rest should take."""
        options = self.options
        if example.from_sentence and options.edges and random.random() < options.edges:
            example = loosened(example, random)
        example = self._cropped(example, random)
        log_stretch = options.stretch * random.uniform(-1.1, 1.1)
        if example.is_run:
            log_stretch = random.uniform(*_HURRIED)
        elif example.from_sentence:
            log_stretch += _SLOWER_ALONE * options.clearest * random.uniform(0, 1.9)  # the clearest are slower already
        return example, max(2, round(len(example.bands) * math.exp(log_stretch)))

    def __call__(self, example: Labelled, length: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return `length` frames of standardized features, and their targets.

        An example that was degraded on its waveform already has another voice, room and noise.
        """
        options = self.options
        clean = not example.degraded
        as_alone = bool(options.edges) and random.random() < options.edges
        bands, targets = self.retime(example, length, as_alone, random)
        states = targets[:, 0]
        if clean:
            bands = self._warp(bands, random)
        power = np.maximum(np.exp(bands) - self.floor, self.floor / 100)
        if clean and options.perturbs_phones:
            power *= 10 ** (self.perturbation.gains(states, random)[:, None] / 10)
        if as_alone:
            power = self._as_alone(power, states, example.cuts, random)
        if clean and random.random() < options.no_speech:
            power = self._no_speech(length, random)
            targets = silence(length, like=targets)
        if clean and random.random() < options.room:
            power = self._reverberate(power, random)
        if random.random() < (options.studio if clean else options.studio / 3):
            power = self._clean_up(power, random)
        if clean and random.random() < options.noise:
            noise = self._noise(len(power), random)
            snr = random.uniform(options.least_snr_db, options.least_snr_db + 30)
            power += noise * (self._peak(power) / self._peak(noise) * 10 ** (-snr / 10))
        power *= self._curve(options.channel_db, random)
        power *= np.exp(random.normal() * options.level_db * _NEPERS) / self._peak(power)
        return self.frontend.standardize(np.log(power + self.floor)), targets

    def retime(
        self, example: Labelled, length: int, as_alone: bool, random: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Stretch unevenly. A word that is said alone slows down most at its end."""
        states = example.states
        by_quarter = self.options.stretch * random.uniform(-1, 1, 4)
        if example.from_sentence:
            by_quarter += math.log(length / len(states)) * np.array([0.6, 0.8, 1.2, 1.2])
        stretched = np.concatenate([[0], np.cumsum(np.exp(by_quarter))])
        # For each new frame, where it lies among the old ones.
        times = np.interp(np.arange(length) * (stretched[-1] / (length - 1)), stretched, _KNOTS * (len(states) - 1))
        if self.options.perturbs_phones or as_alone:
            durations = np.exp(self.perturbation.stretches(states, random))
            if as_alone:
                durations *= np.exp(self.edges.stretches(states, example.cuts, random))
            middles = np.cumsum(durations) - (durations + durations[0]) / 2
            times = np.interp(times * (middles[-1] / max(len(states) - 1, 1)), middles, np.arange(len(states)))
        return _between_rows(example.bands, times), example.targets[np.round(times).astype(int)]

    def _cropped(self, example: Labelled, random: np.random.Generator) -> Labelled:
        speech = np.flatnonzero(example.states >= SILENCE_STATES)
        if not len(speech):
            return example
        start = 0
        end = len(example.states)
        if random.random() < _CROPPED:
            start = int(random.uniform(0, speech[0] + 1))
        if random.random() < _CROPPED:
            end = int(random.uniform(speech[-1] + 1, end + 1))
        if self.options.edges and random.random() < _CUT_OFF * self.options.edges:
            end = speech[int(random.uniform(0.5, 1) * len(speech))] + 1
            example = example._replace(cuts=Cuts(example.cuts.before, False))
        return example._replace(bands=example.bands[start:end], targets=example.targets[start:end])

    def _as_alone(self, power: np.ndarray, states: np.ndarray, cuts: Cuts, random: np.random.Generator) -> np.ndarray:
        if states.max() < SILENCE_STATES:
            return power
        shaped = self.edges.shaped(power, states, cuts, random)
        if any(cuts):
            shaped += floor_of(power, states, random) * np.exp(self._flutter(len(power), random))
        return shaped

    def _peak(self, power: np.ndarray) -> float:
        return float((power @ self.widths).max() / self.widths.sum())

    def _curve(self, decibels: float, random: np.random.Generator) -> np.ndarray:
        """Return a smooth random frequency response."""
        return np.exp(random.normal(size=len(self.shapes)) @ self.shapes * decibels * _NEPERS).astype(np.float32)

    def _warp(self, bands: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Scale the frequency axis, as another vocal tract would, a little differently at its two ends."""
        overall = random.uniform(-1, 1)
        tilt = np.linspace(random.uniform(-1, 1), random.uniform(-1, 1), len(self.centres))
        warped = self.centres * np.exp(self.options.warp * (overall + 0.3 * tilt))
        places = np.interp(warped, self.centres, np.arange(len(self.centres)))
        return _between_rows(bands.T, places).T

    def _flutter(self, frames: int, random: np.random.Generator) -> np.ndarray:
        """Return the log power of a steady noise. A narrow band holds few bins, so its power varies more."""
        return np.sqrt(np.log1p(1 / self.widths)) * random.standard_normal((frames, len(self.widths)), np.float32)

    def _noise(self, frames: int, random: np.random.Generator) -> np.ndarray:
        """Return coloured noise."""
        flutter = self._flutter(frames, random)
        if random.random() < 0.3:
            flutter += np.cumsum(random.normal(0, 0.2, (frames, 1)), axis=0).astype(np.float32)
        tilt = (self.centres / 1000) ** random.uniform(-1.0, 1.5)
        return np.exp(flutter) * self._curve(5.0, random) * tilt.astype(np.float32)

    def _no_speech(self, frames: int, random: np.random.Generator) -> np.ndarray:
        """Return noise with knocks in it, which the front end will make as loud as a word."""
        noise = self._noise(frames, random)
        for at in random.integers(len(noise), size=random.integers(4)):
            decay = np.exp(-np.arange(len(noise) - at) / random.uniform(0.5, 3))[:, None]
            noise[at:] *= 1 + 10 ** random.uniform(0, 3.5) * decay * self._curve(8.0, random)
        return noise

    def _reverberate(self, power: np.ndarray, random: np.random.Generator) -> np.ndarray:
        lags = np.subtract.outer(np.arange(len(power)), np.arange(len(power)))
        decay = 10 ** (-6 / random.uniform(15, 70))  # a frame, for 60 dB in 0.15 to 0.7 s
        tail = np.where(lags > 0, (1 - decay) * decay ** np.clip(lags, 0, 100), 0).astype(np.float32)
        return power + np.float32(10 ** random.uniform(-1.8, -0.2)) * (tail @ power) * self._curve(3.0, random)

    def _clean_up(self, power: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Do what a studio does: turn down whatever is near the noise, and bring weak sounds up toward loud ones."""
        noise = np.sort(power, axis=0)[len(power) // 8] * random.uniform(2, 8)
        power = power * np.maximum((power / (power + noise)) ** 3, 10 ** -random.uniform(1, 3))
        level = np.convolve(power @ self.widths, np.ones(5, np.float32))[2:-2]
        return power * np.maximum(level / level.max(), 1e-3)[:, None] ** -random.uniform(0, 0.5)


def _between_rows(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    below = places.astype(int)
    above = np.minimum(below + 1, len(values) - 1)
    return values[below] + (places - below).astype(np.float32)[:, None] * (values[above] - values[below])

"""Altered copies of an utterance, made on its log-mel bands so that every epoch can afford new ones."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.emissions.neural import Neural
from recognizer.frontend.spectrum import FREQUENCIES
from recognizer.training.network.edges import Cuts, Edges, floor_of
from recognizer.training.network.perturbation import PhonePerturbation
from recognizer.units.base import SILENCE_STATES

_NEPERS = np.log(10) / 10  # in a dB
_KNOTS = np.linspace(0, 1, 5)
_FADE_FRAMES = 4
_PAD = 7  # frames of silence on each side of a piece
_LOOSER, _OUTERMOST = 4, 4  # the mean number of frames added to that, and how many they are drawn from
_CUT_OFF = 0.05  # the share of recordings that stop before the word does
_SHORTEST_PIECE, _SHORTEST_WORD = 30, 15  # frames; the second is for a piece that cannot go on
_PIECE_LENGTHS = np.array([20, 25, 30, 30, 40, 55, 90])  # the least of each later piece, so that the cuts vary
_SLOWER_ALONE = 0.3  # the log of how much longer a word takes alone than in a sentence
_HURRIED = (-0.35, 0.15)  # the range of the change of log duration, of a run of words


class Labelled(NamedTuple):
    bands: np.ndarray  # (frames, bands), before standardizing
    # (frames, targets): states that share a frame's target equally. The first is the aligned one, and any others
    # stand for a teacher's posteriors.
    targets: np.ndarray
    from_sentence: bool = False  # a piece of a word or two
    degraded: bool = False  # on the waveform, so its voice and channel are already another's
    cuts: Cuts = Cuts()
    is_run: bool = False  # of three words or more

    @property
    def states(self) -> np.ndarray:
        """The aligned ones. Silence has the lowest numbers."""
        return self.targets[:, 0]


def silence(frames: int, like: np.ndarray) -> np.ndarray:
    """Return the targets of so many frames of silence, as many a frame as `like` has."""
    states = np.arange(frames) * SILENCE_STATES // max(frames, 1)
    return states.astype(like.dtype)[:, None].repeat(like.shape[1], axis=1)


def cut_into_words(
    sentence: Labelled, words: list[tuple[int, int]], random: np.random.Generator, left_out: Collection[int] = ()
) -> list[Labelled]:
    """Cut running speech into pieces of a word or two, each between stretches of the recording's own silence.

    No piece has a word whose number is in `left_out`.
    """
    quiet = np.argsort(sentence.bands.mean(axis=1))[: max(4, len(sentence.bands) // 25)]
    ends = [0, *(end for _, end in words)]
    starts = [*(start for start, _ in words), len(sentence.states)]
    margin = silence(_PAD, like=sentence.targets)
    pieces, first, shortest = [], 0, _SHORTEST_PIECE
    for last in range(len(words)):
        start, end, after = starts[first], ends[last + 1], starts[last + 1]
        if last in left_out:
            first = last + 1
            continue
        cut_short = last + 1 in left_out
        if end - start < shortest and after - end <= _PAD and last + 1 < len(words) and not cut_short:
            continue
        if end - start >= (_SHORTEST_WORD if cut_short else 1):
            low, high = max(ends[first], start - _PAD), min(after, end + _PAD)
            lead, tail = (quiet[random.integers(len(quiet), size=_PAD - own)] for own in (start - low, high - end))
            bands = sentence.bands[np.concatenate([lead, np.arange(low, high), tail])]
            targets = np.concatenate([margin, sentence.targets[start:end], margin])
            cuts = Cuts(first > 0 and start - ends[first] < _PAD, last + 1 < len(words) and after - end < _PAD)
            pieces.append(Labelled(bands, targets, True, sentence.degraded, cuts))
        first = last + 1
        shortest = random.choice(_PIECE_LENGTHS)
    return pieces


def _loosened(piece: Labelled, random: np.random.Generator) -> Labelled:
    """Lengthen the silence at each end, or a network would learn where in a piece the speech must be."""
    frames, (before, after) = len(piece.states), random.exponential(_LOOSER, 2).clip(max=5 * _LOOSER).astype(int)
    outer = min(_OUTERMOST, frames)
    drawn = random.integers(outer, size=int(before)), frames - 1 - random.integers(outer, size=int(after))
    lead, tail = (each[piece.states[each] < SILENCE_STATES] for each in drawn)  # a splice may have none
    bands = piece.bands[np.concatenate([lead, np.arange(frames), tail])]
    targets = piece.targets[np.arange(-len(lead), frames + len(tail)).clip(0, frames - 1)]
    return piece._replace(bands=bands, targets=targets)


class Splicer:
    """Makes new words from old: where two utterances pass through the same state, one can go on as the other.

    Without this, a network that has heard a thousand words learns to expect those words.
    """

    def __init__(self, examples: Sequence[Labelled]) -> None:
        self.examples = examples
        states = np.concatenate([each.states for each in examples])
        self.starts = np.cumsum([0, *(len(each.states) for each in examples)])
        self.frames = np.argsort(states, kind="stable")
        self.bounds = np.searchsorted(states[self.frames], np.arange(states.max() + 2))

    def __call__(self, example: Labelled, random: np.random.Generator) -> Labelled:
        at = random.choice(np.flatnonzero(example.states >= SILENCE_STATES))
        frame = self.frames[random.integers(*self.bounds[example.states[at] : example.states[at] + 2])]
        index = np.searchsorted(self.starts, frame, "right") - 1
        joint = [(example, at), (self.examples[index], frame - self.starts[index])]
        (first, cut), (second, resume) = (joint[side] for side in random.permutation(2))
        # Both sides bend toward each other, so that the join leaves no step.
        step = (second.bands[resume] - first.bands[cut]) / 2
        before = first.bands[:cut] + _fade(cut)[::-1] * step
        after = second.bands[resume:] - _fade(len(second.bands) - resume) * step
        targets = np.concatenate([first.targets[:cut], second.targets[resume:]])
        cuts = Cuts(first.cuts.before, second.cuts.after)
        return Labelled(np.concatenate([before, after]), targets, example.from_sentence, cuts=cuts)


def _fade(frames: int) -> np.ndarray:
    return np.maximum(0, 1 - np.arange(frames, dtype=np.float32) / _FADE_FRAMES)[:, None]


class Augmenter:
    def __init__(self, network: Neural) -> None:
        frontend = self.frontend = network.frontend
        self.options = network.options.augmentation
        self.perturbation = PhonePerturbation(self.options, network.units.states)
        self.edges = Edges(self.perturbation)
        filters = frontend.filters
        self.centres = FREQUENCIES[: len(filters)] @ filters
        self.widths = (np.gradient(self.centres) / FREQUENCIES[1]).astype(np.float32)  # in bins
        self.floor = np.float32(10 ** (-frontend.options.floor_db / 10))
        self.shapes = np.cos(np.outer(np.arange(1, 7), np.linspace(0, np.pi, frontend.size))) / np.arange(1, 7)[:, None]

    def choose_length(self, example: Labelled, random: np.random.Generator) -> tuple[Labelled, int]:
        """Keep a random part of the silence at each end, and draw how many frames the rest should take."""
        if example.from_sentence and self.options.edges and random.random() < self.options.edges:
            example = _loosened(example, random)
        speech = np.flatnonzero(example.states >= SILENCE_STATES)
        first, end = 0, len(example.states)
        if len(speech) and random.random() < 0.3:
            first = int(random.uniform(0, speech[0] + 1))
        if len(speech) and random.random() < 0.3:
            end = int(random.uniform(speech[-1] + 1, end + 1))
        if len(speech) and self.options.edges and random.random() < _CUT_OFF * self.options.edges:
            end = speech[int(random.uniform(0.5, 1) * len(speech))] + 1
            example = example._replace(cuts=Cuts(example.cuts.before, False))
        change = self.options.stretch * random.uniform(-1.1, 1.1)
        if example.is_run:
            change = random.uniform(*_HURRIED)
        elif example.from_sentence:
            change += _SLOWER_ALONE * self.options.clearest * random.uniform(0, 1.9)  # the clearest are slower already
        cropped = example._replace(bands=example.bands[first:end], targets=example.targets[first:end])
        return cropped, max(2, round((end - first) * math.exp(change)))

    def __call__(self, example: Labelled, length: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return `length` frames of standardized features, and their targets."""
        options, clean = self.options, not example.degraded
        as_alone = bool(options.edges) and random.random() < options.edges
        bands, targets = self._retime(example, length, as_alone, random)
        states = targets[:, 0]
        power = np.maximum(np.exp(self._warp(bands, random) if clean else bands) - self.floor, self.floor / 100)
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

    def _retime(
        self, example: Labelled, length: int, as_alone: bool, random: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Stretch unevenly. A word that is said alone slows down most at its end."""
        bands, states = example.bands, example.states
        changes = self.options.stretch * random.uniform(-1, 1, 4)
        if example.from_sentence:
            changes += math.log(length / len(states)) * np.array([0.6, 0.8, 1.2, 1.2])
        stretched = np.concatenate([[0], np.cumsum(np.exp(changes))])
        times = np.interp(np.arange(length) * (stretched[-1] / (length - 1)), stretched, _KNOTS * (len(states) - 1))
        if self.options.perturbs_phones or as_alone:
            lengths = np.exp(self.perturbation.stretches(states, random))
            if as_alone:
                lengths *= np.exp(self.edges.stretches(states, example.cuts, random))
            middles = np.cumsum(lengths) - (lengths + lengths[0]) / 2
            times = np.interp(times * (middles[-1] / max(len(states) - 1, 1)), middles, np.arange(len(states)))
        return _between_rows(bands, times), example.targets[np.round(times).astype(int)]

    def _warp(self, bands: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Scale the frequency axis, as another vocal tract would, a little differently at its two ends."""
        change = random.uniform(-1, 1) + 0.3 * np.linspace(
            random.uniform(-1, 1), random.uniform(-1, 1), len(self.centres)
        )
        places = np.interp(
            self.centres * np.exp(self.options.warp * change), self.centres, np.arange(len(self.centres))
        )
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

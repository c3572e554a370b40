"""From aligned utterances to batches. The corpus is taken a portion at a time, and each portion is altered anew."""

import functools
import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from recognizer.emissions.neural import Neural
from recognizer.frontend.spectrum import HOP, WINDOW, power_spectrum
from recognizer.parallel import map_threads
from recognizer.training.data import Utterance
from recognizer.training.network import hardships, microphones, sounds
from recognizer.training.network.augmentation import Augmenter, Labelled, Splicer, cut_into_words, silence
from recognizer.training.network.degradation import Degrader, at_speed
from recognizer.training.network.labels import Labelling, Labels
from recognizer.units.base import SILENCE_STATES

_PORTION_FRAMES = 150_000  # all that is in memory at once
_MOST_ADDED = 30  # frames of further silence on each side of a degraded word
_SHARE_ADDED = 0.35  # of the sides that get any
_ONLY_THE_HARDSHIP = 0.6  # the share of hardships that get no room, telephone or loud noise as well
_PACE_LUCK = 0.2  # the spread of a random change to a piece's log pace, before the clearest are chosen
_BEFORE_A_PAUSE = 1.3  # how much slower a piece then counts if it ends of itself

Shard = tuple[list[Labelled], int]  # examples, and the number of frames that each is stretched to


class Portions:
    """The portions of every epoch in a row. Each depends only on its number, so training can resume at any."""

    def __init__(self, network: Neural, utterances: Sequence[Utterance], labelling: Labelling, seed: int) -> None:
        self.network, self.utterances, self.labelling, self.seed = network, utterances, labelling, seed
        self.options = network.options.augmentation
        self.degrade = Degrader(self.options.waveform)
        self.augmenter = Augmenter(network)

    def batches(self, number: int, an_epoch: int, shards: int, jobs: int) -> list[list[Shard]]:
        epoch, part = divmod(number, an_epoch)
        random = np.random.default_rng([self.seed, epoch])
        repeats = (self.labelling.repeats + random.random(len(self.utterances))).astype(int)
        order = random.permutation(np.repeat(np.arange(len(repeats)), repeats))
        places = np.array_split(order, an_epoch)[part].tolist()

        random = np.random.default_rng([self.seed, epoch, part + 1])
        made = map_threads(lambda each: self._examples(*each), zip(places, random.spawn(len(places))), jobs)
        examples = self._spliced(self._clearest([example for some in made for example in some], random), random)
        grouped = self._group([self.augmenter.choose_length(each, random) for each in examples], shards)
        shuffled = [grouped[index] for index in random.permutation(len(grouped))]
        return [shuffled[start : start + shards] for start in range(0, len(shuffled), shards)]

    def _examples(self, place: int, random: np.random.Generator) -> list[Labelled]:
        utterance, labels = self.utterances[place], self.labelling.labels[place]
        if utterance.samples is not None and random.random() < self.options.waveform.share:
            example, words = self._degraded(utterance.samples, labels, random)
        else:
            example, words = Labelled(utterance.raw[self.network.frontend.options], labels.states), labels.words
        if len(words) == 1:
            return [example]
        left_out = (labels.misfits > self.labelling.worst_misfit) | (random.random(len(words)) > labels.chances)
        return cut_into_words(example, words, random, set(np.flatnonzero(left_out).tolist()))

    def _degraded(
        self, samples: np.ndarray, labels: Labels, random: np.random.Generator
    ) -> tuple[Labelled, list[tuple[int, int]]]:
        """Return the utterance in another voice and place, and where its words now lie."""
        states, options = labels.states, self.options
        samples = samples.astype(np.float32)
        level = float(samples[labels.words[0][0] * HOP : labels.words[-1][1] * HOP].std()) + 1e-3
        if options.perturbs_phones:
            gains = 10 ** (self.augmenter.perturbation.gains(states, random) / 20)
            samples *= np.pad(gains, (1, 2), "edge").repeat(HOP)[: len(samples)]
        alone, source, degrade = len(labels.words) == 1, np.arange(len(states)), self.degrade.__call__
        talk, warp = functools.partial(self._other_talk, random), options.warp
        if options.waveform.hardships and random.random() < options.waveform.hardships:
            kinds = hardships.OF_A_WORD if alone else hardships.OF_ANY_SPEECH
            spoken = hardships.Spoken(samples / level, labels.words[0][0], labels.words[-1][1], talk)
            samples, source = kinds[random.integers(len(kinds))](spoken, random)
            samples, source = level * np.pad(samples, (0, WINDOW)), source.clip(max=len(states) - 1)
            states = np.where(source == hardships.ADDED, 0, states[source])
            if random.random() < _ONLY_THE_HARDSHIP:
                degrade, warp = self.degrade.lightly, warp / 2
        elif alone:  # echoes and stray sounds need room, and make the endpoints wider
            lengths = random.integers(_MOST_ADDED, size=2)
            before, after = np.where(random.random(2) < _SHARE_ADDED, lengths, 0).tolist()
            samples = np.pad(samples, (before * HOP, after * HOP))
            states = np.concatenate([np.zeros(before, states.dtype), states, np.full(after, SILENCE_STATES - 1)])
            source = np.arange(-before, len(states) - before)
            if random.random() < options.waveform.strays:
                _add_stray(samples, states, level, random)

        faster = at_speed(samples, np.exp(warp * random.uniform(-0.8, 0.8)))
        speed = len(samples) / len(faster)
        # Only a word alone can be replaced by noise, and those are about a third of the examples.
        no_speech = alone and bool(self.degrade.noises) and random.random() < 3 * options.no_speech
        if no_speech:
            faster = level * sounds.unit(self.degrade.noise(len(faster), random))
        power = power_spectrum(degrade(faster, level, talk, random))
        power = microphones.through(power, options.waveform, random)
        frames = np.minimum((np.arange(len(power)) * speed + 0.5).astype(int), len(states) - 1)
        words = [tuple(source[frames].searchsorted(word).tolist()) for word in labels.words]
        states = silence(len(frames)) if no_speech else states[frames]
        return Labelled(self.network.frontend.raw(power), states, degraded=True), words

    def _other_talk(self, random: np.random.Generator) -> np.ndarray:
        return cast(np.ndarray, self.utterances[int(random.integers(len(self.utterances)))].samples)

    def _clearest(self, examples: list[Labelled], random: np.random.Generator) -> list[Labelled]:
        """Drop hurried pieces of sentences, which are least like words said alone. Luck keeps some of them."""
        if self.options.clearest == 1:
            return examples
        pieces = [each for each in examples if each.from_sentence]
        paces = np.array([self.augmenter.perturbation.frames_a_phone(each.states) for each in pieces])
        if self.options.edges:
            paces *= [1 if each.cuts.after else _BEFORE_A_PAUSE for each in pieces]
        order = np.argsort(-paces * random.lognormal(0, _PACE_LUCK, len(pieces)))
        kept = order[: math.ceil(self.options.clearest * len(pieces))]
        return [each for each in examples if not each.from_sentence] + [pieces[place] for place in kept]

    def _spliced(self, examples: list[Labelled], random: np.random.Generator) -> list[Labelled]:
        """Only clean examples are spliced: no real word changes its room halfway."""
        clean = [each for each in examples if not each.degraded]
        if clean:
            splice = Splicer(list(clean))
            for index in random.integers(len(clean), size=round(self.options.splices * len(clean))):
                clean[index] = splice(clean[index], random)
        return clean + [each for each in examples if each.degraded]

    def _group(self, sized: list[tuple[Labelled, int]], shards: int) -> list[Shard]:
        """Put examples of nearly one length together, so that they can be made equally long and need no padding."""
        sized.sort(key=lambda each: each[1])
        lengths = np.array([length for _, length in sized])
        wanted, stride = self.network.options.batch_frames / shards, self.network.options.stride
        groups: list[Shard] = []
        start = 0
        while start < len(sized):
            middle = min(start + int(wanted / lengths[start] / 2), len(sized) - 1)
            length = stride * max(2, round(min(lengths[middle], 1.15 * lengths[start]) / stride))
            end = min(start + round(wanted / length), int(lengths.searchsorted(1.2 * length, "right")))
            groups.append(([example for example, _ in sized[start : max(end, start + 1)]], length))
            start = max(end, start + 1)
        return groups


def portions_an_epoch(frames: float) -> int:
    return max(1, round(frames / _PORTION_FRAMES))


def _add_stray(samples: np.ndarray, states: np.ndarray, level: float, random: np.random.Generator) -> None:
    """Add a sound that ends some way before the word, or starts some way after it, as far as it fits."""
    sound, speech = level * sounds.stray(random), np.flatnonzero(states >= SILENCE_STATES)
    if random.random() < 0.65:
        start = (speech[0] - random.integers(4, 20)) * HOP - len(sound)
    else:
        start = (speech[-1] + random.integers(10, 25)) * HOP + WINDOW
    low, high = max(start, 0), min(start + len(sound), len(samples))
    if low < high:
        samples[low:high] += sound[low - start : high - start]

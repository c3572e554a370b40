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
from recognizer.training.network.runs import Waveform, cut_into_runs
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
        utterance = self.utterances[place]
        labels = self.labelling.labels[place]
        is_sentence = len(labels.words) > 1
        left_out = labels.misfits > self.labelling.worst_misfit
        if is_sentence and self.options.runs and random.random() < self.options.runs:
            return self._runs(_waveform(utterance, labels), left_out, random)
        if utterance.samples is not None and random.random() < self.options.waveform.share:
            example, words = self._degraded(_waveform(utterance, labels), random)
        else:
            example = Labelled(utterance.raw[self.network.frontend.options], labels.targets)
            words = labels.words
        if not is_sentence:
            return [example]
        left_out |= random.random(len(words)) > labels.chances
        return cut_into_words(example, words, random, set(np.flatnonzero(left_out).tolist()))

    def _runs(self, sentence: Waveform, left_out: np.ndarray, random: np.random.Generator) -> list[Labelled]:
        runs = cut_into_runs(sentence, set(np.flatnonzero(left_out).tolist()), self.options.hesitations, random)
        return [self._degraded(run, random, is_run=True)[0] for run in runs]

    def _degraded(
        self, speech: Waveform, random: np.random.Generator, is_run: bool = False
    ) -> tuple[Labelled, list[tuple[int, int]]]:
        """Return the speech in another voice and place, and where its words now lie."""
        options = self.options
        samples, targets, words = speech
        start, end = words[0][0], words[-1][1]
        level = float(samples[start * HOP : end * HOP].std()) + 1e-3
        if options.perturbs_phones:
            gains = 10 ** (self.augmenter.perturbation.gains(targets[:, 0], random) / 20)
            samples = samples * np.pad(gains, (1, 2), "edge").repeat(HOP)[: len(samples)]

        is_word = len(words) == 1
        source = np.arange(len(targets))  # for each frame, the one that it came from
        talk = functools.partial(self._other_talk, random)
        is_light = False
        if options.waveform.hardships and random.random() < options.waveform.hardships:
            kinds = hardships.OF_A_WORD if is_word else hardships.OF_A_COMMAND if is_run else hardships.OF_ANY_SPEECH
            hardship = kinds[random.integers(len(kinds))]
            samples, source = hardship(hardships.Spoken(samples / level, start, end, talk), random)
            samples = level * np.pad(samples, (0, WINDOW))
            source = source.clip(max=len(targets) - 1)
            targets = np.where(source[:, None] == hardships.ADDED, 0, targets[source])
            is_light = hardship is not hardships.loud and random.random() < _ONLY_THE_HARDSHIP
        elif is_word:  # echoes and stray sounds need room, and make the endpoints wider
            lengths = random.integers(_MOST_ADDED, size=2)
            before, after = np.where(random.random(2) < _SHARE_ADDED, lengths, 0).tolist()
            samples = np.pad(samples, (before * HOP, after * HOP))
            source = np.arange(-before, len(targets) + after)
            targets = np.pad(targets, ((before, after), (0, 0)), constant_values=((0, SILENCE_STATES - 1), (0, 0)))
            if random.random() < options.waveform.strays:
                _add_stray(samples, targets[:, 0], level, random)

        warp = options.warp / 2 if is_light else options.warp
        faster = at_speed(samples, np.exp(warp * random.uniform(-0.8, 0.8)))
        speed = len(samples) / len(faster)
        # Only a word alone can be replaced by noise, and those are about a third of the examples.
        no_speech = is_word and bool(self.degrade.noises) and random.random() < 3 * options.no_speech
        if no_speech:
            faster = level * sounds.unit(self.degrade.noise(len(faster), random))
        if is_light:
            degraded = self.degrade.lightly(faster, level, random)
        else:
            degraded = self.degrade(faster, level, talk, random, is_run)
        power = microphones.through(power_spectrum(degraded), options.waveform, random)

        frames = np.minimum((np.arange(len(power)) * speed + 0.5).astype(int), len(targets) - 1)
        targets = silence(len(frames), like=targets) if no_speech else targets[frames]
        example = Labelled(self.network.frontend.raw(power), targets, degraded=True, is_run=is_run)
        edges = source[frames].searchsorted(words).tolist()
        return example, [(first, last) for first, last in edges]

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


def _waveform(utterance: Utterance, labels: Labels) -> Waveform:
    return Waveform(cast(np.ndarray, utterance.samples).astype(np.float32), labels.targets, labels.words)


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

"""From aligned utterances to batches. An epoch is taken in *subepochs* that fit in memory, each augmented anew."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from recognizer.emissions.neural import Neural
from recognizer.parallel import map_threads
from recognizer.training.augmentation.bands import Augmenter
from recognizer.training.augmentation.examples import Labelled, Waveform
from recognizer.training.augmentation.pieces import cut_into_words
from recognizer.training.augmentation.runs import cut_into_runs
from recognizer.training.augmentation.splicing import Splicer
from recognizer.training.augmentation.waveforms import WaveformAugmenter
from recognizer.training.data import Utterance
from recognizer.training.network.labels import Labelling, Labels

_SUBEPOCH_FRAMES = 150_000
_PACE_LUCK = 0.2  # the spread of a random change to a piece's log pace, before the clearest are chosen
_BEFORE_A_PAUSE = 1.3  # how much slower a piece then counts if it ends of itself


class Shard(NamedTuple):
    """The part of a batch that one core or process takes."""

    examples: list[Labelled]
    length: int  # in frames; each example is stretched to it, so that none needs padding

    @property
    def frames(self) -> int:
        return len(self.examples) * self.length


Batch = list[Shard]


def subepochs_an_epoch(frames: float) -> int:
    return max(1, round(frames / _SUBEPOCH_FRAMES))


class BatchMaker:
    """A subepoch depends only on its number, counted through all the epochs, so training can resume at any."""

    def __init__(self, network: Neural, utterances: Sequence[Utterance], labelling: Labelling, seed: int) -> None:
        self.network = network
        self.utterances = utterances
        self.labelling = labelling
        self.seed = seed
        self.options = network.options.augmentation
        self.augmenter = Augmenter(network)
        self.degrade = WaveformAugmenter(self.options, network.frontend, self.augmenter.perturbation)

    def batches(self, subepoch: int, an_epoch: int, shards_a_batch: int, jobs: int) -> list[Batch]:
        epoch, part = divmod(subepoch, an_epoch)
        places = np.array_split(self._order(epoch), an_epoch)[part].tolist()
        random = np.random.default_rng([self.seed, epoch, part + 1])
        tasks = zip(places, random.spawn(len(places)))
        examples = []
        for of_an_utterance in map_threads(lambda task: self.examples(*task), tasks, jobs):
            examples += of_an_utterance
        examples = self.clearest(examples, random)
        examples = self._spliced(examples, random)
        sized = [self.augmenter.choose_length(example, random) for example in examples]
        shards = self._group(sized, shards_a_batch)
        shuffled = [shards[index] for index in random.permutation(len(shards))]
        return [shuffled[start : start + shards_a_batch] for start in range(0, len(shuffled), shards_a_batch)]

    def examples(self, place: int, random: np.random.Generator) -> list[Labelled]:
        """Return an utterance as a word alone, as runs of words, or as pieces."""
        utterance = self.utterances[place]
        labels = self.labelling.labels[place]
        is_sentence = len(labels.words) > 1
        left_out = labels.ratios > self.labelling.worst_ratio
        talk = functools.partial(self._other_talk, random)
        if is_sentence and self.options.runs and random.random() < self.options.runs:
            runs = cut_into_runs(_waveform(utterance, labels), _numbers(left_out), self.options, random)
            return [self.degrade(run, talk, random, is_run=True)[0] for run in runs]
        if utterance.samples is not None and random.random() < self.options.waveform.share:
            example, words = self.degrade(_waveform(utterance, labels), talk, random)
        else:
            example = Labelled(utterance.raw[self.network.frontend.options], labels.targets)
            words = labels.words
        if not is_sentence:
            return [example]
        left_out |= random.random(len(words)) > labels.chances
        return cut_into_words(example, words, random, _numbers(left_out))

    def clearest(self, examples: list[Labelled], random: np.random.Generator) -> list[Labelled]:
        """Drop hurried pieces of sentences, which are least like words said alone. Luck keeps some of them."""
        if self.options.clearest == 1:
            return examples
        pieces = [example for example in examples if example.from_sentence]
        others = [example for example in examples if not example.from_sentence]
        paces = np.array([self.augmenter.perturbation.frames_a_phone(piece.states) for piece in pieces])
        if self.options.edges:
            paces *= [1 if piece.cuts.after else _BEFORE_A_PAUSE for piece in pieces]
        slowest_first = np.argsort(-paces * random.lognormal(0, _PACE_LUCK, len(pieces)))
        kept = slowest_first[: math.ceil(self.options.clearest * len(pieces))]
        return others + [pieces[place] for place in kept]

    def _order(self, epoch: int) -> np.ndarray:
        """Return the numbers of the utterances that an epoch takes, each as often as it is taken."""
        random = np.random.default_rng([self.seed, epoch])
        repeats = (self.labelling.repeats + random.random(len(self.utterances))).astype(int)
        return random.permutation(np.repeat(np.arange(len(repeats)), repeats))

    def _other_talk(self, random: np.random.Generator) -> np.ndarray:
        return cast(np.ndarray, self.utterances[int(random.integers(len(self.utterances)))].samples)

    def _spliced(self, examples: list[Labelled], random: np.random.Generator) -> list[Labelled]:
        """Only clean examples are spliced: no real word changes its room halfway."""
        clean = [example for example in examples if not example.degraded]
        degraded = [example for example in examples if example.degraded]
        if clean:
            splice = Splicer(list(clean))
            for index in random.integers(len(clean), size=round(self.options.splices * len(clean))):
                clean[index] = splice(clean[index], random)
        return clean + degraded

    def _group(self, sized: list[tuple[Labelled, int]], shards_a_batch: int) -> list[Shard]:
        """Put examples that should have nearly one length together."""
        sized.sort(key=lambda pair: pair[1])
        examples = [example for example, _ in sized]
        lengths = np.array([length for _, length in sized])
        frames = self.network.options.batch_frames / shards_a_batch
        stride = self.network.options.stride
        shards = []
        start = 0
        while start < len(examples):
            middle = min(start + int(frames / lengths[start] / 2), len(examples) - 1)
            typical = min(lengths[middle], 1.15 * lengths[start])
            length = stride * max(2, round(typical / stride))
            too_long = int(lengths.searchsorted(1.2 * length, "right"))
            end = max(min(start + round(frames / length), too_long), start + 1)
            shards.append(Shard(examples[start:end], length))
            start = end
        return shards


def _waveform(utterance: Utterance, labels: Labels) -> Waveform:
    return Waveform(cast(np.ndarray, utterance.samples).astype(np.float32), labels.targets, labels.words)


def _numbers(marked: np.ndarray) -> set[int]:
    return set(np.flatnonzero(marked).tolist())

"""Training a hybrid: rounds of gradient descent, each on the alignment that the model before it gives.

The sequence loss joins cross-entropy once a network has aligned the data, or from the start if none ever will.
"""

import functools
import itertools
import logging
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from recognizer.archive import Arrays, nest, unnest
from recognizer.emissions.neural import Neural, NeuralOptions
from recognizer.frontend.spectrum import FRAMES_A_SECOND
from recognizer.hmm.graph import estimate_weights
from recognizer.models.hmm import Hmm
from recognizer.parallel import progress
from recognizer.training.augmentation.examples import Labelled
from recognizer.training.augmentation.pieces import cut_into_words
from recognizer.training.checkpoint import Checkpoint
from recognizer.training.data import Utterance
from recognizer.training.disk_list import DiskList
from recognizer.training.guides import Guide
from recognizer.training.network.batches import BatchMaker, subepochs_an_epoch
from recognizer.training.network.labels import Labelling, align
from recognizer.training.network.sampling import SamplingWeights
from recognizer.training.network.sequence import SequenceLoss
from recognizer.training.network.trainer import NetworkTrainer
from recognizer.training.world import ALONE, World

if TYPE_CHECKING:
    from recognizer.training.network.torch_trainer import TorchTrainer

log = logging.getLogger(__name__)

_FULL_WIDTH_SECONDS = 600  # less speech than this gets a narrower network
_ENOUGH_FOR_BIGRAM = 100_000  # utterances, to count which states follow which
_FASTEST_RUN = 2.0  # times the pace of the recording, when every change of pace comes together


@dataclass
class HybridTraining:
    """The first alignment is the `guide`'s, or else that of `aligner`, a hybrid with the same units, or else its own.

    In a `world` of several processes, each has its own share of the utterances.
    """

    options: NeuralOptions
    utterances: DiskList[Utterance]
    seed: int
    jobs: int
    checkpoint: Checkpoint
    world: World = ALONE
    guide: Callable[[int], Guide] | None = None
    aligner: Hmm | None = None
    kept_labels: Path | None = None  # a file for the aligner's

    def __post_init__(self) -> None:
        self.sampling = SamplingWeights(self.utterances, self.options)
        self.seconds = sum(self.world.gather(self.sampling.frames.sum())) / FRAMES_A_SECOND
        self.an_epoch = subepochs_an_epoch(max(self.world.gather(self.sampling.frames @ self.sampling.repeats)))
        epochs = min(self.options.epochs, self.options.most_hours * 3600 / self.seconds)
        self.rounds = _rounds(self.options, epochs * self.an_epoch)

    def train(self, hmm: Hmm, name: str) -> Hmm:
        """`name` is that of the stage in the checkpoint."""
        for number in range(len(self.rounds)):
            stage = f"{name}, round {number + 1}"
            arrays = self.checkpoint.stage(stage, functools.partial(self._round, hmm, number, stage))
            hmm = Hmm.unpack(hmm.options, hmm.units.phones, copied(arrays))
        return hmm.updated(hmm.emissions.arrays, self.options.transition_weight * hmm.weights)

    def _round(self, hmm: Hmm, number: int, stage: str) -> Arrays:
        labelling = self._align(hmm, number)
        hmm = self._with_counts(hmm, labelling)
        network = cast(Neural, hmm.emissions)
        is_aligned_by_a_network = number > 0 or not self.guide
        sequence = None
        if self.options.sequence.weight and (is_aligned_by_a_network or len(self.rounds) == 1):
            sequence = SequenceLoss(network, _state_strings(labelling, self.options.augmentation.runs))

        saved = self.checkpoint.partial(stage)
        network.arrays.update(copied(unnest("model/emissions", saved)))
        trainer = self._trainer(network, sequence)
        subepochs = self.rounds[number]
        if saved:
            trainer.state = unnest("optimizer", saved)
            subepochs = range(saved["done"].item(), subepochs.stop)

        maker = BatchMaker(network, self.utterances, labelling, self.seed)
        for subepoch in progress(subepochs, f"network {number + 1}/{len(self.rounds)}"):
            self._subepoch(subepoch, maker, trainer)
            if self.checkpoint.is_due():
                state = nest("model", hmm.pack()) | nest("optimizer", trainer.state)
                self.checkpoint.save_partial(stage, state | {"done": np.array([subepoch + 1])})
        return hmm.pack()

    def _subepoch(self, subepoch: int, maker: BatchMaker, trainer: "NetworkTrainer | TorchTrainer") -> None:
        total = self.rounds[-1].stop
        batches = maker.batches(subepoch, self.an_epoch, self._shards_a_batch(), self.jobs)
        rate = functools.partial(falling_rate, self.options.learning_rate, total, subepoch)
        loss = trainer.run(batches, rate, np.random.default_rng([self.seed, subepoch, 0, 1]))
        minutes = sum(shard.frames for batch in batches for shard in batch) / FRAMES_A_SECOND / 60
        log.debug("subepoch %d of %d: %.1f minutes, loss %.3f", subepoch + 1, total, minutes, loss)

    def _align(self, hmm: Hmm, number: int) -> Labelling:
        if number == 0 and self.aligner:
            share = self.options.distillation
            kept = self.kept_labels
            return align(self.aligner, self.utterances, self.sampling, self.jobs, distillation=share, kept=kept)
        guide = self.guide if number == 0 else None
        return align(hmm, self.utterances, self.sampling, self.jobs, guide)

    def _with_counts(self, hmm: Hmm, labelling: Labelling) -> Hmm:
        """Return the model with the alignment's transitions and priors, and with a network if it had none."""
        frames = np.sum(self.world.gather(labelling.frames), axis=0)
        arcs = np.sum(self.world.gather(labelling.arcs), axis=0)
        network = cast(Neural, hmm.emissions)
        arrays = network.arrays or network.initial(self._width(), np.random.default_rng(self.seed))
        arrays["log_priors"] = _log_priors(network, frames)
        return hmm.updated(arrays, estimate_weights(arcs, hmm.options.transition_smoothing))

    def _width(self) -> int:
        share = (self.seconds / _FULL_WIDTH_SECONDS) ** 0.25
        return min(self.options.width, 32 * math.ceil(self.options.width / 32 * share))

    def _shards_a_batch(self) -> int:
        if self.options.design == "pretrained":
            return self.world.size
        return max(self.options.shards, self.jobs) if self.options.every_core else self.options.shards

    def _trainer(self, network: Neural, sequence: SequenceLoss | None) -> "NetworkTrainer | TorchTrainer":
        if self.options.design != "pretrained":
            return NetworkTrainer(network, self.jobs, sequence=sequence)
        from recognizer.training.network.torch_trainer import TorchTrainer

        return TorchTrainer(network, self.jobs, sequence, self.world)


def copied(arrays: Arrays) -> Arrays:
    """Training changes a network's arrays in place."""
    return {name: values.copy() for name, values in arrays.items()}


def falling_rate(highest: float, subepochs: int, subepoch: int, done: float) -> float:
    """Hold the rate for the first third of training, then bring it down to nothing."""
    return highest * min(1.0, 1.5 * (1 - (subepoch + done) / subepochs))


def _rounds(options: NeuralOptions, subepochs: float) -> list[range]:
    """Share out the subepochs. Every round gets at least one."""
    count = options.realignments + 1
    first_share = options.first_round or 1 / count
    shares_done = np.linspace(first_share, 1, count) if count > 1 else np.ones(1)
    spare = max(round(subepochs) - count, 0)
    ends = [number + int(share * spare + 1e-9) for number, share in enumerate(shares_done, 1)]
    return [range(start, end) for start, end in itertools.pairwise([0, *ends])]


def _state_strings(labelling: Labelling, runs: float) -> Iterator[np.ndarray]:
    """Yield the states of such speech as the network hears: words, pieces of sentences, and hurried runs."""
    random = np.random.default_rng(0)
    places = np.flatnonzero(labelling.repeats)
    for place in places[:: 1 + len(places) // _ENOUGH_FOR_BIGRAM].tolist():
        labels = labelling.labels[place]
        states = labels.targets[:, 0].astype(int)
        if len(labels.words) == 1:
            yield from [states] * round(labelling.repeats[place] + 0.49)
            continue
        sentence = Labelled(np.zeros((len(states), 1)), states[:, None])
        for piece in cut_into_words(sentence, labels.words, random):
            yield piece.states
        if random.random() < runs:
            yield states[np.arange(0, len(states), random.uniform(1, _FASTEST_RUN)).astype(int)]


def _log_priors(network: Neural, frames: np.ndarray) -> np.ndarray:
    """Return the mean target of each output, smoothing included."""
    smoothing = max(network.options.label_smoothing, 1e-3)
    heads = (np.bincount(network.parents, frames), frames)
    shares = [(1 - smoothing) * head / head.sum() + smoothing / len(head) for head in heads]
    return np.log(np.concatenate(shares)).astype(np.float32)

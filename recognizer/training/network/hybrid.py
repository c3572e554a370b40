"""Training a hybrid: rounds of gradient descent, each on the alignment that the model before it gives.

The sequence loss joins cross-entropy once the network has realigned, or from the start if it never will.
"""

import functools
import logging
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, cast

import numpy as np

from recognizer.archive import Arrays, nest, unnest
from recognizer.emissions.neural import Neural, NeuralOptions
from recognizer.frontend.spectrum import FRAMES_A_SECOND
from recognizer.hmm.graph import estimate_weights
from recognizer.models.hmm import Hmm
from recognizer.parallel import progress
from recognizer.training.checkpoint import Checkpoint
from recognizer.training.data import Utterance
from recognizer.training.disk_list import DiskList
from recognizer.training.guides import Guide
from recognizer.training.network.augmentation import Labelled, cut_into_words
from recognizer.training.network.batches import Portions, portions_an_epoch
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


def train(
    hmm: Hmm,
    utterances: DiskList[Utterance],
    guide: Callable[[int], Guide] | None,
    seed: int,
    jobs: int,
    checkpoint: Checkpoint,
    name: str,
    aligner: Hmm | None = None,
    world: World = ALONE,
) -> Hmm:
    """The first alignment is the `guide`'s, or else that of `aligner`, a hybrid with the same units, or else `hmm`'s.

    In a `world` of several processes, each has its own share of the utterances.
    """
    options = hmm.options.emissions
    sampling = SamplingWeights(utterances, options)
    seconds = sum(world.gather(sampling.frames.sum())) / FRAMES_A_SECOND
    an_epoch = portions_an_epoch(max(world.gather(sampling.frames @ sampling.repeats)))
    rounds = _rounds(options, min(options.epochs, options.most_hours * 3600 / seconds) * an_epoch)
    width = min(options.width, 32 * math.ceil(options.width / 32 * (seconds / _FULL_WIDTH_SECONDS) ** 0.25))
    shards = max(options.shards, jobs) if options.every_core else options.shards
    if options.design == "pretrained":
        shards = world.size

    def run(hmm: Hmm, number: int, stage: str) -> Arrays:
        if number:
            labelling = align(hmm, utterances, sampling, jobs)
        else:
            distillation = options.distillation if aligner else 0.0
            labelling = align(aligner or hmm, utterances, sampling, jobs, guide, distillation)
        frames, arcs = (np.sum(world.gather(counts), axis=0) for counts in (labelling.frames, labelling.arcs))
        arrays = hmm.emissions.arrays
        if not arrays:
            arrays = cast(Neural, hmm.emissions).initial(width, np.random.default_rng(seed))
        hmm = hmm.updated(arrays, estimate_weights(arcs, hmm.options.transition_smoothing))
        network = cast(Neural, hmm.emissions)
        arrays["log_priors"] = _log_priors(network, frames)
        sequence = None
        if options.sequence.weight and (number > 0 or len(rounds) == 1 or not guide):
            sequence = _sequence_loss(network, labelling)
        saved, left = checkpoint.partial(stage), rounds[number]
        arrays |= {key: values.copy() for key, values in unnest("model/emissions", saved).items()}
        trainer, portions = _trainer(network, jobs, sequence, world), Portions(network, utterances, labelling, seed)
        if saved:
            trainer.state = unnest("optimizer", saved)
            left = range(saved["done"].item(), left.stop)
        for portion in progress(left, f"network {number + 1}/{len(rounds)}"):
            rate = functools.partial(falling_rate, options.learning_rate, rounds[-1].stop, portion)
            batches = portions.batches(portion, an_epoch, shards, jobs)
            loss = trainer.run(batches, rate, np.random.default_rng([seed, portion, 0, 1]))
            minutes = sum(len(some) * length for batch in batches for some, length in batch) / FRAMES_A_SECOND / 60
            log.debug("portion %d of %d: %.1f minutes, loss %.3f", portion + 1, rounds[-1].stop, minutes, loss)
            if checkpoint.is_due():
                state = nest("model", hmm.pack()) | nest("optimizer", trainer.state)
                checkpoint.save_partial(stage, state | {"done": np.array([portion + 1])})
        return hmm.pack()

    for number in range(len(rounds)):
        stage = f"{name}, round {number + 1}"
        arrays = checkpoint.stage(stage, functools.partial(run, hmm, number, stage))
        hmm = Hmm.unpack(hmm.options, hmm.units.phones, {key: values.copy() for key, values in arrays.items()})
    return hmm.updated(hmm.emissions.arrays, options.transition_weight * hmm.weights)


def _trainer(
    network: Neural, jobs: int, sequence: SequenceLoss | None, world: World
) -> "NetworkTrainer | TorchTrainer":
    if network.options.design != "pretrained":
        return NetworkTrainer(network, jobs, sequence=sequence)
    from recognizer.training.network.torch_trainer import TorchTrainer

    return TorchTrainer(network, jobs, sequence, world)


def falling_rate(highest: float, portions: int, portion: int, done: float) -> float:
    """Hold the rate for the first third of training, then bring it down to nothing."""
    return highest * min(1.0, 1.5 * (1 - (portion + done) / portions))


def _rounds(options: NeuralOptions, portions: float) -> list[range]:
    """Share out the portions. Every round gets at least one."""
    count = options.realignments + 1
    first = options.first_round or 1 / count
    ends = np.linspace(first, 1, count) if count > 1 else np.ones(1)
    spare = max(round(portions) - count, 0)
    edges = [0, *(number + int(end * spare + 1e-9) for number, end in enumerate(ends, 1))]
    return list(map(range, edges, edges[1:]))


def _sequence_loss(network: Neural, labelling: Labelling) -> SequenceLoss:
    """The denominator graph is counted from such speech as the network hears: words, pieces, and hurried runs."""
    random = np.random.default_rng(0)

    def pieces(place: int) -> list[np.ndarray]:
        targets, words = labelling.labels[place][:2]
        states = targets[:, 0].astype(int)
        if len(words) == 1:
            return [states] * round(labelling.repeats[place] + 0.49)
        sentence = Labelled(np.zeros((len(states), 1)), states[:, None])
        heard = [piece.states for piece in cut_into_words(sentence, words, random)]
        if random.random() < network.options.augmentation.runs:
            heard.append(states[np.arange(0, len(states), random.uniform(1, _FASTEST_RUN)).astype(int)])
        return heard

    places = np.flatnonzero(labelling.repeats)
    places = places[:: 1 + len(places) // _ENOUGH_FOR_BIGRAM]
    return SequenceLoss(network, (each for place in places.tolist() for each in pieces(place)))


def _log_priors(network: Neural, frames: np.ndarray) -> np.ndarray:
    """Return the mean target of each output, smoothing included."""
    smoothing = max(network.options.label_smoothing, 1e-3)
    heads = (np.bincount(network.parents, frames), frames)
    shares = [(1 - smoothing) * head / head.sum() + smoothing / len(head) for head in heads]
    return np.log(np.concatenate(shares)).astype(np.float32)

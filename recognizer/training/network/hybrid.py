"""Training a hybrid: rounds of gradient descent, each on the alignment that the model before it gives.

The sequence loss joins cross-entropy once the network has realigned, or from the start if it never will.
"""

import functools
import logging
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

import numpy as np

from recognizer.emissions.base import Arrays
from recognizer.emissions.neural import Neural
from recognizer.frontend.spectrum import FRAMES_A_SECOND
from recognizer.hmm import trellis
from recognizer.hmm.graph import estimate_weights
from recognizer.models.hmm import Hmm
from recognizer.parallel import map_threads, progress
from recognizer.training.checkpoint import Checkpoint
from recognizer.training.data import Utterance
from recognizer.training.guides import Guide
from recognizer.training.network.augmentation import Labelled, cut_into_words
from recognizer.training.network.descent import Descent
from recognizer.training.network.sequence import SequenceLoss
from recognizer.units.transcript import Alignment, TranscriptGraph

log = logging.getLogger(__name__)

_FULL_WIDTH_SECONDS = 600  # less speech than this gets a narrower network


class Aligned(NamedTuple):
    example: Labelled
    words: list[tuple[int, int]]


def train(
    hmm: Hmm,
    utterances: Sequence[Utterance],
    guide: Callable[[int], Guide],
    seed: int,
    jobs: int,
    checkpoint: Checkpoint,
    name: str,
) -> Hmm:
    options = hmm.options.emissions
    seconds = sum(len(each.loudness) for each in utterances) / FRAMES_A_SECOND
    rounds = options.realignments + 1
    epochs = max(rounds, min(options.epochs, round(options.most_hours * 3600 / seconds)))
    width = min(options.width, 32 * math.ceil(options.width / 32 * (seconds / _FULL_WIDTH_SECONDS) ** 0.25))

    def run(hmm: Hmm, number: int) -> Arrays:
        random = np.random.default_rng([seed, number])
        aligned, arcs = align(hmm, utterances, jobs, None if number else guide)
        if not number:
            hmm = hmm.updated(cast(Neural, hmm.emissions).initial(width, random))
        hmm = hmm.updated(hmm.emissions.arrays, estimate_weights(arcs, hmm.options.transition_smoothing))
        network = cast(Neural, hmm.emissions)
        network.arrays["log_priors"] = _log_priors(network, aligned)
        sequence = None
        if options.sequence.weight and (number or rounds == 1):
            sequence = SequenceLoss(network, [each.states for each in pieces(aligned, random, options.word_repeats)])
        descent = Descent(network, jobs, sequence=sequence)
        for epoch in progress(
            range(number * epochs // rounds, (number + 1) * epochs // rounds), f"network {number + 1}/{rounds}"
        ):
            rate = functools.partial(falling_rate, options.learning_rate, epochs, epoch)
            log.debug(
                "epoch %d of %d: loss %.3f",
                epoch + 1,
                epochs,
                descent.epoch(pieces(aligned, random, options.word_repeats), rate, random),
            )
        return hmm.pack()

    for number in range(rounds):
        arrays = checkpoint.stage(f"{name}, round {number + 1}", functools.partial(run, hmm, number))
        hmm = Hmm.unpack(hmm.options, hmm.units.phones, {key: values.copy() for key, values in arrays.items()})
    return hmm.updated(hmm.emissions.arrays, options.transition_weight * hmm.weights)


def falling_rate(highest: float, epochs: int, epoch: int, done: float) -> float:
    """Hold the rate for the first third of training, then bring it down to nothing."""
    return highest * min(1.0, 1.5 * (1 - (epoch + done) / epochs))


def align(
    hmm: Hmm, utterances: Sequence[Utterance], jobs: int, guide: Callable[[int], Guide] | None = None
) -> tuple[list[Aligned], np.ndarray]:
    """Label each frame, by the guides or else by the model. Also return how often each arc weight is used."""

    def label(index: int) -> tuple[Aligned, np.ndarray] | None:
        utterance = utterances[index]
        if guide:
            graph, scores, rows = guide(index)
        else:
            graph = TranscriptGraph(hmm.units, utterance.words)
            observed = hmm.emissions.observe(utterance.features(hmm.frontend))
            scores, rows = hmm.emissions.score(observed, graph.used), graph.rows
        best = trellis.viterbi(graph.arcs, hmm.weights, scores, rows)
        spread = trellis.posteriors(graph.arcs, hmm.weights, scores, rows)
        if not best or not spread:
            return None
        alignment = Alignment(graph, best[1], best[0])
        example = Labelled(utterance.raw[hmm.frontend.options], alignment.states)
        return Aligned(example, [(start, end) for _, start, end in alignment.words()]), spread.counts

    aligned, arcs = [], np.zeros(len(hmm.weights))
    for found in progress(map_threads(label, range(len(utterances)), jobs), "aligning", len(utterances)):
        if found:
            aligned.append(found[0])
            arcs += found[1]
    return aligned, arcs


def pieces(aligned: Sequence[Aligned], random: np.random.Generator, word_repeats: int = 1) -> list[Labelled]:
    """The network will only ever hear words alone, so sentences are cut up."""
    return [
        piece
        for example, words in aligned
        for piece in (cut_into_words(example, words, random) if len(words) > 1 else [example] * word_repeats)
    ]


def _log_priors(network: Neural, aligned: Sequence[Aligned]) -> np.ndarray:
    """Return the mean target of each output, smoothing included."""
    counts = np.bincount(np.concatenate([each.example.states for each in aligned]), minlength=len(network.parents))
    smoothing = max(network.options.label_smoothing, 1e-3)
    heads = (np.bincount(network.parents, counts), counts)
    shares = [(1 - smoothing) * head / head.sum() + smoothing / len(head) for head in heads]
    return np.log(np.concatenate(shares)).astype(np.float32)

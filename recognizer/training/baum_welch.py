"""Baum-Welch as map and add: batches of utterances become statistics, which add up to one update."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from recognizer.archive import Arrays
from recognizer.emissions.base import Reestimated, add_arrays
from recognizer.errors import InputError
from recognizer.hmm import trellis
from recognizer.hmm.graph import estimate_weights
from recognizer.models.hmm import Hmm
from recognizer.parallel import map_threads, progress
from recognizer.training.data import Utterance
from recognizer.training.guides import Guide
from recognizer.units.transcript import TranscriptGraph

_BATCH_FRAMES = 4000  # fixed, so that the order of additions does not depend on the number of jobs
_LEAST_OCCUPANCY = 1e-4


class Example(NamedTuple):
    features: np.ndarray
    graph: TranscriptGraph


class Statistics(NamedTuple):
    emissions: Arrays
    arcs: np.ndarray
    log_likelihood: float
    frames: int

    def plus(self, other: "Statistics") -> "Statistics":
        emissions = add_arrays(self.emissions, other.emissions)
        log_likelihood = self.log_likelihood + other.log_likelihood
        return Statistics(emissions, self.arcs + other.arcs, log_likelihood, self.frames + other.frames)


def examples_of(hmm: Hmm, utterances: Sequence[Utterance]) -> list[Example]:
    return [Example(each.features(hmm.frontend), TranscriptGraph(hmm.units, each.words)) for each in utterances]


def train(
    hmm: Hmm, examples: Sequence[Example], guide: Callable[[int], Guide], seed: int, jobs: int
) -> tuple[Hmm, list[float]]:
    """Start from each example's guide and iterate. Also return the log likelihood a frame before each step."""
    hmm = hmm.updated(cast(Reestimated, hmm.emissions).prepare([each.features for each in examples], seed))
    hmm = update(hmm, accumulate(hmm, examples, jobs, guide), 0.0)
    history = []
    for step in progress(range(1, hmm.options.iterations + 1), f"training {hmm.options.emissions.kind}"):
        statistics = accumulate(hmm, examples, jobs)
        history.append(statistics.log_likelihood / statistics.frames)
        hmm = update(hmm, statistics, step / hmm.options.iterations)
    return hmm, history


def update(hmm: Hmm, statistics: Statistics, done: float) -> Hmm:
    arrays = cast(Reestimated, hmm.emissions).update(statistics.emissions, done)
    return hmm.updated(arrays, estimate_weights(statistics.arcs, hmm.options.transition_smoothing))


def accumulate(
    hmm: Hmm, examples: Sequence[Example], jobs: int, guide: Callable[[int], Guide] | None = None
) -> Statistics:
    """Sum the statistics of all examples, under the model's own scores or else under their guides."""
    total = None
    for part in map_threads(lambda batch: _batch_statistics(hmm, examples, batch, guide), _batches(examples), jobs):
        if part:
            total = total.plus(part) if total else part
    if total is None:
        raise InputError("every recording is too short for its transcript")
    return total


def _batches(examples: Sequence[Example]) -> Iterator[range]:
    start = frames = 0
    for end, example in enumerate(examples, 1):
        frames += len(example.features)
        if frames >= _BATCH_FRAMES or end == len(examples):
            yield range(start, end)
            start, frames = end, 0


def _batch_statistics(
    hmm: Hmm, examples: Sequence[Example], batch: range, guide: Callable[[int], Guide] | None
) -> Statistics | None:
    from scipy.sparse import csr_array

    emissions = cast(Reestimated, hmm.emissions)
    observations, entries = [], []
    arcs, log_likelihood, frames = np.zeros(len(hmm.weights)), 0.0, 0
    for index in batch:
        features, graph = examples[index]
        observed = emissions.observe(features)
        if guide:
            graph, scores, rows = guide(index)
        else:
            scores, rows = emissions.score(observed, graph.used), graph.rows
        if found := trellis.posteriors(graph.arcs, hmm.weights, scores, rows):
            times, nodes = np.nonzero(found.occupancy > _LEAST_OCCUPANCY)
            entries.append((found.occupancy[times, nodes], graph.states[nodes], times + frames))
            observations.append(observed)
            arcs += found.counts
            log_likelihood += found.log_likelihood
            frames += len(observed)
    if not frames:
        return None
    weights, states, times = map(np.concatenate, zip(*entries))
    occupancy = csr_array((weights, (states, times)), shape=(len(hmm.units.states), frames))
    return Statistics(emissions.statistics(np.concatenate(observations), occupancy), arcs, log_likelihood, frames)

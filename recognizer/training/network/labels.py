"""A state for every frame of the corpus, from an alignment, and the counts that training takes from them."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from recognizer.emissions.neural import Neural
from recognizer.errors import InputError
from recognizer.files import replacing
from recognizer.hmm import trellis
from recognizer.hmm.graph import BACK, NULL, OPENS, WEIGHT
from recognizer.models.hmm import Hmm
from recognizer.parallel import map_threads, progress
from recognizer.training.data import Utterance
from recognizer.training.disk_list import DiskList
from recognizer.training.guides import Guide
from recognizer.training.network.sampling import SamplingWeights
from recognizer.units.transcript import Alignment, TranscriptGraph

_TAUGHT_TARGETS = 16  # a frame, when a teacher's posteriors are among them
_LEAST_POSTERIOR = 0.01  # less is mostly what label smoothing has left


class Labels(NamedTuple):
    targets: np.ndarray  # as in `Labelled`
    words: list[tuple[int, int]]  # the frames of each
    ratios: np.ndarray  # for each word: by how much a frame the network prefers other states
    chances: np.ndarray  # for each word: that it is heard when the utterance is taken
    weights: np.ndarray  # of the arcs that were taken


_NO_LABELS = Labels(np.zeros((0, 1), np.int16), [], np.zeros(0), np.zeros(0), np.zeros(0, int))


class Labelling(NamedTuple):
    labels: DiskList[Labels]  # for each utterance
    repeats: np.ndarray  # how often an epoch takes each, on average; 0 for one that could not be aligned
    worst_ratio: float  # a sentence's words that fit worse are left out
    frames: np.ndarray  # of each state
    arcs: np.ndarray  # uses of each weight


def align(
    hmm: Hmm,
    utterances: DiskList[Utterance],
    sampling: SamplingWeights,
    jobs: int,
    guide: Callable[[int], Guide] | None = None,
    distillation: float = 0.0,
    kept: Path | None = None,
) -> Labelling:
    """Label each frame, by the guides or else by the network.

    With `distillation`, that share of each frame's targets is taken from the network's posteriors.
    The labels are kept in the file `kept`. If that exists, they are only read.
    """
    label = functools.partial(_label, hmm, utterances, sampling, guide, distillation)
    labelled = progress(map_threads(label, range(len(utterances)), jobs), "aligning", len(utterances))
    if kept:
        if not kept.exists():
            _write(kept, labelled)
        labelled = _read(kept)

    labels: DiskList[Labels] = DiskList(folder=utterances.folder)
    frames = np.zeros(len(hmm.units.states))
    arcs = np.zeros(len(hmm.weights))
    ratios = []
    for repeats, own in zip(sampling.repeats, labelled):
        labels.append(own)
        ratios.append(own.ratios)
        heard = np.ones(len(own.targets))  # the chance of each frame
        for chance, (start, end) in zip(own.chances, own.words):
            heard[start:end] = sampling.runs + (1 - sampling.runs) * chance
        frames += repeats * np.bincount(own.targets[:, 0], heard, len(frames))
        arcs += np.bincount(own.weights, minlength=len(arcs))
    if not frames.any():
        raise InputError("every recording is too short for its transcript")

    # A sentence's words are shorter and fit worse, so each kind is judged among its own.
    share = hmm.options.emissions.drop_worst
    worst_alone = _worst_kept([words for words in ratios if len(words) == 1], share)
    worst_in_sentences = _worst_kept([words for words in ratios if len(words) > 1], share)
    is_dropped = [len(words) == 0 or (len(words) == 1 and words[0] > worst_alone) for words in ratios]
    return Labelling(labels, np.where(is_dropped, 0, sampling.repeats), worst_in_sentences, frames, arcs)


def _write(path: Path, labelled: Iterable[Labels]) -> None:
    with replacing(path) as stream:
        for labels in labelled:
            for field in labels:
                np.save(stream, field, allow_pickle=False)


def _read(path: Path) -> Iterator[Labels]:
    with path.open("rb") as stream:
        while stream.peek():
            targets, words, ratios, chances, weights = (np.load(stream) for _ in Labels._fields)
            yield Labels(targets, [(start, end) for start, end in words.tolist()], ratios, chances, weights)


def _label(
    hmm: Hmm,
    utterances: DiskList[Utterance],
    sampling: SamplingWeights,
    guide: Callable[[int], Guide] | None,
    distillation: float,
    place: int,
) -> Labels:
    network = cast(Neural, hmm.emissions)
    utterance = utterances[place]
    if guide:
        graph, scores, rows = guide(place)
    else:
        graph = TranscriptGraph(hmm.units, utterance.words)
        observed = network.observe(utterance.features(hmm.frontend))
        scores = network.score(observed, graph.used)
        rows = graph.rows
    best = trellis.viterbi(graph.arcs, hmm.weights, scores, rows)
    if not best:
        return _NO_LABELS
    score, nodes = best
    alignment = Alignment(graph, nodes, score)
    states = alignment.states
    words = [(start, end) for _, start, end in alignment.words()]

    behind = np.zeros(len(states))  # the best state's lead over the aligned one
    if not guide and network.options.drop_worst:
        independent = network.search_scores(observed, network.heads[0].stop)
        behind = independent.max(axis=0) - independent[network.parents[states], np.arange(len(states))]
    ratios = np.array([behind[start:end].mean() for start, end in words], np.float32)
    targets = states[:, None]
    if distillation and not guide:
        targets = taught_targets(states, network.posteriors(observed), distillation)
    return Labels(targets.astype(np.int16), words, ratios, sampling.chances(utterance), weights_used(graph, nodes))


def taught_targets(states: np.ndarray, posteriors: np.ndarray, share: float) -> np.ndarray:
    """Return (frames, targets). The first are the aligned states, and `share` of them are the posteriors' quantiles.

    A few equal targets can follow their frame through every augmentation, and take little room.
    """
    taught = min(round(share * _TAUGHT_TARGETS), _TAUGHT_TARGETS - 1)
    targets = states[:, None].repeat(_TAUGHT_TARGETS, axis=1)
    frames, likely = np.nonzero(posteriors >= _LEAST_POSTERIOR)
    totals = np.bincount(frames, posteriors[frames, likely], len(states))
    known = np.flatnonzero(totals)
    # Each frame's likely states cover one unit of this line, in the order of the frames.
    line = np.cumsum(posteriors[frames, likely] / totals[frames])
    quantiles = np.arange(len(known))[:, None] + (np.arange(taught) + 0.5) / taught
    targets[known, _TAUGHT_TARGETS - taught :] = likely[line.searchsorted(quantiles)]
    return targets


def _worst_kept(ratios: list[np.ndarray], share: float) -> float:
    return float(np.quantile(np.concatenate(ratios), 1 - share)) if ratios else 0.0


def weights_used(graph: TranscriptGraph, nodes: np.ndarray) -> np.ndarray:
    """Return the weight of each arc on a path, given its emitting nodes. Only one way of null nodes joins two."""
    arcs = graph.arcs
    is_null = (graph.states == NULL).tolist()
    targets = np.cumsum(arcs[:, OPENS])
    is_loop = arcs[:, BACK] == 0
    loops = np.zeros(len(is_null), int)
    loops[targets[is_loop]] = arcs[is_loop, WEIGHT]
    first_arc = targets.searchsorted(np.arange(len(is_null) + 1)).tolist()
    backs = arcs[:, BACK].tolist()
    weights = arcs[:, WEIGHT].tolist()

    def way(source: int, node: int) -> list[int]:
        """Return the weights from one node to another; none if only null nodes do not join them."""
        for arc in range(first_arc[node], first_arc[node + 1]):
            before = node - backs[arc]
            if before == source:
                return [weights[arc]]
            if source < before < node and is_null[before] and (earlier := way(source, before)):
                return [*earlier, weights[arc]]
        return []

    stays = nodes[1:] == nodes[:-1]
    visited = [0, nodes.item(0), *nodes[1:][~stays].tolist(), len(is_null) - 1]
    moves = [weight for source, node in itertools.pairwise(visited) for weight in way(source, node)]
    return np.concatenate([loops[nodes[1:][stays]], moves]).astype(int)

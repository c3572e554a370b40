"""A state for every frame of the corpus, from an alignment, and the counts that training takes from them."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from recognizer.emissions.neural import Neural
from recognizer.errors import InputError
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
    misfits: np.ndarray  # for each word: by how much a frame the network prefers other states
    chances: np.ndarray  # for each word: that it is heard when the utterance is taken
    weights: np.ndarray  # of the arcs that were taken


_NO_LABELS = Labels(np.zeros((0, 1), np.int16), [], np.zeros(0), np.zeros(0), np.zeros(0, int))


class Labelling(NamedTuple):
    labels: DiskList[Labels]  # for each utterance
    repeats: np.ndarray  # how often an epoch takes each, on average; 0 for one that could not be aligned
    worst_misfit: float  # a sentence's words that fit worse are left out
    frames: np.ndarray  # of each state
    arcs: np.ndarray  # uses of each weight


def align(
    hmm: Hmm,
    utterances: DiskList[Utterance],
    sampling: SamplingWeights,
    jobs: int,
    guide: Callable[[int], Guide] | None = None,
    distillation: float = 0.0,
) -> Labelling:
    """Label each frame, by the guides or else by the network.

    With `distillation`, that share of each frame's targets is taken from the network's posteriors.
    """
    network = cast(Neural, hmm.emissions)

    def label(place: int) -> Labels:
        utterance = utterances[place]
        if guide:
            graph, scores, rows = guide(place)
        else:
            graph = TranscriptGraph(hmm.units, utterance.words)
            observed = network.observe(utterance.features(hmm.frontend))
            scores, rows = network.score(observed, graph.used), graph.rows
        if not (best := trellis.viterbi(graph.arcs, hmm.weights, scores, rows)):
            return _NO_LABELS
        alignment = Alignment(graph, best[1], best[0])
        states, words = alignment.states, [(start, end) for _, start, end in alignment.words()]
        behind = np.zeros(len(states))
        if not guide and network.options.drop_worst:
            free = network.search_scores(observed, network.heads[0].stop)
            behind = free.max(axis=0) - free[network.parents[states], np.arange(len(states))]
        misfits = np.array([behind[start:end].mean() for start, end in words], np.float32)
        targets = states[:, None]
        if distillation and not guide:
            targets = taught_targets(states, network.posteriors(observed), distillation)
        return Labels(
            targets.astype(np.int16), words, misfits, sampling.chances(utterance), weights_used(graph, alignment.nodes)
        )

    labels: DiskList[Labels] = DiskList(folder=utterances.folder)
    frames, arcs = np.zeros(len(hmm.units.states)), np.zeros(len(hmm.weights))
    repeats, misfits = sampling.repeats.copy(), []
    for place, found in enumerate(progress(map_threads(label, range(len(repeats)), jobs), "aligning", len(repeats))):
        labels.append(found)
        misfits.append(found.misfits)
        heard = np.ones(len(found.targets))
        for chance, (start, end) in zip(found.chances, found.words):
            heard[start:end] = sampling.runs + (1 - sampling.runs) * chance
        frames += repeats[place] * np.bincount(found.targets[:, 0], heard, len(frames))
        arcs += np.bincount(found.weights, minlength=len(arcs))
    if not frames.any():
        raise InputError("every recording is too short for its transcript")
    # A sentence's words are shorter and fit worse, so each kind is judged among its own.
    share = network.options.drop_worst
    worst_alone = _worst_kept([each for each in misfits if len(each) == 1], share)
    for place, each in enumerate(misfits):
        if len(each) == 0 or (len(each) == 1 and each[0] > worst_alone):
            repeats[place] = 0
    worst_in_sentences = _worst_kept([each for each in misfits if len(each) > 1], share)
    return Labelling(labels, repeats, worst_in_sentences, frames, arcs)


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


def _worst_kept(misfits: list[np.ndarray], share: float) -> float:
    return float(np.quantile(np.concatenate(misfits), 1 - share)) if misfits else 0.0


def weights_used(graph: TranscriptGraph, nodes: np.ndarray) -> np.ndarray:
    """Return the weight of each arc on a path, given its emitting nodes. Only one way of null nodes joins two."""
    arcs, null = graph.arcs, (graph.states == NULL).tolist()
    entering = np.cumsum(arcs[:, OPENS])
    loops = np.zeros(len(null), int)
    loops[entering[arcs[:, BACK] == 0]] = arcs[arcs[:, BACK] == 0, WEIGHT]
    first = entering.searchsorted(np.arange(len(null) + 1)).tolist()
    backs, weights = arcs[:, BACK].tolist(), arcs[:, WEIGHT].tolist()

    def way(source: int, node: int) -> list[int] | None:
        for arc in range(first[node], first[node + 1]):
            before = node - backs[arc]
            if before == source:
                return [weights[arc]]
            if source < before < node and null[before] and (rest := way(source, before)):
                return [*rest, weights[arc]]
        return None

    stays = nodes[1:] == nodes[:-1]
    visited = [0, nodes.item(0), *nodes[1:][~stays].tolist(), len(null) - 1]
    moves = [weight for pair in zip(visited, visited[1:]) for weight in way(*pair) or ()]
    return np.concatenate([loops[nodes[1:][stays]], moves]).astype(int)

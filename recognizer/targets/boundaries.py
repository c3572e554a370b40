"""The search for each segment's boundaries and target component, with a Kalman filter on every path.

A path's future depends on its whole past, so an exact search would keep them all. This one keeps the best path in
each *slot*, which is a component of a node of the word's graph. A path carries its belief and its age in the
segment. The score that it ends with is exact for that path, and the best but for the paths that were dropped.
"""

import itertools
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm.graph import BACK, NULL, OPENS, WEIGHT, node_states
from recognizer.targets.tracking import Dynamics, Heard, Path, advance, copy_belief, draw, first_beliefs

AGES = 64  # from this age on, a segment's chance of ending stays as it is
_TAIL = 1024  # the lengths that the chances are worked out from


class Chain(NamedTuple):
    """The log probabilities of the semi-Markov chain."""

    weights: np.ndarray  # of a graph's arcs; 0 for those that leave a state, and loops are not used
    stay: np.ndarray  # (symbols, AGES): of going on after 1, 2, ... frames
    leave: np.ndarray


def poisson_hazards(rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return `stay` and `leave` for segments that last one frame more than a Poisson draw."""
    draws = np.arange(_TAIL)
    log_factorials = np.cumsum(np.log(np.maximum(draws, 1)))
    exactly = np.log(rates)[:, None] * draws - rates[:, None] - log_factorials
    at_least = np.logaddexp.accumulate(exactly[:, ::-1], axis=1)[:, ::-1]
    return at_least[:, 1 : AGES + 1] - at_least[:, :AGES], exactly[:, :AGES] - at_least[:, :AGES]


def best_path(
    arcs: np.ndarray, chain: Chain, dynamics: Dynamics, heard: Heard, beam: float
) -> tuple[float, Path] | None:
    """Return the best path through a graph and its log likelihood, or None if there are too few frames."""
    symbols = node_states(arcs)
    score, slots = _search(arcs, symbols, chain, dynamics, heard, beam)
    if score == -np.inf:
        return None
    nodes, components = np.divmod(slots, dynamics.target.shape[1])
    return score, Path(symbols[nodes], components, np.diff(slots, prepend=NULL) != 0)


def best_scores(
    arcs: np.ndarray, bounds: np.ndarray, chain: Chain, dynamics: Dynamics, heard: Heard, beam: float
) -> np.ndarray:
    """Return the log likelihood of the best path through each graph of a batch."""
    graphs = [arcs[start:end] for start, end in itertools.pairwise(bounds)]
    return np.array([_search(graph, node_states(graph), chain, dynamics, heard, beam)[0] for graph in graphs])


def _search(
    arcs: np.ndarray, symbols: np.ndarray, chain: Chain, dynamics: Dynamics, heard: Heard, beam: float
) -> tuple[float, np.ndarray]:
    """A word that fits badly may lose every complete path to the beam, so it gets wider ones."""
    for width in (beam, 4 * beam, np.inf):
        score, slots = _search_within(arcs, symbols, chain, dynamics, heard, float(width))
        if score > -np.inf:
            break
    return score, slots


@kernel
def _search_within(
    arcs: np.ndarray, symbols: np.ndarray, chain: Chain, dynamics: Dynamics, heard: Heard, beam: float
) -> tuple[float, np.ndarray]:
    """Return the best score, and that path's slot at each frame."""
    log_shares, target, spread, retention, noise, pieces, _ = dynamics
    positions, constants = heard
    components, frames = target.shape[1], positions.shape[1]
    spare = len(symbols) * components  # a slot for trying a path out
    beliefs = first_beliefs(spare + 1, target.shape[2])
    scores, ages = np.full(spare, -np.inf), np.zeros(spare, np.int64)
    sources = np.zeros((frames, spare), np.int32)  # the slot that each path was in a frame before
    ways = _Ways(
        np.empty(len(symbols)),
        np.zeros(len(symbols), np.int64),
        np.empty(len(symbols)),
        np.zeros(len(symbols), np.int64),
    )
    floor = -np.inf
    for t in range(frames):
        _connect(arcs, symbols, chain, scores, ages, 0.0 if t == 0 else -np.inf, ways)
        best = -np.inf
        for node in range(len(symbols) - 1, 0, -1):  # backwards, so that a path enters from a belief not yet advanced
            symbol = symbols[node]
            if symbol == NULL:
                continue
            piece = pieces[symbol]
            for component in range(components):
                slot, score = node * components + component, -np.inf
                if scores[slot] > floor:
                    score = scores[slot] + chain.stay[symbol, ages[slot]]
                    score += advance(beliefs, slot, retention, noise, symbol, positions, piece, t)
                    sources[t, slot], ages[slot] = slot, min(ages[slot] + 1, AGES - 1)
                if ways.into[node] > floor:
                    draw(beliefs, ways.into_from[node], spare, target, spread, symbol, component)
                    entering = ways.into[node] + log_shares[symbol, component]
                    entering += advance(beliefs, spare, retention, noise, symbol, positions, piece, t)
                    if entering > score:
                        copy_belief(beliefs, spare, beliefs, slot)
                        score, sources[t, slot], ages[slot] = entering, ways.into_from[node], 0
                scores[slot] = score + constants[piece]
                best = max(best, scores[slot])
        floor = best - beam

    _connect(arcs, symbols, chain, scores, ages, -np.inf, ways)
    slots, slot = np.empty(frames, np.int64), ways.out_from[-1]
    for t in range(frames - 1, -1, -1):
        slots[t], slot = slot, sources[t, slot]
    return ways.out[-1], slots


class _Ways(NamedTuple):
    """Between two frames: the best score into each node and out of it, and the slots that those paths are in."""

    into: np.ndarray
    into_from: np.ndarray
    out: np.ndarray
    out_from: np.ndarray


@kernel
def _connect(
    arcs: np.ndarray, symbols: np.ndarray, chain: Chain, scores: np.ndarray, ages: np.ndarray, start: float, ways: _Ways
) -> None:
    """Fill in `ways`, by ending each path's segment and following the arcs. `start` is the score at node 0."""
    into, into_from, out, out_from = ways
    components = len(scores) // len(symbols)
    out[0], node = start, 0
    for arc in range(len(arcs)):
        if arcs[arc, OPENS]:
            node += 1
            into[node] = out[node] = -np.inf
            for slot in range(node * components, (node + 1) * components):
                if scores[slot] > -np.inf:
                    leaving = scores[slot] + chain.leave[symbols[node], ages[slot]]
                    if leaving > out[node]:
                        out[node], out_from[node] = leaving, slot
        source = node - arcs[arc, BACK]
        way = out[source] + chain.weights[arcs[arc, WEIGHT]]
        if source < node and way > into[node]:
            into[node], into_from[node] = way, out_from[source]
            if symbols[node] == NULL:
                out[node], out_from[node] = way, out_from[source]

"""Forward, forward-backward and Viterbi on one graph, in the log domain.

Each function takes a graph's `arcs`, the table of `weights`, `scores` of shape (rows, frames), and `rows`,
which gives each node its row of `scores`, or NULL. `alpha[t, node]` is the log probability of being at a
node when `t` frames have been emitted.
"""

import math
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm.graph import BACK, NULL, OPENS, WEIGHT

_EXACT_NODES = 250  # larger graphs, which are sentences, are tried with a beam first
_BEAM = 500.0
_NEGLIGIBLE = 1e-9  # a posterior that is not worth handing back
_LOST_IN_ROUNDING = 36.0  # a log probability this far under another adds nothing to it in float64


class Posteriors(NamedTuple):
    log_likelihood: float
    occupancy: np.ndarray  # (frames, nodes)
    counts: np.ndarray  # expected uses of each weight


def forward(arcs: np.ndarray, weights: np.ndarray, scores: np.ndarray, rows: np.ndarray) -> float:
    """Return the log of the sum over all paths; -inf if the graph needs more frames than there are."""
    alpha = _forward(arcs, _offsets(arcs), weights, scores, rows, False, np.inf)
    return float(alpha[-1, -1])


def posteriors(arcs: np.ndarray, weights: np.ndarray, scores: np.ndarray, rows: np.ndarray) -> Posteriors | None:
    offsets = _offsets(arcs)
    alpha = _complete_forward(arcs, offsets, weights, scores, rows, best_only=False)
    if alpha is None:
        return None
    return Posteriors(float(alpha[-1, -1]), *_backward(arcs, offsets, weights, scores, rows, alpha))


def viterbi(
    arcs: np.ndarray, weights: np.ndarray, scores: np.ndarray, rows: np.ndarray
) -> tuple[float, np.ndarray] | None:
    """Return the best path's log probability and its node at each frame."""
    offsets = _offsets(arcs)
    alpha = _complete_forward(arcs, offsets, weights, scores, rows, best_only=True)
    if alpha is None:
        return None
    return float(alpha[-1, -1]), _trace(arcs, offsets, weights, rows, alpha, len(rows) - 1)


def unfinished_viterbi(arcs: np.ndarray, weights: np.ndarray, scores: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return the node at each frame of the best path, which may stop anywhere in the graph."""
    offsets = _offsets(arcs)
    alpha = _forward(arcs, offsets, weights, scores, rows, True, np.inf)
    return _trace(arcs, offsets, weights, rows, alpha, int(alpha[-1].argmax()))


def _offsets(arcs: np.ndarray) -> np.ndarray:
    """The arcs into `node` are `offsets[node]` up to `offsets[node + 1]`."""
    return np.concatenate([[0], arcs[:, OPENS].nonzero()[0], [len(arcs)]])


def _complete_forward(
    arcs: np.ndarray, offsets: np.ndarray, weights: np.ndarray, scores: np.ndarray, rows: np.ndarray, best_only: bool
) -> np.ndarray | None:
    """Return alpha, or None if no path reaches the graph's end."""
    beams = (np.inf,) if len(rows) <= _EXACT_NODES else (_BEAM, np.inf)
    for beam in beams:
        alpha = _forward(arcs, offsets, weights, scores, rows, best_only, beam)
        if alpha[-1, -1] > -np.inf:
            return alpha
    return None


def _forward(
    arcs: np.ndarray,
    offsets: np.ndarray,
    weights: np.ndarray,
    scores: np.ndarray,
    rows: np.ndarray,
    best_only: bool,
    beam: float,
) -> np.ndarray:
    alpha = np.full((scores.shape[1] + 1, len(rows)), -np.inf)
    _fill_alpha(alpha, arcs, offsets, weights, scores, rows, best_only, beam)
    return alpha


@kernel
def _fill_alpha(
    alpha: np.ndarray,
    arcs: np.ndarray,
    offsets: np.ndarray,
    weights: np.ndarray,
    scores: np.ndarray,
    rows: np.ndarray,
    best_only: bool,
    beam: float,
) -> None:
    nodes, frames = len(rows), scores.shape[1]
    longest_arc = 0
    for arc in range(len(arcs)):
        longest_arc = max(longest_arc, arcs[arc, BACK])
    alpha[0, 0] = 0.0
    low = high = 0  # the first and last node within the beam
    for t in range(frames + 1):
        top = -np.inf
        for node in range(max(low, 1), nodes):
            if node > high + longest_arc:
                break
            emits = rows[node] != NULL
            if emits and t == 0:
                continue
            total = -np.inf
            for arc in range(offsets[node], offsets[node + 1]):
                way = alpha[t - 1 if emits else t, node - arcs[arc, BACK]] + weights[arcs[arc, WEIGHT]]
                total, lesser = max(total, way), min(total, way)
                if not best_only and lesser > total - _LOST_IN_ROUNDING:
                    total += math.log1p(math.exp(lesser - total))
            if total > -np.inf:
                alpha[t, node] = total + scores[rows[node], t - 1] if emits else total
                top, high = max(top, alpha[t, node]), max(high, node)
        while low < high and alpha[t, low] < top - beam:
            low += 1
        while high > low and alpha[t, high] < top - beam:
            high -= 1


@kernel
def _backward(
    arcs: np.ndarray, offsets: np.ndarray, weights: np.ndarray, scores: np.ndarray, rows: np.ndarray, alpha: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Hand each node's posterior back along its arcs, in proportion to what each brought to its alpha."""
    posterior = np.zeros(alpha.shape)
    posterior[-1, -1] = 1.0
    counts = np.zeros(len(weights))
    for t in range(len(alpha) - 1, -1, -1):
        for node in range(len(rows) - 1, 0, -1):
            if posterior[t, node] > _NEGLIGIBLE:
                emits = rows[node] != NULL
                before = t - 1 if emits else t
                arrived = alpha[t, node] - scores[rows[node], t - 1] if emits else alpha[t, node]
                for arc in range(offsets[node], offsets[node + 1]):
                    source, weight = node - arcs[arc, BACK], arcs[arc, WEIGHT]
                    flow = posterior[t, node] * math.exp(alpha[before, source] + weights[weight] - arrived)
                    posterior[before, source] += flow
                    counts[weight] += flow
            if rows[node] == NULL:
                posterior[t, node] = 0.0
    return posterior[1:], counts


@kernel
def _trace(
    arcs: np.ndarray, offsets: np.ndarray, weights: np.ndarray, rows: np.ndarray, alpha: np.ndarray, node: int
) -> np.ndarray:
    """Go back from `node` at the last frame."""
    t = len(alpha) - 1
    path = np.empty(t, np.int64)
    while t > 0:
        if rows[node] != NULL:
            t -= 1
            path[t] = node
        best, source = -np.inf, node
        for arc in range(offsets[node], offsets[node + 1]):
            way = alpha[t, node - arcs[arc, BACK]] + weights[arcs[arc, WEIGHT]]
            if way > best:
                best, source = way, node - arcs[arc, BACK]
        node = source
    return path

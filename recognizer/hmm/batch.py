"""The exact forward likelihood of many graphs on one utterance, without a logarithm in the inner loop.

Emissions are scaled so that none is above 1. A path's probability can then only fall, so whatever underflows
could never have mattered to a result that is itself far above underflow. Other results are done again in
the log domain. Nodes are filled one at a time, so a graph reuses the prefix that it shares with the last.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm import trellis
from recognizer.hmm.graph import BACK, NULL, OPENS, STATE, WEIGHT, node_states, unpack

_START = 1e300  # starting high doubles the range of a float
_FLUSH = 1e-290
_TRUSTED = 1e-270


class GraphBatch:
    """Graphs end to end, with the states that they use. A graph's arcs run from its bound up to the next."""

    def __init__(self, arcs: np.ndarray, bounds: np.ndarray, state_count: int) -> None:
        arcs.flags.writeable = False  # like all other arcs, or numba would compile each kernel twice
        self.arcs, self.bounds = arcs, bounds
        self.states, self.rows = _used_states(arcs, state_count)

    @classmethod
    def of(cls, packed: Sequence[bytes], state_count: int) -> Self:
        arcs = unpack(b"".join(packed))
        return cls(arcs, np.cumsum([0, *map(len, packed)]) // arcs.strides[0], state_count)

    def likelihoods(self, weights: np.ndarray, scores: np.ndarray, exact: int | None = None) -> np.ndarray:
        """Return each graph's log likelihood, given (states, frames) scores of `self.states`.

        With `exact`, a graph that is hopelessly far behind that many others may get -inf.
        """
        ceiling = scores.max(axis=0).astype(np.float64)
        alpha = np.empty((np.diff(self.bounds).max(initial=0) + 2, len(ceiling) + 1))
        alpha[0] = 0.0
        alpha[0, 0] = _START
        totals = np.empty(len(self.bounds) - 1)
        _forward(self.arcs, self.bounds, np.exp(weights), np.exp(scores - ceiling), self.rows, alpha, totals)
        trusted = totals > _TRUSTED
        result = np.where(trusted, np.log(np.maximum(totals, _FLUSH)) - np.log(_START) + ceiling.sum(), -np.inf)
        if trusted.sum() < (exact or len(totals)):
            for index in np.flatnonzero(~trusted).tolist():
                arcs, rows = self._graph(index)
                result[index] = trellis.forward(arcs, weights, scores, rows)
        return result

    def best_path(self, index: int, weights: np.ndarray, scores: np.ndarray) -> np.ndarray | None:
        """Return one graph's node at each frame."""
        arcs, rows = self._graph(index)
        best = trellis.viterbi(arcs, weights, scores, rows)
        return best[1] if best else None

    def _graph(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """Return one graph's arcs, and each node's row of the scores."""
        arcs = self.arcs[self.bounds[index] : self.bounds[index + 1]]
        return arcs, self.rows[node_states(arcs)]


def _used_states(arcs: np.ndarray, state_count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the states in use, and each state's place among them; the extra last entry maps NULL to NULL."""
    rows = np.zeros(state_count + 1, np.int64)
    rows[arcs[:, STATE]] = 1
    states = rows[:-1].nonzero()[0]
    rows[:] = NULL
    rows[states] = np.arange(len(states))
    return states, rows


@kernel
def _forward(
    arcs: np.ndarray,
    bounds: np.ndarray,
    weights: np.ndarray,
    emissions: np.ndarray,
    rows: np.ndarray,
    alpha: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Fill in `totals`. `alpha` has a row for each node of the longest graph, the first filled in, and one to spare."""
    frames = emissions.shape[1]
    emitted = alpha[-1]
    for graph in range(len(totals)):
        arc, end, node = bounds[graph], bounds[graph + 1], 0
        before = bounds[max(graph - 1, 0)]
        for shared in range(min(arc - before, end - arc)):  # pass over the whole nodes that the last graph had too
            old, new = arcs[before + shared], arcs[bounds[graph] + shared]
            if shared and old[OPENS] and new[OPENS]:
                arc, node = bounds[graph] + shared, node + 1
            if old[STATE] != new[STATE] or old[BACK] != new[BACK] or old[WEIGHT] != new[WEIGHT]:
                break
            if old[OPENS] != new[OPENS]:
                break
        while arc < end:
            node += 1
            here, first, loop = alpha[node], arc, 0.0
            for t in range(frames + 1):
                here[t] = 0.0
            while arc < end and (arc == first or not arcs[arc, OPENS]):
                weight = weights[arcs[arc, WEIGHT]]
                if arcs[arc, BACK] == 0:
                    loop = weight
                else:
                    source = alpha[node - arcs[arc, BACK]]
                    for t in range(frames + 1):
                        here[t] += weight * source[t]
                arc += 1
            if arcs[first, STATE] != NULL and loop == 0.0:  # no frame waits for the one before, which is far quicker
                emission = emissions[rows[arcs[first, STATE]]]
                for t in range(frames):
                    emitted[t] = here[t] * emission[t]
                here[0] = 0.0
                for t in range(frames):
                    here[t + 1] = emitted[t] if emitted[t] > _FLUSH else 0.0
            elif arcs[first, STATE] != NULL:
                emission, value = emissions[rows[arcs[first, STATE]]], 0.0
                for t in range(frames):
                    inflow, here[t] = here[t], value if value > _FLUSH else 0.0
                    value = value * (loop * emission[t]) + inflow * emission[t]
                here[frames] = value
        totals[graph] = alpha[node, frames]

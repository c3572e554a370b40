"""Whether speech is a given word at all, judged against the best string of syllables."""

import math

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm import trellis
from recognizer.hmm.graph import node_states
from recognizer.models.config import ConfidenceOptions
from recognizer.search.stack import Candidates
from recognizer.units.base import SILENCE_STATES
from recognizer.units.phones import Phones


class Misfit:
    """By how much a frame the free syllable network beats a transcript, on average over its phones.

    Every phone counts alike, so that a wrong word cannot hide by hurrying through the phones that do not fit.
    """

    def __init__(self, units: Phones, weights: np.ndarray) -> None:
        self.units, self.weights = units.independent, weights
        self.begins_phone = np.array([state.position == 0 for state in self.units.states])

    def __call__(self, arcs: np.ndarray, found: Candidates) -> float:
        """`arcs` are of the transcript's graph in `self.units`."""
        states = node_states(arcs)
        if not (best := trellis.viterbi(arcs, self.weights, found.emissions, states)):
            return math.inf
        return _mean_gap(
            best[1], states, self.begins_phone, self.units.loops, self.weights, found.emissions, found.free
        )


@kernel
def _mean_gap(
    path: np.ndarray,
    states: np.ndarray,
    begins_phone: np.ndarray,
    loops: np.ndarray,
    weights: np.ndarray,
    emissions: np.ndarray,
    free: np.ndarray,
) -> float:
    total, phones, start, own = 0.0, 0, 0, 0.0
    for t in range(len(path)):
        state, last = states[path[t]], t + 1 == len(path)
        leaves = last or path[t + 1] != path[t]
        own += emissions[state, t] + weights[loops[state] + leaves]
        if last or (leaves and begins_phone[states[path[t + 1]]]):
            if state >= SILENCE_STATES:
                total, phones = total + (free[start] - free[t + 1] - own) / (t + 1 - start), phones + 1
            start, own = t + 1, 0.0
    return total / phones


def in_vocabulary(gap: float, options: ConfidenceOptions) -> float:
    """Turn a word's misfit into a probability, by a logistic curve."""
    return 0.5 - 0.5 * math.tanh((gap - options.even_gap) / options.gap_scale / 2)

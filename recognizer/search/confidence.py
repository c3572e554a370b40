"""Whether speech is a given word at all, judged against the best string of syllables."""

import math

import numpy as np

from recognizer.hmm import trellis
from recognizer.models.config import ConfidenceOptions
from recognizer.search.stack import Candidates
from recognizer.units.transcript import PAUSE, Alignment, TranscriptGraph


def misfit(graph: TranscriptGraph, loops: np.ndarray, weights: np.ndarray, found: Candidates) -> float:
    """Return by how much a frame the free syllable network beats a transcript, on average over its phones.

    Every phone counts alike, so that a wrong word cannot hide by hurrying through the phones that do not fit.
    `loops` has each state's loop weight.
    """
    if not (best := trellis.viterbi(graph.arcs, weights, found.emissions[graph.used], graph.rows)):
        return math.inf
    nodes = best[1]
    states, leaves = graph.states[nodes], np.concatenate([nodes[1:] != nodes[:-1], [True]])
    own = found.emissions[states, np.arange(len(states))] + weights[loops[states] + leaves]
    behind = (np.concatenate([[0], own.cumsum()]) + found.free).tolist()
    phones = Alignment(graph, nodes, best[0]).phones()
    gaps = [(behind[start] - behind[end]) / (end - start) for slot, start, end in phones if slot.place != PAUSE]
    return sum(gaps) / len(gaps)


def in_vocabulary(gap: float, options: ConfidenceOptions) -> float:
    """Turn a word's misfit into a probability, by a logistic curve."""
    return 0.5 - 0.5 * math.tanh((gap - options.even_gap) / options.gap_scale / 2)

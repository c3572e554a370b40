"""Whether speech is a given word at all, judged against the best string of syllables."""

import math
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm import trellis
from recognizer.hmm.graph import node_states, unpack
from recognizer.language.phones import Phrase, Pronunciation
from recognizer.models.config import ConfidenceOptions
from recognizer.search.stack import Candidates
from recognizer.units.base import SILENCE_STATES
from recognizer.units.phones import Phones
from recognizer.units.phrases import PhraseGraphs

_WORST_WORD = 1.3  # the weight of a phrase's worst word, against that of a word alone
_SLURRED_PHONES = 0.4  # added to the length of a phrase's word, so that a hurried "the" does not condemn the phrase


class Fit(NamedTuple):
    gap: float  # the misfit
    behind: float  # by how much the free network beats the entry over all the frames
    frames: tuple[int, int] | None  # where the entry lies; None if there are too few for it
    phones: int = 1


class Misfit:
    """By how much a frame the free syllable network beats a transcript, on average over its phones.

    Every phone counts alike, so that a wrong word cannot hide by hurrying through the phones that do not fit.
    """

    def __init__(self, units: Phones, weights: np.ndarray) -> None:
        self.units, self.weights = units.independent, weights
        self.graphs = PhraseGraphs(self.units)
        self.begins_phone = np.array([state.position == 0 for state in self.units.states])

    def __call__(self, arcs: np.ndarray, found: Candidates) -> float:
        """`arcs` are of the transcript's graph in `self.units`."""
        gaps = self.phone_gaps(arcs, found)[0]
        return gaps.sum() / len(gaps) if len(gaps) else math.inf

    def of_entry(self, pronunciation: Pronunciation, found: Candidates) -> Fit:
        """A phrase is judged by its worst word too, or the rest would cover for a word that was never said."""
        is_phrase = isinstance(pronunciation, Phrase)
        arcs = unpack(self.graphs.alone(pronunciation) if is_phrase else self.units.word(pronunciation))
        states = node_states(arcs)
        if not (best := trellis.viterbi(arcs, self.weights, found.emissions, states)):
            return Fit(math.inf, math.inf, None)
        score, path = best
        gaps = self._along(path, states, found)[0]
        gap = gaps.sum() / len(gaps)
        if isinstance(pronunciation, Phrase):
            sizes = np.array([len(word) for word in pronunciation.words])
            gap = max(
                gap, _WORST_WORD * (np.add.reduceat(gaps, np.cumsum(sizes) - sizes) / (sizes + _SLURRED_PHONES)).max()
            )
        spoken = np.flatnonzero(states[path] >= SILENCE_STATES)
        behind = found.free_score - found.offset - score
        return Fit(gap, behind, (spoken.item(0), spoken.item(-1) + 1), len(gaps))

    def phone_gaps(self, arcs: np.ndarray, found: Candidates) -> tuple[np.ndarray, np.ndarray]:
        """Return the gap of each phone on the best path, and the node that it ends in; none if there is no path."""
        states = node_states(arcs)
        if not (best := trellis.viterbi(arcs, self.weights, found.emissions, states)):
            return np.zeros(0), np.zeros(0, np.int64)
        return self._along(best[1], states, found)

    def _along(self, path: np.ndarray, states: np.ndarray, found: Candidates) -> tuple[np.ndarray, np.ndarray]:
        return _phone_gaps(path, states, self.begins_phone, self.units.loops, self.weights, found.emissions, found.free)


@kernel
def _phone_gaps(
    path: np.ndarray,
    states: np.ndarray,
    begins_phone: np.ndarray,
    loops: np.ndarray,
    weights: np.ndarray,
    emissions: np.ndarray,
    free: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    gaps, nodes = np.empty(len(path)), np.empty(len(path), np.int64)
    phones, start, own = 0, 0, 0.0
    for t in range(len(path)):
        state, last = states[path[t]], t + 1 == len(path)
        leaves = last or path[t + 1] != path[t]
        own += emissions[state, t] + weights[loops[state] + leaves]
        if last or (leaves and begins_phone[states[path[t + 1]]]):
            if state >= SILENCE_STATES:
                gaps[phones] = (free[start] - free[t + 1] - own) / (t + 1 - start)
                nodes[phones] = path[t]
                phones += 1
            start, own = t + 1, 0.0
    return gaps[:phones], nodes[:phones]


def in_vocabulary(fit: Fit, options: ConfidenceOptions) -> float:
    """Turn a word's misfit into a probability, by a logistic curve."""
    gap = fit.gap
    if options.frames_a_phone:  # or one phone could be stretched over a whole sentence, and the others cover for it
        gap = max(gap, fit.behind / (options.frames_a_phone * fit.phones))
    return 0.5 - 0.5 * math.tanh((gap - options.even_gap) / options.gap_scale / 2)

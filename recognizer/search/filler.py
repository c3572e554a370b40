"""How well an entry explains speech: its log-likelihood ratio to the *filler*, the best free string of syllables.

A ratio here is the filler's score less the entry's, so 0 is a perfect fit.
"""

import math
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm import trellis
from recognizer.hmm.graph import node_states, unpack
from recognizer.language.phones import Phrase, Pronunciation, words_of
from recognizer.models.config import ConfidenceOptions
from recognizer.search.stack import Candidates
from recognizer.units.base import SILENCE_STATES
from recognizer.units.phones import Phones
from recognizer.units.phrases import PhraseGraphs

_WORST_WORD = 1.3  # the weight of a phrase's worst word, against that of a word alone
_SLURRED_PHONES = 0.4  # added to the length of a phrase's word, so that a hurried "the" does not condemn the phrase


class Fit(NamedTuple):
    """An entry's best alignment, against the filler."""

    total: float  # the ratio over all the frames
    phone_ratios: np.ndarray  # over each phone's frames
    phone_frames: np.ndarray
    pause_ratio: float  # over the worst stretch that the entry leaves to silence
    word_phones: tuple[int, ...]  # how many each word has
    rows: tuple[int, int]  # where the entry lies

    @property
    def frame_ratio(self) -> float:
        """The ratio a frame in the average phone, so that a wrong word cannot hide by hurrying through some.

        A phrase is judged by its worst word too, or the rest would cover for a word that was never said.
        """
        ratios = self.phone_ratios / self.phone_frames
        mean = float(ratios.sum()) / len(ratios)
        if len(self.word_phones) == 1:
            return mean
        return max(mean, _WORST_WORD * (self.by_word(ratios) / np.add(self.word_phones, _SLURRED_PHONES)).max())

    def by_word(self, values: np.ndarray) -> np.ndarray:
        """Sum a value for each phone over each word."""
        return np.add.reduceat(values, np.cumsum((0, *self.word_phones[:-1])))

    def in_vocabulary(self, options: ConfidenceOptions) -> float:
        """Turn the ratio into a probability, by the config's logistic curve."""
        ratio = self.frame_ratio
        if options.frames_a_phone:  # or one phone could be stretched over a whole sentence, and the others cover for it
            ratio = max(ratio, self.total / (options.frames_a_phone * len(self.phone_frames)))
        return probability((options.even_gap - ratio) / options.gap_scale)


def probability(log_odds: float) -> float:
    """The logistic function, in a form that cannot overflow."""
    return 0.5 + 0.5 * math.tanh(log_odds / 2)


class Filler:
    def __init__(self, units: Phones, weights: np.ndarray) -> None:
        self.units, self.weights = units.independent, weights
        self.graphs = PhraseGraphs(self.units)
        self.begins_phone = np.array([state.position == 0 for state in self.units.states])

    def fit(self, pronunciation: Pronunciation, found: Candidates) -> Fit | None:
        """Return None if there are too few frames for the entry."""
        is_phrase = isinstance(pronunciation, Phrase)
        arcs = unpack(self.graphs.alone(pronunciation) if is_phrase else self.units.word(pronunciation))
        if not (best := self._align(arcs, found)):
            return None
        score, ratios, frames, _, pause_ratio, rows = best
        sizes = tuple(map(len, words_of(pronunciation)))
        return Fit(found.filler - found.offset - score, ratios, frames, pause_ratio, sizes, rows)

    def frame_ratios(self, arcs: np.ndarray, found: Candidates) -> tuple[np.ndarray, np.ndarray]:
        """Return the ratio a frame of each phone of a transcript, and the node that it ends in; none if it cannot fit.

        `arcs` are of the transcript's graph in `self.units`.
        """
        if not (best := self._align(arcs, found)):
            return np.zeros(0), np.zeros(0, np.int64)
        _, ratios, frames, nodes, *_ = best
        return ratios / frames, nodes

    def _align(self, arcs: np.ndarray, found: Candidates) -> tuple | None:
        states = node_states(arcs)
        if not (best := trellis.viterbi(arcs, self.weights, found.emissions, states)):
            return None
        tables = self.begins_phone, self.units.loops, self.weights
        return best[0], *_by_phone(best[1], states, *tables, found.emissions, found.filler_from)


@kernel
def _by_phone(
    path: np.ndarray,
    states: np.ndarray,
    begins_phone: np.ndarray,
    loops: np.ndarray,
    weights: np.ndarray,
    emissions: np.ndarray,
    filler_from: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float, tuple[int, int]]:
    """Return each phone's ratio, frames and last node; the worst pause's ratio; and the frames of all the phones."""
    ratios, frames, nodes = np.empty(len(path)), np.empty(len(path)), np.empty(len(path), np.int64)
    phones, start, own, pause_ratio, first, end = 0, 0, 0.0, 0.0, len(path), 0
    for t in range(len(path)):
        state, last = states[path[t]], t + 1 == len(path)
        leaves = last or path[t + 1] != path[t]
        own += emissions[state, t] + weights[loops[state] + leaves]
        if last or (leaves and begins_phone[states[path[t + 1]]]):
            ratio = filler_from[start] - filler_from[t + 1] - own
            if state >= SILENCE_STATES:
                ratios[phones], frames[phones], nodes[phones] = ratio, t + 1 - start, path[t]
                phones, first, end = phones + 1, min(first, start), t + 1
            else:
                pause_ratio = max(pause_ratio, ratio)
            start, own = t + 1, 0.0
    return ratios[:phones], frames[:phones], nodes[:phones], pause_ratio, (first, end)

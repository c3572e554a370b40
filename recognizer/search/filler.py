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
from recognizer.search.stack import FirstPass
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
    phone_starts: np.ndarray  # rows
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
        word_means = self.by_word(ratios) / np.add(self.word_phones, _SLURRED_PHONES)
        return max(mean, _WORST_WORD * word_means.max())

    def by_word(self, values: np.ndarray) -> np.ndarray:
        """Sum a value for each phone over each word."""
        return np.add.reduceat(values, np.cumsum((0, *self.word_phones[:-1])))

    def phone_rows(self) -> list[int]:
        """Return the rows that are no pause."""
        ends = self.phone_starts + self.phone_frames
        return [row for start, end in zip(self.phone_starts, ends) for row in range(int(start), int(end))]

    def word_window(self, first: int, last: int, rows: int) -> slice:
        """Return the rows of some words in a row, with the pauses on each side. There are `rows` in all."""
        first_phone = sum(self.word_phones[:first])
        end_phone = sum(self.word_phones[: last + 1])
        start = int(self.phone_starts[first_phone - 1] + self.phone_frames[first_phone - 1]) if first_phone else 0
        end = int(self.phone_starts[end_phone]) if end_phone < len(self.phone_starts) else rows
        return slice(start, end)

    def in_vocabulary(self, options: ConfidenceOptions) -> float:
        """Turn the ratio into a probability, by the config's logistic curve."""
        ratio = self.frame_ratio
        if options.frames_a_phone:  # or one phone could be stretched over a whole sentence, and the others cover for it
            ratio = max(ratio, self.total / (options.frames_a_phone * len(self.phone_frames)))
        return probability((options.ratio_threshold - ratio) / options.ratio_scale)


def probability(log_odds: float) -> float:
    """The logistic function, in a form that cannot overflow."""
    return 0.5 + 0.5 * math.tanh(log_odds / 2)


class _AlignedPhones(NamedTuple):
    score: float
    ratios: np.ndarray  # of each phone
    frames: np.ndarray
    starts: np.ndarray
    last_nodes: np.ndarray
    pause_ratio: float  # of the worst pause
    rows: tuple[int, int]  # of all the phones


class Filler:
    def __init__(self, units: Phones, weights: np.ndarray) -> None:
        self.units = units.independent
        self.weights = weights
        self.graphs = PhraseGraphs(self.units)
        self.begins_phone = np.array([state.position == 0 for state in self.units.states])

    def fit(self, pronunciation: Pronunciation, first_pass: FirstPass) -> Fit | None:
        """Return None if there are too few frames for the entry."""
        is_phrase = isinstance(pronunciation, Phrase)
        packed = self.graphs.alone(pronunciation) if is_phrase else self.units.word(pronunciation)
        aligned = self._align(unpack(packed), first_pass)
        if not aligned:
            return None
        return Fit(
            total=first_pass.filler_score - first_pass.offset - aligned.score,
            phone_ratios=aligned.ratios,
            phone_frames=aligned.frames,
            phone_starts=aligned.starts,
            pause_ratio=aligned.pause_ratio,
            word_phones=tuple(map(len, words_of(pronunciation))),
            rows=aligned.rows,
        )

    def frame_ratios(self, arcs: np.ndarray, first_pass: FirstPass) -> tuple[np.ndarray, np.ndarray]:
        """Return the ratio a frame of each phone of a transcript, and the node that it ends in; none if it cannot fit.

        `arcs` are of the transcript's graph in `self.units`.
        """
        aligned = self._align(arcs, first_pass)
        if not aligned:
            return np.zeros(0), np.zeros(0, np.int64)
        return aligned.ratios / aligned.frames, aligned.last_nodes

    def _align(self, arcs: np.ndarray, first_pass: FirstPass) -> _AlignedPhones | None:
        states = node_states(arcs)
        best = trellis.viterbi(arcs, self.weights, first_pass.emissions, states)
        if not best:
            return None
        score, path = best
        by_phone = _by_phone(
            path,
            states,
            self.begins_phone,
            self.units.loops,
            self.weights,
            first_pass.emissions,
            first_pass.filler_from,
        )
        return _AlignedPhones(score, *by_phone)


@kernel
def _by_phone(
    path: np.ndarray,
    states: np.ndarray,
    begins_phone: np.ndarray,
    loops: np.ndarray,
    weights: np.ndarray,
    emissions: np.ndarray,
    filler_from: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, float, tuple[int, int]]:
    """Return the fields of `_AlignedPhones` after its score."""
    ratios = np.empty(len(path))
    frames = np.empty(len(path))
    starts = np.empty(len(path), np.int64)
    last_nodes = np.empty(len(path), np.int64)
    phones = 0
    pause_ratio = 0.0
    first_row = len(path)
    end_row = 0
    start = 0  # of the phone or pause under way
    score = 0.0  # likewise
    for t in range(len(path)):
        state = states[path[t]]
        is_last = t + 1 == len(path)
        leaves = is_last or path[t + 1] != path[t]
        score += emissions[state, t] + weights[loops[state] + leaves]
        if not (is_last or (leaves and begins_phone[states[path[t + 1]]])):
            continue
        ratio = filler_from[start] - filler_from[t + 1] - score
        if state >= SILENCE_STATES:
            ratios[phones] = ratio
            frames[phones] = t + 1 - start
            starts[phones] = start
            last_nodes[phones] = path[t]
            phones += 1
            first_row = min(first_row, start)
            end_row = t + 1
        else:
            pause_ratio = max(pause_ratio, ratio)
        start = t + 1
        score = 0.0
    return ratios[:phones], frames[:phones], starts[:phones], last_nodes[:phones], pause_ratio, (first_row, end_row)

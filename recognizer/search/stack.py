"""The fast search, after the plan of Gupta, Lennig and Mermelstein's recognizer as the INRS papers describe it.

One backward Viterbi pass over the looped syllable network gives, for each of its nodes and each frame, the
best that any string of syllables could earn from there to the end. No word can do better, so an A* search
through the vocabulary's tree with that bound gives words in exact order of their Viterbi scores.
"""

import heapq
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm.graph import BACK, STATE, WEIGHT
from recognizer.search.vocabulary import CODA, JUNCTIONS, NO_EXIT, NUCLEUS, ONSET, Vocabulary
from recognizer.units.base import SILENCE_STATES
from recognizer.units.phones import Phones

_NONE = np.float32(-1e30)  # stands for log 0; sums of a few of them are still finite
_POSSIBLE = -1e29
_WORD_END = 0
_MOST_SCORES = 1 << 24  # floats that the stack may hold, whatever the utterance's length


class Chains(NamedTuple):
    """Left-to-right models: one for each allophone, and silence last."""

    first: np.ndarray  # a model's states run from `first` up to `end`
    end: np.ndarray
    loop: np.ndarray  # for each state
    leave: np.ndarray
    silence: np.ndarray  # take and skip before the word, then take and skip after it


class Candidates(NamedTuple):
    pronunciations: np.ndarray  # best first
    scores: np.ndarray  # Viterbi, without the prior
    free: float  # the score of the best string of syllables
    silence: float  # the score of silence alone


class StackSearch:
    def __init__(self, vocabulary: Vocabulary, units: Phones, weights: np.ndarray, priors: np.ndarray) -> None:
        """`priors` has a weighted log prior for each pronunciation."""
        self.vocabulary = vocabulary
        states = [model.arcs[model.arcs[:, BACK] == 0, STATE] for model in (*units.models.values(), units.silence)]
        loops = np.array([units.loop(state) for state in units.states[: units.independent_states]])
        takes = [graph.arcs[0, WEIGHT] for graph in (units.opening, units.closing)]
        weights = weights.astype(np.float32)
        self.chains = Chains(
            np.array([each[0] for each in states], np.int64),
            np.array([each[-1] + 1 for each in states], np.int64),
            weights[loops],
            weights[loops + 1],
            weights[[takes[0], takes[0] + 1, takes[1], takes[1] + 1]],
        )
        self.priors = priors.astype(np.float32)
        self.best_below = _best_below(vocabulary.subtree_end, vocabulary.first_pronunciation, self.priors)

    def __call__(
        self, scores: np.ndarray, count: int, beam: float, most_extensions: int, caution: float = 0.0
    ) -> Candidates:
        """Search (states, frames) scores for the `count` best paths of the tree within `beam` of the best.

        After `most_extensions`, the best partial words left on the stack are finished greedily.
        """
        words, chains = self.vocabulary, self.chains
        ceiling = scores.max(axis=0)  # taken off so that float32 sums stay precise
        scores = np.subtract(scores, ceiling, order="C", dtype=np.float32)
        opening, closing, silence = _silences(scores, *chains)
        bounds, anywhere, free = _bounds(
            scores, opening, closing, words.allophone, words.parent, words.exit, *chains[:4]
        )
        if caution:
            speech = np.cumsum(np.append(scores[:SILENCE_STATES].max(axis=0) < 0, False)[::-1])[::-1]
            held_back = (caution * beam * speech / max(speech[0], 1)).astype(np.float32)
            bounds[JUNCTIONS:] -= held_back
            anywhere = np.maximum(anywhere - held_back, closing)
        most_extensions = min(most_extensions, _MOST_SCORES // len(opening))
        found, found_scores = _search(
            scores, opening, bounds, anywhere, words.allophone, words.network_node, words.subtree_end,
            words.first_pronunciation, self.priors, self.best_below, *chains[:4], count, beam, most_extensions,
        )  # fmt: skip
        offset = float(ceiling.sum(dtype=np.float64))
        return Candidates(found, found_scores + offset, free + offset, silence + offset)


@kernel
def _best_below(subtree_end: np.ndarray, first_pronunciation: np.ndarray, priors: np.ndarray) -> np.ndarray:
    best = np.empty(len(subtree_end), np.float32)
    for node in range(len(best)):
        best[node] = priors[first_pronunciation[node] : first_pronunciation[subtree_end[node]]].max()
    return best


@kernel
def _silences(
    scores: np.ndarray,
    first: np.ndarray,
    end: np.ndarray,
    loop: np.ndarray,
    leave: np.ndarray,
    choices: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the score of starting a word at each frame, of ending one there, and of having no word."""
    frames = scores.shape[1]
    opening = np.full(frames + 1, _NONE)
    opening[0] = choices[0]
    for state in range(first[-1], end[-1]):
        best = _NONE
        for t in range(frames):
            arriving, opening[t] = opening[t], best + leave[state]
            best = scores[state, t] + max(best + loop[state], arriving)
        opening[frames] = best + leave[state]
    opening[0] = choices[1]
    closing = np.full(frames + 1, _NONE)
    closing[frames] = choices[2]
    for state in range(end[-1] - 1, first[-1] - 1, -1):
        best, after = _NONE, closing[frames]
        closing[frames] = _NONE
        for t in range(frames - 1, -1, -1):
            best = scores[state, t] + max(best + loop[state], after + leave[state])
            after, closing[t] = closing[t], best
    closing[frames] = choices[3]
    return opening, closing, float(np.float64(opening[frames]))


@kernel
def _bounds(
    scores: np.ndarray, opening: np.ndarray, closing: np.ndarray,
    allophone: np.ndarray, parent: np.ndarray, exits: np.ndarray,
    first: np.ndarray, end: np.ndarray, loop: np.ndarray, leave: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, float]:  # fmt: skip
    """Return the best score on from each frame: from entering each node, and from anywhere.

    The row of the first junction holds the score of ending the word instead. The best whole path's comes last.
    """
    frames, nodes = scores.shape[1], len(parent)
    bounds = np.full((nodes, frames + 1), _NONE)
    bounds[_WORD_END] = closing
    anywhere = closing.copy()
    inside = np.full((nodes, (end - first).max()), _NONE)  # from each state of each node, a frame later
    after, before = np.full(nodes, _NONE), np.empty(nodes, np.float32)  # from leaving each node
    frame = np.empty(len(scores), np.float32)
    free = _NONE
    for t in range(frames, -1, -1):
        before[:] = _NONE
        top = closing[t]
        if t < frames:
            for state in range(len(frame)):
                frame[state] = scores[state, t]
            for node in range(JUNCTIONS, nodes):
                onward = after[node] if exits[node] == NO_EXIT else max(after[node], after[exits[node]])
                start, best = first[allophone[node]], _NONE
                for state in range(end[allophone[node]] - 1, start - 1, -1):
                    later = inside[node, state - start]
                    best = frame[state] + max(later + loop[state], onward + leave[state])
                    inside[node, state - start], onward = best, later
                    top = max(top, best)
                bounds[node, t] = best
                before[parent[node]] = max(before[parent[node]], best)
        # An onset and a coda may be empty, and a word may end where a syllable could begin.
        before[ONSET] = max(before[ONSET], before[NUCLEUS], closing[t])
        before[CODA] = max(before[CODA], before[ONSET])
        free = max(free, opening[t] + before[CODA])
        after, before, anywhere[t] = before, after, top
    return bounds, anywhere, float(np.float64(free))


@kernel
def _search(
    scores: np.ndarray, opening: np.ndarray, bounds: np.ndarray, anywhere: np.ndarray,
    allophone: np.ndarray, network_node: np.ndarray, subtree_end: np.ndarray, first_pronunciation: np.ndarray,
    priors: np.ndarray, best_below: np.ndarray,
    first: np.ndarray, end: np.ndarray, loop: np.ndarray, leave: np.ndarray,
    count: int, beam: float, most_extensions: int,
) -> tuple[np.ndarray, np.ndarray]:  # fmt: skip
    """An entry of the stack is (-bound, tree node, its parent's row), or has -node and its own row for a word.

    A row of `leaving` has a partial word's score for each frame at which it may end. Only the frames in the
    row's `window` are filled in: at the others, no completion could come within the beam.
    """
    frames = scores.shape[1]
    leaving = np.empty((most_extensions + 3, frames + 1), np.float32)
    window = np.empty((most_extensions + 3, 2), np.int64)
    leaving[0], window[0] = opening, (0, frames + 1)

    def best_through(row: int, network: int) -> float:
        # No score is above 0, and such floats have the reverse order of their bits. A minimum of integers
        # over unsigned indices vectorizes, which a maximum of floats does not.
        best, here, there = np.float32(_NONE).view(np.uint32), np.uintp(row), np.uintp(network)
        for t in range(np.uintp(window[row, 0]), np.uintp(window[row, 1])):
            best = min(best, np.float32(leaving[here, t] + bounds[there, t]).view(np.uint32))
        return np.float64(np.uint32(best).view(np.float32))

    def extend(parent: int, row: int, network: int, least: float) -> None:
        source, low, high = parent, window[parent, 0], window[parent, 1]
        while low < high and leaving[parent, low] + bounds[network, low] < least:
            low += 1
        for state in range(first[allophone[network]], end[allophone[network]]):
            stay, go, best, t = loop[state], leave[state], _NONE, low
            while t < frames and (t < high or best + anywhere[t] >= least):
                arriving, leaving[row, t] = leaving[source, t] if t < high else _NONE, best + go
                best = max(best + stay, arriving) + scores[state, t]
                t += 1
            leaving[row, t] = best + go
            source, low, high = row, min(low + 1, t), t + 1
            while high > low and leaving[row, high - 1] + anywhere[high - 1] < least:
                high -= 1
        window[row] = low, high

    stack = [(0.0, 0, 0)]
    found, found_scores = [0][:0], [0.0][:0]
    rows, finished, least = 1, 0, _POSSIBLE
    while stack and finished < count and -stack[0][0] >= least:
        _, node, row = heapq.heappop(stack)
        greedy = rows > most_extensions
        while node >= 0:
            if node > 0:
                # A greedy descent keeps nothing, so it takes turns with the two spare rows.
                parent, row = row, rows + (row == rows) if greedy else rows
                rows += not greedy
                extend(parent, row, network_node[node], least - best_below[node])
            best = (np.inf, 0, row)
            if first_pronunciation[node] < first_pronunciation[node + 1]:
                prior = priors[first_pronunciation[node] : first_pronunciation[node + 1]].max()
                best = (-best_through(row, _WORD_END) - prior, -node, row)
                if not greedy and -best[0] >= least:
                    heapq.heappush(stack, best)
            child = node + 1
            while child < subtree_end[node]:
                entry = (-best_through(row, network_node[child]) - best_below[child], child, row)
                if greedy and entry < best:
                    best = entry
                elif not greedy and -entry[0] >= least:
                    heapq.heappush(stack, entry)
                child = subtree_end[child]
            if not greedy or -best[0] < least:
                break
            node = best[1]
        finished += greedy or node < 0
        if node < 0:
            score = best_through(row, _WORD_END)
            for pronunciation in range(first_pronunciation[-node], first_pronunciation[-node + 1]):
                found.append(pronunciation)
                found_scores.append(score)
                least = max(least, score + priors[pronunciation] - beam)
    return np.array(found), np.array(found_scores)

"""The fast search: an A* stack search through the vocabulary's tree, guided by the syllable network's bounds.

No word can beat those bounds, so words come off the stack in exact order of their Viterbi scores. `search.caution`
gives up that exactness for speed, and the bundled model uses it.
"""

import heapq
from typing import NamedTuple

import numpy as np

from recognizer.compiled import is_cached, kernel
from recognizer.search.network import NONE, WORD_END, Bounds, SyllableNetwork, build_network, find_bounds
from recognizer.search.vocabulary import JUNCTIONS, Vocabulary
from recognizer.units.phones import Phones

_POSSIBLE = -1e29  # any lower score has passed through NONE
_MOST_SCORES = 1 << 24  # floats that the stack may hold, whatever the utterance's length
_NODE = np.dtype(
    [
        ("place", np.int32),  # in the syllable network
        ("children", np.int32),  # they run up to the next node's
        ("best_prior", np.float32),  # of all the words under it
        ("first_word", np.int32),  # the pronunciations that end here
        ("end_word", np.int32),
    ]
)


class Tree(NamedTuple):
    """The vocabulary's tree in breadth-first order, so that the children of a node lie together in memory."""

    nodes: np.ndarray  # _NODE records; a last one closes the ranges
    priors: np.ndarray  # weighted, for each pronunciation


class FirstPass(NamedTuple):
    """The tree's best pronunciations for a segment, and the filler: the best free string of syllables."""

    pronunciations: np.ndarray
    scores: np.ndarray  # Viterbi, without the prior
    silence_score: float  # of silence alone
    emissions: np.ndarray  # (states, frames), less each frame's best
    filler_from: np.ndarray  # on that scale, the best free string of syllables from each frame to the end
    offset: float  # a whole path's score on that scale, plus this, is on the scale of `scores`
    filler_score: float  # of that string with silence round it, on the scale of `scores`


def is_compiled() -> bool:
    return is_cached(_search)


class StackSearch:
    def __init__(
        self, vocabulary: Vocabulary, units: Phones, weights: np.ndarray, priors: np.ndarray, pauses: bool = False
    ) -> None:
        """With `pauses`, the filler may pause between syllables, as the words of a phrase may."""
        self.network = build_network(vocabulary, units, weights, pauses)
        self.tree = Tree(np.zeros(len(vocabulary.subtree_end) + 1, _NODE), priors.astype(np.float32))
        places = self.network.merged[vocabulary.network_node]
        _lay_out(self.tree, places, vocabulary.subtree_end, vocabulary.first_pronunciation)

    def __call__(
        self, scores: np.ndarray, count: int, beam: float, most_extensions: int, caution: float = 0.0, spare: int = 1
    ) -> FirstPass:
        """Search (states, frames) scores for the `count` best paths of the tree within `beam` of the best.

        `caution` is the share of the beam that is held back at first, and released as the speech goes by.
        Words then come out of order, so `spare` times as many may be found, and the best kept.
        After `most_extensions`, the best partial words left on the stack are finished greedily.
        """
        scores, offset = _under_ceiling(np.ascontiguousarray(scores, np.float32))
        bounds = find_bounds(scores, self.network)
        filler_from = bounds.anywhere.copy()
        filler = float((bounds.opening + filler_from).max()) + offset
        if caution:
            _hold_back(bounds, scores, self.network.silence, caution * beam)
        most_extensions = min(most_extensions, _MOST_SCORES // len(bounds.opening))
        found, found_scores = _search(scores, bounds, self.network, self.tree, spare * count, beam, most_extensions)
        if spare > 1 and len(found) > count:
            best = np.argsort(-found_scores - self.tree.priors[found], kind="stable")[:count]
            found, found_scores = found[best], found_scores[best]
        return FirstPass(
            found, found_scores + offset, bounds.opening.item(-1) + offset, scores, filler_from, offset, filler
        )


@kernel
def _under_ceiling(scores: np.ndarray) -> tuple[np.ndarray, float]:
    """Take each frame's best off its scores, so that float32 sums stay precise. Also return the total taken."""
    ceiling, lowered = scores[0].copy(), np.empty_like(scores)
    for row in scores:
        for t in range(len(row)):
            ceiling[t] = max(ceiling[t], row[t])
    for state in range(len(scores)):
        for t in range(len(ceiling)):
            lowered[state, t] = scores[state, t] - ceiling[t]
    total = 0.0
    for best in ceiling:
        total += best
    return lowered, total


@kernel
def _hold_back(bounds: Bounds, scores: np.ndarray, silence: np.ndarray, most: float) -> None:
    """Lower the bounds of unfinished words, in proportion to the speech that is left."""
    left = np.zeros(len(bounds.anywhere), np.float32)
    for t in range(len(left) - 2, -1, -1):
        quiet = False
        for state in silence:
            quiet |= scores[state, t] == 0
        left[t] = left[t + 1] + (not quiet)
    share = most / max(left[0], 1)
    for t in range(len(left)):
        left[t] *= share
    for node in range(JUNCTIONS, len(bounds.entering)):
        for t in range(len(left)):
            bounds.entering[node, t] -= left[t]
    for t in range(len(left)):
        bounds.anywhere[t] = max(bounds.anywhere[t] - left[t], bounds.entering[WORD_END, t])


@kernel
def _lay_out(tree: Tree, network_node: np.ndarray, subtree_end: np.ndarray, first_pronunciation: np.ndarray) -> None:
    """Fill in `tree.nodes` from the vocabulary's preorder."""
    queue, queued = np.zeros(len(subtree_end), np.int64), 1
    for index in range(len(queue)):
        node, old = tree.nodes[index], queue[index]
        node.place, node.children = network_node[old], queued
        node.first_word, node.end_word = first_pronunciation[old], first_pronunciation[old + 1]
        node.best_prior = NONE
        for pronunciation in range(node.first_word, first_pronunciation[subtree_end[old]]):
            node.best_prior = max(node.best_prior, tree.priors[pronunciation])
        child = old + 1
        while child < subtree_end[old]:
            queue[queued], queued, child = child, queued + 1, subtree_end[child]
    tree.nodes[-1].children = queued


@kernel
def _search(
    scores: np.ndarray,
    bounds: Bounds,
    network: SyllableNetwork,
    tree: Tree,
    count: int,
    beam: float,
    most_extensions: int,
) -> tuple[np.ndarray, np.ndarray]:
    """An entry is (-bound, tree node, its parent's row), or has -node and its own row for a word.

    The stack holds integers, which sort faster: the bits of an entry's -bound above its place in `entries`.

    A row of `leaving` has a partial word's score for each frame at which it may end. Only the frames in the
    row's `window` are filled in: at the others, no completion could come within the beam.
    """
    frames, (opening, entering, anywhere) = scores.shape[1], bounds
    first, end, loop, leave = network.first, network.end, network.loop, network.leave
    nodes, priors = tree
    leaving = np.empty((most_extensions + 3, frames + 1), np.float32)
    window = np.empty((most_extensions + 3, 2), np.int64)
    for t in range(frames + 1):  # assigning a whole row would take numba seconds to compile
        leaving[0, t] = opening[t]
    window[0, 0], window[0, 1] = 0, frames + 1

    def best_through(row: int, place: int) -> float:
        """Return the bound on a partial word that goes on through a node of the network."""
        # No score is above 0, and such floats have the reverse order of their bits. A minimum of integers
        # over unsigned indices vectorizes, which a maximum of floats does not.
        best, here, there = np.float32(NONE).view(np.uint32), np.uintp(row), np.uintp(place)
        for t in range(np.uintp(window[row, 0]), np.uintp(window[row, 1])):
            best = min(best, np.float32(leaving[here, t] + entering[there, t]).view(np.uint32))
        return np.float64(np.uint32(best).view(np.float32))

    def extend(parent: int, row: int, place: int, least: float) -> None:
        """Fill in a row by passing its parent through the states of a node of the network."""
        source, low, high = parent, window[parent, 0], window[parent, 1]
        while low < high and leaving[parent, low] + entering[place, low] < least:
            low += 1
        for state in range(first[place], end[place]):
            stay, go, best, here, which = loop[state], leave[state], NONE, np.uintp(row), np.uintp(state)
            t = max(low, min(high, frames))
            for at in range(np.uintp(low), np.uintp(t)):
                arriving, leaving[here, at] = leaving[np.uintp(source), at], best + go
                best = max(best + stay, arriving) + scores[which, at]
            while t < frames and best + anywhere[np.uintp(t)] >= least:  # nothing arrives now, but paths may stay
                leaving[here, np.uintp(t)] = best + go
                best += stay + scores[which, np.uintp(t)]
                t += 1
            leaving[row, t] = best + go
            source, low, high = row, min(low + 1, t), t + 1
            while high > low and leaving[row, high - 1] + anywhere[high - 1] < least:
                high -= 1
        window[row, 0], window[row, 1] = low, high

    stack, entries = [0], [(0.0, 0, 0)]

    def push(entry: tuple[float, int, int]) -> None:
        bits = np.int64(np.float32(abs(entry[0])).view(np.uint32))
        heapq.heappush(stack, int(bits << 32 | len(entries)))
        entries.append(entry)

    found, found_scores = [0][:0], [0.0][:0]  # empty lists whose types numba can tell
    rows, finished, least = 1, 0, _POSSIBLE
    while stack and finished < count:
        cost, node, row = entries[heapq.heappop(stack) & 0xFFFFFFFF]
        if -cost < least:
            break
        greedy = rows > most_extensions
        while node >= 0:
            if node > 0:
                # A greedy descent keeps nothing, so it takes turns with the two spare rows.
                parent = row
                if greedy:
                    row = rows + 1 if parent == rows else rows
                else:
                    row, rows = rows, rows + 1
                extend(parent, row, nodes[node].place, least - nodes[node].best_prior)
            best = (np.inf, 0, row)
            if nodes[node].first_word < nodes[node].end_word:
                prior = float(NONE)
                for pronunciation in range(np.int64(nodes[node].first_word), nodes[node].end_word):
                    prior = max(prior, priors[pronunciation])
                best = (-best_through(row, WORD_END) - prior, -node, row)
                if not greedy and -best[0] >= least:
                    push(best)
            for child in range(np.int64(nodes[node].children), nodes[node + 1].children):
                entry = (-best_through(row, nodes[child].place) - nodes[child].best_prior, child, row)
                if greedy and entry < best:
                    best = entry
                elif not greedy and -entry[0] >= least:
                    push(entry)
            if not greedy or -best[0] < least:
                break
            node = best[1]
        if greedy or node < 0:
            finished += 1
        if node < 0:
            score = best_through(row, WORD_END)
            for pronunciation in range(np.int64(nodes[-node].first_word), nodes[-node].end_word):
                found.append(pronunciation)
                found_scores.append(score)
                least = max(least, score + priors[pronunciation] - beam)
    return np.array(found), np.array(found_scores)

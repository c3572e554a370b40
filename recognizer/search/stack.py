"""The fast search: an A* stack search through the vocabulary's tree, guided by the syllable network's bounds.

No word can beat those bounds, so words come off the stack in exact order of their Viterbi scores. `search.caution`
gives up that exactness for speed, and the bundled model uses it.
"""

from typing import NamedTuple

import numpy as np

from recognizer.compiled import is_cached, kernel
from recognizer.search.network import NONE, WORD_END, Bounds, SyllableNetwork, build_network, find_bounds
from recognizer.search.vocabulary import JUNCTIONS, Vocabulary
from recognizer.units.phones import Phones

_POSSIBLE = -1e29  # any lower score has passed through NONE
_MOST_SCORES = 1 << 24  # floats that the stack may hold, whatever the utterance's length
_SPARE_ROWS = 3  # beside the extensions': the root's, and two for a greedy descent
_NODE = np.dtype(
    [
        ("place", np.int32),  # in the syllable network
        ("children", np.int32),  # they run up to the next node's
        ("best_prior", np.float32),  # of all the words under it
        ("own_prior", np.float32),  # of those that end here
        ("first_word", np.int32),  # the pronunciations that end here
        ("end_word", np.int32),
    ]
)


class Tree(NamedTuple):
    """The vocabulary's tree in breadth-first order, so that the children of a node lie together in memory."""

    nodes: np.ndarray  # _NODE records; a last one closes the ranges
    priors: np.ndarray  # weighted, for each pronunciation


class _Room(NamedTuple):
    """What one search writes to. A kernel that makes no arrays or lists compiles in half the time."""

    leaving: np.ndarray  # a row has a partial word's score for each frame at which it may end
    window: np.ndarray  # the frames of each row that are filled in: at the others, nothing could come within the beam
    stack: np.ndarray  # a binary heap. Each item has the bits of an entry's -bound above its place in `entries`
    entries: np.ndarray  # (tree node, its parent's row), or (-node, its own row) for a word
    found: np.ndarray
    found_scores: np.ndarray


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
        queue = np.zeros_like(places)
        _lay_out(self.tree, places, vocabulary.subtree_end, vocabulary.first_pronunciation, queue)
        self.most_branches = 1 + int(np.diff(self.tree.nodes["children"]).max())

    def __call__(
        self, scores: np.ndarray, count: int, beam: float, most_extensions: int, caution: float = 0.0, spare: int = 1
    ) -> FirstPass:
        """Search (states, frames) scores for the `count` best paths of the tree within `beam` of the best.

        `caution` is the share of the beam that is held back at first, and released as the speech goes by.
        Words then come out of order, so `spare` times as many may be found, and the best kept.
        After `most_extensions`, the best partial words left on the stack are finished greedily.
        """
        ceiling = scores.max(axis=0)
        offset = float(ceiling.sum(dtype=np.float64))
        scores = np.subtract(scores, ceiling, dtype=np.float32, order="C")  # so that sums in float32 stay precise
        bounds = find_bounds(scores, self.network)
        filler_from = bounds.anywhere.copy()
        filler = float((bounds.opening + filler_from).max()) + offset
        if caution:
            _hold_back(bounds, scores[self.network.silence], caution * beam)
        room = self._room(bounds.opening, most_extensions)
        listed = _search(scores, bounds, self.network, self.tree, spare * count, float(beam), room)
        found = room.found[:listed]
        found_scores = room.found_scores[:listed]
        best = np.arange(listed)
        if spare > 1 and listed > count:
            best = np.argsort(-found_scores - self.tree.priors[found], kind="stable")[:count]
        silence = bounds.opening.item(-1) + offset
        return FirstPass(found[best], found_scores[best] + offset, silence, scores, filler_from, offset, filler)

    def _room(self, opening: np.ndarray, most_extensions: int) -> _Room:
        nodes = len(self.tree.nodes)
        rows = min(most_extensions, nodes, _MOST_SCORES // len(opening)) + _SPARE_ROWS
        entries = min(rows * self.most_branches, 2 * nodes)
        room = _Room(
            leaving=np.empty((rows, len(opening)), np.float32),
            window=np.empty((rows, 2), np.int64),
            stack=np.empty(entries, np.int64),
            entries=np.empty((entries, 2), np.int32),
            found=np.empty(len(self.tree.priors), np.int32),
            found_scores=np.empty(len(self.tree.priors)),
        )
        room.leaving[0] = opening
        room.window[0] = 0, len(opening)
        return room


def _hold_back(bounds: Bounds, silence_scores: np.ndarray, most: float) -> None:
    """Lower the bounds of unfinished words, in proportion to the speech that is left."""
    is_speech = silence_scores.max(axis=0) < 0
    left = np.zeros_like(bounds.anywhere)
    left[-2::-1] = is_speech[::-1].cumsum()
    left *= most / max(left.item(0), 1)
    bounds.entering[JUNCTIONS:] -= left
    np.maximum(bounds.anywhere - left, bounds.entering[WORD_END], out=bounds.anywhere)


@kernel
def _lay_out(
    tree: Tree, network_node: np.ndarray, subtree_end: np.ndarray, first_pronunciation: np.ndarray, queue: np.ndarray
) -> None:
    """Fill in `tree.nodes` from the vocabulary's preorder."""
    queued = 1
    for index in range(len(queue)):
        node, old = tree.nodes[index], queue[index]
        node.place, node.children = network_node[old], queued
        node.first_word, node.end_word = first_pronunciation[old], first_pronunciation[old + 1]
        node.best_prior = node.own_prior = NONE
        for pronunciation in range(node.first_word, first_pronunciation[subtree_end[old]]):
            node.best_prior = max(node.best_prior, tree.priors[pronunciation])
            if pronunciation < node.end_word:
                node.own_prior = node.best_prior
        child = old + 1
        while child < subtree_end[old]:
            queue[queued], queued, child = child, queued + 1, subtree_end[child]
    tree.nodes[-1].children = queued


@kernel
def _search(
    scores: np.ndarray, bounds: Bounds, network: SyllableNetwork, tree: Tree, count: int, beam: float, room: _Room
) -> int:
    """Return how many pronunciations it has put in `room.found`."""
    frames, (_, entering, anywhere) = scores.shape[1], bounds
    first, end, loop, leave = network.first, network.end, network.loop, network.leave
    nodes = tree.nodes
    leaving, window, stack, entries, found, found_scores = room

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

    def push(size: int, bound: float, entry: int) -> None:
        item = np.int64(np.float32(abs(bound)).view(np.uint32)) << 32 | entry
        at = size
        while at > 0 and stack[(at - 1) >> 1] > item:
            stack[at] = stack[(at - 1) >> 1]
            at = (at - 1) >> 1
        stack[at] = item

    def pop(size: int) -> tuple[float, int]:
        top, last, at = stack[0], stack[size - 1], 0
        while 2 * at + 2 < size:
            child = 2 * at + 1 + (stack[2 * at + 2] < stack[2 * at + 1])
            if stack[child] >= last:
                break
            stack[at] = stack[child]
            at = child
        stack[at] = last
        return -np.float64(np.uint32(top >> 32).view(np.float32)), top & 0xFFFFFFFF

    stack[0] = entries[0, 0] = entries[0, 1] = 0
    size = entered = rows = 1
    finished = listed = 0
    least = _POSSIBLE
    while size and finished < count:
        bound, entry = pop(size)
        size -= 1
        if bound < least:
            break
        node, row = entries[entry, 0], entries[entry, 1]
        greedy = rows > len(leaving) - _SPARE_ROWS
        while node >= 0:
            if node > 0:
                # A greedy descent keeps nothing, so it takes turns with the two spare rows.
                parent = row
                row = rows + 1 if parent == rows else rows
                rows += not greedy
                extend(parent, row, nodes[node].place, least - nodes[node].best_prior)
            best_bound, best_way = -np.inf, 0
            children = nodes[node].children
            ends_a_word = nodes[node].first_word < nodes[node].end_word
            for child in range(children - ends_a_word, nodes[node + 1].children):
                if child < children:  # this stands for ending the word here
                    way, place, prior = -node, WORD_END, nodes[node].own_prior
                else:
                    way, place, prior = child, nodes[child].place, nodes[child].best_prior
                bound = best_through(row, place) + prior
                if bound > best_bound:
                    best_bound, best_way = bound, way
                if not greedy and bound >= least:
                    entries[entered, 0], entries[entered, 1] = way, row
                    push(size, bound, entered)
                    size += 1
                    entered += 1
            if not greedy or best_bound < least:
                break
            node = best_way
        finished += greedy or node < 0
        if node < 0:
            score = best_through(row, WORD_END)
            least = max(least, score + nodes[-node].own_prior - beam)
            for pronunciation in range(np.int64(nodes[-node].first_word), nodes[-node].end_word):
                found[listed], found_scores[listed] = pronunciation, score
                listed += 1
    return listed

"""The backward Viterbi pass over the looped syllable network.

It gives, for each node of the network and each frame, the best that any string of syllables could earn from
there to the end. No word can do better. Scores are (states, frames), float32, and none is above 0.
"""

from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm.graph import BACK, STATE, WEIGHT
from recognizer.search.vocabulary import CODA, JUNCTIONS, NO_EXIT, NUCLEUS, ONSET, Vocabulary
from recognizer.units.phones import Phones

NONE = np.float32(-1e30)  # stands for log 0; sums of a few of them are still finite
WORD_END = 0  # the row of `Bounds.entering` that is for ending the word


class SyllableNetwork(NamedTuple):
    """The vocabulary's syllable network, with a model's states.

    Nodes with the same future, such as the R of "pr" and of "tr", have the same bounds and are merged.
    """

    merged: np.ndarray  # what each of the vocabulary's nodes became
    links: np.ndarray  # rows of (a node or junction, a node that may follow it)
    # For each node; its states run from `first` up to `end`:
    first: np.ndarray
    end: np.ndarray
    exit: np.ndarray
    # For each state:
    loop: np.ndarray
    leave: np.ndarray
    silence: np.ndarray  # its states
    pauses: np.ndarray  # the weights of taking and skipping silence, before the word and after it
    longest: int  # the most states that a node has


class Bounds(NamedTuple):
    """Best scores, by the number of frames that are past."""

    opening: np.ndarray  # of the silence before a word
    entering: np.ndarray  # (nodes, frames + 1): of the rest, on entering each node
    anywhere: np.ndarray  # of the rest, from any state


def build_network(
    vocabulary: Vocabulary, units: Phones, weights: np.ndarray, inner_pauses: bool = False
) -> SyllableNetwork:
    *models, silence = (each.arcs[each.arcs[:, BACK] == 0, STATE] for each in (*units.models.values(), units.silence))
    merged = _merge(vocabulary)
    kept = np.empty(merged.max() + 1, int)  # one of the vocabulary's nodes for each that is left
    kept[merged] = np.arange(len(merged))
    links = np.array(sorted({*zip(merged[vocabulary.parent[JUNCTIONS:]].tolist(), merged[JUNCTIONS:].tolist())}))
    spans = np.array([(states[0], states[-1] + 1) for states in models], np.int64)
    first, end = spans[vocabulary.allophone[kept]].T.copy()
    loops = units.independent.loops
    takes = np.array([graph.arcs[0, WEIGHT] for graph in (units.opening, units.closing)])
    weights = weights.astype(np.float32)
    pauses = weights[takes[:, None] + [0, 1]]
    exits = vocabulary.exit[kept]
    if inner_pauses:  # silence is one more node, from the place between two syllables back to it
        links = np.vstack([links, (ONSET, len(kept))])
        first, end = np.append(first, silence[0]), np.append(end, silence[-1] + 1)
        exits = np.append(exits, np.int32(ONSET))
    loop, leave = weights[loops], weights[loops + 1]
    return SyllableNetwork(merged, links, first, end, exits, loop, leave, silence, pauses, int((end - first).max()))


def _merge(vocabulary: Vocabulary) -> np.ndarray:
    """Number the nodes by their allophone, exit and children. A child always comes after its parent."""
    merged = np.arange(len(vocabulary.parent), dtype=np.int32)
    children: list[set[int]] = [set() for _ in merged]
    futures: dict[tuple[int, int, frozenset[int]], int] = {}
    for node in range(len(merged) - 1, JUNCTIONS - 1, -1):
        future = vocabulary.allophone.item(node), vocabulary.exit.item(node), frozenset(children[node])
        merged[node] = number = futures.setdefault(future, JUNCTIONS + len(futures))
        children[vocabulary.parent[node]].add(number)
    return merged


def find_bounds(scores: np.ndarray, network: SyllableNetwork) -> Bounds:
    times = scores.shape[1] + 1
    nodes = len(network.first)
    bounds = Bounds(np.full(times, NONE), np.full((nodes, times), NONE), np.empty(times, np.float32))
    _silences(scores, network, bounds.opening, bounds.entering[WORD_END])
    inside = np.full((nodes, network.longest), NONE)
    _backward(np.ascontiguousarray(scores.T), network, bounds, inside, np.full((3, nodes), NONE))
    return bounds


@kernel
def _silences(scores: np.ndarray, network: SyllableNetwork, opening: np.ndarray, closing: np.ndarray) -> None:
    """Fill in the score of the silence before a word that starts at each frame, and after one that ends there."""
    frames, loop, leave = scores.shape[1], network.loop, network.leave
    opening[0], closing[frames] = network.pauses[0, 0], network.pauses[1, 0]
    for state in network.silence:
        best = NONE
        for t in range(frames):
            arriving, opening[t] = opening[t], best + leave[state]
            best = scores[state, t] + max(best + loop[state], arriving)
        opening[frames] = best + leave[state]
    for state in network.silence[::-1]:
        best, after, closing[frames] = NONE, closing[frames], NONE
        for t in range(frames - 1, -1, -1):
            best = scores[state, t] + max(best + loop[state], after + leave[state])
            after, closing[t] = closing[t], best
    opening[0], closing[frames] = network.pauses[0, 1], network.pauses[1, 1]


@kernel
def _backward(
    by_frame: np.ndarray, network: SyllableNetwork, bounds: Bounds, inside: np.ndarray, by_node: np.ndarray
) -> None:
    """Fill in the rest of the bounds. `inside` is room for the score from each state of each node, a frame later."""
    links, first, end, exits, loop, leave = network[1:7]
    _, entering, anywhere = bounds
    frames, nodes = len(by_frame), len(first)
    later, now = by_node[0], by_node[1]  # from leaving each node or junction
    entered = by_node[2]
    for t in range(frames, -1, -1):
        for node in range(nodes):
            now[node] = NONE
        top = closing = entering[WORD_END, t]
        if t < frames:
            for node in range(np.uintp(JUNCTIONS), np.uintp(nodes)):  # unsigned indices need no test for wrapping
                onward = later[node] if exits[node] == NO_EXIT else max(later[node], later[np.uintp(exits[node])])
                best = NONE
                for back in range(end[node] - first[node]):
                    slot, state = np.uintp(back), np.uintp(end[node] - 1 - back)
                    staying = inside[node, slot]
                    best = by_frame[np.uintp(t), state] + max(staying + loop[state], onward + leave[state])
                    inside[node, slot], onward, top = best, staying, max(top, best)
                entering[node, np.uintp(t)] = entered[node] = best
            for link in range(len(links)):
                before, after = np.uintp(links[link, 0]), np.uintp(links[link, 1])
                now[before] = max(now[before], entered[after])
        anywhere[t] = top
        # An onset and a coda may be empty, and a word may end where a syllable could begin.
        now[ONSET] = max(max(now[ONSET], now[NUCLEUS]), closing)
        now[CODA] = max(now[CODA], now[ONSET])
        later, now = now, later

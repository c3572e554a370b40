"""The best string of words: a Viterbi beam search, frame by frame, through a loop of the words' graphs.

This is token passing (Young, Russell and Thornton, 1989). Each node keeps its best score and a *link*, the record
of the last word that its path finished. A word is entered from the link that suits it best under the grammar,
which is exact for a bigram and close for longer n-grams.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm.batch import GraphBatch
from recognizer.hmm.graph import BACK, NULL, OPENS, STATE, WEIGHT
from recognizer.models.hmm import Hmm
from recognizer.search.grammar import Grammar, follow, token_scores
from recognizer.search.vocabulary import Vocabulary
from recognizer.units.phrases import PhraseGraphs

STARTS = 2  # histories that a search may start from; the loop's first graphs are the silence before each
NO_WORD = -1
_LINKS_A_FRAME = 24  # each for another history
_GRAPH, _BEFORE, _HISTORY = range(3)  # the columns of a link


class Loop(NamedTuple):
    """A graph for each pronunciation of each word, ending in an optional pause. Nodes are numbered across all."""

    # For each graph; its nodes run from its null start up to the next graph's:
    first_node: np.ndarray
    word: np.ndarray
    pronunciation: np.ndarray
    # For each node; its arcs run up to the next node's first:
    first_arc: np.ndarray
    row: np.ndarray  # in `states`, or NULL
    # For each arc:
    source: np.ndarray
    weight: np.ndarray
    states: np.ndarray  # those that the graphs use


class Costs(NamedTuple):
    """On the scale of acoustic scores."""

    prior_weight: float
    word: float  # of each word, besides its prior
    beam: float


def build_loop(hmm: Hmm, vocabulary: Vocabulary) -> Loop:
    graphs = PhraseGraphs(hmm.units)
    packed, words, pronunciations = [hmm.units.silence.packed] * STARTS, [NO_WORD] * STARTS, [NO_WORD] * STARTS
    for index in range(len(vocabulary.homophones_at) - 1):
        for word in vocabulary.words_of(index):
            packed.append(graphs.bare(vocabulary.pronunciation(index)) + hmm.units.pause.packed)
            words.append(word)
            pronunciations.append(index)
    batch = GraphBatch.of(packed, len(hmm.units.states))
    graph_of_arc = np.repeat(np.arange(len(packed)), np.diff(batch.bounds))
    target = np.cumsum(batch.arcs[:, OPENS]) + graph_of_arc  # each graph also has a start, which no arc enters
    nodes = target[-1] + 1
    row = np.full(nodes, NULL)
    row[target] = batch.rows[batch.arcs[:, STATE]]
    return Loop(
        first_node=np.append(target[batch.bounds[:-1]] - 1, nodes),
        word=np.array(words),
        pronunciation=np.array(pronunciations),
        first_arc=np.searchsorted(target, np.arange(nodes + 1)),
        row=row,
        source=target - batch.arcs[:, BACK],
        weight=hmm.weights[batch.arcs[:, WEIGHT]].astype(np.float64),
        states=batch.states,
    )


def best_string(
    loop: Loop,
    grammar: Grammar,
    scores: np.ndarray,
    starts: Sequence[tuple[int, float]],
    endings: np.ndarray,
    costs: Costs,
) -> tuple[int, list[int]]:
    """Return the history that the best path starts from, and the graphs of its words.

    `scores` is (`loop.states`, frames). `starts` has `STARTS` histories, each with a log probability, and `endings`
    has the log probability of stopping in each history.
    """
    histories, chances = map(np.array, zip(*starts))
    by_frame = np.ascontiguousarray(scores.T)
    links, link = _search(loop, grammar, by_frame, histories, chances, endings, costs)
    if link == NULL:  # the beam lost every path that ends with a word
        links, link = _search(loop, grammar, by_frame, histories, chances, endings, costs._replace(beam=np.inf))
    path = []
    while link >= STARTS:
        if links[link, _GRAPH] >= STARTS:
            path.append(int(links[link, _GRAPH]))
        link = links[link, _BEFORE]
    return int(histories[max(link, 0)]), path[::-1]


@kernel
def _search(
    loop: Loop,
    grammar: Grammar,
    scores: np.ndarray,
    histories: np.ndarray,
    chances: np.ndarray,
    endings: np.ndarray,
    costs: Costs,
) -> tuple[np.ndarray, int]:
    """Return the table of links, and the last link of the best path or NULL."""
    graphs, nodes = len(loop.word), len(loop.row)
    starts, ends = loop.first_node[:-1], loop.first_node[1:] - 1
    before, now = np.full(nodes, -np.inf), np.full(nodes, -np.inf)
    link_before, link_now = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    best_in = np.full(graphs, -np.inf)
    links = np.full((STARTS + _LINKS_A_FRAME * len(scores), 3), NULL)
    totals = np.empty(len(links))
    for start in range(STARTS):
        links[start, _HISTORY] = histories[start]
        totals[start] = before[starts[start]] = best_in[start] = costs.prior_weight * chances[start]
        link_before[starts[start]] = start
    fresh, count, least = 0, STARTS, -np.inf

    for t in range(len(scores)):
        for link in range(fresh, count):
            priors = token_scores(grammar, links[link, _HISTORY])
            for graph in range(STARTS, graphs):
                word = loop.word[graph]
                total = totals[link] + costs.prior_weight * (priors[grammar.token[word]] + grammar.share[word])
                if total - costs.word > max(before[starts[graph]], least):
                    before[starts[graph]], link_before[starts[graph]] = total - costs.word, link

        for graph in range(graphs):
            if best_in[graph] > least or before[starts[graph]] > -np.inf:
                best_in[graph] = _advance(loop, graph, scores[t], before, link_before, now, link_now)
            elif best_in[graph] > -np.inf:
                best_in[graph] = -np.inf
                for node in range(starts[graph], ends[graph] + 1):
                    before[node] = now[node] = -np.inf
        before, now, link_before, link_now = now, before, link_now, link_before
        least = best_in.max() - costs.beam

        # Record the best words that end here. At the last frame, the cost of stopping decides among all of them.
        last = t + 1 == len(scores)
        fresh = count
        for graph in range(graphs):
            total, link = before[ends[graph]], link_before[ends[graph]]
            if total > (-np.inf if last else least):
                history = links[link, _HISTORY]
                if graph >= STARTS:
                    history = follow(grammar, history, loop.word[graph])[1]
                if last:
                    total += costs.prior_weight * endings[history]
                place = _place_for(links, totals, fresh, count, history)
                if place == count or total > totals[place]:
                    links[place, _GRAPH], links[place, _BEFORE], links[place, _HISTORY] = graph, link, history
                    totals[place] = total
                    count = max(count, place + 1)
    return links, fresh + int(totals[fresh:count].argmax()) if fresh < count else NULL


@kernel
def _place_for(links: np.ndarray, totals: np.ndarray, fresh: int, count: int, history: int) -> int:
    """Return the link of this frame that a new one must beat: its history's, or the worst if there is no room."""
    worst = fresh
    for link in range(fresh, count):
        if links[link, _HISTORY] == history:
            return link
        if totals[link] < totals[worst]:
            worst = link
    return count if count - fresh < _LINKS_A_FRAME else worst


@kernel
def _advance(
    loop: Loop,
    graph: int,
    scores: np.ndarray,
    before: np.ndarray,
    link_before: np.ndarray,
    now: np.ndarray,
    link_now: np.ndarray,
) -> float:
    """Take one graph through one frame, and return its best score."""
    first_arc, source, weight, row = loop.first_arc, loop.source, loop.weight, loop.row
    start, top = loop.first_node[graph], -np.inf
    entered = before[start] > -np.inf
    for node in range(start + 1, loop.first_node[graph + 1]):
        best, link = -np.inf, 0
        if row[node] != NULL:
            for arc in range(first_arc[node], first_arc[node + 1]):
                if before[source[arc]] + weight[arc] > best:
                    best, link = before[source[arc]] + weight[arc], link_before[source[arc]]
            best += scores[row[node]]
            top = max(top, best)
        else:
            for arc in range(first_arc[node], first_arc[node + 1]):
                if now[source[arc]] + weight[arc] > best:
                    best, link = now[source[arc]] + weight[arc], link_now[source[arc]]
                # A path that has just entered may pass null nodes before it emits.
                if entered and before[source[arc]] + weight[arc] > before[node]:
                    before[node], link_before[node] = before[source[arc]] + weight[arc], link_before[source[arc]]
        now[node], link_now[node] = best, link
    before[start] = -np.inf
    return top

"""The best paths through a graph of words: a Viterbi beam search, frame by frame.

This is token passing (Young, Russell and Thornton, 1989). Each arc has its own copy of its word's model. A token that
comes to a state of the graph is an *arrival*, and each way of coming there is a *link*. Together they are a word
lattice, from which an A* search reads the best paths, last word first.
"""

import heapq
import itertools
import math
from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm.batch import GraphBatch
from recognizer.hmm.graph import BACK, NULL, OPENS, STATE, WEIGHT
from recognizer.language.lexicon.variants import distinct
from recognizer.language.phones import Pronunciation
from recognizer.language.word_graph import Arc, WordGraph
from recognizer.units.base import Units
from recognizer.units.phrases import PhraseGraphs

BEAM = 15.0  # in log probability; if no path then reaches an end, the search is made again with a wider one
_FEWEST_ACTIVE, MOST_ACTIVE = 100, 3000  # arcs in a frame, whatever the beam
_MOST_STEPS = 5000  # of the search for further paths
_OPENING = 0  # the model, and the arc, of the silence before the first word
_NONE = -1


class WordPath(NamedTuple):
    score: float  # acoustic, plus the weighted log probabilities
    start: int  # the state
    arcs: tuple[Arc, ...]  # those with a word, a weight or a mark
    phones: tuple[Pronunciation, ...]  # of each word

    @property
    def marks(self) -> list[Hashable]:
        return [arc.mark for arc in self.arcs if arc.mark is not None]

    @property
    def log_probability(self) -> float:
        return sum(arc.weight for arc in self.arcs)


class _Models(NamedTuple):
    """Each pronunciation's graph, with an optional pause after it. Nodes are numbered across them all."""

    first_node: np.ndarray  # for each model; its nodes run from its null start up to the next model's
    first_arc: np.ndarray  # for each node; its arcs run up to the next node's
    row: np.ndarray  # for each node: of the scores, or NULL
    back: np.ndarray  # for each arc: how many nodes back its source is
    weight: np.ndarray


class _ArcTable(NamedTuple):
    """The word graph with an arc for each pronunciation, in the order of their sources."""

    first_arc: np.ndarray  # for each state; its arcs run up to the next state's
    # For each arc:
    target: np.ndarray
    model: np.ndarray  # or _NONE
    weight: np.ndarray  # on the scale of acoustic scores
    first_token: np.ndarray  # it has one for each node of its model


class _Lattice(NamedTuple):
    """What the search leaves. Arrivals are numbered in the order of their frames."""

    first_at_end: int  # the first arrival at the last frame
    # For each arrival:
    state: np.ndarray
    score: np.ndarray  # of its best link
    newest_link: np.ndarray
    links: np.ndarray  # `_LINK` records


class _Partial(NamedTuple):
    """A path that has been followed back from its end as far as `arrival`. The first two fields order a heap."""

    cost: float  # the negative of the best score that the whole path can have
    age: int  # among equals the newest comes first, so that a path gets finished
    arrival: int
    is_complete: bool  # it has been followed to its start, and waits its turn like any other
    arcs: tuple[int, ...]  # after the arrival; only those with a word, a weight or a mark


class GraphSearch:
    """Holds nothing that an utterance could change."""

    def __init__(
        self, graph: WordGraph, units: Units, weights: np.ndarray, prior_weight: float, unfinished: Collection[int]
    ) -> None:
        """`unfinished` has the states in which speech that has stopped may yet go on."""
        variants = {word: distinct(graph.lexicon[word]) for word in graph.words()}
        self.pronunciations: list[Pronunciation] = [(), *dict.fromkeys(itertools.chain(*variants.values()))]
        self.models, self.states = _build_models(units, weights, self.pronunciations[1:])

        # An arc is repeated for each pronunciation of its word.
        model_of = {phones: number for number, phones in enumerate(self.pronunciations)}
        self.arcs = [Arc(_NONE, _NONE, "", 0.0, None)]
        models = [_OPENING]
        for arc in sorted(graph.arcs, key=lambda arc: arc.source):
            its_models = [model_of[phones] for phones in variants[arc.word]] if arc.word else [_NONE]
            self.arcs += [arc] * len(its_models)
            models += its_models

        model = np.array(models)
        tokens = np.where(model == _NONE, 0, np.diff(self.models.first_node)[model])
        self.table = _ArcTable(
            first_arc=np.searchsorted([arc.source for arc in self.arcs], np.arange(graph.states + 1)),
            target=np.array([arc.target for arc in self.arcs]),
            model=model,
            weight=prior_weight * np.array([arc.weight for arc in self.arcs]),
            first_token=np.append(0, np.cumsum(tokens)),
        )
        self.beam = BEAM * prior_weight
        self.is_unfinished = np.isin(np.arange(graph.states), list(unfinished))

    def __call__(
        self, scores: np.ndarray, starts: Mapping[int, float], ends: np.ndarray, count: int, exhaustive: bool = False
    ) -> tuple[list[WordPath], float]:
        """Return the `count` best paths that differ in their words or marks, and the best unfinished path's score.

        `scores` is (`self.states`, frames). `starts` and `ends` have the score of starting and stopping in each state.
        """
        by_frame = np.ascontiguousarray(scores.T)
        start_states = np.array(list(starts))
        start_scores = np.array(list(starts.values()))
        if exhaustive:
            widths = [(math.inf, len(self.arcs))]
        else:
            widths = [(self.beam, MOST_ACTIVE), (4 * self.beam, 2 * MOST_ACTIVE)]
        for beam, most_active in widths:
            arrays = _search(self.table, self.models, by_frame, start_states, start_scores, beam, most_active)
            lattice = _Lattice(*arrays)
            last_states = lattice.state[lattice.first_at_end :]
            last_scores = lattice.score[lattice.first_at_end :]
            totals = last_scores + ends[last_states]
            nothing_was_pruned = len(self.arcs) <= _FEWEST_ACTIVE
            if totals.max(initial=-math.inf) > -math.inf or nothing_was_pruned:
                break
        best_unfinished = last_scores[self.is_unfinished[last_states]].max(initial=-math.inf)
        return list(itertools.islice(self._paths(lattice, totals), count)), float(best_unfinished)

    def _paths(self, lattice: _Lattice, totals: np.ndarray) -> Iterator[WordPath]:
        """An arrival's own score is exactly the best that a path back from it can earn, so paths come in order."""
        ends = np.flatnonzero(totals > -math.inf).tolist()
        stack = [_Partial(-totals.item(end), end, lattice.first_at_end + end, False, ()) for end in ends]
        heapq.heapify(stack)
        ages = itertools.count(-1, -1)
        seen: set[tuple[int, tuple]] = set()
        while stack and len(seen) < _MOST_STEPS:
            partial = heapq.heappop(stack)
            said = tuple((self.arcs[arc].word, self.arcs[arc].weight, self.arcs[arc].mark) for arc in partial.arcs)
            key = _NONE if partial.is_complete else partial.arrival, said
            if key in seen:
                continue
            seen.add(key)
            if partial.is_complete:
                yield self._path(partial, lattice)
                continue
            for longer in self._one_link_back(partial, lattice, ages):
                heapq.heappush(stack, longer)

    def _one_link_back(self, partial: _Partial, lattice: _Lattice, ages: Iterator[int]) -> Iterator[_Partial]:
        link = lattice.newest_link.item(partial.arrival)
        while link != _NONE:
            number, source, link, score = lattice.links[link].item()
            arc = self.arcs[number]
            matters = arc.word or arc.weight or arc.mark is not None
            arcs = (number, *partial.arcs) if matters else partial.arcs
            cost = partial.cost + lattice.score.item(partial.arrival) - score
            is_complete = source == _NONE
            yield _Partial(cost, next(ages), partial.arrival if is_complete else source, is_complete, arcs)

    def _path(self, complete: _Partial, lattice: _Lattice) -> WordPath:
        phones = [self.pronunciations[self.table.model[arc]] for arc in complete.arcs if self.arcs[arc].word]
        arcs = tuple(self.arcs[arc] for arc in complete.arcs)
        return WordPath(-complete.cost, lattice.state.item(complete.arrival), arcs, tuple(phones))


def _build_models(units: Units, weights: np.ndarray, words: list[Pronunciation]) -> tuple[_Models, np.ndarray]:
    """Also return the states that the models use."""
    graphs = PhraseGraphs(units)
    packed = [units.silence.packed, *(graphs.bare(phones) + units.pause.packed for phones in words)]
    batch = GraphBatch.of(packed, len(units.states))
    model_of_arc = np.repeat(np.arange(len(packed)), np.diff(batch.bounds))
    target = np.cumsum(batch.arcs[:, OPENS]) + model_of_arc  # each model also has a start, which no arc enters
    row = np.full(target[-1] + 1, NULL)
    row[target] = batch.rows[batch.arcs[:, STATE]]
    first_node = np.append(target[batch.bounds[:-1]] - 1, len(row))
    first_arc = np.searchsorted(target, np.arange(len(row) + 1))
    back = batch.arcs[:, BACK].astype(np.int64)
    return _Models(first_node, first_arc, row, back, weights[batch.arcs[:, WEIGHT]].astype(float)), batch.states


_LINK = np.dtype([("arc", np.int32), ("source", np.int32), ("older", np.int32), ("score", np.float64)], align=True)


@kernel
def _search(
    arcs: _ArcTable,
    models: _Models,
    scores: np.ndarray,
    starts: np.ndarray,
    start_scores: np.ndarray,
    beam: float,
    most_active: int,
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the fields of a `_Lattice`.

    A link has its arc, the arrival that it comes from, the link before it to the same arrival, and its score.
    """
    first_arc, target, model, weight, first_token = arcs
    tokens = np.empty(first_token[-1])  # their scores
    origins = np.empty(first_token[-1], np.int64)  # and the arrivals that they set out from
    is_active = np.zeros(len(model), np.bool_)
    arrival_at = np.full(len(first_arc), _NONE)  # each state's latest
    # The lattice. numba takes an empty list's type from such a slice.
    state = [0][:0]
    best = [0.0][:0]
    newest = [0][:0]
    links = [(0, 0, 0, 0.0)][:0]

    def arrive(at: int, arc: int, source: int, score: float, fresh: int) -> bool:
        """Add a link, and return whether it is its arrival's best."""
        if arrival_at[at] < fresh:
            arrival_at[at] = len(state)
            state.append(at)
            best.append(-np.inf)
            newest.append(_NONE)
        arrival = arrival_at[at]
        links.append((arc, source, newest[arrival], score))
        newest[arrival] = len(links) - 1
        is_best = score > best[arrival]
        best[arrival] = max(best[arrival], score)
        return is_best

    active = [_OPENING]
    least = -np.inf  # any lower score is pruned
    fresh = 0  # the first arrival of this frame
    tokens[: first_token[1]] = -np.inf
    tokens[0] = 0.0
    origins[: first_token[1]] = _NONE
    for t in range(len(scores) + 1):
        # Tokens at the end of a word arrive at its arc's target.
        fresh = len(state)
        for arc in active:
            end = first_token[arc + 1] - 1
            if arc == _OPENING and (t == 0 or tokens[end] > least):
                for k in range(len(starts)):
                    arrive(starts[k], arc, _NONE, start_scores[k] + (tokens[end] if t else 0.0), fresh)
            elif tokens[end] > least:
                arrive(target[arc], arc, int(origins[end]), tokens[end], fresh)
        waiting = list(range(fresh, len(state)))
        while waiting:  # arcs with no word take no time
            arrival = waiting.pop()
            for arc in range(first_arc[state[arrival]], first_arc[state[arrival] + 1]):
                score = best[arrival] + weight[arc]
                if model[arc] == _NONE and score > least and arrive(target[arc], arc, arrival, score, fresh):
                    waiting.append(arrival_at[target[arc]])
        if t == len(scores):
            break

        # Each new arrival starts the words that leave its state.
        for arrival in range(fresh, len(state)):
            for arc in range(first_arc[state[arrival]], first_arc[state[arrival] + 1]):
                if model[arc] != _NONE and best[arrival] + weight[arc] > least:
                    if not is_active[arc]:
                        is_active[arc] = True
                        tokens[first_token[arc] : first_token[arc + 1]] = -np.inf
                        active.append(arc)
                    tokens[first_token[arc]] = best[arrival] + weight[arc]
                    origins[first_token[arc]] = arrival

        # Every active word takes the frame, and the worst are pruned.
        tops = np.empty(len(active))
        for place, arc in enumerate(active):
            tops[place] = _advance(models, model[arc], scores[t], tokens, origins, first_token[arc])
        by_beam = min(tops.max() - beam, _threshold(tops, _FEWEST_ACTIVE))
        least = max(_threshold(tops, most_active), by_beam)
        if t + 1 == len(scores):
            least = -np.inf
        for place, arc in enumerate(active):
            is_active[arc] = tops[place] > least
        active = [arc for arc in active if is_active[arc]]

    table = np.empty(len(links), _LINK)
    for number, (arc, source, older, score) in enumerate(links):
        table[number].arc = arc
        table[number].source = source
        table[number].older = older
        table[number].score = score
    return fresh, np.array(state), np.array(best), np.array(newest), table


@kernel
def _threshold(scores: np.ndarray, most: int) -> float:
    """Return a score that about `most` are above, by bisection. Equal scores are kept together."""
    if len(scores) <= most:
        return -np.inf
    high = low = scores.max()
    for score in scores:
        low = min(low, score) if score > -np.inf else low
    low -= 1.0
    for _ in range(12):
        middle = (low + high) / 2
        above = 0
        for score in scores:
            above += score > middle
        if above > most:
            low = middle
        else:
            high = middle
    return low


@kernel
def _advance(
    models: _Models, model: int, scores: np.ndarray, tokens: np.ndarray, origins: np.ndarray, first: int
) -> float:
    """Take one arc's tokens through one frame, in place, and return the best."""
    first_node, first_arc, row, back, weight = models
    start = first_node[model]
    size = first_node[model + 1] - start
    top = -np.inf

    def gather(place: int) -> None:
        best = -np.inf
        origin = 0
        for arc in range(first_arc[start + place], first_arc[start + place + 1]):
            source = first + place - back[arc]
            if tokens[source] + weight[arc] > best:
                best = tokens[source] + weight[arc]
                origin = origins[source]
        tokens[first + place] = best
        origins[first + place] = origin

    if tokens[first] > -np.inf:  # a token that has just entered may pass null nodes before it emits
        for place in range(1, size):
            if row[start + place] == NULL:
                gather(place)
    for place in range(size - 1, 0, -1):  # backwards, so that each node reads the frame before
        if row[start + place] != NULL:
            gather(place)
            tokens[first + place] += scores[row[start + place]]
            top = max(top, tokens[first + place])
    tokens[first] = -np.inf
    for place in range(1, size):
        if row[start + place] == NULL:
            gather(place)
    return top

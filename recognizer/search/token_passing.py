"""The best paths through a graph of words: a Viterbi beam search, frame by frame.

This is token passing (Young, Russell and Thornton, 1989). Each arc has its own copy of its word's model. A token that
comes to a state of the graph is an *arrival*, and each way of coming there is a *link*. Together they are a word
lattice, from which an A* search reads the best paths, last word first.
"""

import heapq
import itertools
import math
import sys
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from recognizer.language.lexicon.variants import distinct
from recognizer.language.phones import Pronunciation
from recognizer.language.word_graph import END, Arc, Bearing, WordGraph
from recognizer.search.token_kernel import NONE, OPENING, ArcTable, OutOfRoom, Workspace, pass_tokens
from recognizer.search.word_models import WordBounds, build_models, word_bounds
from recognizer.units.base import Units

BEAM = 15.0  # in log probability; if no path then reaches an end, the search is made again with a wider one
MOST_ACTIVE = 2500  # arcs in a frame, whatever the beam
_FIRST_ROOM = 1 << 16  # in the search's arrays; it is raised until it is enough
_WORDINGS = 3  # of one meaning, so that its rivals get a place
_MOST_STEPS = 5000  # of the search for further paths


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


class _Lattice(NamedTuple):
    arrivals: np.ndarray
    links: np.ndarray
    first_at_end: int  # the first arrival at the last frame


class _Partial(NamedTuple):
    """A path that has been followed back from its end as far as `arrival`. The first two fields order a heap."""

    cost: float  # the negative of the best score that the whole path can have
    age: int  # among equals the newest comes first, so that a path gets finished
    arrival: int
    is_complete: bool  # it has been followed to its start, and waits its turn like any other
    arcs: tuple[int, ...]  # after the arrival; only those with a word, a weight or a mark
    said: tuple[int, ...] = ()  # their labels
    meaning: tuple[Hashable, ...] = ()
    quotations: int = 0  # how many are open at the arrival


class GraphSearch:
    """Holds nothing that an utterance could change."""

    def __init__(
        self,
        graph: WordGraph,
        units: Units,
        weights: np.ndarray,
        prior_weight: float,
        unfinished: Collection[int],
        bearing_of: Callable[[Hashable], Bearing] | None = None,
    ) -> None:
        """`unfinished` has the states in which speech that has stopped may yet go on.

        `bearing_of` takes a mark. Without it, paths that differ at all differ in meaning.
        """
        variants = {word: distinct(graph.lexicon[word]) for word in graph.words()}
        self.pronunciations: list[Pronunciation] = [(), *dict.fromkeys(itertools.chain(*variants.values()))]
        self.models, self.states = build_models(units, weights, self.pronunciations[1:])

        # An arc is repeated for each pronunciation of its word.
        model_of = {phones: number for number, phones in enumerate(self.pronunciations)}
        self.arcs = [Arc(NONE, NONE, "", 0.0, None)]
        models = [OPENING]
        for arc in sorted(graph.arcs, key=lambda arc: arc.source):
            its_models = [model_of[phones] for phones in variants[arc.word]] if arc.word else [NONE]
            self.arcs += [arc] * len(its_models)
            models += its_models

        numbers: dict[tuple[str, float, Hashable], int] = {("", 0.0, None): 0}
        self.labels = [numbers.setdefault((arc.word, arc.weight, arc.mark), len(numbers)) for arc in self.arcs]
        self.bearings = [bearing_of(mark) if bearing_of else Bearing(label) for (*_, mark), label in numbers.items()]
        self.table = ArcTable(
            first_arc=np.searchsorted([arc.source for arc in self.arcs], np.arange(graph.states + 1)),
            ends_rule=np.isin(np.arange(graph.states), [rule[END] for rule in graph.rules]),
            target=np.array([arc.target for arc in self.arcs]),
            model=np.array(models),
            weight=prior_weight * np.array([arc.weight for arc in self.arcs]),
            call=np.array([arc.call for arc in self.arcs]),
            rule_start=np.array([rule.start for rule in graph.rules], int),
            rule_stop=np.array([rule.stop for rule in graph.rules], int),
        )
        models_of = {word: [model_of[phones] for phones in variants[word]] for word in variants}
        models_of[""] = list(range(len(self.pronunciations)))  # after a rule that is silent, anything may come
        first_words = graph.first_words()
        self.first_models = [sorted({model for word in words for model in models_of[word]}) for words in first_words]
        self.silent_rules = [rule for rule, words in enumerate(first_words) if "" in words]
        self.beam = BEAM * prior_weight
        self.is_unfinished = np.isin(np.arange(graph.states), list(unfinished))

    def __call__(
        self, scores: np.ndarray, starts: Mapping[int, float], ends: np.ndarray, count: int, exhaustive: bool = False
    ) -> tuple[list[WordPath], float]:
        """Return the `count` best paths that differ in their words or marks, and the best unfinished path's score.

        `scores` is (`self.states`, frames). `starts` and `ends` have the score of starting and stopping in each state.
        """
        by_frame = np.ascontiguousarray(scores.T)
        bounds = self._bounds(by_frame)
        if exhaustive:
            widths = [(math.inf, sys.maxsize)]
        else:
            widths = [(self.beam, MOST_ACTIVE), (4 * self.beam, MOST_ACTIVE)]
        for beam, most_active in widths:
            lattice = self._lattice(by_frame, bounds, starts, beam, most_active)
            last_states = lattice.arrivals["state"][lattice.first_at_end :]
            last_scores = lattice.arrivals["score"][lattice.first_at_end :]
            totals = last_scores + ends[last_states]
            if totals.max(initial=-math.inf) > -math.inf:
                break
        best_unfinished = last_scores[self.is_unfinished[last_states]].max(initial=-math.inf)
        return list(itertools.islice(self._paths(lattice, totals, widths[0][0]), count)), float(best_unfinished)

    def _bounds(self, scores: np.ndarray) -> WordBounds:
        entering, between, within = word_bounds(self.models, scores)
        calling = np.empty((len(entering), len(self.first_models)), np.float32)
        for rule, models in enumerate(self.first_models):
            calling[:, rule] = entering[:, models].max(axis=1, initial=-np.inf)
        calling[-1, self.silent_rules] = 0.0
        return WordBounds(entering, between, within, calling)

    def _lattice(
        self, scores: np.ndarray, bounds: WordBounds, starts: Mapping[int, float], beam: float, most_active: int
    ) -> _Lattice:
        states = np.array(list(starts))
        start_scores = np.array(list(starts.values()))
        size = _FIRST_ROOM
        while True:
            room = Workspace.of_size(size)
            with suppress(OutOfRoom):
                first_at_end, count = pass_tokens(
                    self.table, self.models, scores, bounds, states, start_scores, beam, most_active, room
                )
                return _Lattice(room.arrivals[:count], room.links, first_at_end)
            size *= 4

    def _paths(self, lattice: _Lattice, totals: np.ndarray, beam: float) -> Iterator[WordPath]:
        """An arrival's own score is exactly the best that a path back from it can earn, so paths come in order."""
        ends = np.flatnonzero(totals > -math.inf).tolist()
        stack = [_Partial(-totals.item(end), end, lattice.first_at_end + end, False, ()) for end in ends]
        heapq.heapify(stack)
        ages = itertools.count(-1, -1)
        seen: set[tuple[int, tuple[int, ...]]] = set()
        wordings: Counter[tuple[int, tuple[Hashable, ...]]] = Counter()
        most_cost = beam - totals.max(initial=-math.inf)
        while stack and len(seen) < _MOST_STEPS:
            partial = heapq.heappop(stack)
            place = NONE if partial.is_complete else partial.arrival
            if (place, partial.said) in seen or wordings[place, partial.meaning] == _WORDINGS:
                continue
            seen.add((place, partial.said))
            wordings[place, partial.meaning] += 1
            if partial.is_complete:
                yield self._path(partial, lattice)
                continue
            for longer in self._one_link_back(partial, lattice, ages):
                if longer.cost <= most_cost:
                    heapq.heappush(stack, longer)

    def _one_link_back(self, partial: _Partial, lattice: _Lattice, ages: Iterator[int]) -> Iterator[_Partial]:
        _, _, link, best = lattice.arrivals.item(partial.arrival)
        while link != NONE:
            number, source, link, score = lattice.links.item(link)
            cost = partial.cost + best - score
            is_complete = source == NONE
            arrival = partial.arrival if is_complete else source
            yield _Partial(cost, next(ages), arrival, is_complete, *self._with_arc_before(partial, number))

    def _with_arc_before(self, partial: _Partial, number: int) -> tuple[Any, ...]:
        """Return the last four fields of the longer path."""
        label = self.labels[number]
        if not label:
            return partial[4:]
        means, quotations = self.bearings[label]
        if partial.quotations:
            means = label
        meaning = (means, *partial.meaning) if means else partial.meaning
        return (number, *partial.arcs), (label, *partial.said), meaning, partial.quotations + quotations

    def _path(self, complete: _Partial, lattice: _Lattice) -> WordPath:
        phones = [self.pronunciations[self.table.model[arc]] for arc in complete.arcs if self.arcs[arc].word]
        arcs = tuple(self.arcs[arc] for arc in complete.arcs)
        return WordPath(-complete.cost, lattice.arrivals["state"].item(complete.arrival), arcs, tuple(phones))

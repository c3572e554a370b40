"""The sentences of a grammar that differ from a given one in one place: a slot's value, or a few words beside it."""

import functools
import itertools
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from recognizer.language.grammars.grammar import Grammar
from recognizer.language.grammars.written_graph import Mark
from recognizer.language.word_graph import END, START, Arc, Place

_LONGEST_CHANGE = 4  # words, of those that go and of those that come
_MOST_DETOURS = 2000  # from one place in the sentence; the shortest are kept
_REMEMBERED_PLACES = 50_000


class Route(NamedTuple):
    """A path through a grammar's graph, or a part of one."""

    words: tuple[str, ...] = ()
    marks: tuple[Hashable, ...] = ()
    weight: float = 0.0

    @classmethod
    def along(cls, arc: Arc) -> "Route":
        return cls((arc.word,) if arc.word else (), () if arc.mark is None else (arc.mark,), arc.weight)

    def then(self, other: "Route") -> "Route":
        return Route(self.words + other.words, self.marks + other.marks, self.weight + other.weight)

    @property
    def ends_a_slot(self) -> bool:
        return any(isinstance(mark, Mark) and mark.kind == "slot" for mark in self.marks)


Reached = dict[Place, Route]  # each with the likeliest route to it
_ENDING = ""  # in the place of a word: saying no more


class RivalSentences:
    def __init__(self, grammar: Grammar) -> None:
        self.graph = grammar.written_out
        self.next_words = functools.lru_cache(_REMEMBERED_PLACES)(self._next_words)

    def __call__(self, words: Sequence[str]) -> list[Route]:
        """Return each other sentence once, by its likeliest route."""

        @functools.cache
        def rest(place: Place, first: int) -> Route | None:
            """Return the likeliest route from a place to the end that says the words from `first` on."""
            if first == len(words):
                return self.next_words(place).get(_ENDING, {}).get(Place(END))
            steps = self.next_words(place).get(words[first], {})
            routes = [step.then(later) for after, step in steps.items() if (later := rest(after, first + 1))]
            return max(routes, key=lambda route: route.weight, default=None)

        rivals: dict[tuple[str, ...], Route] = {}
        reached = {Place(START): Route()}
        for said in range(len(words) + 1):
            for place, beginning in itertools.islice(self._detours(reached), _MOST_DETOURS):
                for resumes in range(said, min(said + _LONGEST_CHANGE, len(words)) + 1):
                    if ending := rest(place, resumes):
                        route = beginning.then(ending)
                        _keep_if_likelier(rivals, route.words, route)
            reached = self._after(reached, words[said]) if said < len(words) else {}
        return [route for route in rivals.values() if route.words and route.words != tuple(words)]

    def _after(self, reached: Reached, word: str) -> Reached:
        further: Reached = {}
        for place, route in reached.items():
            for after, step in self.next_words(place).get(word, {}).items():
                _keep_if_likelier(further, after, route.then(step))
        return further

    def _detours(self, reached: Reached) -> Iterator[tuple[Place, Route]]:
        """Yield each place that a few further words lead to, the nearest first.

        No word follows the end of a slot, so no detour changes two.
        """
        yield from reached.items()
        waiting = deque((place, route, 0) for place, route in reached.items())
        while waiting:
            place, route, length = waiting.popleft()
            for word, steps in self.next_words(place).items():
                for after, step in steps.items():
                    if word == _ENDING or (length and step.ends_a_slot):
                        continue
                    longer = route.then(step)
                    yield after, longer
                    if length + 1 < _LONGEST_CHANGE:
                        waiting.append((after, longer, length + 1))

    def _next_words(self, origin: Place) -> dict[str, Reached]:
        """Return where each word that can come next leads."""
        by_word: dict[str, Reached] = {}
        in_silence = {origin: Route()}
        waiting = deque([origin])
        while waiting:
            place = waiting.popleft()
            if place.state == END:
                by_word[_ENDING] = {place: in_silence[place]}
            for arc, after in self.graph.steps(place):
                route = in_silence[place].then(Route.along(arc))
                if arc.word:
                    _keep_if_likelier(by_word.setdefault(arc.word, {}), after, route)
                elif _keep_if_likelier(in_silence, after, route):
                    waiting.append(after)
        return by_word


def _keep_if_likelier(routes: dict, key: Hashable, route: Route) -> bool:
    is_likelier = key not in routes or route.weight > routes[key].weight
    if is_likelier:
        routes[key] = route
    return is_likelier

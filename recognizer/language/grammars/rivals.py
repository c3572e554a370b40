"""The sentences of a grammar that differ from a given one in one place: a slot's value, or a few words beside it."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from recognizer.language.grammars.grammar import Grammar
from recognizer.language.grammars.written_graph import Mark
from recognizer.language.word_graph import END, START, Arc

_LONGEST_CHANGE = 4  # words, of those that go and of those that come
_MOST_DETOURS = 3000  # from one state; the shortest are kept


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


Reached = dict[int, Route]  # states, each with the likeliest route between it and one end of the graph


class RivalSentences:
    def __init__(self, grammar: Grammar) -> None:
        self.leaving = grammar.leaving
        self.entering: dict[int, list[Arc]] = defaultdict(list)
        for arc in grammar.graph.arcs:
            self.entering[arc.target].append(arc)

    def __call__(self, words: Sequence[str]) -> list[Route]:
        """Return each other sentence once, by its likeliest route."""
        beginnings = self._after_each_word(words, forwards=True)
        endings: dict[int, list[tuple[int, Route]]] = defaultdict(list)  # from each state, with their first words
        for said, reached in enumerate(self._after_each_word(words[::-1], forwards=False)):
            for state, ending in reached.items():
                endings[state].append((len(words) - said, ending))

        rivals: dict[tuple[str, ...], Route] = {}
        for place, reached in enumerate(beginnings):
            for state, beginning, detour in self._detours(reached):
                for resumes, ending in endings.get(state, ()):
                    if place <= resumes <= place + _LONGEST_CHANGE:
                        route = beginning.then(detour).then(ending)
                        if route.words not in rivals or route.weight > rivals[route.words].weight:
                            rivals[route.words] = route
        return [route for route in rivals.values() if route.words and route.words != tuple(words)]

    def _after_each_word(self, words: Sequence[str], forwards: bool) -> list[Reached]:
        """Return the states that no word leads to, those that the first word leads to, and so on."""
        reached = [self._in_silence({START if forwards else END: Route()}, forwards)]
        for word in words:
            further: Reached = {}
            for state, route in reached[-1].items():
                for target, longer in self._steps(state, route, word, forwards):
                    if target not in further or longer.weight > further[target].weight:
                        further[target] = longer
            reached.append(self._in_silence(further, forwards))
        return reached

    def _in_silence(self, reached: Reached, forwards: bool) -> Reached:
        """Add the states that null arcs lead to."""
        waiting = deque(reached)
        while waiting:
            state = waiting.popleft()
            for target, longer in self._steps(state, reached[state], "", forwards):
                if target not in reached or longer.weight > reached[target].weight:
                    reached[target] = longer
                    waiting.append(target)
        return reached

    def _steps(self, state: int, route: Route, word: str, forwards: bool) -> Iterator[tuple[int, Route]]:
        for arc in (self.leaving if forwards else self.entering).get(state, ()):
            if arc.word == word and forwards:
                yield arc.target, route.then(Route.along(arc))
            elif arc.word == word:
                yield arc.source, Route.along(arc).then(route)

    def _detours(self, reached: Reached) -> Iterator[tuple[int, Route, Route]]:
        """Yield each state that a few further words lead to, with the route before those words and their own.

        No word follows the end of a slot, so no detour changes two.
        """
        for start, beginning in reached.items():
            yield start, beginning, Route()
            waiting = deque((arc, Route()) for arc in self.leaving.get(start, ()) if arc.word)
            for _ in range(_MOST_DETOURS):
                if not waiting:
                    break
                arc, before = waiting.popleft()
                detour = before.then(Route.along(arc))
                if arc.word:
                    yield arc.target, beginning, detour
                if len(detour.words) < _LONGEST_CHANGE and not _ends_a_slot(arc):
                    waiting.extend((following, detour) for following in self.leaving.get(arc.target, ()))


def _ends_a_slot(arc: Arc) -> bool:
    return isinstance(arc.mark, Mark) and arc.mark.kind == "slot"

"""What may be said, as a graph of words. Phrases, numbers and grammars all become one, and it is never expanded.

A grammar's rule or list is a part of the graph by itself, which arcs *call*: it stands there once, however many
sentences use it. A rule calls only earlier ones.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from recognizer.language.lexicon import Lexicon

Node = TypeVar("Node")
START, END = 0, 1
NO_CALL = -1


class Arc(NamedTuple):
    source: int
    target: int
    word: str  # a single word of the lexicon; empty on a call, and on a null arc, which takes no time
    weight: float  # a log probability
    mark: Hashable  # what a path through the arc means, if anything
    call: int = NO_CALL  # the number of a rule, which a path goes through in the place of a word

    @property
    def is_null(self) -> bool:
        return not self.word and self.call == NO_CALL


class Bearing(NamedTuple):
    """How a mark bears on the meaning of a path. Within a *quotation*, every word does."""

    means: Hashable = None
    quotations: int = 0  # how many more are open before the mark than after it


class WordGraph:
    """Paths run from `START` to `END`. Entries that begin with the same words share their arcs."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self.arcs: list[Arc] = []
        self.states = 2
        self.rules: list[range] = []  # the states of each; its paths run from the first of them to the second
        self._after: dict[tuple[int, str], int] = {}

    def state(self) -> int:
        """Add a state, and return its number."""
        self.states += 1
        return self.states - 1

    def link(self, source: int, target: int, weight: float = 0.0, mark: Hashable = None) -> None:
        """Add a null arc."""
        self.arcs.append(Arc(source, target, "", weight, mark))

    def after(self, state: int, entries: Sequence[str]) -> int:
        """Return the state that saying entries of the lexicon leads to, and add the arcs that are missing."""
        for entry in entries:
            if (state, entry) not in self._after:
                self._after[state, entry] = self._add(state, entry)
            state = self._after[state, entry]
        return state

    def _add(self, source: int, entry: str) -> int:
        if entry not in self.lexicon.readings:
            target = self.state()
            self.arcs.append(Arc(source, target, entry, 0.0, None))
            return target
        ends = [self.after(source, reading) for reading in self.lexicon.readings[entry]]
        if len(ends) == 1:
            return ends[0]
        joined = self.state()
        for end in ends:
            self.link(end, joined)
        return joined

    def words(self) -> list[str]:
        return sorted({arc.word for arc in self.arcs if arc.word})

    def first_words(self) -> list[set[str]]:
        """Return the words that each rule can begin with. The empty one says that it can be silent."""
        leaving = WrittenOut(self).leaving
        firsts: list[set[str]] = []
        for rule in self.rules:
            words: set[str] = set()
            waiting = [rule[START]]
            seen = set(waiting)
            while waiting:
                for arc in leaving.get(waiting.pop(), ()):
                    beginnings = {arc.word} if arc.call == NO_CALL else firsts[arc.call]
                    words |= beginnings
                    if "" in beginnings and arc.target not in seen:
                        seen.add(arc.target)
                        waiting.append(arc.target)
            firsts.append(words | {""} if rule[END] in seen else words - {""})
        return firsts

    def before_any_word(self) -> set[int]:
        """Return the states that null arcs lead to, from the start of the graph or of a rule."""
        return reachable({START, *(rule[START] for rule in self.rules)}, null_steps(self.arcs))

    def unfinished(self) -> set[int]:
        """Return the states from which a further word can be said, within their own rule."""
        backwards = [(target, source) for source, target in null_steps(self.arcs)]
        return reachable({arc.source for arc in self.arcs if not arc.is_null}, backwards)


class Place(NamedTuple):
    """A state of the graph as it would be if every rule were written out where it is called."""

    state: int
    returns: tuple[int, ...] = ()  # the state that each open call goes on from, the innermost last


class WrittenOut:
    """Walks through a graph and its rules as if they were one."""

    def __init__(self, graph: WordGraph) -> None:
        self.rules = graph.rules
        self.rule_ends = {rule[END] for rule in graph.rules}
        self.leaving: dict[int, list[Arc]] = {}
        for arc in graph.arcs:
            self.leaving.setdefault(arc.source, []).append(arc)

    def steps(self, place: Place) -> Iterator[tuple[Arc, Place]]:
        for arc in self.leaving.get(place.state, ()):
            yield arc, self.after(place, arc)

    def after(self, place: Place, arc: Arc) -> Place:
        if arc.call != NO_CALL:
            return Place(self.rules[arc.call][START], (*place.returns, arc.target))
        state = arc.target
        returns = place.returns
        while state in self.rule_ends:
            state = returns[-1]
            returns = returns[:-1]
        return Place(state, returns)


def null_steps(arcs: Iterable[Arc]) -> list[tuple[int, int]]:
    """Return the source and target of each null arc."""
    return [(arc.source, arc.target) for arc in arcs if arc.is_null]


def trimmed(arcs: list[Arc], start: int = START, end: int = END) -> list[Arc]:
    """Keep the arcs that lie on some path from `start` to `end`."""
    after_start = reachable({start}, ((arc.source, arc.target) for arc in arcs))
    before_end = reachable({end}, ((arc.target, arc.source) for arc in arcs))
    live = after_start & before_end
    return [arc for arc in arcs if arc.source in live and arc.target in live]


def reachable(origins: set[Node], steps: Iterable[tuple[Node, Node]]) -> set[Node]:
    """Return the origins, and all that any number of (source, target) steps lead to from them."""
    following: dict[Node, list[Node]] = {}
    for source, target in steps:
        following.setdefault(source, []).append(target)
    return descendants(origins, following)


def descendants(origins: Iterable[Node], following: Mapping[Node, Iterable[Node]]) -> set[Node]:
    """Like `reachable`, for steps that are listed by their source."""
    found = set(origins)
    waiting = list(found)
    while waiting:
        for target in following.get(waiting.pop(), ()):
            if target not in found:
                found.add(target)
                waiting.append(target)
    return found

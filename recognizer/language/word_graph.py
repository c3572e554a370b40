"""What may be said, as a graph of words. Phrases, numbers and grammars all become one, and it is never expanded."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from recognizer.language.lexicon import Lexicon

Node = TypeVar("Node")
START, END = 0, 1


class Arc(NamedTuple):
    source: int
    target: int
    word: str  # a single word of the lexicon; empty on a null arc, which takes no time
    weight: float  # a log probability
    mark: Hashable  # what a path through the arc means, if anything


class WordGraph:
    """Paths run from `START` to `END`. Entries that begin with the same words share their arcs."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self.arcs: list[Arc] = []
        self.states = 2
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

    def without_words(self, state: int) -> set[int]:
        """Return the states that can be reached from one with nothing said."""
        return reachable({state}, null_steps(self.arcs))

    def unfinished(self) -> set[int]:
        """Return the states from which a further word can be said."""
        backwards = [(target, source) for source, target in null_steps(self.arcs)]
        return reachable({arc.source for arc in self.arcs if arc.word}, backwards)


def null_steps(arcs: Iterable[Arc]) -> list[tuple[int, int]]:
    """Return the source and target of each arc that has no word."""
    return [(arc.source, arc.target) for arc in arcs if not arc.word]


def trimmed(arcs: list[Arc]) -> list[Arc]:
    """Keep the arcs that lie on some path from `START` to `END`."""
    after_start = reachable({START}, ((arc.source, arc.target) for arc in arcs))
    before_end = reachable({END}, ((arc.target, arc.source) for arc in arcs))
    live = after_start & before_end
    return [arc for arc in arcs if arc.source in live and arc.target in live]


def reachable(origins: set[Node], steps: Iterable[tuple[Node, Node]]) -> set[Node]:
    """Return the origins, and all that any number of (source, target) steps lead to from them."""
    following: dict[Node, list[Node]] = {}
    for source, target in steps:
        following.setdefault(source, []).append(target)
    found = set(origins)
    waiting = list(origins)
    while waiting:
        for target in following.get(waiting.pop(), ()):
            if target not in found:
                found.add(target)
                waiting.append(target)
    return found

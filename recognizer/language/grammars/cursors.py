"""Adding arcs to one rule's graph from left to right. Sentences that begin alike share their arcs.

A *cursor* is one way to have got so far. Letters, and rules that stand among them, collect in it until a space ends the
word. Then the word becomes an arc, or a call if there is a rule in it, and the cursors merge into one.
"""

from collections.abc import Callable
from typing import NamedTuple

from recognizer.language.grammars.expressions import Reference
from recognizer.language.grammars.written_graph import Mark, RuleGraph
from recognizer.language.word_graph import NO_CALL, Arc, trimmed

Pieces = tuple[str | Reference, ...]  # with no space between them; no two in a row are letters


class Cursor(NamedTuple):
    state: int
    pieces: Pieces = ()  # of a word that has not ended
    marks: tuple[Mark, ...] = ()  # that follow that word
    weight: float = 0.0  # a log probability that is not yet on any arc

    def then(self, piece: str | Reference) -> "Cursor":
        if self.pieces and isinstance(last := self.pieces[-1], str) and isinstance(piece, str):
            return self._replace(pieces=(*self.pieces[:-1], last + piece))
        return self._replace(pieces=(*self.pieces, piece))

    def marked(self, mark: Mark) -> "Cursor":
        return self._replace(marks=(*self.marks, mark))

    def weighted(self, weight: float) -> "Cursor":
        return self._replace(weight=self.weight + weight)


class RuleBuilder:
    def __init__(self, rule_for: Callable[[Pieces], int | None]) -> None:
        """`rule_for` gives the number of the rule that says some pieces, or None if they cannot be said."""
        self.arcs: list[Arc] = []
        self.states = 2
        self._rule_for = rule_for
        self._targets: dict[tuple[int, str, Mark | None, int], int] = {}
        self._merged_states: dict[tuple[tuple[int, float], ...], int] = {}

    def merge(self, cursors: list[Cursor]) -> list[Cursor]:
        """End each cursor's word, and return the one cursor that they all lead to, if there are any."""
        ends = tuple((state, cursor.weight) for cursor in cursors if (state := self._end_word(cursor)) is not None)
        if len(ends) <= 1 and not any(weight for _, weight in ends):
            return [Cursor(state) for state, _ in ends]
        if ends not in self._merged_states:
            self._merged_states[ends] = self._new_state()
            for state, weight in ends:
                self.link(state, self._merged_states[ends], weight)
        return [Cursor(self._merged_states[ends])]

    def mark(self, cursors: list[Cursor], mark: Mark) -> list[Cursor]:
        """End the word, and put a mark after it."""
        return self.merge([cursor.marked(mark) for cursor in self.merge(cursors)])

    def unshared_state(self, cursors: list[Cursor]) -> int:
        """Return a state after the cursors that no other sentence passes, so that arcs may lead back to it."""
        state = self._new_state()
        self.lead_to(state, cursors)
        return state

    def lead_to(self, state: int, cursors: list[Cursor], weight: float = 0.0, mark: Mark | None = None) -> None:
        for cursor in cursors:
            end = self._end_word(cursor)
            if end is not None:
                self.link(end, state, cursor.weight + weight, mark)

    def link(self, source: int, target: int, weight: float = 0.0, mark: Mark | None = None) -> None:
        self.arcs.append(Arc(source, target, "", weight, mark))

    def finished(self) -> RuleGraph:
        return RuleGraph(trimmed(self.arcs), self.states)

    def _end_word(self, cursor: Cursor) -> int | None:
        """Return the state after the cursor's word and marks, or None if it cannot be said."""
        state = cursor.state
        match cursor.pieces:
            case (str(word),):
                state = self._shared_arc(state, word=word)
            case (_, *_):
                rule = self._rule_for(cursor.pieces)
                if rule is None:
                    return None
                state = self._shared_arc(state, call=rule)
        for mark in cursor.marks:
            state = self._shared_arc(state, mark=mark)
        return state

    def _shared_arc(self, source: int, word: str = "", mark: Mark | None = None, call: int = NO_CALL) -> int:
        """Return where such an arc leads, and add it if there is none yet."""
        key = source, word, mark, call
        if key not in self._targets:
            self._targets[key] = self._new_state()
            self.arcs.append(Arc(source, self._targets[key], word, 0.0, mark, call))
        return self._targets[key]

    def _new_state(self) -> int:
        self.states += 1
        return self.states - 1

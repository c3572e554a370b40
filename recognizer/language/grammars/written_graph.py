"""Compiling a grammar's rules into a graph of written words. Sentences that begin alike share their arcs.

The compiler walks each expression from left to right and carries *cursors*, one for each way to get so far. Letters
collect in a cursor until a space ends the word. Then the word becomes an arc, and the cursors merge into one.
A rule is written out wherever it is used. One that ends with itself becomes a loop.
"""

import itertools
import math
import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from recognizer import limits
from recognizer.errors import InputError
from recognizer.language.grammars.expressions import (
    Expression,
    InOrder,
    OneOf,
    Reference,
    Repeated,
    Rules,
    Slot,
    SlotValue,
    Text,
)
from recognizer.language.word_graph import END, START, Arc, reachable, trimmed

_REPEAT_WEIGHT = math.log(0.5)  # going round again and going on are equally likely
# Rules that add no arcs, or that nest within each other, must also come to an end.
_STEPS_PER_ARC = 8
_LEVELS_PER_BRACKET = 4

# The rules that are being written out. Each has the state that it may loop back to, or None if it may not from here.
_OpenRules = dict[str, int | None]


class Mark(NamedTuple):
    """What a null arc means: "open" comes before a slot's words, "slot" or "default" fills it, and "intent" is last."""

    kind: Literal["open", "slot", "default", "intent", "wake"]
    name: str | None = None
    value_index: int = 0  # in `WrittenGraph.slot_values`, since a value itself may not be hashable


class _Cursor(NamedTuple):
    state: int
    letters: str = ""  # of a word that has not ended
    weight: float = 0.0  # a log probability that is not yet on any arc


class WrittenGraph:
    def __init__(self, rules: Rules) -> None:
        self.arcs: list[Arc] = []
        self.states = 2
        self.slot_values: list[SlotValue] = []
        self.places: dict[str, str] = {}  # where each word first stands
        self.where = rules.files[0]  # how far the compiler has got, for messages
        self._rules = rules.rules
        self._uses = {name: set(_references(body)) for name, body in self._rules.items()}
        self._recursive: dict[str, bool] = {}
        self._arc_targets: dict[tuple[int, str, Mark | None], int] = {}
        self._merged_states: dict[tuple[tuple[int, float], ...], int] = {}
        self._steps = 0
        for intent, expression in rules.commands:
            ends = self._follow(expression, [_Cursor(START)], {}, depth=0)
            for end in self._merge(ends):
                self._link(end.state, END, -math.log(len(rules.commands)), Mark("intent", intent))
        self.arcs = trimmed(self.arcs)

    def _follow(self, item: Expression, cursors: list[_Cursor], open_rules: _OpenRules, depth: int) -> list[_Cursor]:
        """Add the arcs of `item` after the cursors, and return the cursors at its end."""
        self._steps += 1 + len(cursors)
        self._check_limits(depth)
        if not cursors:
            return []
        match item:
            case Text():
                return self._follow_text(item, cursors)
            case InOrder():
                return self._follow_sequence(item, cursors, open_rules, depth + 1)
            case OneOf():
                return self._follow_alternatives(item, cursors, open_rules, depth + 1)
            case Repeated():
                return self._follow_repeat(item, cursors, _without_loops(open_rules), depth + 1)
            case Slot():
                return self._follow_slot(item, cursors, _without_loops(open_rules), depth + 1)
            case Reference():
                return self._follow_rule(item, cursors, open_rules, depth + 1)

    def _check_limits(self, depth: int) -> None:
        if self._steps > _STEPS_PER_ARC * limits.GRAMMAR_ARCS or len(self.arcs) > limits.GRAMMAR_ARCS:
            raise InputError(f"{self.where}: the grammar grows past the limit of {limits.GRAMMAR_ARCS:,} arcs here")
        if depth > _LEVELS_PER_BRACKET * limits.GRAMMAR_DEPTH:
            raise InputError(f"{self.where}: rules and brackets are nested too deeply here")

    def _follow_text(self, text: Text, cursors: list[_Cursor]) -> list[_Cursor]:
        self.where = text.where or self.where
        for piece in re.findall(r"\s+|\S+", text.text):
            if piece.isspace():
                cursors = self._merge(cursors)
            else:
                cursors = [cursor._replace(letters=cursor.letters + piece) for cursor in cursors]
        return cursors

    def _follow_sequence(
        self, sequence: InOrder, cursors: list[_Cursor], open_rules: _OpenRules, depth: int
    ) -> list[_Cursor]:
        for item in sequence.items[:-1]:
            cursors = self._follow(item, cursors, _without_loops(open_rules), depth)
        if sequence.items:
            cursors = self._follow(sequence.items[-1], cursors, open_rules, depth)
        return cursors

    def _follow_alternatives(
        self, alternatives: OneOf, cursors: list[_Cursor], open_rules: _OpenRules, depth: int
    ) -> list[_Cursor]:
        """An alternative's weight goes after its words, so that they can be shared, unless it may loop back instead."""
        total = sum(alternatives.weights) or len(alternatives.items)
        ends = []
        for item, weight in zip(alternatives.items, alternatives.weights or itertools.repeat(1)):
            if weight == 0:
                continue
            log_share = math.log(weight / total)
            if _may_loop(open_rules):
                ends += self._follow(item, _weighted(cursors, log_share), open_rules, depth)
            else:
                ends += _weighted(self._follow(item, cursors, open_rules, depth), log_share)
        return ends

    def _follow_repeat(
        self, repeat: Repeated, cursors: list[_Cursor], open_rules: _OpenRules, depth: int
    ) -> list[_Cursor]:
        loop_start = self._unshared_state(cursors)
        ends = self._merge(self._follow(repeat.item, [_Cursor(loop_start)], open_rules, depth))
        for end in ends:
            self._link(end.state, loop_start, _REPEAT_WEIGHT)
        return [end._replace(weight=_REPEAT_WEIGHT) for end in ends]

    def _follow_slot(self, slot: Slot, cursors: list[_Cursor], open_rules: _OpenRules, depth: int) -> list[_Cursor]:
        self.slot_values.append(slot.value)
        mark = Mark("default" if slot.is_default else "slot", slot.name, len(self.slot_values) - 1)
        if slot.is_default or slot.takes_ending:  # a mark ends a word, so here it goes first
            return self._follow(slot.item, self._mark(cursors, mark), open_rules, depth)
        cursors = self._merge(cursors)
        if slot.value is None:  # its value will be the words between the two marks
            cursors = self._mark(cursors, Mark("open"))
        return self._mark(self._follow(slot.item, cursors, open_rules, depth), mark)

    def _follow_rule(
        self, reference: Reference, cursors: list[_Cursor], open_rules: _OpenRules, depth: int
    ) -> list[_Cursor]:
        self.where = reference.where or self.where
        rule = reference.rule
        name = rule.partition(" of ")[0]
        if rule in open_rules:
            loop_start = open_rules[rule]
            if loop_start is None:
                raise InputError(
                    f"{self.where}: {name} refers to itself, which a rule may do only as its very last part"
                )
            for end in self._merge(cursors):
                self._link(end.state, loop_start)
            return []
        if not self._is_recursive(rule):
            return self._follow(self._rules[rule], cursors, open_rules | {rule: None}, depth)
        loop_start = self._unshared_state(cursors)
        ends = self._follow(self._rules[rule], [_Cursor(loop_start)], open_rules | {rule: loop_start}, depth)
        if not ends and not _may_loop(open_rules):
            raise InputError(f"{self.where}: {name} refers to itself for ever, and has no way to end")
        return ends

    def _is_recursive(self, rule: str) -> bool:
        if not self._uses[rule]:
            return False
        if rule not in self._recursive:
            steps = ((user, used) for user in self._uses for used in self._uses[user])
            self._recursive[rule] = rule in reachable(self._uses[rule], steps)
        return self._recursive[rule]

    def _merge(self, cursors: list[_Cursor]) -> list[_Cursor]:
        """End each cursor's word, and return the one cursor that they all lead to, if there are any."""
        ends = tuple((self._end_word(cursor), cursor.weight) for cursor in cursors)
        if len(ends) <= 1 and not any(weight for _, weight in ends):
            return [_Cursor(state) for state, _ in ends]
        if ends not in self._merged_states:
            self._merged_states[ends] = self._new_state()
            for state, weight in ends:
                self._link(state, self._merged_states[ends], weight)
        return [_Cursor(self._merged_states[ends])]

    def _end_word(self, cursor: _Cursor) -> int:
        return self._shared_arc(cursor.state, cursor.letters) if cursor.letters else cursor.state

    def _mark(self, cursors: list[_Cursor], mark: Mark) -> list[_Cursor]:
        return [_Cursor(self._shared_arc(cursor.state, "", mark)) for cursor in self._merge(cursors)]

    def _shared_arc(self, source: int, word: str, mark: Mark | None = None) -> int:
        """Return where such an arc leads, and add it if there is none yet."""
        key = source, word, mark
        if key not in self._arc_targets:
            self._arc_targets[key] = self._new_state()
            self.arcs.append(Arc(source, self._arc_targets[key], word, 0.0, mark))
            self.places.setdefault(word, self.where)
        return self._arc_targets[key]

    def _unshared_state(self, cursors: list[_Cursor]) -> int:
        """Return a state after the cursors that no other sentence passes, so that arcs may lead back to it."""
        state = self._new_state()
        (merged,) = self._merge(cursors)
        self._link(merged.state, state)
        return state

    def _new_state(self) -> int:
        self.states += 1
        return self.states - 1

    def _link(self, source: int, target: int, weight: float = 0.0, mark: Mark | None = None) -> None:
        self.arcs.append(Arc(source, target, "", weight, mark))


def _without_loops(open_rules: _OpenRules) -> _OpenRules:
    """For a part that is not the last of its rule, and so cannot loop back."""
    return dict.fromkeys(open_rules)


def _may_loop(open_rules: _OpenRules) -> bool:
    return any(loop_start is not None for loop_start in open_rules.values())


def _weighted(cursors: list[_Cursor], weight: float) -> list[_Cursor]:
    return [cursor._replace(weight=cursor.weight + weight) for cursor in cursors]


def _references(expression: Expression) -> Iterator[str]:
    waiting = [expression]
    while waiting:
        match waiting.pop():
            case Reference(rule):
                yield rule
            case InOrder(items) | OneOf(items):
                waiting += items
            case Repeated(item) | Slot(_, item):
                waiting.append(item)

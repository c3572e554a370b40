"""Compiling a grammar's rules into a graph of written words. Sentences that begin alike share their arcs."""

import functools
import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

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
    Text,
    Value,
)
from recognizer.language.word_graph import END, START, Arc, reachable, trimmed


class Mark(NamedTuple):
    """What an arc with no word means. `value` is a place in `Network.values`."""

    kind: str  # "open" comes before a slot's words, and "slot" or "default" fills it; "intent" ends a command
    name: str | None = None
    value: int | None = None


class _Front(NamedTuple):
    """A place that has been reached, perhaps in the middle of a word."""

    state: int
    letters: str = ""
    weight: float = 0.0


class Network:
    def __init__(self, rules: Rules) -> None:
        self.rules, self.where = rules.rules, rules.files[0]
        self.arcs: list[Arc] = []
        self.states = 2
        self.values: list[Value] = []
        self.places: dict[str, str] = {}  # where each word first stands
        self._targets: dict[tuple, int] = {}
        self._steps = 0
        self._uses = {name: set(_references(body)) for name, body in self.rules.items()}
        self._is_recursive = functools.cache(self._refers_to_itself)
        for intent, expression in rules.commands:
            for front in self._joined(self._follow(expression, [_Front(START)], {}, 0)):
                self._add(front.state, END, "", -math.log(len(rules.commands)), Mark("intent", intent))
        self.arcs = trimmed(self.arcs)

    def _follow(
        self, item: Expression, fronts: list[_Front], open_rules: dict[str, int | None], depth: int
    ) -> list[_Front]:
        """Return where `item` leads. `open_rules` has the rules under way, with their starts if `item` ends them."""
        self._steps += 1 + len(fronts)
        if self._steps > 8 * limits.GRAMMAR_ARCS or len(self.arcs) > limits.GRAMMAR_ARCS:
            raise InputError(f"{self.where}: the grammar grows past the limit of {limits.GRAMMAR_ARCS:,} arcs here")
        if depth > 4 * limits.GRAMMAR_DEPTH:
            raise InputError(f"{self.where}: rules and brackets are nested too deeply here")
        if not fronts:
            return []
        inner: dict[str, int | None] = dict.fromkeys(open_rules)
        match item:
            case Text(text, where):
                self.where = where or self.where
                for piece in re.findall(r"\s+|\S+", text):
                    grown = [each._replace(letters=each.letters + piece) for each in fronts]
                    fronts = self._joined(fronts) if piece.isspace() else grown
                return fronts
            case InOrder(items):
                for place, each in enumerate(items, 1):
                    fronts = self._follow(each, fronts, open_rules if place == len(items) else inner, depth + 1)
                return fronts
            case OneOf(items, weights):
                reached, total = [], sum(weights) or len(items)
                for each, weight in zip(items, weights or itertools.repeat(1)):
                    share = math.log(weight / total) if weight else None
                    if share is not None and (
                        ends := self._follow_weighted(each, fronts, share, open_rules, depth + 1)
                    ):
                        reached += ends
                return reached
            case Repeated(each):
                head = self._fresh(fronts)
                ends = self._joined(self._follow(each, [_Front(head)], inner, depth + 1))
                for end in ends:
                    self._add(end.state, head, "", math.log(0.5))
                return [end._replace(weight=math.log(0.5)) for end in ends]
            case Slot(name, each, value, is_default, runs_on) if is_default or runs_on:
                self.values.append(value)
                mark = Mark("default" if is_default else "slot", name, len(self.values) - 1)
                return self._follow(each, self._marked(fronts, mark), inner, depth + 1)
            case Slot(name, each, value):
                fronts = self._joined(fronts) if value is not None else self._marked(fronts, Mark("open"))
                self.values.append(value)
                mark = Mark("slot", name, len(self.values) - 1)
                return self._marked(self._follow(each, fronts, inner, depth + 1), mark)
            case Reference(rule, where):
                self.where = where or self.where
                return self._enter(rule, fronts, open_rules, depth + 1)

    def _follow_weighted(
        self, item: Expression, fronts: list[_Front], share: float, open_rules: dict[str, int | None], depth: int
    ) -> list[_Front]:
        """An alternative's weight goes after its words, so that they can be shared, unless it may never come back."""
        if any(open_rules.values()):
            return self._follow(item, [each._replace(weight=each.weight + share) for each in fronts], open_rules, depth)
        return [each._replace(weight=each.weight + share) for each in self._follow(item, fronts, open_rules, depth)]

    def _enter(self, rule: str, fronts: list[_Front], open_rules: dict[str, int | None], depth: int) -> list[_Front]:
        name, where = rule.partition(" of ")[0], self.where
        if rule not in open_rules:
            head = self._fresh(fronts) if self._is_recursive(rule) else None
            ends = self._follow(self.rules[rule], [_Front(head)] if head else fronts, open_rules | {rule: head}, depth)
            if head and not ends and not any(open_rules.values()):
                raise InputError(f"{self.where}: {name} refers to itself for ever, and has no way to end")
            return ends
        if not (head := open_rules[rule]):
            raise InputError(f"{where}: {name} refers to itself, which a rule may do only as its very last part")
        for front in self._joined(fronts):
            self._add(front.state, head)
        return []

    def _refers_to_itself(self, rule: str) -> bool:
        steps = ((name, other) for name, used in self._uses.items() for other in used)
        return bool(self._uses[rule]) and rule in reachable(self._uses[rule], steps)

    def _joined(self, fronts: list[_Front]) -> list[_Front]:
        """End each front's word, and return the one front that they all lead to, if there are any."""
        ends = tuple(
            (self._after(each.state, each.letters) if each.letters else each.state, each.weight) for each in fronts
        )
        if len(ends) > 1 or any(weight for _, weight in ends):
            if ends not in self._targets:
                self._targets[ends] = self._state()
                for state, weight in ends:
                    self._add(state, self._targets[ends], "", weight)
            return [_Front(self._targets[ends])]
        return [_Front(state) for state, _ in ends]

    def _marked(self, fronts: list[_Front], mark: Mark) -> list[_Front]:
        return [_Front(self._after(each.state, "", mark)) for each in self._joined(fronts)]

    def _after(self, state: int, word: str, mark: Mark | None = None) -> int:
        if (state, word, mark) not in self._targets:
            self._targets[state, word, mark] = self._state()
            self._add(state, self._targets[state, word, mark], word, 0.0, mark)
            self.places.setdefault(word, self.where)
        return self._targets[state, word, mark]

    def _fresh(self, fronts: list[_Front]) -> int:
        """Return a state that is not shared, so that arcs may lead back to it."""
        state = self._state()
        self._add(self._joined(fronts)[0].state, state)
        return state

    def _state(self) -> int:
        self.states += 1
        return self.states - 1

    def _add(self, source: int, target: int, word: str = "", weight: float = 0.0, mark: Mark | None = None) -> None:
        self.arcs.append(Arc(source, target, word, weight, mark))


def _references(item: Expression) -> Iterator[str]:
    waiting = [item]
    while waiting:
        match waiting.pop():
            case Reference(rule):
                yield rule
            case InOrder(items) | OneOf(items):
                waiting += items
            case Repeated(each) | Slot(_, each):
                waiting.append(each)

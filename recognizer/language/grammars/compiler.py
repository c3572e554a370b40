"""Compiling a grammar's expressions into graphs of written words, one for the sentences and one for each rule.

A rule that has letters joined to it, as in `<thing>[s]`, gets a further graph for each such form. One that ends with
itself is written out where it is used, and becomes a loop.
"""

import functools
import math
import re

from recognizer import limits
from recognizer.errors import InputError
from recognizer.language.grammars.cursors import Cursor, Pieces, RuleBuilder
from recognizer.language.grammars.expressions import (
    SPACE,
    Expression,
    InOrder,
    Joint,
    OneOf,
    Reference,
    Repeated,
    Rules,
    Slot,
    SlotValue,
    Text,
    references_in,
    too_large,
)
from recognizer.language.grammars.written_graph import Mark, RuleGraph, WrittenGraph
from recognizer.language.word_graph import END, NO_CALL, START, Arc, descendants

_REPEAT_WEIGHT = math.log(0.5)  # going round again and going on are equally likely
_SKIP_WEIGHT = math.log(0.001)  # after any one word; were it likelier, "can you" could swallow "kitchen"
_OPENING_SKIP_WEIGHT = math.log(0.05)  # before a sentence
# Rules that add no arcs, or that nest within each other, must also come to an end.
_STEPS_PER_ARC = 8
_LEVELS_PER_BRACKET = 3

# The rules that are being written out. Each has the state that it may loop back to, or None if it may not from here.
_OpenRules = dict[str, int | None]


class Compiler:
    """Holds what the graphs of one grammar share."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.graphs: list[RuleGraph] = []
        self.slot_values: list[SlotValue] = []
        self.places: dict[str, str] = {}
        self.where = rules.source  # how far it has got, for messages
        self.depth = 0
        self._steps = 0
        self._arcs = 0
        self._numbers: dict[Pieces, int | None] = {}
        self._lists: set[int] = set()  # the graphs that are a list's values
        self._calls: list[int] = []  # that a path through each graph could make, were they all written out
        self._uses = {name: set(references_in(body)) for name, body in rules.bodies.items()}
        self.is_recursive = functools.cache(lambda rule: rule in descendants(self._uses[rule], self._uses))

    def compile(self) -> WrittenGraph:
        rules = self.rules
        walker = _Walker(self)
        for intent, expression in rules.commands:
            ends = walker.follow(expression, [Cursor(START)], {})
            walker.builder.lead_to(END, ends, -math.log(len(rules.commands)), Mark("intent", intent))
        sentences = self._finished(walker.builder, is_list=False)
        if sentences.arcs and (skipped := self._rule_of_skip_words()) is not None:
            sentences.arcs.append(Arc(START, START, "", _OPENING_SKIP_WEIGHT, None, skipped))

        callees = {number: _callees(graph) for number, graph in enumerate(self.graphs)}
        used = descendants(_callees(sentences), callees)
        graphs = [graph if number in used else RuleGraph() for number, graph in enumerate(self.graphs)]
        about = rules.source, rules.left_out, rules.language, rules.has_spaces
        return WrittenGraph(sentences, graphs, self.slot_values, self.places, *about)

    def rule_for(self, pieces: Pieces) -> int | None:
        """Return the number of the graph that says the pieces, or None if they cannot be said."""
        if pieces not in self._numbers:
            expression, is_list = self._with_one_rule_opened(pieces)
            walker = _Walker(self)
            walker.builder.lead_to(END, walker.follow(expression, [Cursor(START)], {}))
            graph = self._finished(walker.builder, is_list)
            self._numbers[pieces] = len(self.graphs) if graph.arcs else None
            if is_list:
                self._lists.add(len(self.graphs))
            self._calls.append(self._calls_in(graph))
            self.graphs.append(graph)
        return self._numbers[pieces]

    def count(self, steps: int, new_arcs: int) -> None:
        self._steps += steps
        if self._steps > _STEPS_PER_ARC * limits.GRAMMAR_ARCS or self._arcs + new_arcs > limits.GRAMMAR_ARCS:
            raise too_large(self.where)
        if self.depth > _LEVELS_PER_BRACKET * limits.GRAMMAR_DEPTH:
            raise InputError(f"{self.where}: rules and brackets are nested too deeply here")

    def _with_one_rule_opened(self, pieces: Pieces) -> tuple[Expression, bool]:
        """Also return whether that is a list. A list is opened last, since a space may yet turn up beside it."""
        items: list[Expression] = [Text(piece) if isinstance(piece, str) else piece for piece in pieces]
        references = [(piece.is_list, at, piece) for at, piece in enumerate(pieces) if isinstance(piece, Reference)]
        (is_list, place, opened), *others = sorted(references, key=lambda reference: reference[:2])
        if is_list and others:  # as one word, as in "4h30", the values of two lists would multiply
            _, second, _ = others[0]
            items.insert(second, SPACE if second == place + 1 else Joint())
            return InOrder(tuple(items)), False
        items[place] = self.rules.bodies[opened.rule]
        return InOrder(tuple(items)), is_list

    def _finished(self, builder: RuleBuilder, is_list: bool) -> RuleGraph:
        graph = builder.finished()
        self._arcs += len(graph.arcs)
        for arc in graph.arcs:
            self.places.setdefault(arc.word, self.where)
        if not is_list:
            graph.arcs.extend(self._skip_words(graph))
        if self._calls_in(graph) > limits.GRAMMAR_CALLS:
            raise InputError(
                f"{self.where}: the rules use each other more than the limit of {limits.GRAMMAR_CALLS:,} times, once "
                "they are written out; nest them less deeply"
            )
        return graph

    def _skip_words(self, graph: RuleGraph) -> list[Arc]:
        """Return a loop after each word, and after each list's value."""
        rule = self._rule_of_skip_words()
        if rule is None:
            return []
        after_words = [arc.target for arc in graph.arcs if arc.word or (arc.call in self._lists and arc.call != rule)]
        return [Arc(state, state, "", _SKIP_WEIGHT, None, rule) for state in after_words]

    def _rule_of_skip_words(self) -> int | None:
        return self.rule_for((self.rules.skip_words,)) if self.rules.skip_words else None

    def _calls_in(self, graph: RuleGraph) -> int:
        return sum(1 + self._calls[arc.call] for arc in graph.arcs if arc.call != NO_CALL)


class _Walker:
    """Follows the expressions of one graph."""

    def __init__(self, compiler: Compiler) -> None:
        self.compiler = compiler
        self.builder = RuleBuilder(compiler.rule_for)

    def follow(self, item: Expression, cursors: list[Cursor], open_rules: _OpenRules) -> list[Cursor]:
        """Add the arcs of `item` after the cursors, and return the cursors at its end."""
        if not cursors:
            return []
        self.compiler.count(1 + len(cursors), len(self.builder.arcs))
        self.compiler.depth += 1
        match item:
            case Text():
                ends = self._text(item, cursors)
            case Joint():
                ends = self.builder.mark(cursors, Mark("joint"))
            case InOrder():
                ends = self._sequence(item, cursors, open_rules)
            case OneOf():
                ends = self._alternatives(item, cursors, open_rules)
            case Repeated():
                ends = self._repeat(item, cursors, _without_loops(open_rules))
            case Slot():
                ends = self._slot(item, cursors, _without_loops(open_rules))
            case Reference():
                ends = self._rule(item, cursors, open_rules)
        self.compiler.depth -= 1
        return ends

    def _text(self, text: Text, cursors: list[Cursor]) -> list[Cursor]:
        self.compiler.where = text.where or self.compiler.where
        for piece in re.findall(r"\s+|\S+", text.text):
            if not piece.isspace():
                self.compiler.places.setdefault(piece, self.compiler.where)
                cursors = self._with_piece(cursors, piece)
            elif self.compiler.rules.has_spaces:
                cursors = self.builder.merge(cursors)
            else:
                cursors = self.builder.mark(cursors, Mark("space"))
        return cursors

    def _with_piece(self, cursors: list[Cursor], piece: str | Reference) -> list[Cursor]:
        """In a language with no spaces, each piece is taken for a word."""
        if not self.compiler.rules.has_spaces:
            cursors = self.builder.merge(cursors)
        return [cursor.then(piece) for cursor in cursors]

    def _sequence(self, sequence: InOrder, cursors: list[Cursor], open_rules: _OpenRules) -> list[Cursor]:
        for item in sequence.items[:-1]:
            cursors = self.follow(item, cursors, _without_loops(open_rules))
        if sequence.items:
            cursors = self.follow(sequence.items[-1], cursors, open_rules)
        return cursors

    def _alternatives(self, alternatives: OneOf, cursors: list[Cursor], open_rules: _OpenRules) -> list[Cursor]:
        """An alternative's weight goes after its words, so that they can be shared, unless it may loop back instead."""
        ends = []
        for item, log_share in _log_shares(alternatives):
            if _may_loop(open_rules):
                ends += self.follow(item, [cursor.weighted(log_share) for cursor in cursors], open_rules)
            else:
                ends += [end.weighted(log_share) for end in self.follow(item, cursors, open_rules)]
        return ends

    def _repeat(self, repeat: Repeated, cursors: list[Cursor], open_rules: _OpenRules) -> list[Cursor]:
        loop_start = self.builder.unshared_state(cursors)
        ends = self.builder.merge(self.follow(repeat.item, [Cursor(loop_start)], open_rules))
        self.builder.lead_to(loop_start, ends, _REPEAT_WEIGHT)
        return [end.weighted(_REPEAT_WEIGHT) for end in ends]

    def _slot(self, slot: Slot, cursors: list[Cursor], open_rules: _OpenRules) -> list[Cursor]:
        values = self.compiler.slot_values
        values.append(slot.value)
        mark = Mark("default" if slot.is_default else "slot", slot.name, len(values) - 1)
        if slot.value is not None or slot.is_default:
            return [end.marked(mark) for end in self.follow(slot.item, cursors, open_rules)]
        opened = self.builder.mark(cursors, Mark("open"))  # its value will be the words between the two marks
        return self.builder.mark(self.follow(slot.item, opened, open_rules), mark)

    def _rule(self, reference: Reference, cursors: list[Cursor], open_rules: _OpenRules) -> list[Cursor]:
        where = self.compiler.where = reference.where or self.compiler.where
        rule = reference.rule
        if not self.compiler.is_recursive(rule):
            return self._with_piece(cursors, reference)
        if rule in open_rules:
            loop_start = open_rules[rule]
            if loop_start is None:
                raise InputError(
                    f"{where}: {reference.name} refers to itself, which a rule may do only as its very last part"
                )
            self.builder.lead_to(loop_start, cursors)
            return []
        loop_start = self.builder.unshared_state(cursors)
        ends = self.follow(self.compiler.rules.bodies[rule], [Cursor(loop_start)], open_rules | {rule: loop_start})
        if not ends and not _may_loop(open_rules):
            raise InputError(f"{where}: {reference.name} refers to itself for ever, and has no way to end")
        return ends


def _log_shares(alternatives: OneOf) -> list[tuple[Expression, float]]:
    """An alternative whose weight is nothing beside the largest is left out."""
    weights = alternatives.weights or [1.0] * len(alternatives.items)
    largest = max(weights, default=1.0)
    shares = [weight / largest for weight in weights]  # whose sum cannot overflow
    total = sum(shares)
    return [(item, math.log(share) - math.log(total)) for item, share in zip(alternatives.items, shares) if share]


def _callees(graph: RuleGraph) -> set[int]:
    return {arc.call for arc in graph.arcs} - {NO_CALL}


def _without_loops(open_rules: _OpenRules) -> _OpenRules:
    """For a part that is not the last of its rule, and so cannot loop back."""
    return dict.fromkeys(open_rules)


def _may_loop(open_rules: _OpenRules) -> bool:
    return any(loop_start is not None for loop_start in open_rules.values())

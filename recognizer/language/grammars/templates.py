"""Home Assistant's sentence templates, such as `turn (on|off) [the] {name}`, as expressions. hassil parses them."""

import difflib
import itertools
import re

import hassil
from hassil import expression as parsed
from hassil.parser import ParseError

from recognizer import limits
from recognizer.errors import InputError
from recognizer.language.grammars.contexts import admits, slots_from
from recognizer.language.grammars.expressions import (
    IMPOSSIBLE,
    NOTHING,
    Expression,
    InOrder,
    OneOf,
    Reference,
    Slot,
    Text,
    too_large,
)
from recognizer.language.grammars.ranges import numbers_in
from recognizer.language.grammars.sentence_files import STOCK, Tree, where_is

_MOST_PERMUTED = 5
_ARCS_A_VALUE = 3  # at least: for its word, its slot and its probability
_INLINE_RANGE = re.compile(r"(-?\d+)\.\.(-?\d+)(?:,(\d+))?")  # {1..60}, or {0..100,5} with a step
_WILDCARD = "a wildcard cannot be heard, so the sentences that need one are left out"
_UNDEFINED = "a list is not defined, so the sentences that need it are left out"


class RuleBook:
    """The rules and lists of all the blocks of sentences. Those that say the same are kept once."""

    def __init__(self, name: str, language: str = "en") -> None:
        self.name = name
        self.language = language
        self.bodies: dict[str, Expression] = {}
        self.ranges: dict[str, Reference] = {}
        self.parsed: dict[str, parsed.Expression] = {}
        self.left_out: dict[str, str] = {}
        self._lists_left_out: set[str] = set()
        self._keys: dict[Expression, str] = {}
        self._numbers = itertools.count()
        self._values = 0

    def new_key(self, name: str) -> str:
        return f"{name} of {next(self._numbers)} in {self.name}"

    def add(self, name: str, body: Expression, key: str = "", where: str = "") -> Reference:
        """`key` is one that the body may use to refer to itself."""
        if body not in self._keys:
            self._keys[body] = key or self.new_key(name)
            self._values += len(body.items) if isinstance(body, OneOf) else 1
            if _ARCS_A_VALUE * self._values > limits.GRAMMAR_ARCS:
                raise too_large(where)
        self.bodies[self._keys[body]] = body
        if key and key != self._keys[body]:
            self.bodies[key] = Reference(self._keys[body])
        return Reference(self._keys[body], where)

    def leave_out(self, name: str, where: str, reason: str) -> None:
        if name not in self._lists_left_out:
            self._lists_left_out.add(name)
            self.left_out[f"{{{name}}}" if where == STOCK else f"{{{name}}} ({where})"] = reason


class Translator:
    """Translates the templates of one block of sentences, which may have rules, lists and a context of its own."""

    def __init__(self, book: RuleBook, tree: Tree, block: Tree) -> None:
        self.book = book
        self.block = block
        self.rules = tree.get("expansion_rules", {}) | block.get("expansion_rules", {})
        self.lists = tree.get("lists", {}) | block.get("lists", {})
        self.known: dict[str, Expression] = {}  # the rules and lists that have been translated

    def translate(self, template: str) -> Expression:
        where = where_is(template)
        try:
            if template not in self.book.parsed:
                self.book.parsed[template] = hassil.parse_sentence(template).expression
            return self._expression(self.book.parsed[template], where)
        except (ParseError, AssertionError, IndexError, ValueError):
            raise InputError(f"{where}: cannot read the template '{template}': are its brackets closed?") from None
        except RecursionError:
            raise InputError(f"{where}: rules and brackets are nested too deeply here") from None

    def _expression(self, item: parsed.Expression, where: str) -> Expression:
        if isinstance(item, parsed.TextChunk):
            return Text(item.text, where)
        if isinstance(item, parsed.RuleReference):
            return self._rule(item.rule_name, where)
        if isinstance(item, parsed.ListReference):
            return InOrder((Text(item.prefix or "", where), self._list(item, where), Text(item.suffix or "", where)))
        assert isinstance(item, parsed.Group)
        parts = tuple(self._expression(part, where) for part in item.items)
        if isinstance(item, parsed.Sequence):
            return parts[0] if len(parts) == 1 else InOrder(parts)
        if isinstance(item, parsed.Alternative):
            return OneOf(_that_sound_different(parts))
        if len(parts) > _MOST_PERMUTED:
            raise InputError(f"{where}: more than the limit of {_MOST_PERMUTED} parts in any order")
        return OneOf(tuple(InOrder(order) for order in itertools.permutations(parts)))

    def _rule(self, name: str, where: str) -> Expression:
        if name not in self.rules:
            near = difflib.get_close_matches(name, self.rules, n=1)
            advice = (
                f"did you mean '{near[0]}'?" if near else "if another file has it, give that one too, or their folder"
            )
            raise InputError(f"{where}: there is no expansion rule <{name}>; {advice}")
        name_in_brackets = f"<{name}>"
        if name_in_brackets not in self.known:
            key = self.book.new_key(name_in_brackets)
            self.known[name_in_brackets] = Reference(key, where_is(self.rules[name]))  # in case it refers to itself
            body = self.translate(self.rules[name])
            self.known[name_in_brackets] = self.book.add(name_in_brackets, body, key, where)
        return self.known[name_in_brackets]

    def _list(self, reference: parsed.ListReference, where: str) -> Expression:
        """A list that is only captured, as `{@name}` is, fills no slot."""
        name = reference.list_name
        slot = "" if reference.is_capture else reference.slot_name
        key = f"{{{name}:{slot}}}"
        about = self.lists.get(name) or _inline_range(name)
        if key in self.known:
            return self.known[key]
        if "values" in about:
            self.known[key] = IMPOSSIBLE  # in case a value names its own list
            values = [self._value(value, slot) for value in about["values"]]
            self.known[key] = self.book.add(key, OneOf(tuple(filter(None, values))), where=where)
        elif "range" in about:
            self.known[key] = self._range(about["range"], name, slot, where)
        else:
            self.book.leave_out(name, where, _WILDCARD if about or self.block.get("is_trigger") else _UNDEFINED)
            self.known[key] = IMPOSSIBLE
        return self.known[key]

    def _value(self, value: str | Tree, slot: str) -> Expression | None:
        """Return None for a value that does not suit this block: a sentence for lights takes no door's name."""
        if isinstance(value, str):
            value = {"in": value} if hassil.is_template(value) else {"plain": value}
        context = value.get("context", {})
        written = value.get("plain") or value.get("in", "")
        if not (written.strip() and admits(self.block, context)):
            return None
        is_template = "in" in value and hassil.is_template(written)
        said = self.translate(written) if is_template else Text(written, where_is(written))
        if slot:
            said = Slot(slot, said, value.get("out", None if is_template else written), context=frozenset(context))
        copied = [Slot(name, NOTHING, copy, is_default=True) for name, copy in slots_from(self.block, context)]
        return InOrder((said, *copied)) if copied else said

    def _range(self, about: Tree, name: str, slot: str, where: str) -> Reference:
        key = repr((about, slot))
        if key not in self.book.ranges:
            numbers = numbers_in(about, self.book.language, f"{where}: {{{name}}}")
            values = [Slot(slot, Text(text, where), amount) if slot else Text(text, where) for text, amount in numbers]
            self.book.ranges[key] = self.book.add(f"{{{name}}}", OneOf(tuple(values)), where=where)
        return self.book.ranges[key]


def _inline_range(name: str) -> Tree:
    if not (inline := _INLINE_RANGE.fullmatch(name)):
        return {}
    first, last, step = map(int, inline.groups(default="1"))
    return {"range": {"from": first, "to": last, "step": step}}


def _that_sound_different(choices: tuple[Expression, ...]) -> tuple[Expression, ...]:
    """In `( |-)` and `[ ]` only the space is kept. It leaves the words on each side to be shared."""
    if Text(" ") not in choices:
        return choices
    return tuple(choice for choice in choices if choice not in (Text(""), Text("-"), NOTHING))

"""Home Assistant's sentence templates, such as `turn (on|off) [the] {name}`, as expressions. hassil parses them."""

import itertools
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import hassil
from hassil import expression as parsed
from hassil.intents import IntentData, Intents, RangeSlotList, SlotList, TextSlotList
from hassil.parser import ParseError

from recognizer import limits
from recognizer.errors import InputError, suggest
from recognizer.language.grammars.expressions import IMPOSSIBLE, Expression, InOrder, OneOf, Reference, Slot, Text

log = logging.getLogger(__name__)

_MOST_PERMUTED = 5
_INLINE_RANGE = re.compile(r"(-?\d+)\.\.(-?\d+)(?:,(\d+))?")  # {1..60}, or {0..100,5} with a step
# hassil checks little, so a file of the wrong shape fails in any of these ways.
_MALFORMED = (TypeError, ValueError, AttributeError, AssertionError, IndexError, RecursionError)


@contextmanager
def explaining_errors(where: str, problem: str) -> Iterator[None]:
    """Turn what goes wrong with a malformed file into an `InputError`."""
    try:
        yield
    except ParseError:
        raise InputError(f"{where}: {problem}: are its brackets closed?") from None
    except KeyError as error:
        raise InputError(f"{where}: {problem}: {error} is missing") from None
    except _MALFORMED as error:
        raise InputError(f"{where}: {problem}: {error}") from None


class TemplateFile:
    """A file's text, and what its blocks of sentences have added to the grammar so far."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.text = text
        self.rules: dict[str, Expression] = {}
        self.left_out: dict[str, str] = {}

    def where(self, written: object) -> str:
        """Return "FILE:LINE" for some text, where it stands as a whole YAML value if it does anywhere."""
        first_line = re.escape(str(written).strip().partition("\n")[0])
        beginning = re.escape(str(written)[:20])
        as_whole_value = rf"""[-:,\[]\s*["']?(?={first_line}["']?\s*([,\]}}#]|$))"""
        for pattern in (as_whole_value, f"(?={beginning})"):
            if found := re.search(pattern, self.text, re.MULTILINE):
                line = self.text.count("\n", 0, found.end()) + 1
                return f"{self.path}:{line}"
        return str(self.path)


class TemplateTranslator:
    """Translates the templates of one block of sentences, which may have rules, lists and a context of its own."""

    def __init__(self, file: TemplateFile, intents: Intents, block: IntentData) -> None:
        self.file = file
        self.block = block
        self.expansion_rules = intents.expansion_rules | block.expansion_rules
        self.lists = intents.slot_lists | block.slot_lists
        self.scope = id(block)  # a rule of one name may mean something else in each block

    def translate(self, template: str, where: str) -> Expression:
        with explaining_errors(where, f"cannot read the template '{template}'"):
            return self._expression(hassil.parse_sentence(template).expression, where)

    def _expression(
        self, item: parsed.Expression, where: str, following: parsed.Expression | None = None
    ) -> Expression:
        if isinstance(item, parsed.TextChunk):
            return Text(item.text, where)
        if isinstance(item, parsed.RuleReference):
            return self._rule(item.rule_name, where)
        if isinstance(item, parsed.ListReference):
            values = self._list(item, where, takes_ending=_is_ending(following))
            return InOrder((Text(item.prefix or "", where), values, Text(item.suffix or "", where)))
        if isinstance(item, parsed.Sequence):
            with_followers = itertools.zip_longest(item.items, item.items[1:])
            return InOrder(tuple(self._expression(part, where, follower) for part, follower in with_followers))
        assert isinstance(item, parsed.Alternative | parsed.Permutation)
        parts = tuple(self._expression(part, where) for part in item.items)
        if isinstance(item, parsed.Alternative):
            return OneOf(parts)
        if len(parts) > _MOST_PERMUTED:
            raise InputError(f"{where}: more than the limit of {_MOST_PERMUTED} parts in any order")
        return OneOf(tuple(InOrder(order) for order in itertools.permutations(parts)))

    def _rule(self, name: str, where: str) -> Expression:
        if name not in self.expansion_rules:
            message = f"{where}: there is no expansion rule <{name}>"
            if self.expansion_rules:
                message += f"; {suggest(name, self.expansion_rules)}"
            raise InputError(message)
        key = f"<{name}> of {self.scope}"
        if key not in self.file.rules:
            body = self.expansion_rules[name]
            self.file.rules[key] = IMPOSSIBLE  # for now, in case it refers to itself
            self.file.rules[key] = self._expression(body.expression, self.file.where(body.text))
        return Reference(key, where)

    def _list(self, reference: parsed.ListReference, where: str, takes_ending: bool) -> Expression:
        name = reference.list_name
        slot_list = self._find_list(name)
        slots = []
        if isinstance(slot_list, RangeSlotList):
            numbers = list(itertools.islice(slot_list.get_numbers(), limits.GRAMMAR_RANGE + 1))
            if len(numbers) > limits.GRAMMAR_RANGE:
                raise InputError(f"{where}: {{{name}}} has more than the limit of {limits.GRAMMAR_RANGE:,} numbers")
            multiplier = slot_list.multiplier or 1
            for number in numbers:
                digits = Text(str(round(number, 1)), where)
                amount = round(number * multiplier, 9)
                slots.append(Slot(reference.slot_name, digits, amount, takes_ending=takes_ending))
        elif isinstance(slot_list, TextSlotList):
            for value in slot_list.values:
                if self._allows(value.context or {}):
                    said = self._expression(value.text_in, where)
                    can_take_ending = takes_ending and value.value_out is not None
                    slots.append(Slot(reference.slot_name, said, value.value_out, takes_ending=can_take_ending))
        elif slot_list:
            self._leave_out(f"{where}: {{{name}}}", "is a wildcard, which cannot be heard")
        else:
            self._leave_out(f"{where}: {{{name}}}", "is a list that this file does not define")
        return OneOf(tuple(slots))

    def _find_list(self, name: str) -> SlotList | None:
        if inline := _INLINE_RANGE.fullmatch(name):
            first, last, step = map(int, inline.groups(default="1"))
            return RangeSlotList(name, first, last, step)
        return self.lists.get(name)

    def _leave_out(self, what: str, cause: str) -> None:
        if what not in self.file.left_out:
            self.file.left_out[what] = f"{cause}; the sentences that need it are left out"
            log.warning("%s %s", what, self.file.left_out[what])

    def _allows(self, context: dict[str, Any]) -> bool:
        """Whether a list's value suits this block: a sentence for lights takes no door's name."""
        required = _context_matches(self.block.requires_context, context)
        excluded = _context_matches(self.block.excludes_context, context)
        return all(required) and not any(excluded)


def _context_matches(conditions: dict[str, Any], context: dict[str, Any]) -> list[bool]:
    """Say of each condition whether the context meets it, unless the context has no such key."""
    matches = []
    for key, condition in conditions.items():
        if key in context:
            wanted = _context_value(condition)
            choices = wanted if isinstance(wanted, list) else [wanted]
            matches.append(wanted is None or _context_value(context[key]) in choices)
    return matches


def _context_value(given: Any) -> Any:
    """It may be written bare, or as `{value: ...}`."""
    return given.get("value") if isinstance(given, dict) else given


def _is_ending(item: parsed.Expression | None) -> bool:
    """Whether what follows a list may go on with its last word, as in `{name}[s]` and `{name}'s`."""
    if isinstance(item, parsed.TextChunk):
        return bool(re.match(r"[a-z']", item.text))
    if isinstance(item, parsed.Alternative):
        return any(map(_is_ending, item.items))
    if isinstance(item, parsed.Group) and item.items:
        return _is_ending(item.items[0])
    return False

"""A grammar as its readers give it, whatever the file's format. `where` is "FILE:LINE", and is only for messages."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from recognizer import limits
from recognizer.errors import InputError

SlotValue = str | int | float | bool | None | list | dict


@dataclass(frozen=True)
class Text:
    """Characters. A word ends only at a space, so "light" and an optional "s" make one."""

    text: str
    where: str = field(default="", compare=False)


@dataclass(frozen=True)
class InOrder:
    items: tuple["Expression", ...]


@dataclass(frozen=True)
class OneOf:
    """With no items, nothing matches."""

    items: tuple["Expression", ...]
    weights: tuple[float, ...] = ()  # equal if there are none


@dataclass(frozen=True)
class Repeated:
    """Once or more."""

    item: "Expression"


@dataclass(frozen=True)
class Reference:
    rule: str  # its key: "<name> of SCOPE", or "{name} of SCOPE" for a list of values
    where: str = field(default="", compare=False)

    @property
    def name(self) -> str:
        return self.rule.partition(" of ")[0]

    @property
    def is_list(self) -> bool:
        return self.rule.startswith("{")


@dataclass(frozen=True)
class Slot:
    name: str
    item: "Expression"
    value: SlotValue = field(default=None, hash=False)  # None takes the words that `item` matches
    is_default: bool = False  # it counts only if no words fill that slot
    context: frozenset[str] = frozenset()  # the keys of Home Assistant's context that this value sets


@dataclass(frozen=True)
class Joint:
    """It ends a spoken word, but no space is written."""


Expression = Text | Joint | InOrder | OneOf | Repeated | Reference | Slot
NOTHING = InOrder(())  # matches with nothing said
IMPOSSIBLE = OneOf(())  # never matches
SPACE = Text(" ")


class Rules(NamedTuple):
    commands: list[tuple[str | None, Expression]]  # each with its intent, if it has one
    bodies: dict[str, Expression]  # of the rules, by their keys
    source: str  # the first file
    left_out: dict[str, str] = {}  # what cannot be heard, with the reason
    language: str = ""
    has_spaces: bool = True  # between its words
    skip_words: Reference | None = None  # a list of what may be said before or after any word, and means nothing

    def joined(self, other: "Rules") -> "Rules":
        """Return these rules with the commands of another file, whose settings do not count."""
        commands = self.commands + other.commands
        return self._replace(
            commands=commands, bodies=self.bodies | other.bodies, left_out=self.left_out | other.left_out
        )


def optional(item: Expression) -> Expression:
    return OneOf((item, NOTHING))


def references_in(expression: Expression) -> Iterator[str]:
    waiting = [expression]
    while waiting:
        match waiting.pop():
            case Reference(rule):
                yield rule
            case InOrder(items) | OneOf(items):
                waiting += items
            case Repeated(item) | Slot(_, item):
                waiting.append(item)


def too_large(where: str) -> InputError:
    return InputError(
        f"{where}: the grammar grows past the limit of {limits.GRAMMAR_ARCS:,} arcs here. Shorten its lists and "
        "ranges, put what several sentences share into a rule, and leave spaces between the parts of a sentence"
    )

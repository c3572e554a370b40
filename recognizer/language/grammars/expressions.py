"""A grammar as its readers give it, whatever the file's format. `where` is always "FILE:LINE"."""

from dataclasses import dataclass
from typing import NamedTuple

SlotValue = str | int | float | bool | None | list | dict


@dataclass(frozen=True)
class Text:
    """Characters. A word ends only at a space, so "light" and an optional "s" make one."""

    text: str
    where: str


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
    rule: str
    where: str


@dataclass(frozen=True)
class Slot:
    name: str
    item: "Expression"
    value: SlotValue = None  # None takes the words that `item` matches
    is_default: bool = False  # it counts only if no words fill that slot
    takes_ending: bool = False  # what follows may be an ending of its last word; it needs a `value`


Expression = Text | InOrder | OneOf | Repeated | Reference | Slot
NOTHING = InOrder(())  # matches with nothing said
IMPOSSIBLE = OneOf(())  # never matches


def optional(item: Expression) -> Expression:
    return OneOf((item, NOTHING))


class Rules(NamedTuple):
    commands: list[tuple[str | None, Expression]]  # each with its intent, if it has one
    rules: dict[str, Expression]  # each under the key "<name> of SCOPE", which a `Reference` holds
    files: list[str]  # that were read
    left_out: dict[str, str] = {}  # what cannot be heard, with the reason

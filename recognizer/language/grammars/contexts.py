"""`requires_context` and `excludes_context`: which values of a list, and which forms of a sentence, a block admits."""

import functools
from collections.abc import Iterator
from typing import Any

from recognizer.language.grammars.expressions import Expression, InOrder, OneOf, Reference, Slot, SlotValue
from recognizer.language.grammars.sentence_files import Tree

_OF_THE_SPEAKER = "area"  # the one key that Home Assistant sets by itself, from where the microphone is


def admits(block: Tree, context: Tree) -> bool:
    """Whether a value's context is at odds with none of the block's conditions. A key that it lacks decides nothing."""
    required = _matches(block.get("requires_context", {}), context)
    excluded = _matches(block.get("excludes_context", {}), context)
    return all(required) and not any(excluded)


def slots_from(block: Tree, context: Tree) -> Iterator[tuple[str, SlotValue]]:
    """Yield the slots that a condition with `slot:` fills from a value's context."""
    for key, condition in block.get("requires_context", {}).items():
        if key in context and isinstance(condition, dict) and (slot := condition.get("slot")):
            yield (slot if isinstance(slot, str) else key), _bare(context[key])


def _matches(conditions: Tree, context: Tree) -> Iterator[bool]:
    for key in conditions.keys() & context.keys():
        wanted = _bare(conditions[key])
        yield wanted is None or _bare(context[key]) in (wanted if isinstance(wanted, list) else [wanted])


def _bare(given: Any) -> Any:
    """It may also be written as `{value: ...}`."""
    return given.get("value") if isinstance(given, dict) else given


class ContextFilter:
    """A required key must be set by some value that is said. So a lamp with no class is no battery."""

    def __init__(self, bodies: dict[str, Expression]) -> None:
        """Rules are added to `bodies`."""
        self.bodies = bodies
        self.keys_of_rule: dict[str, frozenset[str]] = {}

    def __call__(self, sentence: Expression, required: Tree) -> Expression:
        """If none of a sentence's values has any context, it is left to whoever runs the command."""
        if self._keys_in(sentence):
            for key in sorted(required.keys() - {_OF_THE_SPEAKER}):
                sentence = self._setting(key, sentence)
        return sentence

    def _setting(self, key: str, item: Expression) -> Expression:
        """Return those forms of an expression in which a value sets the key."""
        if key not in self._keys_in(item):
            return OneOf(())
        match item:
            case Reference(rule):
                return self._rule_setting(key, item, f"{rule} with {key}")
            case OneOf(choices):
                return OneOf(tuple(self._setting(key, choice) for choice in choices if key in self._keys_in(choice)))
            case InOrder(parts):
                places = [place for place, part in enumerate(parts) if key in self._keys_in(part)]
                forms = [InOrder((*parts[:at], self._setting(key, parts[at]), *parts[at + 1 :])) for at in places]
                return forms[0] if len(forms) == 1 else OneOf(tuple(forms))
        return item

    def _rule_setting(self, key: str, reference: Reference, new_rule: str) -> Reference:
        if new_rule not in self.bodies:
            self.bodies[new_rule] = reference  # for now, in case it refers to itself
            self.bodies[new_rule] = self._setting(key, self.bodies[reference.rule])
        is_the_same = self.bodies[new_rule] == self.bodies[reference.rule]
        return reference if is_the_same else Reference(new_rule, reference.where)

    def _keys_in(self, item: Expression) -> frozenset[str]:
        match item:
            case Reference(rule):
                if rule not in self.keys_of_rule:
                    self.keys_of_rule[rule] = frozenset()  # likewise
                    self.keys_of_rule[rule] = self._keys_in(self.bodies[rule])
                return self.keys_of_rule[rule]
            case InOrder(parts) | OneOf(parts):
                return functools.reduce(frozenset.union, map(self._keys_in, parts), frozenset())
            case Slot():
                return item.context
        return frozenset()

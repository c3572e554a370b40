"""A grammar that has been compiled to graphs of written words. It knows nothing yet of how they are said."""

import logging
from typing import Any, Literal, NamedTuple

from recognizer.errors import some
from recognizer.language.grammars.expressions import SlotValue
from recognizer.language.lexicon import Lexicon
from recognizer.language.word_graph import Arc

log = logging.getLogger(__name__)


class Mark(NamedTuple):
    """What a null arc means: "open" comes before a slot's words, "slot" or "default" fills it, and "intent" is last.

    "joint" is between words that are written as one. "space" is a written space, in a language that needs none.
    """

    kind: Literal["open", "slot", "default", "intent", "wake", "joint", "space"]
    name: str | None = None
    value_index: int = 0  # in `WrittenGraph.slot_values`, since a value itself may not be hashable


class RuleGraph(NamedTuple):
    """Its paths run from `START` to `END`. With no arcs, it has none."""

    arcs: list[Arc] = []
    states: int = 2


class WrittenGraph(NamedTuple):
    sentences: RuleGraph = RuleGraph()
    rules: list[RuleGraph] = []  # each calls only earlier ones
    slot_values: list[SlotValue] = []
    places: dict[str, str] = {}  # where each word first stands
    source: str = ""  # the first file, for messages
    left_out: dict[str, str] = {}  # what cannot be heard, with the reason
    language: str = ""  # as the files name it
    has_spaces: bool = True  # between its words
    words_of_names: list[str] = []  # of a house's things. People leave the marks in these unsaid

    @classmethod
    def from_json(cls, fields: list[Any]) -> "WrittenGraph":
        sentences, rules, *others = fields
        return cls(_rule_from_json(*sentences), [_rule_from_json(*rule) for rule in rules], *others)

    def language_for(self, lexicon: Lexicon, chosen: str | None) -> str | None:
        """The files' language counts unless the user has chosen one, or the model has one other than English."""
        is_english = lexicon.english and not lexicon.language
        return chosen or (self.language if is_english else None)

    def announce_left_out(self) -> None:
        """Give one line for each reason."""
        for reason in dict.fromkeys(self.left_out.values()):
            log.warning("%s: %s", reason, some(what for what in self.left_out if self.left_out[what] == reason))


def _rule_from_json(rows: list[list[Any]], states: int) -> RuleGraph:
    arcs = []
    for source, target, word, weight, mark, call in rows:
        arcs.append(Arc(source, target, word, weight, Mark(*mark) if mark else None, call))
    return RuleGraph(arcs, states)

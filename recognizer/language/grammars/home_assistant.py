"""Reading Home Assistant's sentence files, and plain files of its templates. hassil parses the templates."""

import itertools
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import hassil
import yaml
from hassil import expression as parsed
from hassil.intents import IntentData, Intents, RangeSlotList, SlotList, TextSlotList
from hassil.parser import ParseError

from recognizer import limits
from recognizer.errors import InputError, suggest
from recognizer.language.grammars.expressions import (
    IMPOSSIBLE,
    NOTHING,
    Expression,
    InOrder,
    OneOf,
    Reference,
    Rules,
    Slot,
    Text,
    optional,
)
from recognizer.text import without_comment

log = logging.getLogger(__name__)

_MOST_PERMUTED = 5
_MALFORMED = (KeyError, TypeError, ValueError, AttributeError, AssertionError, IndexError, ParseError, RecursionError)


def read_templates(path: Path, text: str) -> Rules:
    """Each line is a template. There are no intents, lists or rules, but `{1..60:minutes}` is a range."""
    block, commands = _Block(Intents("", {}), IntentData([]), _Lines(path, text), {}, {}), []
    for number, line in enumerate(text.splitlines(), 1):
        if template := without_comment(line.strip()).strip() if line.strip() != "#" else "":
            commands.append(block.template(template, f"{path}:{number}"))
    return Rules([(None, each) for each in commands], block.rules, [str(path)], block.left_out)


def read_sentences(path: Path, text: str) -> Rules:
    lines = _Lines(path, text)
    tree = _load(path, text)
    with _explained(str(path), "this is not in the form of Home Assistant's sentence files"):
        for template in _templates(tree):
            with _explained(lines.of(template), f"cannot read the template '{template}'"):
                hassil.parse_sentence(template)
        intents = Intents.from_dict({"language": "en"} | tree)
    skipped = [Text(f" {word} ", lines.of(word)) for word in intents.skip_words]
    padding = optional(OneOf(tuple(skipped))) if skipped else NOTHING
    commands: list[tuple[str | None, Expression]] = []
    rules: dict[str, Expression] = {}
    left_out: dict[str, str] = {}
    for name, intent in intents.intents.items():
        sentences = []
        for data in intent.data:
            block = _Block(intents, data, lines, rules, left_out)
            fixed = [Slot(slot, NOTHING, value, is_default=True) for slot, value in data.slots.items()]
            said = [block.template(each, lines.of(each)) for each in data.sentence_texts]
            sentences += [InOrder((padding, each, Text(" ", ""), padding, *fixed)) for each in said]
        commands.append((name, OneOf(tuple(sentences))))
    return Rules(commands, rules, [str(path)], left_out)


class _Loader(yaml.SafeLoader):
    """As in YAML 1.2, `on` and `no` are words, and so is what looks like a date or a time."""


_Loader.yaml_implicit_resolvers = {
    first: [(tag, rule) for tag, rule in rules if not tag.endswith((":bool", ":timestamp", ":int", ":float"))]
    for first, rules in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
_Loader.add_implicit_resolver("tag:yaml.org,2002:bool", re.compile("(?i)(true|false)$"), list("tTfF"))
_Loader.add_implicit_resolver("tag:yaml.org,2002:int", re.compile(r"[-+]?(0|[1-9][0-9]*)$"), list("-+0123456789"))
_Loader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[-+]?[0-9]*\.[0-9]+$"), list("-+.0123456789"))


def _load(path: Path, text: str) -> dict[str, Any]:
    try:
        if sum(isinstance(token, yaml.AliasToken) for token in yaml.scan(text) if "*" in text) > limits.GRAMMAR_ALIASES:
            raise InputError(f"{path}: more than the limit of {limits.GRAMMAR_ALIASES} YAML aliases")
        tree = yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"{path}:{mark.line + 1 if mark else 1}: bad YAML: {getattr(error, 'problem', error)}"
        ) from None
    if not isinstance(tree, dict) or not tree.get("intents"):
        raise InputError(f"{path}: it has no `intents:`, so there is nothing to say")
    return tree


def _templates(tree: dict[str, Any]) -> Iterator[str]:
    """Yield every template, and on the way turn the numbers among a list's values into the text that hassil wants."""
    blocks = [data for intent in tree["intents"].values() for data in intent["data"]]
    for scope in (tree, *blocks):
        if not isinstance(scope.get("sentences", []), list):
            raise TypeError("`sentences` must be a list")
        yield from (*scope.get("sentences", []), *scope.get("expansion_rules", {}).values())
        for listed in scope.get("lists", {}).values():
            for place, value in enumerate(listed.get("values", ())):
                if not isinstance(value, str):
                    value = value if isinstance(value, dict) else {"in": value, "out": value}
                    listed["values"][place] = value | {"in": str(value["in"])}
                if hassil.is_template(said := value if isinstance(value, str) else str(value["in"])):
                    yield said


@contextmanager
def _explained(where: str, problem: str) -> Iterator[None]:
    try:
        yield
    except _MALFORMED as error:
        cause = "are its brackets closed?" if isinstance(error, ParseError) else str(error)
        raise InputError(
            f"{where}: {problem}: {f'{error} is missing' if isinstance(error, KeyError) else cause}"
        ) from None


def _is_ending(item: parsed.Expression | None) -> bool:
    """Whether what follows a list may go on with its last word, as in `{name}[s]` and `{name}'s`."""
    if isinstance(item, parsed.TextChunk):
        return bool(re.match(r"[a-z']", item.text))
    options = item.items if isinstance(item, parsed.Group) else []
    return any(map(_is_ending, options if isinstance(item, parsed.Alternative) else options[:1]))


class _Lines:
    def __init__(self, path: Path, text: str) -> None:
        self.path, self.text = path, text

    def of(self, written: object) -> str:
        """Return where some text stands in the file, as a whole value if it does anywhere."""
        first = re.escape(str(written).strip().partition("\n")[0])
        patterns = (rf"""[-:,\[]\s*["']?(?={first}["']?\s*([,\]}}#]|$))""", rf"(?={re.escape(str(written)[:20])})")
        found = next(filter(None, (re.search(each, self.text, re.MULTILINE) for each in patterns)), None)
        return f"{self.path}:{self.text.count(chr(10), 0, found.end()) + 1}" if found else str(self.path)


class _Block:
    """Translates the templates of one block of sentences, which may have rules, lists and a context of its own."""

    def __init__(
        self, intents: Intents, data: IntentData, lines: _Lines, rules: dict[str, Expression], left_out: dict[str, str]
    ) -> None:
        self.data, self.lines, self.rules, self.left_out = data, lines, rules, left_out
        self.bodies, self.lists = intents.expansion_rules | data.expansion_rules, intents.slot_lists | data.slot_lists
        self.scope = len(rules), id(data)

    def template(self, text: str, where: str) -> Expression:
        with _explained(where, f"cannot read the template '{text}'"):
            return self._translated(hassil.parse_sentence(text).expression, where)

    def _translated(
        self, item: parsed.Expression, where: str, following: parsed.Expression | None = None
    ) -> Expression:
        if isinstance(item, parsed.TextChunk):
            return Text(item.text, where)
        if isinstance(item, parsed.RuleReference):
            return self._rule(item.rule_name, where)
        if isinstance(item, parsed.ListReference):
            listed = self._list(item, where, _is_ending(following))
            return InOrder((Text(item.prefix or "", where), listed, Text(item.suffix or "", where)))
        assert isinstance(item, parsed.Group)
        after = item.items[1:] if isinstance(item, parsed.Sequence) else ()
        items = tuple(self._translated(each, where, then) for each, then in itertools.zip_longest(item.items, after))
        if not isinstance(item, parsed.Permutation):
            return OneOf(items) if isinstance(item, parsed.Alternative) else InOrder(items)
        if len(items) > _MOST_PERMUTED:
            raise InputError(f"{where}: more than the limit of {_MOST_PERMUTED} parts in any order")
        return OneOf(tuple(map(InOrder, itertools.permutations(items))))

    def _rule(self, name: str, where: str) -> Expression:
        if name not in self.bodies:
            raise InputError(
                f"{where}: there is no expansion rule <{name}>"
                + (f"; {suggest(name, self.bodies)}" if self.bodies else "")
            )
        if (key := f"<{name}> of {self.scope}") not in self.rules:
            self.rules[key] = IMPOSSIBLE  # for now, in case it refers to itself
            self.rules[key] = self._translated(self.bodies[name].expression, self.lines.of(self.bodies[name].text))
        return Reference(key, where)

    def _list(self, reference: parsed.ListReference, where: str, runs_on: bool) -> Expression:
        name, slot = reference.list_name, reference.slot_name
        listed: SlotList | None = self.lists.get(name)
        if inline := re.fullmatch(r"(-?\d+)\.\.(-?\d+)(?:,(\d+))?", name):
            listed = RangeSlotList(name, int(inline[1]), int(inline[2]), int(inline[3] or 1))
        if isinstance(listed, RangeSlotList):
            numbers = list(itertools.islice(listed.get_numbers(), limits.GRAMMAR_RANGE + 1))
            if len(numbers) > limits.GRAMMAR_RANGE:
                raise InputError(f"{where}: {{{name}}} has more than the limit of {limits.GRAMMAR_RANGE:,} numbers")
            scale = listed.multiplier or 1
            said = [(Text(f"{round(n, 1)}", where), round(n * scale, 9)) for n in numbers]
            return OneOf(tuple(Slot(slot, *each, runs_on=runs_on) for each in said))
        if isinstance(listed, TextSlotList):
            values = [each for each in listed.values if self._allows(each.context or {})]
            pairs = [(self._translated(each.text_in, where), each.value_out) for each in values]
            return OneOf(tuple(Slot(slot, *each, runs_on=runs_on and each[1] is not None) for each in pairs))
        cause = "is a wildcard, which cannot be heard" if listed else "is a list that this file does not define"
        if (named := f"{where}: {{{name}}}") not in self.left_out:
            self.left_out[named] = f"{cause}; the sentences that need it are left out"
            log.warning("%s %s", named, self.left_out[named])
        return IMPOSSIBLE

    def _allows(self, context: dict[str, Any]) -> bool:
        """Whether a list's value suits this block: a sentence for lights takes no door's name."""

        def matches(key: str, wanted: Any) -> bool:
            wanted = wanted.get("value") if isinstance(wanted, dict) else wanted
            own = context[key].get("value") if isinstance(context[key], dict) else context[key]
            return wanted is None or own in (wanted if isinstance(wanted, list) else [wanted])

        required, excluded = (
            [matches(key, wanted) for key, wanted in rule.items() if key in context]
            for rule in (self.data.requires_context, self.data.excludes_context)
        )
        return all(required) and not any(excluded)

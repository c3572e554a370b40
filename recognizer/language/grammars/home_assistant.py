"""Reading Home Assistant's sentence files, and plain files of its templates."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import hassil
from hassil.intents import IntentData, Intents

from recognizer import limits
from recognizer.errors import InputError
from recognizer.language.grammars.expressions import NOTHING, Expression, InOrder, OneOf, Rules, Slot, Text, optional
from recognizer.language.grammars.templates import TemplateFile, TemplateTranslator, explaining_errors
from recognizer.text import without_comment

_BLOCK_MAPPINGS = ("slots", "requires_context", "excludes_context")
_SPACE = Text(" ", "")


def read_templates(path: Path, text: str) -> Rules:
    """Each line is a template. There are no intents, lists or rules, but `{1..60:minutes}` is a range."""
    file = TemplateFile(path, text)
    translator = TemplateTranslator(file, Intents("", {}), IntentData([]))
    commands: list[tuple[str | None, Expression]] = []
    for number, line in enumerate(text.splitlines(), 1):
        template = without_comment(line.strip()).strip()
        if template and line.strip() != "#":
            commands.append((None, translator.translate(template, f"{path}:{number}")))
    return Rules(commands, file.rules, [str(path)], file.left_out)


def read_sentences(path: Path, text: str) -> Rules:
    """Each intent is a command, and a skip word may stand at either end of its sentences."""
    file = TemplateFile(path, text)
    tree = _load(path, text)
    with explaining_errors(str(path), "this is not in the form of Home Assistant's sentence files"):
        _check_blocks(tree)
        _spell_list_values(tree)
        for template in _templates(tree):  # one by one, since hassil does not say which it cannot parse
            with explaining_errors(file.where(template), f"cannot read the template '{template}'"):
                hassil.parse_sentence(template)
        intents = Intents.from_dict({"language": "en"} | tree)

        skip_words = tuple(Text(f" {word} ", file.where(word)) for word in intents.skip_words)
        padding = optional(OneOf(skip_words)) if skip_words else NOTHING
        commands: list[tuple[str | None, Expression]] = []
        for name, intent in intents.intents.items():
            sentences = []
            for block in intent.data:
                translator = TemplateTranslator(file, intents, block)
                defaults = [Slot(slot, NOTHING, value, is_default=True) for slot, value in block.slots.items()]
                for template in block.sentence_texts:
                    sentence = translator.translate(template, file.where(template))
                    sentences.append(InOrder((padding, sentence, _SPACE, padding, *defaults)))
            commands.append((name, OneOf(tuple(sentences))))
    return Rules(commands, file.rules, [str(path)], file.left_out)


def _load(path: Path, text: str) -> dict[str, Any]:
    from recognizer.yaml_text import PLAIN_NUMBERS, load_yaml

    tree = load_yaml(
        text, str(path), most_depth=limits.GRAMMAR_DEPTH, most_aliases=limits.GRAMMAR_ALIASES, numbers=PLAIN_NUMBERS
    )
    if not isinstance(tree, dict) or not tree.get("intents"):
        raise InputError(f"{path}: it has no `intents:`, so there is nothing to say")
    return tree


def _scopes(tree: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the top of the file and each block of sentences. Any of them may have rules and lists."""
    blocks = [block for intent in tree["intents"].values() for block in intent["data"]]
    return [tree, *blocks]


def _check_blocks(tree: dict[str, Any]) -> None:
    """hassil takes these keys as they come. One that is left empty counts as absent."""
    for name, intent in tree["intents"].items():
        for block in intent["data"]:
            if not isinstance(block.get("sentences", []), list):
                raise TypeError(f"`sentences` must be a list, in the intent {name}")
            for key in _BLOCK_MAPPINGS:
                block[key] = block.get(key) or {}
                if not isinstance(block[key], dict):
                    raise TypeError(f"`{key}` must be lines of `name: value` with no dashes, in the intent {name}")


def _spell_list_values(tree: dict[str, Any]) -> None:
    """hassil wants text for what is said, where YAML gives a number. The slot's value stays the number."""
    for scope in _scopes(tree):
        for slot_list in scope.get("lists", {}).values():
            values = slot_list.get("values", ())
            for place, value in enumerate(values):
                if isinstance(value, dict):
                    values[place] = value | {"in": str(value["in"])}
                elif not isinstance(value, str):
                    values[place] = {"in": str(value), "out": value}


def _templates(tree: dict[str, Any]) -> Iterator[str]:
    for scope in _scopes(tree):
        yield from scope.get("sentences", [])
        yield from scope.get("expansion_rules", {}).values()
        for slot_list in scope.get("lists", {}).values():
            for value in slot_list.get("values", ()):
                said = value if isinstance(value, str) else value["in"]
                if hassil.is_template(said):
                    yield said

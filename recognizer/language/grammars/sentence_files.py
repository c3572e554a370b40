"""Home Assistant's sentence files as plain trees: each is checked for its shape, and then they are merged."""

import difflib
from collections.abc import Sequence
from typing import Any, NamedTuple

from hassil.util import merge_dict
from home_assistant_intents import get_intents, get_languages

from recognizer import limits
from recognizer.errors import InputError, some
from recognizer.language.grammars.sources import Source
from recognizer.yaml_text import PLAIN_NUMBERS, Located, load_yaml

Tree = dict[str, Any]
STOCK = "Home Assistant's sentences"  # where its own stand, for messages


class _Each(NamedTuple):
    """A mapping whose keys are names of the user's choice."""

    shape: Any


# A shape is a type; `object` for anything; a list or `_Each` of one shape; or a dict of the keys that are known.
_VALUE = {"in": str, "out": object, "context": _Each(object), "metadata": object}
_RANGE = {"from": int, "to": int, "step": int, "multiplier": float, "fractions": str, "type": str}
_RANGE |= {"digits": bool, "words": bool, "words_language": str}
_LIST = {"values": [_VALUE], "range": _RANGE, "wildcard": bool}
_SCOPE = {"lists": _Each(_LIST), "expansion_rules": _Each(str), "settings": {"ignore_whitespace": bool}}
_BLOCK = _SCOPE | {"sentences": [str], "required_keywords": [str], "response": object, "metadata": object}
_BLOCK |= {"slots": _Each(object), "requires_context": _Each(object), "excludes_context": _Each(object)}
_INTENT = {"data": [_BLOCK]}
_FILE = _SCOPE | {"language": str, "intents": _Each(_INTENT), "skip_words": [str], "responses": object}
_EVERY_KEY = {*_VALUE, *_RANGE, *_LIST, *_BLOCK, *_INTENT, *_FILE}
_REQUIRED = ("in", "from", "to", "sentences", "data")
_DESCRIPTIONS = {
    str: "text; if it starts with a bracket or has a colon, put it in quotes",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list, with a dash before each item",
    dict: "lines of `name: value`, with no dashes",
}


def where_is(text: object, otherwise: str = STOCK) -> str:
    return text.where if isinstance(text, Located) else otherwise


def primary(language: str) -> str:
    """Return "de" for "de-CH"."""
    return language.lower().replace("_", "-").partition("-")[0]


def merged_files(sources: Sequence[Source], language: str) -> Tree:
    """If the files are in several languages, as a whole `custom_sentences` folder may be, `language` chooses."""
    trees = list(map(_read, sources))
    languages = {primary(tree["language"]) for tree in trees if "language" in tree}
    if len(languages) > 1:
        if primary(language) not in languages:
            raise InputError(
                f"{sources[0].path}: this and the other sentence files are in several languages "
                f"({some(sorted(languages))}); choose one with --language"
            )
        trees = [tree for tree in trees if primary(tree.get("language", language)) == primary(language)]
    return merged(trees)


def merged(trees: Sequence[Tree]) -> Tree:
    """As Home Assistant does it: lists are joined, and a later rule takes the place of an earlier one of its name."""
    whole: Tree = {}
    for tree in trees:
        merge_dict(whole, {key: value for key, value in tree.items() if key != "responses"})
    return whole


def stock_sentences(language: str) -> Tree | None:
    """Return Home Assistant's own sentences, in the nearest form of a language that it has."""
    known = {name.lower(): name for name in get_languages()}
    others = [name for name in known if primary(name) == primary(language)]
    for name in (language.lower().replace("_", "-"), primary(language), *others):
        if name in known:
            return get_intents(known[name])
    return None


def _read(source: Source) -> Tree:
    limited = {"most_depth": limits.GRAMMAR_DEPTH, "most_aliases": limits.GRAMMAR_ALIASES}
    tree = load_yaml(source.text, str(source.path), numbers=PLAIN_NUMBERS, located=True, **limited)
    return _checked({} if tree is None else tree, _FILE, "a sentence file", f"{source.path}:1")


def _checked(value: Any, shape: Any, what: str, where: str) -> Any:
    """Return a copy of `value`, which `what` names. A key that is left empty counts as absent."""
    where = where_is(value, where)
    is_number = type(value) in (int, float)
    if shape is object or (shape is float and is_number):
        return value
    if shape is str and is_number:
        return Located(str(value), where)
    if shape is _VALUE and not isinstance(value, dict):  # it is only the words
        said = _checked(value, str, what, where)
        return {"in": said, "out": value} if is_number else said
    _check_type(value, shape, what, where)
    if isinstance(shape, list):
        return [_checked(item, shape[0], f"each item of {what}", where) for item in value]
    if isinstance(shape, _Each):
        return {str(name): _checked(value[name], shape.shape, f"`{name}`", where_is(name, where)) for name in value}
    return _checked_keys(value, shape, what, where) if isinstance(shape, dict) else value


def _check_type(value: object, shape: Any, what: str, where: str) -> None:
    kind = shape if isinstance(shape, type) else type(shape)
    if kind is _Each:
        kind = dict
    if not isinstance(value, kind):
        raise InputError(f"{where}: {what} must be {_DESCRIPTIONS[kind]}")


def _checked_keys(mapping: dict, shape: dict[str, Any], what: str, where: str) -> Tree:
    """Home Assistant passes over a key that it does not know. One that is misspelt or misplaced changes the meaning."""
    checked = {}
    for key, value in mapping.items():
        place = where_is(key, where)
        if key in shape:
            if value is not None:
                checked[key] = _checked(value, shape[key], f"`{key}`", place)
        elif key in _EVERY_KEY:
            raise InputError(f"{place}: `{key}` does not belong in {what}; check its indentation")
        elif near := difflib.get_close_matches(str(key), shape, n=1, cutoff=0.75):
            raise InputError(f"{place}: {what} has no key `{key}`; did you mean `{near[0]}`?")
    for key in _REQUIRED:
        if key in shape and key not in checked:
            raise InputError(f"{where_is(next(iter(mapping), None), where)}: {what} needs `{key}`")
    if shape is _LIST and not (checked.get("wildcard") or checked.keys() & {"values", "range"}):
        raise InputError(f"{where}: {what} needs `values`, `range` or `wildcard: true`")
    return checked

"""Reading Home Assistant's sentence files, and plain files of its templates."""

from collections.abc import Sequence

from recognizer.errors import InputError
from recognizer.language.grammars.contexts import ContextFilter
from recognizer.language.grammars.expressions import (
    NOTHING,
    SPACE,
    Expression,
    InOrder,
    OneOf,
    Reference,
    Rules,
    Slot,
    Text,
)
from recognizer.language.grammars.house import House
from recognizer.language.grammars.sentence_files import (
    STOCK,
    Tree,
    merged,
    merged_files,
    primary,
    stock_sentences,
    where_is,
)
from recognizer.language.grammars.sources import Source
from recognizer.language.grammars.templates import RuleBook, Translator
from recognizer.text import without_comment
from recognizer.yaml_text import Located

_UNSPACED = ("ja", "zh")  # languages
_BAD_TRIGGER = "a sentence trigger cannot be read, so it is left out"


def read_templates(source: Source) -> Rules:
    """Each line is a template. There are no intents, lists or rules, but `{1..60:minutes}` is a range."""
    book = RuleBook(str(source.path))
    translator = Translator(book, {}, {})
    commands: list[tuple[str | None, Expression]] = []
    for number, line in enumerate(source.text.splitlines(), 1):
        template = without_comment(line.strip()).strip()
        if template and line.strip() != "#":
            commands.append((None, translator.translate(Located(template, f"{source.path}:{number}"))))
    return Rules(commands, book.bodies, str(source.path), book.left_out)


def read_sentences(sources: Sequence[Source], house: House | None, language: str) -> Rules:
    """Each intent is a command, and so are a house's sentence triggers."""
    name = str(sources[0].path) if sources else STOCK
    if house:
        tree = _with_the_house(merged_files(sources, language or house.language), house, language or house.language)
    else:
        tree = _with_stock_rules(merged_files(sources, language))
    if not tree.get("intents"):
        raise InputError(f"{name}: it has no `intents:`, so there is nothing to say")

    book = RuleBook(name, tree.get("language", "en"))
    skip_words = _skip_words(tree, book)
    has_spaces = not (tree.get("settings", {}).get("ignore_whitespace") or primary(book.language) in _UNSPACED)
    gap = SPACE if has_spaces else NOTHING
    filtered = ContextFilter(book.bodies)
    commands: list[tuple[str | None, Expression]] = []
    for intent, about in tree["intents"].items():
        sentences = []
        for block in about["data"]:
            translator = Translator(book, tree, block)
            defaults = [Slot(slot, NOTHING, value, is_default=True) for slot, value in block.get("slots", {}).items()]
            for template in block["sentences"]:
                sentence = filtered(translator.translate(template), block.get("requires_context", {}))
                sentences.append(InOrder((sentence, gap, *defaults)))
        commands.append((intent, OneOf(tuple(sentences))))
    if house and house.triggers:
        commands.append((None, _triggers(house, book)))
    return Rules(commands, book.bodies, name, book.left_out, tree.get("language", ""), has_spaces, skip_words)


def _with_the_house(own: Tree, house: House, language: str) -> Tree:
    stock = stock_sentences(language)
    if not stock:
        raise InputError(f"Home Assistant has no sentences in '{language}'; choose another --language")
    if primary(own.get("language", language)) != primary(language):
        raise InputError(
            f"{where_is(own['language'])}: this file is in '{own['language']}', but the house is in '{language}'"
        )
    tree = merged([stock, own, {"language": language}])
    tree["lists"] |= house.lists()
    return tree


def _triggers(house: House, book: RuleBook) -> Expression:
    """A trigger has no rules, and any list in it is a wildcard. One that is broken must not silence the house."""
    translator = Translator(book, {}, {"is_trigger": True})
    sentences = []
    for trigger in house.triggers:
        try:
            sentences.append(translator.translate(Located(trigger, "a sentence trigger")))
        except InputError:
            book.left_out[repr(trigger)] = _BAD_TRIGGER
    return OneOf(tuple(sentences))


def _with_stock_rules(own: Tree) -> Tree:
    """A file may use the rules and lists of Home Assistant's own sentences. Its own of the same names come first."""
    stock = stock_sentences(own.get("language", "en")) or {}
    return own | {key: stock.get(key, {}) | own.get(key, {}) for key in ("expansion_rules", "lists")}


def _skip_words(tree: Tree, book: RuleBook) -> Reference | None:
    words = tuple(Text(word, where_is(word)) for word in dict.fromkeys(tree.get("skip_words", ())))
    return book.add("{skip_words}", OneOf(words)) if words else None

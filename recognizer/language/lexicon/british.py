"""British and Australian pronunciations, made from American ones by two tables that `lexicon/README.md` explains.

`british-words.tsv` has the changes that only some words make, and `british-rules.tsv` then has the regular ones.
While they are applied, a pronunciation is text such as " # K AA1 R # ". A vowel that a change has written is in lower
case, so that no later change takes it for an American one.
"""

import functools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from recognizer.language.lexicon.variants import distinct
from recognizer.language.phones import EDGE, ENGLISH, VOWELS, Pronunciation, is_vowel, read_table
from recognizer.resources import LEXICON

_RULES = "british-rules.tsv"
_WORDS = "british-words.tsv"
_MOST_VARIANTS = 8  # of one American pronunciation
_UNCHANGED = "="
_NOTHING = "-"
_ANY_LETTERS = "*"
_ENDINGS = ("", "s", "es", "'s", "s'", "ed", "ing", "ings", "er", "ers", "est", "ly", "ness")
_CLASSES = {"vowel": sorted(VOWELS), "consonant": sorted(ENGLISH.keys() - VOWELS)}


class _Change(NamedTuple):
    pattern: re.Pattern[str]  # has the groups `before` and `american`
    alternatives: list[str]  # the usual one first
    most_places: int  # in one pronunciation; 0 is any number

    def __call__(self, text: str) -> list[str]:
        if not self.pattern.search(text):
            return [text]
        replacements = [functools.partial(_replaced, british) for british in self.alternatives]
        return [self.pattern.sub(replacement, text, self.most_places) for replacement in replacements]


class _Rule(NamedTuple):
    spelling: re.Pattern[str]
    change: _Change
    only_non_rhotic: bool


def in_british(word: str, american: Iterable[Pronunciation], *, rhotic: bool = False) -> list[Pronunciation]:
    """Return a word's British pronunciations, the usual one first. A `rhotic` accent keeps r after a vowel."""
    changes = _listed_changes(word)
    for rule in _rules():
        if rule.spelling.search(word) and not (rhotic and rule.only_non_rhotic):
            changes.append(rule.change)
    return distinct([variant for phones in american for variant in _changed(phones, changes)])


def table_bytes() -> bytes:
    """Return what the pronunciations depend on, for the key of a cache."""
    return (LEXICON / _WORDS).read_bytes() + (LEXICON / _RULES).read_bytes()


def _changed(phones: Pronunciation, changes: list[_Change]) -> list[Pronunciation]:
    """A variant costs the sum of the ranks of the alternatives that it took, and the cheapest are kept."""
    variants = [(0, f" {EDGE} {' '.join(phones)} {EDGE} ")]
    for change in changes:
        variants = [(cost + rank, changed) for cost, text in variants for rank, changed in enumerate(change(text))]
    variants.sort(key=lambda variant: variant[0])
    texts = list(dict.fromkeys(text.upper() for _, text in variants))[:_MOST_VARIANTS]
    # A vowel that is dropped may leave one r beside another, as in "library".
    return [tuple(text.replace(" R R ", " R ").split()[1:-1]) for text in texts]


def _replaced(british: str, found: re.Match[str]) -> str:
    """A vowel with no stress digit takes that of the first vowel that is replaced."""
    if british == _UNCHANGED:
        return found[0]
    stress = next((letter for letter in found["american"] if letter.isdigit()), "0")
    text = found["before"]
    for phone in british.removeprefix(_NOTHING).split():
        if phone in VOWELS:
            phone += stress
        text += " " + (phone.lower() if is_vowel(phone) else phone)
    return text


def _listed_changes(word: str) -> list[_Change]:
    """Return the changes of the rows that list a word or its stem, in the table's order."""
    rows_of = _rows_of_words()
    numbers: set[int] = set()
    for stem in _stems(word):
        numbers.update(rows_of.get(stem, ()))
        for start in range(len(stem)):
            numbers.update(rows_of.get(_ANY_LETTERS + stem[start:], ()))
    for end in range(1, len(word) + 1):
        numbers.update(rows_of.get(word[:end] + _ANY_LETTERS, ()))
    return [_word_change(number) for number in sorted(numbers)]


def _stems(word: str) -> Iterator[str]:
    """Yield the word, and each spelling that it may be an inflection of: "dancing" of "dance", "nastier" of "nasty"."""
    for ending in _ENDINGS:
        if not word.endswith(ending):
            continue
        rest = word.removesuffix(ending)
        yield rest
        if ending.startswith(("e", "i")):
            yield rest + "e"
        if ending and rest.endswith("i"):
            yield rest[:-1] + "y"


@functools.cache
def _word_rows() -> list[dict[str, str]]:
    return read_table(_WORDS)


@functools.cache
def _rows_of_words() -> dict[str, list[int]]:
    rows_of: dict[str, list[int]] = {}
    for number, row in enumerate(_word_rows()):
        for word in row["words"].split():
            rows_of.setdefault(word, []).append(number)
    return rows_of


@functools.cache
def _word_change(number: int) -> _Change:
    """Only the first place changes: "halfback" keeps the vowel of "back"."""
    return _change(_word_rows()[number], most_places=1)


@functools.cache
def _rules() -> list[_Rule]:
    return [_Rule(re.compile(row["spelling"]), _change(row), row["accents"] != "all") for row in read_table(_RULES)]


def _change(row: dict[str, str], most_places: int = 0) -> _Change:
    before = _expression(row.get("before", ""))
    american = _expression(row["american"])
    after = _expression(row.get("after", "").removeprefix("not "))
    looks_ahead = "?!" if row.get("after", "").startswith("not ") else "?="
    pattern = f"(?P<before>(?i:{before}))(?P<american>{american})({looks_ahead}(?i:{after}) )"
    return _Change(re.compile(pattern), row["british"].split("|"), most_places)


def _expression(cell: str) -> str:
    """Return a regular expression for any of a cell's rows of phones, with a space before each phone."""
    alternatives = ["".join(f" {_symbol_expression(symbol)}" for symbol in row.split()) for row in cell.split("|")]
    return "|".join(alternatives)


def _symbol_expression(symbol: str) -> str:
    if symbol in _CLASSES:
        return f"(?:{'|'.join(_CLASSES[symbol])})[012]?"
    if symbol in VOWELS:
        return f"{symbol}[012]"
    return symbol

"""The English phones and what `lexicon/phones.tsv` knows about them."""

import csv
import functools
import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from recognizer.resources import LEXICON

Pronunciation = tuple[str, ...]  # English vowels may end in a stress digit
SILENCE = "<sil>"
EDGE = "#"  # the context beyond either end of a word


class Phrase(tuple[str, ...]):
    """The pronunciation of several words. It is their phones in a row, and also knows where a pause may fall."""

    words: tuple[Pronunciation, ...]

    @classmethod
    def of(cls, parts: Iterable[Pronunciation]) -> Self:
        words = tuple(word for part in parts for word in words_of(part))
        phrase = cls(itertools.chain(*words))
        phrase.words = words
        return phrase

    def __repr__(self) -> str:
        return f"Phrase.of({self.words})"


def words_of(pronunciation: Pronunciation) -> tuple[Pronunciation, ...]:
    """Return the pronunciation of each word of a phrase, or else the one that was given."""
    return pronunciation.words if isinstance(pronunciation, Phrase) else (pronunciation,)


def in_a_row(words: Sequence[Pronunciation]) -> Pronunciation:
    """Return the pronunciation of words that are said one after another."""
    return words[0] if len(words) == 1 else Phrase.of(words)


class Phone(NamedTuple):
    manner: str
    place: str
    voiced: bool
    states: int  # the length of a model that suits it
    starts: str  # for a vowel: front, back or round, as the consonant before it meets it
    ends: str  # the same for the consonant after it


def read_table(name: str) -> list[dict[str, str]]:
    """Return the rows of a table that ships in `lexicon/`."""
    with (LEXICON / name).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


ENGLISH = {
    row["phone"]: Phone(
        manner=row["class"],
        place=row["place"],
        voiced=row["voiced"] == "yes",
        states=int(row["states"]),
        starts=row["starts"],
        ends=row["ends"],
    )
    for row in read_table("phones.tsv")
}
VOWELS = frozenset(name for name, phone in ENGLISH.items() if phone.manner == "vowel")
STOPS = frozenset(name for name, phone in ENGLISH.items() if phone.manner == "stop")
SCHWA = "AH0"


@functools.cache
def plain(phone: str) -> str:
    """Return a phone without its stress."""
    has_stress = phone[:-1] in VOWELS and phone[-1] in "012"
    return phone[:-1] if has_stress else phone


def unstressed(pronunciation: Pronunciation) -> Pronunciation:
    return tuple(map(plain, pronunciation))


@functools.cache
def is_vowel(phone: str) -> bool:
    return plain(phone) in VOWELS


def is_english(phones: tuple[str, ...]) -> bool:
    return set(phones) == ENGLISH.keys()


def phones_in_context(pronunciation: Pronunciation) -> list[tuple[str, str, str]]:
    """Return (left, phone, right) for each phone."""
    padded = (EDGE, *pronunciation, EDGE)
    return list(zip(padded, pronunciation, padded[2:]))

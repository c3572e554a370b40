"""Pronunciations: CMUdict, and what users add to it.

A *pronunciation* is a row of phones. A *reading* is a row of other words: "42" has the reading "forty two".
"""

import copy
import functools
import hashlib
import logging
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence

from recognizer import limits
from recognizer.errors import ConfigError, InputError
from recognizer.files import PathLike
from recognizer.language.lexicon.accents import ACCENTS, AMERICAN, BRITISH, accent_of, in_accents
from recognizer.language.lexicon.files import LexiconRow, read_lexicon
from recognizer.language.lexicon.variants import distinct, usual_variants
from recognizer.language.phones import ENGLISH, VOWELS, Pronunciation, is_english, plain
from recognizer.resources import LEXICON

log = logging.getLogger(__name__)

Pronunciations = dict[str, list[Pronunciation]]  # of each word
Readings = dict[str, list[tuple[str, ...]]]  # of each entry
HOW_TO_ADD = "add a line such as `word W ER1 D` to a file and pass it with --lexicon"

_ENGLISH_SYMBOLS = ENGLISH.keys() | {vowel + stress for vowel in VOWELS for stress in "012"}
# Fewer symbols than this that are not English, or fewer rows with one, are only slips in an English lexicon.
_LEAST_FOREIGN_SYMBOLS = 3
_LEAST_FOREIGN_ROWS = 1 / 3


class Lexicon(Mapping[str, list[Pronunciation]]):
    """Each word's pronunciations: `added`, on top of CMUdict if the phones are English."""

    def __init__(
        self,
        phones: tuple[str, ...] = tuple(ENGLISH),
        added: Pronunciations | None = None,
        language: str = "",
        accents: Sequence[str] = (),
    ) -> None:
        """With a `language`, eSpeak NG takes the place of CMUdict and the guesses.

        `accents` are those that were chosen for CMUdict's words and the guesses. With none, they are American.
        """
        if not set(accents) <= set(ACCENTS):
            raise ValueError(f"unknown accents {accents}")
        self.phones = phones
        self.language = language
        self.accents = tuple(accents)
        self.added = added or {}
        self.english = is_english(phones)  # whether the phones are English, whatever the language
        # The `Pronouncer` makes these for one job. They are never stored in a model.
        self.derived: Pronunciations = {}  # of guessed words, and of what is read as one word, such as "7"
        self.readings: Readings = {}  # of phrases, and of what is read as several words, such as "42"
        self.guessed: list[str] = []  # the entries of both that rest on a guess

    @classmethod
    def for_training(cls, paths: Sequence[PathLike]) -> "Lexicon":
        """Read users' lexicons. If they have a phone set of their own, they stand alone."""
        rows = [row for path in paths for row in read_lexicon(path)]
        symbols = {phone for row in rows for phone in row.phones}
        foreign_symbols = [symbol for symbol in symbols if _is_foreign(symbol)]
        if len(foreign_symbols) < _LEAST_FOREIGN_SYMBOLS or not _has_many_foreign_rows(rows):
            return cls().extended(paths)
        phones = sorted(set(map(plain, symbols)))
        if len(phones) > limits.PHONE_SET:
            raise InputError(
                f"{paths[0]}: {len(phones)} different phones, over the limit of {limits.PHONE_SET}; "
                "are the phones separated by spaces?"
            )
        log.warning("%s has a phone set of its own, so CMUdict is not used: %s", paths[0], " ".join(phones))
        return cls(tuple(phones)).extended(paths)

    def extended(self, paths: Sequence[PathLike]) -> "Lexicon":
        """Return this lexicon with the entries of more files, which must keep to its phones."""
        added = {word: list(variants) for word, variants in self.added.items()}
        known_phones = set(self.phones)
        for path in paths:
            rows = read_lexicon(path)
            if self.english:
                rows = _in_english_phones(rows)
            for line, word, phones in rows:
                if strange := [phone for phone in phones if plain(phone) not in known_phones]:
                    raise InputError(
                        f"{path}:{line}: '{strange[0]}' in '{word}' is not one of the model's phones: "
                        + " ".join(self.phones)
                    )
                added.setdefault(word, []).append(phones)
        for word, variants in added.items():
            added[word] = list(dict.fromkeys(variants))
        return Lexicon(self.phones, added, self.language, self.accents)

    def in_language(self, code: str | None) -> "Lexicon":
        """Return the lexicon for another language or accent in the same phones. None or "en" keeps the accent."""
        if not code:
            return self
        accent = accent_of(code)
        if accent and self._has_cmudict:
            return self.with_accents([accent])
        if accent and self.english and not accent_of(self.language):  # what was added is of another language
            return Lexicon(self.phones, accents=[accent])
        if self._has_cmudict and re.fullmatch(r"en([-_]\w+)?", code.lower()):
            return self
        from recognizer.language.lexicon import espeak, ipa

        if not self.english and ipa.parse(self.phones) is None:
            raise ConfigError("--language needs a model whose phones are English or IPA")
        language = espeak.language_code(code)
        return self if language == self.language else Lexicon(self.phones, {}, language)

    def with_accents(self, accents: Sequence[str]) -> "Lexicon":
        """Return this lexicon in other accents. What a `Pronouncer` worked out is left behind."""
        return Lexicon(self.phones, self.added, self.language, accents)

    def in_any_accent(self) -> "Lexicon":
        """Return a lexicon that is both American and British, unless an accent or a language was chosen."""
        if self.accents or not self._has_cmudict:
            return self
        return self.with_accents([AMERICAN, BRITISH])

    def accented(self, word: str, american: list[Pronunciation]) -> list[Pronunciation]:
        """Return a word's pronunciations in this lexicon's accents."""
        return in_accents(word, american, self.accents) if self.accents else american

    @property
    def _has_cmudict(self) -> bool:
        return self.english and not self.language

    def including(self, derived: Pronunciations, readings: Readings, guessed: Sequence[str] = ()) -> "Lexicon":
        """Return this lexicon with entries that were worked out, for words that it lacks."""
        lexicon = copy.copy(self)
        lexicon.derived = self.derived | derived
        lexicon.readings = self.readings | readings
        lexicon.guessed = [*self.guessed, *guessed]
        return lexicon

    def words_within(self, entries: Iterable[str]) -> list[str]:
        """Return the single words that the readings of entries come down to."""
        parts: set[str] = set()
        for entry in entries:
            for reading in self.readings.get(entry, ()):
                parts.update(reading)
        if not parts:
            return []
        single_words = parts - self.readings.keys()
        return sorted(single_words.union(self.words_within(parts)))

    def digest(self) -> str:
        """Return a hash of the contents, without the time that parsing CMUdict takes."""
        shipped = (LEXICON / "cmudict.txt").read_bytes() if self._has_cmudict else b""
        if set(self.accents) - {AMERICAN}:
            from recognizer.language.lexicon import british

            shipped += repr(self.accents).encode() + british.table_bytes()
        own = repr((self.phones, self.added | self.derived, self.readings))
        return hashlib.sha256(shipped + own.encode()).hexdigest()

    @property
    def _shipped(self) -> dict[str, str]:
        return _cmudict() if self._has_cmudict else {}

    def __getitem__(self, word: str) -> list[Pronunciation]:
        if word in self.derived:
            return list(self.derived[word])
        if word in self.readings:  # only the usual variants: a search follows the readings themselves
            usual = []
            for lexicon in self._in_each_accent():
                for reading in self.readings[word]:
                    usual += usual_variants([lexicon[part] for part in reading])
            return distinct(usual)
        american = [tuple(text.split()) for text in self._shipped.get(word, "").splitlines()]
        variants = self.accented(word, american)
        variants += [phones for phones in self.added.get(word, ()) if phones not in variants]
        if not variants:
            raise KeyError(word)
        return variants

    def _in_each_accent(self) -> list["Lexicon"]:
        """A speaker keeps to one accent through the words of an entry."""
        if len(self.accents) < 2:
            return [self]
        return [self.with_accents([accent]).including(self.derived, self.readings) for accent in self.accents]

    def __contains__(self, word: object) -> bool:
        return word in self.added or word in self.derived or word in self.readings or word in self._shipped

    def __iter__(self) -> Iterator[str]:
        return iter(self._shipped | self.added | self.derived | self.readings)

    def __len__(self) -> int:
        return len(self._shipped.keys() | self.added.keys() | self.derived.keys() | self.readings.keys())


def _is_foreign(phone: str) -> bool:
    return phone.upper() not in _ENGLISH_SYMBOLS


def _has_many_foreign_rows(rows: list[LexiconRow]) -> bool:
    count = sum(any(map(_is_foreign, row.phones)) for row in rows)
    return count >= _LEAST_FOREIGN_ROWS * len(rows)


def _in_english_phones(rows: list[LexiconRow]) -> list[LexiconRow]:
    """Return the rows with their phones as CMUdict writes them, whether they were in lower case or in IPA."""
    if _has_many_foreign_rows(rows):
        rows = _from_ipa(rows)
    return [LexiconRow(line, word, tuple(sys.intern(phone.upper()) for phone in phones)) for line, word, phones in rows]


def _from_ipa(rows: list[LexiconRow]) -> list[LexiconRow]:
    """A row that is not IPA stays as it is, to be reported by its line."""
    from recognizer.language.lexicon import ipa

    converted = []
    for row in rows:
        if sounds := ipa.parse(row.phones):
            converted += [row._replace(phones=phones) for phones in ipa.in_english(sounds)]
        else:
            converted.append(row)
    return converted


@functools.cache
def _cmudict() -> dict[str, str]:
    """Map each word to its pronunciations, one a line; left as text, they load several times faster."""
    entries: dict[str, str] = {}
    with (LEXICON / "cmudict.txt").open(encoding="utf-8") as lines:
        for line in lines:
            word, _, phones = line.partition("\t")
            entries[word] = entries.get(word, "") + phones
    return entries

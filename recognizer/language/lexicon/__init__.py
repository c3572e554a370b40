"""Pronunciations: CMUdict, and what users add to it."""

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
from recognizer.language.lexicon.files import Entry, read_entries
from recognizer.language.lexicon.variants import distinct, usual_variants
from recognizer.language.phones import ENGLISH, VOWELS, Pronunciation, is_english, plain
from recognizer.resources import LEXICON

log = logging.getLogger(__name__)

Entries = dict[str, list[Pronunciation]]
Readings = dict[str, list[tuple[str, ...]]]
HOW_TO_ADD = "add a line such as `word W ER1 D` to a file and pass it with --lexicon"

_ENGLISH_SYMBOLS = ENGLISH.keys() | {vowel + stress for vowel in VOWELS for stress in "012"}


class Lexicon(Mapping[str, list[Pronunciation]]):
    """Each word's pronunciations: `added`, on top of CMUdict if the phones are English."""

    def __init__(
        self, phones: tuple[str, ...] = tuple(ENGLISH), added: Entries | None = None, language: str = ""
    ) -> None:
        """With a `language`, eSpeak NG takes the place of CMUdict and the guesses."""
        self.phones, self.language = phones, language
        self.added = added or {}
        self.english = is_english(phones)  # the phones are
        # These are made for one job, and never stored in a model:
        self.derived: Entries = {}  # guesses, and the like of "7"
        self.readings: Readings = {}  # phrases, and the like of "42": the ways to say each, as other entries in a row
        self.guessed: list[str] = []  # the derived words that rest on a guess

    @classmethod
    def for_training(cls, paths: Sequence[PathLike]) -> "Lexicon":
        """Read users' lexicons. If they have a phone set of their own, they stand alone."""
        rows = [phones for path in paths for _, _, phones in read_entries(path)]
        symbols = {phone for row in rows for phone in row}
        foreign = {phone for phone in symbols if phone.upper() not in _ENGLISH_SYMBOLS}
        # A few strange symbols are slips in an English lexicon, which `extended` reports by line.
        foreign_rows = sum(not foreign.isdisjoint(row) for row in rows)
        if len(foreign) < 3 or foreign_rows < len(rows) / 3:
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
        known = set(self.phones)
        for path in paths:
            entries = read_entries(path)
            for number, word, phones in _from_ipa(entries) if self.english else entries:
                phones = tuple(sys.intern(phone.upper()) for phone in phones) if self.english else phones
                if strange := [phone for phone in phones if plain(phone) not in known]:
                    raise InputError(
                        f"{path}:{number}: '{strange[0]}' in '{word}' is not one of the model's phones: "
                        + " ".join(self.phones)
                    )
                added.setdefault(word, []).append(phones)
        for word, variants in added.items():
            added[word] = list(dict.fromkeys(variants))
        return Lexicon(self.phones, added, self.language)

    def in_language(self, code: str | None) -> "Lexicon":
        """Return the lexicon for another language in the same phones. None, or English for CMUdict, changes nothing."""
        if not code or (self._has_cmudict and re.fullmatch(r"en([-_]\w+)?", code.lower())):
            return self
        from recognizer.language.lexicon import espeak, ipa

        if not self.english and ipa.parse(self.phones) is None:
            raise ConfigError("--language needs a model whose phones are English or IPA")
        language = espeak.checked(code)
        return self if language == self.language else Lexicon(self.phones, {}, language)

    @property
    def _has_cmudict(self) -> bool:
        return self.english and not self.language

    def including(self, derived: Entries, readings: Readings, guessed: Sequence[str] = ()) -> "Lexicon":
        """Return this lexicon with entries that were worked out, for words that it lacks."""
        lexicon = copy.copy(self)
        lexicon.derived, lexicon.guessed = self.derived | derived, [*self.guessed, *guessed]
        lexicon.readings = self.readings | readings
        return lexicon

    def words_within(self, entries: Iterable[str]) -> list[str]:
        """Return the single words that the readings of entries come down to."""
        parts = {part for entry in entries for reading in self.readings.get(entry, ()) for part in reading}
        return sorted({*(parts - self.readings.keys()), *self.words_within(parts)}) if parts else []

    def digest(self) -> str:
        """Return a hash of the contents, without the time that parsing CMUdict takes."""
        shipped = (LEXICON / "cmudict.txt").read_bytes() if self._has_cmudict else b""
        return hashlib.sha256(
            shipped + repr((self.phones, self.added | self.derived, self.readings)).encode()
        ).hexdigest()

    @property
    def _shipped(self) -> dict[str, str]:
        return _cmudict() if self._has_cmudict else {}

    def __getitem__(self, word: str) -> list[Pronunciation]:
        if word in self.derived:
            return list(self.derived[word])
        if word in self.readings:  # only the usual variants: a search follows the readings themselves
            ways = (usual_variants([self[part] for part in reading]) for reading in self.readings[word])
            return distinct([phones for variants in ways for phones in variants])
        variants = [tuple(text.split()) for text in self._shipped.get(word, "").splitlines()]
        variants += [phones for phones in self.added.get(word, ()) if phones not in variants]
        if not variants:
            raise KeyError(word)
        return variants

    def __contains__(self, word: object) -> bool:
        return word in self.added or word in self.derived or word in self.readings or word in self._shipped

    def __iter__(self) -> Iterator[str]:
        return iter(self._shipped | self.added | self.derived | self.readings)

    def __len__(self) -> int:
        return len(self._shipped.keys() | self.added.keys() | self.derived.keys() | self.readings.keys())


def _from_ipa(entries: list[Entry]) -> list[Entry]:
    """Put a lexicon into English phones if it is in IPA. A few strange symbols are only slips in an English one."""
    if sum(any(phone.upper() not in _ENGLISH_SYMBOLS for phone in row) for *_, row in entries) < len(entries) / 3:
        return entries
    from recognizer.language.lexicon import ipa

    read = [(number, word, ipa.parse(phones), phones) for number, word, phones in entries]
    return [(n, word, each) for n, word, sounds, own in read for each in (ipa.in_english(sounds) if sounds else [own])]


@functools.cache
def _cmudict() -> dict[str, str]:
    """Map each word to its pronunciations, one a line; left as text, they load several times faster."""
    entries: dict[str, str] = {}
    with (LEXICON / "cmudict.txt").open(encoding="utf-8") as lines:
        for line in lines:
            word, _, phones = line.partition("\t")
            entries[word] = entries.get(word, "") + phones
    return entries

"""Pronunciations: CMUdict, and users' lexicons in CMUdict, Kaldi and Montreal Forced Aligner form."""

import functools
import hashlib
import logging
import re
from collections.abc import Iterator, Mapping, Sequence

from recognizer import limits
from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.language.phones import EDGE, ENGLISH, SILENCE, VOWELS, Pronunciation, is_english, plain
from recognizer.language.words import fold
from recognizer.resources import LEXICON
from recognizer.text import read_lines

log = logging.getLogger(__name__)

Entries = dict[str, list[Pronunciation]]
HOW_TO_ADD = "add a line such as `word W ER1 D` to a file and pass it with --lexicon"

_ENGLISH_SYMBOLS = ENGLISH.keys() | {vowel + stress for vowel in VOWELS for stress in "012"}
_NOT_SPEECH = {"sil", "spn", "nsn", "sp"}  # what Kaldi and MFA lexicons give for <unk>, !SIL and [noise]
_NUMBER = re.compile(r"\d*[.,]?\d+([eE]-?\d+)?")
_HEADER = re.compile(r"(?i)\W*words?\W+(phones|phonemes|pronunciations?|transcription)\W*")


class Lexicon(Mapping[str, list[Pronunciation]]):
    """Each word's pronunciations: `added`, on top of CMUdict if the phones are English."""

    def __init__(self, phones: tuple[str, ...] = tuple(ENGLISH), added: Entries | None = None) -> None:
        self.phones = phones
        self.added = added or {}
        self.english = is_english(phones)

    @classmethod
    def for_training(cls, paths: Sequence[PathLike]) -> "Lexicon":
        """Read users' lexicons. If they have a phone set of their own, they stand alone."""
        rows = [phones for path in paths for _, _, phones in _rows(path)]
        foreign = [{phone for phone in phones if phone.upper() not in _ENGLISH_SYMBOLS} for phones in rows]
        # A few strange symbols are slips in an English lexicon, which `extended` reports by line.
        if len(set().union(*foreign)) < 3 or sum(map(bool, foreign)) < len(rows) / 3:
            return cls().extended(paths)
        phones = sorted({plain(phone) for row in rows for phone in row})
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
            for number, word, phones in _rows(path):
                phones = tuple(phone.upper() for phone in phones) if self.english else phones
                if strange := [phone for phone in phones if plain(phone) not in known]:
                    raise InputError(
                        f"{path}:{number}: '{strange[0]}' in '{word}' is not one of the model's phones: "
                        + " ".join(self.phones)
                    )
                if phones not in added.setdefault(word, []):
                    added[word].append(phones)
        return Lexicon(self.phones, added)

    def digest(self) -> str:
        """Return a hash of the contents, without the time that parsing CMUdict takes."""
        shipped = (LEXICON / "cmudict.txt").read_bytes() if self.english else b""
        return hashlib.sha256(shipped + repr((self.phones, self.added)).encode()).hexdigest()

    @property
    def _shipped(self) -> dict[str, str]:
        return _cmudict() if self.english else {}

    def __getitem__(self, word: str) -> list[Pronunciation]:
        variants = [tuple(text.split()) for text in self._shipped.get(word, "").splitlines()]
        variants += [phones for phones in self.added.get(word, ()) if phones not in variants]
        if not variants:
            raise KeyError(word)
        return variants

    def __contains__(self, word: object) -> bool:
        return word in self.added or word in self._shipped

    def __iter__(self) -> Iterator[str]:
        return iter(self._shipped | self.added)

    def __len__(self) -> int:
        return len(self._shipped.keys() | self.added.keys())


@functools.cache
def _cmudict() -> dict[str, str]:
    """Map each word to its pronunciations, one a line; left as text, they load several times faster."""
    entries: dict[str, str] = {}
    with (LEXICON / "cmudict.txt").open(encoding="utf-8") as lines:
        for line in lines:
            word, _, phones = line.partition("\t")
            entries[word] = entries.get(word, "") + phones
    return entries


def _rows(path: PathLike) -> list[tuple[int, str, Pronunciation]]:
    """Return (line number, word, phones) for each entry. Probabilities are read past: variants count equally."""
    lines = list(read_lines(path))
    if len(lines) > limits.LEXICON_ENTRIES:
        raise InputError(f"{path}: more than the limit of {limits.LEXICON_ENTRIES:,} entries")
    rows: list[tuple[int, str, Pronunciation]] = []
    header = next((index for index, (_, line) in enumerate(lines[:3]) if _HEADER.fullmatch(line)), -1)
    for number, line in lines[header + 1 :]:
        if line.startswith((";;;", "#")) or not (fields := _fields(line)):
            continue
        if re.fullmatch(r"[^\t]*\w \w[^\t]*\t[^\t]+", line):
            raise InputError(f"{path}:{number}: a word cannot hold a space; join its parts with _ or -")
        word, *phones = fields
        while phones and _NUMBER.fullmatch(phones[0]) and (len(phones[0]) > 1 or phones[0] in "01"):
            del phones[0]
        word = fold(re.sub(r"(?<=.)\(\d+\)$", "", word))
        if not phones:
            raise InputError(f"{path}:{number}: '{word}' has no phones; write the word, then its phones")
        if len(phones) > limits.PRONUNCIATION_PHONES:
            raise InputError(f"{path}:{number}: more than the limit of {limits.PRONUNCIATION_PHONES} phones")
        if SILENCE in phones or EDGE in phones:
            raise InputError(f"{path}:{number}: '{SILENCE}' and '{EDGE}' are reserved and cannot be phones")
        if len(phones) > 1 or phones[0].lower() not in _NOT_SPEECH:
            rows.append((number, word, tuple(phones)))
    if not rows:
        raise InputError(f"{path}: the lexicon has no entries")
    return rows


def _fields(line: str) -> list[str]:
    """Split an entry, which a spreadsheet may have quoted and separated by commas or semicolons."""
    line = re.sub(r"\s#(\s.*)?$", "", line).rstrip(",; \t")
    if match := re.fullmatch(r'"?([^\s",;]+)"?\s*[,;]\s*(.*)', line):
        line = f"{match[1]} " + re.sub(r'[";]|,(?!\d)', " ", match[2])
    return [field.strip('"') for field in line.split()] if line.endswith('"') else line.split()

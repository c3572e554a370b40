"""Reading users' lexicons, in CMUdict, Sphinx, Kaldi and Montreal Forced Aligner form, or from a spreadsheet."""

import itertools
import logging
import re
import sys
from collections.abc import Iterator
from typing import NamedTuple

from recognizer import limits
from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.language.phones import EDGE, SILENCE, Pronunciation
from recognizer.language.spelling import fold, is_tag
from recognizer.text import TextFile

log = logging.getLogger(__name__)

_NOT_SPEECH = {"sil", "spn", "nsn", "sp"}  # what Kaldi and MFA lexicons give for <unk>, !SIL and [noise]
_NUMBER = re.compile(r"(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_HEADER = re.compile(r"(?i)\W*words?\W+(phones|phonemes|pronunciations?|transcription)\W*")
_CELLS = re.compile(r'(?:"(?P<quoted>[^\s"]+)"|(?P<bare>[^\s",;]+))\s*[,;](?P<rest>.*)')
_WORD_WITH_COMMA = re.compile(r"[^\s,;]*\d(,\d{3})+[^\s,;]*\s|\S*[^\s,;]\t")  # as in "1,000", or before a tab
_SAMPLED_LINES = 1000
_MOST_PROBABILITIES = 4  # of the pronunciation, and three about silence beside it
_NEVER_PROBABILITIES = frozenset("23456789")  # so these digits are phones


class LexiconRow(NamedTuple):
    line: int
    word: str
    phones: Pronunciation


def read_lexicon(path: PathLike) -> list[LexiconRow]:
    """Return each row that pronounces a word. Probabilities are read past: variants count equally."""
    text = TextFile(path)
    text.check_entries()
    rows = _without_probabilities(list(_rows(text)), path)
    for line, word, phones in rows:
        if not phones:
            raise InputError(f"{path}:{line}: '{word}' has no phones; write the word, then its phones")
        if len(phones) > limits.PRONUNCIATION_PHONES:
            raise _too_many_phones(path, line)
        if SILENCE in phones or EDGE in phones:
            raise InputError(f"{path}:{line}: '{SILENCE}' and '{EDGE}' are reserved and cannot be phones")
    rows = [row for row in rows if not _is_filler(row)]
    if not rows:
        raise InputError(f"{path}: the lexicon has no entries")
    return rows


def _is_filler(row: LexiconRow) -> bool:
    if len(row.phones) != 1:
        return False
    return row.phones[0].lower() in _NOT_SPEECH or row.word == "<unk>" or is_tag(row.word)


def _too_many_phones(path: PathLike, line: int) -> InputError:
    return InputError(f"{path}:{line}: more than the limit of {limits.PRONUNCIATION_PHONES} phones")


def _entry_lines(text: TextFile) -> Iterator[tuple[int, str]]:
    """Yield the lines without their comments, from below any title and header."""
    first_lines = itertools.islice(text.lines(), 3)
    header = next((number for number, line in first_lines if _HEADER.fullmatch(line)), 0)
    for number, line in text.lines():
        if number <= header or line.startswith((";;", "#")):
            continue
        if "#" in line:
            line = re.sub(r"\s#(\s.*)?$", "", line)
        line = line.rstrip(",; \t")
        if line:
            yield number, line


def _rows(text: TextFile) -> Iterator[LexiconRow]:
    """Yield each word with all the fields after it, which may still begin with probabilities."""
    from_spreadsheet = _is_from_spreadsheet(text)
    most_fields = 1 + _MOST_PROBABILITIES + limits.PRONUNCIATION_PHONES
    for number, line in _entry_lines(text):
        if from_spreadsheet:
            line = _with_spaces_between_cells(line) or line
        fields = line.split(None, most_fields)
        if len(fields) > most_fields:
            raise _too_many_phones(text.path, number)
        if line.endswith('"'):
            fields = [field.strip('"') for field in fields]
        if _has_space_in_word(line):
            raise InputError(f"{text.path}:{number}: a word cannot hold a space; join its parts with _ or -")
        word = fields[0]
        if word.endswith(")"):  # CMUdict numbers a word's variants, as in "read(2)"
            word = re.sub(r"(?<=.)\(\d+\)$", "", word)
        yield LexiconRow(number, fold(word), tuple(map(sys.intern, fields[1:])))


def _is_from_spreadsheet(text: TextFile) -> bool:
    """A comma or semicolon parts a word from its phones only if it does so on most lines."""
    sample = [line for _, line in itertools.islice(_entry_lines(text), _SAMPLED_LINES)]
    with_cells = [line for line in sample if _with_spaces_between_cells(line)]
    return 2 * len(with_cells) >= len(sample)


def _with_spaces_between_cells(line: str) -> str | None:
    """Return None if the line is not a spreadsheet's row."""
    cells = _CELLS.fullmatch(line)
    if not cells or _WORD_WITH_COMMA.match(line):
        return None
    word = cells["quoted"] or cells["bare"]
    rest = re.sub(r'[";\t]|,(?!\d)', " ", cells["rest"])
    return f"{word} {rest}"


def _has_space_in_word(line: str) -> bool:
    """Before a line's only tab, nothing but probabilities may follow the word."""
    if line.count("\t") != 1:
        return False
    after_word = line.partition("\t")[0].split()[1:]
    return not all(map(_NUMBER.fullmatch, after_word))


def _without_probabilities(rows: list[LexiconRow], path: PathLike) -> list[LexiconRow]:
    """Remove the numbers after each word. X-SAMPA has digits for vowels, so one that is a phone elsewhere stays."""
    every_field = {field for row in rows for field in row.phones}
    numbers = set(filter(_NUMBER.fullmatch, every_field))
    if not numbers:
        return rows
    sure_phones = {field for row in rows for field in row.phones[len(_leading(numbers, row)) :]}
    digit_phones = {field for field in numbers & sure_phones if field.isdigit()} | _NEVER_PROBABILITIES
    possible_probabilities = numbers - _NEVER_PROBABILITIES
    all_have_one = all(_leading(possible_probabilities, row) for row in rows)
    has_fractions = not all(map(str.isdigit, numbers))

    stripped = []
    warned = False
    for row in rows:
        leading = _leading(numbers, row)
        count = _count_probabilities(leading, digit_phones)
        if all_have_one:
            count = max(count, 1)
        stripped.append(row._replace(phones=row.phones[count:]))
        # Only a lexicon that gives some words a probability and not others leaves a 1 in doubt. It is surprising as a
        # phone if other rows have fractions, and as a probability if none has.
        is_surprising = has_fractions if count == 0 else not has_fractions
        if leading[:1] == ["1"] and is_surprising and not all_have_one and not warned:
            meaning = "a probability" if count else "a phone"
            log.warning("%s:%d: the 1 after '%s' is taken as %s", path, row.line, row.word, meaning)
            warned = True
    return stripped


def _leading(numbers: set[str], row: LexiconRow) -> list[str]:
    """Return a row's fields up to the first that is not one of `numbers`."""
    return list(itertools.takewhile(lambda field: field in numbers, row.phones))


def _count_probabilities(leading: list[str], digit_phones: set[str]) -> int:
    """The probabilities reach as far as the last of a row's leading numbers that cannot be a phone."""
    count = max((place for place, field in enumerate(leading, 1) if field not in digit_phones), default=0)
    if count > 1 and len(leading) >= _MOST_PROBABILITIES:  # a row has one probability, or all of them
        return max(count, _MOST_PROBABILITIES)
    return count

"""Reading users' lexicons, in CMUdict, Sphinx, Kaldi and Montreal Forced Aligner form, or from a spreadsheet."""

import itertools
import logging
import re
import sys
from collections.abc import Iterator

from recognizer import limits
from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.language.phones import EDGE, SILENCE, Pronunciation
from recognizer.language.spelling import fold, is_tag
from recognizer.text import TextFile

log = logging.getLogger(__name__)

Entry = tuple[int, str, Pronunciation]  # line number, word, phones

_NOT_SPEECH = {"sil", "spn", "nsn", "sp"}  # what Kaldi and MFA lexicons give for <unk>, !SIL and [noise]
_NUMBER = re.compile(r"(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_HEADER = re.compile(r"(?i)\W*words?\W+(phones|phonemes|pronunciations?|transcription)\W*")
_CELLS = re.compile(r'(?:"([^\s"]+)"|([^\s",;]+))\s*[,;](.*)')
_WORD_WITH_COMMA = re.compile(r"[^\s,;]*\d(,\d{3})+[^\s,;]*\s|\S*[^\s,;]\t")
_SAMPLED_LINES = 1000
_MOST_PROBABILITIES = 4  # of the pronunciation, and three about silence beside it
_NEVER_PROBABILITIES = frozenset("23456789")  # so these digits are phones


def read_entries(path: PathLike) -> list[Entry]:
    """Return each entry for a word. Probabilities are read past: variants count equally."""
    text = TextFile(path)
    text.check_entries()
    rows = list(_rows(text))
    _drop_probabilities(rows, path)
    for number, word, phones in rows:
        if not phones:
            raise InputError(f"{path}:{number}: '{word}' has no phones; write the word, then its phones")
        if len(phones) > limits.PRONUNCIATION_PHONES:
            raise _too_many_phones(path, number)
        if SILENCE in phones or EDGE in phones:
            raise InputError(f"{path}:{number}: '{SILENCE}' and '{EDGE}' are reserved and cannot be phones")
    rows = [row for row in rows if not _is_filler(row)]
    if not rows:
        raise InputError(f"{path}: the lexicon has no entries")
    return rows


def _is_filler(entry: Entry) -> bool:
    _, word, phones = entry
    return len(phones) == 1 and (phones[0].lower() in _NOT_SPEECH or word == "<unk>" or is_tag(word))


def _too_many_phones(path: PathLike, number: int) -> InputError:
    return InputError(f"{path}:{number}: more than the limit of {limits.PRONUNCIATION_PHONES} phones")


def _entry_lines(text: TextFile) -> Iterator[tuple[int, str]]:
    """Yield the lines without their comments, from below any title and header."""
    first_lines = itertools.islice(text.lines(), 3)
    header = next((number for number, line in first_lines if _HEADER.fullmatch(line)), 0)
    for number, line in text.lines():
        if number <= header or line.startswith((";;", "#")):
            continue
        if "#" in line:
            line = re.sub(r"\s#(\s.*)?$", "", line)
        if line := line.rstrip(",; \t"):
            yield number, line


def _rows(text: TextFile) -> Iterator[Entry]:
    """Yield each word with the fields after it. A comma or semicolon parts them only if it does so on most lines."""
    sample = [bool(_as_cells(line)) for _, line in itertools.islice(_entry_lines(text), _SAMPLED_LINES)]
    from_spreadsheet = 2 * sum(sample) >= len(sample)
    most_fields = 1 + _MOST_PROBABILITIES + limits.PRONUNCIATION_PHONES
    for number, line in _entry_lines(text):
        if from_spreadsheet:
            line = _as_cells(line) or line
        fields = line.split(None, most_fields)
        if len(fields) > most_fields:
            raise _too_many_phones(text.path, number)
        if line.endswith('"'):
            fields = [field.strip('"') for field in fields]
        if line.count("\t") == 1 and not all(map(_NUMBER.fullmatch, line.partition("\t")[0].split()[1:])):
            raise InputError(f"{text.path}:{number}: a word cannot hold a space; join its parts with _ or -")
        word = fields[0]
        if word.endswith(")"):  # CMUdict numbers a word's variants, as in "read(2)"
            word = re.sub(r"(?<=.)\(\d+\)$", "", word)
        yield number, fold(word), tuple(map(sys.intern, fields[1:]))


def _as_cells(line: str) -> str | None:
    """Return a spreadsheet's row with spaces between its cells, or None if the line is not such a row."""
    if not (cells := _CELLS.fullmatch(line)) or _WORD_WITH_COMMA.match(line):
        return None
    return f"{cells[1] or cells[2]} " + re.sub(r'[";\t]|,(?!\d)', " ", cells[3])


def _drop_probabilities(rows: list[Entry], path: PathLike) -> None:
    """Remove the numbers after each word. X-SAMPA has digits for vowels, so one that is a phone elsewhere stays."""
    every_field = {field for _, _, fields in rows for field in fields}
    numbers = set(filter(_NUMBER.fullmatch, every_field))
    if not numbers:
        return
    phones = {field for _, _, fields in rows for field in itertools.dropwhile(numbers.__contains__, fields)}
    digit_phones = {field for field in numbers & phones if field.isdigit()} | _NEVER_PROBABILITIES
    leading = [fields[0] if fields and fields[0] in numbers else None for _, _, fields in rows]
    in_every_row = all(leading) and _NEVER_PROBABILITIES.isdisjoint(leading)
    has_fractions = not all(map(str.isdigit, numbers))
    warned = False
    for index, (number, word, fields) in enumerate(rows):
        run = list(itertools.takewhile(numbers.__contains__, fields))
        # The probabilities reach as far as the last number that cannot be a phone.
        count = max((place for place, field in enumerate(run, 1) if field not in digit_phones), default=0)
        if count > 1 and len(run) >= _MOST_PROBABILITIES:
            count = max(count, _MOST_PROBABILITIES)
        if in_every_row:
            count = max(count, 1)
        rows[index] = number, word, fields[count:]
        # Only a lexicon that gives some words a probability and not others leaves a 1 in doubt. It is surprising as a
        # phone if other rows have fractions, and as a probability if none has.
        surprising = has_fractions if count == 0 else not has_fractions
        in_doubt = run[:1] == ["1"] and not in_every_row and surprising
        if in_doubt and not warned:
            meaning = "a probability" if count else "a phone"
            log.warning("%s:%d: the 1 after '%s' is taken as %s", path, number, word, meaning)
            warned = True

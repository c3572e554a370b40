"""Reading what should have been said: a trial's right answers, or the items of a list."""

import re
from pathlib import Path

from recognizer import limits
from recognizer.alignment.phone_spelling import BETWEEN_SLASHES, check_phones, words_in
from recognizer.corpus import Recording
from recognizer.corpus.recording import locate
from recognizer.errors import InputError, some
from recognizer.language.lexicon import Lexicon
from recognizer.language.written.abbreviations import further_readings
from recognizer.language.written.pronouncer import Pronouncer, advice
from recognizer.language.written.words import entry_words
from recognizer.text import read_text

SHORT_ANSWER_WORDS = 4

_COMMA = r",(?!\d{3}(?!\d))|(?<!\d),"  # but not that of 1,250
_SLASH = r"(?<=[^\W\d])\s*/\s*(?=[^\W\d])"  # nor that of 1/2
_BETWEEN_ACCEPTED = re.compile(rf"[|;]|{_COMMA}|{_SLASH}")
_BETWEEN_TEXTS = re.compile(r"(?<=[\w/])\s*\|\s*(?=[\w/])")
_BETWEEN_ITEMS = re.compile(rf";|{_COMMA}")
_ONE_WORD = re.compile(rf"{BETWEEN_SLASHES}|\S+")
_NUMBERING = re.compile(r"\s*(\d+[.):]|[-*•])\s+(?=\S)")
_NO_VALUE = ("", "na", "n/a", "nan", "-", ".")  # as statistics programs and people leave a cell empty


def answers_of(row: Recording, accept: str | None) -> list[str]:
    """Return the row's text, and then its other right answers. `accept` stands in for an empty cell of that name."""
    cell = next((value for heading, value in row.columns if heading.lower() == "accept"), "")
    if cell.lower() in _NO_VALUE:
        cell = accept or ""
    return _distinct([*_BETWEEN_TEXTS.split(row.text), *_BETWEEN_ACCEPTED.split(cell)]) or [""]


def is_list(row: Recording) -> bool:
    """A corpus does not know that a line such as "/T IH K/" is one word, or that "1. cat" is."""
    lines = _without_numbering(row.text.strip().splitlines())
    return row.take or (len(lines) > 1 and all(_ONE_WORD.fullmatch(line) for line in lines))


def with_its_list(row: Recording) -> Recording:
    """A text such as "list.txt" names the list that was read. A table's cell gives its path from the table's folder."""
    if not row.text.lower().endswith(".txt") or "\n" in row.text:
        return row
    folder = Path(row.source.rpartition(":")[0]).parent
    return row._replace(text=read_text(locate(folder, row.text), most_bytes=limits.TRANSCRIPT_BYTES), take=True)


def items_of(text: str) -> list[list[str]]:
    """Return the right answers for each item of a list. Items are parted by lines, or commas, or else spaces."""
    parts = _without_numbering(text.strip().splitlines())
    if len(parts) == 1:
        parts = _BETWEEN_ITEMS.split(text)
    if len(parts) == 1:
        parts = _ONE_WORD.findall(text)
    items = [_distinct(_BETWEEN_TEXTS.split(part.strip(" ,;"))) for part in parts]
    return [answers for answers in items if answers]


def answer_words(answer: str, lexicon: Lexicon, name: str) -> tuple[list[str], Lexicon]:
    """Return an answer's words, and a lexicon that has them. A symbol, a date or a measure counts as one word."""
    check_phones(answer, lexicon, name)
    words = words_in(answer, lexicon)
    if not words or _has_further_readings(words, answer, lexicon):
        parts = entry_words(answer, lexicon)
        entry = " ".join(parts)
        larger = Pronouncer(lexicon, guess=False).pronounce_entries([answer])
        if entry in larger:
            return [entry], larger
    if not answer.strip():
        raise InputError(f"{name}: the expected text is empty")
    if not words:
        raise InputError(f"{name}: the expected text {answer!r} has no word")
    unknown = [word for word in words if word not in lexicon]
    if unknown:
        raise InputError(f"{name}: no pronunciation for {some(map(repr, unknown))}; {advice(unknown, lexicon)}")
    return words, lexicon


def answer_entry(answer: str, lexicon: Lexicon, name: str) -> tuple[str, Lexicon]:
    """Return an answer as one entry, even if it has several words, and a lexicon that has it."""
    words, lexicon = answer_words(answer, lexicon, name)
    entry = " ".join(words)
    if entry not in lexicon:
        lexicon = lexicon.including({}, {entry: [tuple(words)]})
    return entry, lexicon


def _without_numbering(lines: list[str]) -> list[str]:
    """Take off a number or a bullet that every line starts with."""
    if len(lines) > 1 and all(_NUMBERING.match(line) for line in lines if line.strip()):
        return [_NUMBERING.sub("", line, count=1) for line in lines]
    return lines


def _has_further_readings(words: list[str], answer: str, lexicon: Lexicon) -> bool:
    if len(words) > SHORT_ANSWER_WORDS or lexicon.language:
        return False
    return any(further_readings(words, place, answer) for place in range(len(words)))


def _distinct(answers: list[str]) -> list[str]:
    stripped = (answer.strip() for answer in answers)
    return list(dict.fromkeys(filter(None, stripped)))

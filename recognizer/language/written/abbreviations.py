"""What the parts of a date or a measure are read as, which depends on what stands beside them."""

import re
from collections.abc import Sequence

from recognizer.language.phones import read_table
from recognizer.language.written.numbers import currency_of

_ROWS = {row["short"]: row for row in read_table("abbreviations.tsv")}
_MULTIPLES = ("thousand", "million", "billion", "trillion")
_SHORT_MULTIPLES = {"k": "thousand", "m": "million", "b": "billion", "bn": "billion"}


def further_readings(words: Sequence[str], place: int, written: str) -> list[str]:
    """Return the ways to say one word of an entry, besides its own. `written` is the entry with its capitals."""
    word = words[place].rstrip(".")
    before = words[place - 1] if place > 0 else ""
    after = words[place + 1] if place + 1 < len(words) else ""
    if readings := _as_day(before, word, after) or _as_money(before, word, after):
        return readings
    if word == "no" and after[:1].isdigit() and "no." in written.lower():
        return ["number"]
    measure = re.fullmatch(r"(?P<amount>[0-9][0-9.,]*)(?P<unit>\D+)", word)  # 5kg
    if measure and _kind(measure["unit"]) == "unit":
        return [f"{measure['amount']} {unit}" for unit in _in_full(measure["unit"])]
    if _kind(word) == "unit":
        return _in_full(word) if before[-1:].isdigit() else []
    # In lower case and alone, "sat" and "mar" are plain words.
    is_date = before[:1].isdigit() or after[:1].isdigit() or word.capitalize() in written
    return _in_full(word) if is_date else []


def is_month(word: str) -> bool:
    return _kind(word) == "month"


def _as_day(before: str, word: str, after: str) -> list[str]:
    day = re.fullmatch(r"([0-3]?[0-9])(st|nd|rd|th)?", word)
    if not day:
        return []
    ordinal = f"{int(day[1])}th"  # any ending is read as the right one
    if is_month(before):
        return [ordinal, f"the {ordinal}"]
    if is_month(after):
        return [ordinal, f"{ordinal} of", f"the {ordinal} of"]
    return []


def _as_money(before: str, word: str, after: str) -> list[str]:
    """In "$5 million" and "$5M", the currency is said last."""
    if after in _MULTIPLES and currency_of(word):
        return [word[1:]]
    if word in _MULTIPLES and currency_of(before):
        return [f"{word} {currency_of(before)}"]
    if shortened := re.fullmatch(r"(.+?)(k|m|bn?)", word):
        amount, multiple = shortened.groups()
        if currency := currency_of(amount):
            return [f"{amount[1:]} {_SHORT_MULTIPLES[multiple]} {currency}"]
    return []


def _kind(word: str) -> str:
    row = _ROWS.get(word.rstrip("."))
    return row["kind"] if row else ""


def _in_full(abbreviation: str) -> list[str]:
    if abbreviation not in _ROWS:
        return []
    return [reading for reading in _ROWS[abbreviation]["readings"].split("|") if reading]

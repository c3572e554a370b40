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
    before, after = ([*words[max(0, place - 1) : place], ""][0], [*words[place + 1 : place + 2], ""][0])
    if re.fullmatch(r"[0-3]?[0-9](st|nd|rd|th)?", word) and "month" in (_kind(before), _kind(after)):
        day = str(int(word.rstrip("stndrh"))) + "th"  # any ending is read as the right one
        return [day, f"the {day}"] if _kind(before) == "month" else [day, f"{day} of", f"the {day} of"]
    if after in _MULTIPLES and currency_of(word):  # $5 million
        return [word[1:]]
    if word in _MULTIPLES and currency_of(before):
        return [f"{word} {currency_of(before)}"]
    if (short := re.fullmatch(r"(.+?)(k|m|bn?)", word)) and (currency := currency_of(short[1])):  # $1.5M
        return [f"{short[1][1:]} {_SHORT_MULTIPLES[short[2]]} {currency}"]
    if word == "no" and after[:1].isdigit() and "no." in written.lower():
        return ["number"]
    if (joined := re.fullmatch(r"([0-9][0-9.,]*)(\D+)", word)) and _kind(joined[2]) == "unit":
        return [f"{joined[1]} {unit}" for unit in _readings(joined[2])]
    if _kind(word) == "unit":
        return _readings(word) if before[-1:].isdigit() else []
    # In lower case and alone, "sat" and "mar" are plain words.
    is_date = before[:1].isdigit() or after[:1].isdigit() or word.capitalize() in written
    return _readings(word) if is_date else []


def is_month(word: str) -> bool:
    return _kind(word) == "month"


def _kind(word: str) -> str:
    return _ROWS.get(word.rstrip("."), {}).get("kind", "")


def _readings(word: str) -> list[str]:
    return [reading for reading in _ROWS.get(word, {}).get("readings", "").split("|") if reading]

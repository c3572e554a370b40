"""The usual readings of numbers and symbols, as words. num2words spells out the numbers themselves."""

import functools
import re
from typing import NamedTuple

from recognizer.language.phones import read_table

SYMBOLS = {row["symbol"]: row["readings"].split("|") for row in read_table("symbols.tsv")}

_WHOLE = r"(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)"
_AMOUNT = rf"(?:{_WHOLE}(?:\.\d+)?|(?<![\w.])\.\d+)"
NUMBER = rf"""
      [$£€¥] {_AMOUNT}                          # $3.50
    | {_WHOLE} (?:st|nd|rd|th|'?s) (?![a-z])    # 21st, 1990s
    | \d\d? : [0-5]\d (?!\d)                    # 9:30
    | (?<![\d/]) \d\d? / [1-9]\d? (?![\d/])     # 3/4
    | \d+ (?:\.\d+){{2,}}                       # 1.2.3
    | {_AMOUNT}                                 # 1,000.5
"""


class _Currency(NamedTuple):
    unit: str
    units: str
    cent: str
    cents: str


_CURRENCIES = {
    "$": _Currency("dollar", "dollars", "cent", "cents"),
    "£": _Currency("pound", "pounds", "penny", "pence"),
    "€": _Currency("euro", "euros", "cent", "cents"),
    "¥": _Currency("yen", "yen", "sen", "sen"),
}
_MONTHS = [row["short"] for row in read_table("abbreviations.tsv") if row["kind"] == "month" and not row["readings"]]
_FRACTIONS = {2: ("half", "halves"), 4: ("quarter", "quarters")}
_MOST_DIGITS = 15  # a longer number is read digit by digit


def read_number(text: str) -> list[str]:
    """Return the readings of something that matches `NUMBER`, the likeliest first."""
    if text[0] in _CURRENCIES:
        readings = _money(text[1:], _CURRENCIES[text[0]])
    elif text.endswith(("st", "nd", "rd", "th")):
        readings = _spelled_out(text[:-2], "ordinal")
    elif text.endswith("s"):
        readings = [_plural(reading) for reading in _whole(text.rstrip("'s"))]
    elif ":" in text:
        readings = _time(*text.split(":"))
    elif "/" in text:
        readings = _fraction(*text.split("/"))
    elif text.count(".") > 1:
        parts = [_whole(part)[0] for part in text.split(".")]
        readings = [" point ".join(parts), " dot ".join(parts)]
    else:
        readings = _amount(text)
    return list(dict.fromkeys(readings))


def currency_of(text: str) -> str:
    """Return the plural name of the currency of an amount, or nothing for any other text."""
    return _CURRENCIES[text[0]].units if re.fullmatch(rf"[$£€¥]{_AMOUNT}", text) else ""


def read_digit_groups(text: str) -> list[str]:
    """Return the readings of a date or a telephone number, if the text may be one."""
    if dates := _possible_dates(text):
        return [reading for month, day, year in dates for reading in _date(int(month), int(day), year)]
    if len(text) > 7 and re.fullmatch(r"\+?(\d{1,4}[-.)]-?){1,4}\d{3,4}", text, re.ASCII):
        prefix = "plus " if text.startswith("+") else ""
        return [prefix + reading for reading in _digit_by_digit(re.sub(r"\D", "", text))]
    return []


def _possible_dates(text: str) -> list[tuple[str, str, str]]:
    """Return (month, day, year) for each order that the text may be in, the American first. The year may be empty."""
    if iso := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", text, re.ASCII):
        year, month, day = iso.groups()
        return [(month, day, year)]
    if full := re.fullmatch(r"(\d\d?)([/.])(\d\d?)\2(\d{4})", text, re.ASCII):
        first, _, second, year = full.groups()
        return [(first, second, year), (second, first, year)]
    short = re.fullmatch(r"(\d\d?)/(\d\d?)(?:/(\d\d))?", text, re.ASCII)
    if short and len(text) > len("3/4"):  # which is a fraction
        first, second, year = short.groups(default="")
        return [(first, second, year), (second, first, year)]
    return []


def _date(month: int, day: int, year: str) -> list[str]:
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return []
    name = _MONTHS[month - 1]
    ordinal = _words(day, "ordinal")
    ending = f" {_whole(year)[0]}" if year else ""
    return [f"{name} {ordinal}{ending}", f"the {ordinal} of {name}{ending}"]


@functools.lru_cache(4096)
def _words(number: int, form: str = "cardinal") -> str:
    from num2words import num2words

    return re.sub(r"[-, ]+", " ", num2words(number, to=form))


def _spelled_out(digits: str, form: str = "cardinal") -> list[str]:
    """Return a number in full, with and without "and", and with "a hundred" for "one hundred"."""
    digits = digits.replace(",", "")
    if len(digits) > _MOST_DIGITS:
        return _digit_by_digit(digits)
    british = _words(int(digits), form)
    readings = [british.replace(" and ", " "), british]
    with_a = ["a" + reading.removeprefix("one") for reading in readings if reading.startswith("one ")]
    return readings + with_a


def _digit_by_digit(digits: str) -> list[str]:
    reading = " ".join(_words(int(digit)) for digit in digits)
    return [reading, reading.replace("zero", "oh")]


def _whole(digits: str) -> list[str]:
    if digits.startswith("0") and "," not in digits:
        return _digit_by_digit(digits)
    readings = _spelled_out(digits)
    if "," in digits or len(digits) < 3:
        return readings
    if len(digits) <= 4:  # in pairs, as years and room numbers are
        in_pairs = _words(int(digits), "year")
        is_year = 1100 <= int(digits) < 2100
        readings = [in_pairs, *readings] if is_year else [*readings, in_pairs]
    return readings + _digit_by_digit(digits)


def _amount(text: str) -> list[str]:
    whole, _, decimals = text.partition(".")
    if not decimals:
        return _whole(whole)
    before = _spelled_out(whole) if whole.strip("0") else ["zero", "", "oh"]
    after = _digit_by_digit(decimals)
    if len(decimals) == 2 and not decimals.startswith("0"):
        after.append(_words(int(decimals)))
    return [f"{first} point {second}".strip() for first in before for second in after]


def _money(amount: str, currency: _Currency) -> list[str]:
    whole, _, decimals = amount.partition(".")
    if len(decimals) not in (0, 2):
        return [f"{reading} {currency.units}" for reading in _amount(amount)]
    counts = _spelled_out(whole or "0")
    if whole == "1":
        in_units = [f"one {currency.unit}", f"a {currency.unit}"]
    else:
        in_units = [f"{count} {currency.units}" for count in counts]
    if not decimals.strip("0"):
        return in_units
    cent_count = _words(int(decimals))
    cent_name = currency.cent if decimals == "01" else currency.cents
    in_cents = f"{cent_count} {cent_name}"
    if not whole.strip("0"):
        return [in_cents]
    endings = [f"and {in_cents}", in_cents, cent_count]
    readings = [f"{start} {ending}" for start in in_units for ending in endings]
    return [*readings, f"{counts[0]} {_two_digits(decimals)}"]


def _two_digits(digits: str) -> str:
    """Read the end of a time or a price, as in "three oh five"."""
    number = _words(int(digits))
    return f"oh {number}" if digits.startswith("0") else number


def _time(hours: str, minutes: str) -> list[str]:
    hour = _words(int(hours))
    if minutes == "00":
        return [f"{hour} o'clock", hour, f"{hour} hundred"]
    return [f"{hour} {_two_digits(minutes)}"]


def _fraction(numerator: str, denominator: str) -> list[str]:
    top = _words(int(numerator))
    bottom = _words(int(denominator))
    literal = [f"{top} over {bottom}", f"{top} slash {bottom}", f"{top} {bottom}"]
    if not 0 < int(numerator) < int(denominator):
        return literal
    ordinal = _words(int(denominator), "ordinal")
    singular, plural = _FRACTIONS.get(int(denominator), (ordinal, ordinal + "s"))
    if top == "one":
        return [f"one {singular}", f"a {singular}", *literal]
    return [f"{top} {plural}", *literal]


def _plural(reading: str) -> str:
    if reading.endswith("y"):
        return reading[:-1] + "ies"
    return reading + ("es" if reading.endswith("x") else "s")

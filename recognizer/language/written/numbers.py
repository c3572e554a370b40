"""The usual readings of numbers and symbols, as words. num2words spells out the numbers themselves."""

import functools
import re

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
_CURRENCIES = {
    "$": ("dollar", "dollars", "cent", "cents"),
    "£": ("pound", "pounds", "penny", "pence"),
    "€": ("euro", "euros", "cent", "cents"),
    "¥": ("yen", "yen", "sen", "sen"),
}
_MONTHS = [row["short"] for row in read_table("abbreviations.tsv") if row["kind"] == "month" and not row["readings"]]
_FRACTIONS = {2: ("half", "halves"), 4: ("quarter", "quarters")}
_MOST_DIGITS = 15  # a longer number is read digit by digit


def read_number(text: str) -> list[str]:
    """Return the readings of something that matches `NUMBER`, the likeliest first."""
    if text[0] in _CURRENCIES:
        readings = _money(text[1:], *_CURRENCIES[text[0]])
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
    return _CURRENCIES[text[0]][1] if re.fullmatch(rf"[$£€¥]{_AMOUNT}", text) else ""


def read_digit_groups(text: str) -> list[str]:
    """Return the readings of a date or a telephone number, if the text may be one."""
    dates = []
    if iso := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", text, re.ASCII):
        dates = [(iso[2], iso[3], iso[1])]
    elif slashed := re.fullmatch(r"(\d\d?)([/.])(\d\d?)\2(\d{4})", text, re.ASCII):
        dates = [(slashed[1], slashed[3], slashed[4]), (slashed[3], slashed[1], slashed[4])]
    elif (short := re.fullmatch(r"(\d\d?)/(\d\d?)(?:/(\d\d))?", text, re.ASCII)) and (short[3] or len(text) > 3):
        dates = [(short[1], short[2], short[3]), (short[2], short[1], short[3])]  # but 3/4 is a fraction
    readings = []
    for month, day, year in dates:
        if 1 <= int(month) <= 12 and 1 <= int(day) <= 31:
            name, nth, when = _MONTHS[int(month) - 1], _words(int(day), "ordinal"), _whole(year)[0] if year else ""
            readings += [f"{name} {nth} {when}".strip(), f"the {nth} of {name} {when}".strip()]
    if not dates and re.fullmatch(r"\+?(\d{1,4}[-.)]-?){1,4}\d{3,4}", text, re.ASCII) and len(text) > 7:
        readings = ["plus " * text.startswith("+") + each for each in _digit_by_digit(re.sub(r"\D", "", text))]
    return readings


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
    return readings + ["a" + reading.removeprefix("one") for reading in readings if reading.startswith("one ")]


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


def _money(amount: str, unit: str, units: str, cent: str, cents: str) -> list[str]:
    whole, _, decimals = amount.partition(".")
    if len(decimals) not in (0, 2):
        return [f"{reading} {units}" for reading in _amount(amount)]
    counts = _spelled_out(whole or "0")
    large = [f"one {unit}", f"a {unit}"] if whole == "1" else [f"{count} {units}" for count in counts]
    if not decimals.strip("0"):
        return large
    change = _words(int(decimals))
    small = f"{change} {cent if decimals == '01' else cents}"
    if not whole.strip("0"):
        return [small]
    endings = [f"and {small}", small, change]
    return [f"{first} {ending}" for first in large for ending in endings] + [f"{counts[0]} {_minutes(decimals)}"]


def _minutes(digits: str) -> str:
    return ("oh " if digits.startswith("0") else "") + _words(int(digits))


def _time(hours: str, minutes: str) -> list[str]:
    hour = _words(int(hours))
    return [f"{hour} o'clock", hour, f"{hour} hundred"] if minutes == "00" else [f"{hour} {_minutes(minutes)}"]


def _fraction(above: str, below: str) -> list[str]:
    top, bottom = _words(int(above)), _words(int(below))
    plain = [f"{top} over {bottom}", f"{top} slash {bottom}", f"{top} {bottom}"]
    if not 0 < int(above) < int(below):
        return plain
    ordinal = _words(int(below), "ordinal")
    part, parts = _FRACTIONS.get(int(below), (ordinal, ordinal + "s"))
    return [f"one {part}", f"a {part}", *plain] if top == "one" else [f"{top} {parts}", *plain]


def _plural(reading: str) -> str:
    if reading.endswith("y"):
        return reading[:-1] + "ies"
    return reading + ("es" if reading.endswith("x") else "s")

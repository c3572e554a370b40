"""Number words in a row, as digits. Each comes as its value, or as what a link such as "point" writes."""

import re
from collections.abc import Sequence

# The patterns match a row's shape, which has a letter for each word. `_letter_for` says which.
_SMALL = "(?:du?|t|u)"  # under a hundred
_HUNDREDS = f"(?:{_SMALL}H(?:a?{_SMALL})?|{_SMALL})"
_WHOLE_NUMBER = re.compile(f"(?:{_HUNDREDS}M)?(?:{_HUNDREDS}T)?(?:a?{_HUNDREDS})?")
_SHORT_NUMBER = re.compile(f"{_SMALL}H?[TM]?|.")
_SCALES = {"100": "H", "1000": "T", "1000000": "M"}
_HUNDRED = 100


def in_digits(words: Sequence[str]) -> str:
    """Words that make no one number are several, of which small ones are joined: "nineteen eighty four" is 1984."""
    shape = "".join(map(_letter_for, words))
    if "." in shape:
        place = shape.index(".")
        return in_digits(words[:place]) + words[place] + in_digits(words[place + 1 :])
    if _WHOLE_NUMBER.fullmatch(shape):
        return str(_value_of(words))
    if "a" in shape:
        place = shape.rindex("a")
        return f"{in_digits(words[:place])} {words[place]} {in_digits(words[place + 1 :])}"
    numbers = [_value_of(words[match.start() : match.end()]) for match in _SHORT_NUMBER.finditer(shape)]
    spaced = [str(number) if number < _HUNDRED else f" {number} " for number in numbers]
    return " ".join("".join(spaced).split())


def _letter_for(word: str) -> str:
    if not word.isdecimal():
        return "a" if word.isalpha() else "."  # "and", or a mark
    value = int(word)
    if value in range(1, 10):
        return "u"
    if value in range(20, _HUNDRED, 10):
        return "d"
    return "t" if value in range(10, _HUNDRED) else _SCALES.get(word, "z")


def _value_of(words: Sequence[str]) -> int:
    total = 0
    group = 0  # since the last "thousand" or "million"
    for value in map(int, filter(str.isdecimal, words)):
        if value == _HUNDRED:
            group = max(group, 1) * value
        elif value > _HUNDRED:
            total += max(group, 1) * value
            group = 0
        else:
            group += value
    return total + group

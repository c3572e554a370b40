"""Number words in a row, as digits."""

from collections.abc import Iterable

_HUNDRED = 100


def in_digits(values: Iterable[int]) -> str:
    """A word that cannot go on with a number starts another, which is joined to it: "nineteen eighty four" is 1984."""
    numbers: list[int] = []
    room = 0  # a value under this may be added to the last number
    for value in values:
        if value >= _HUNDRED and numbers and (smaller := _multiplied_part(numbers[-1], value)):
            numbers[-1] += smaller * (value - 1)
        elif 0 < value < room:
            numbers[-1] += value
        else:
            numbers.append(value)
        room = _room_after(value)
    return "".join(map(str, numbers))


def _room_after(value: int) -> int:
    if value in range(20, _HUNDRED, 10):
        return 10
    return _HUNDRED if value >= _HUNDRED else 0


def _multiplied_part(number: int, scale: int) -> int:
    """Return what "hundred" or "thousand" applies to: the five of "two thousand five hundred"."""
    part = number % 1000 if scale <= 1000 else number % scale
    return part if part < scale else 0

"""Matching the phones that were heard to those that were expected, one to one."""

from collections.abc import Sequence

from recognizer.language.phones import is_vowel

# These are sclite's costs, and one more so that a vowel is paired with a vowel where there is a choice.
_GAP = 3
_SUBSTITUTION = 4
_VOWEL_FOR_CONSONANT = 5

Pair = tuple[str, str]  # an expected phone and a heard one; either may be empty


def pair_phones(expected: Sequence[str], heard: Sequence[str]) -> list[Pair]:
    """Return the cheapest edit alignment."""
    cost = [[_GAP * (row + column) for column in range(len(heard) + 1)] for row in range(len(expected) + 1)]
    for row, phone in enumerate(expected, 1):
        for column, other in enumerate(heard, 1):
            paired = cost[row - 1][column - 1] + _pair_cost(phone, other)
            cost[row][column] = min(paired, cost[row - 1][column] + _GAP, cost[row][column - 1] + _GAP)

    pairs = []
    row = len(expected)
    column = len(heard)
    while row or column:
        if row and cost[row][column] == cost[row - 1][column] + _GAP:
            row -= 1
            pairs.append((expected[row], ""))
        elif column and cost[row][column] == cost[row][column - 1] + _GAP:
            column -= 1
            pairs.append(("", heard[column]))
        else:
            row -= 1
            column -= 1
            pairs.append((expected[row], heard[column]))
    return pairs[::-1]


def in_place_of(expected: Sequence[str], heard: Sequence[str]) -> list[str]:
    """Return what stands for each expected phone: itself, another, none, or several if phones were added."""
    places: list[list[str]] = [[] for _ in expected]
    passed = 0
    for phone, other in pair_phones(expected, heard):
        if phone:
            passed += 1
        if other:  # an added phone goes with the one before it, or at the start with the first
            places[max(0, passed - 1)].append(other)
    return [" ".join(phones) for phones in places]


def differences(pairs: Sequence[Pair]) -> str:
    """Name each difference, as in "M for K, no T, added S"."""
    named = []
    for phone, other in pairs:
        if not phone:
            named.append(f"added {other}")
        elif not other:
            named.append(f"no {phone}")
        elif other != phone:
            named.append(f"{other} for {phone}")
    return ", ".join(named)


def _pair_cost(phone: str, other: str) -> int:
    if phone == other:
        return 0
    return _SUBSTITUTION if is_vowel(phone) == is_vowel(other) else _VOWEL_FOR_CONSONANT

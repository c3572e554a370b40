"""Choosing among the many ways to say several words in a row."""

import itertools
from collections.abc import Sequence

from recognizer.language.phones import SCHWA, Pronunciation, in_a_row, plain

_MOST_VARIANTS = 8


def distinct(pronunciations: Sequence[Pronunciation]) -> list[Pronunciation]:
    """Leave out those that differ from an earlier one only in stress, unless that makes a vowel a schwa."""
    firsts: dict[Pronunciation, Pronunciation] = {}
    for phones in pronunciations:
        firsts.setdefault(tuple(phone if phone == SCHWA else plain(phone) for phone in phones), phones)
    return list(firsts.values())


def usual_variants(words: Sequence[list[Pronunciation]]) -> list[Pronunciation]:
    """Return a few pronunciations of words in a row, given each one's."""
    return [in_a_row(chosen) for chosen in likeliest([distinct(variants) for variants in words], _MOST_VARIANTS)]


def likeliest(choices: Sequence[Sequence], most: int) -> list[tuple]:
    """Return the ways to pick one of each, at most `most`, that stray least from the first choices."""
    best: list[tuple[int, tuple]] = [(0, ())]
    for options in choices:
        ways = itertools.product(best, enumerate(options))
        extended = [(strayed + rank, (*chosen, option)) for (strayed, chosen), (rank, option) in ways]
        best = sorted(extended, key=lambda way: way[0])[:most]
    return [chosen for _, chosen in best]

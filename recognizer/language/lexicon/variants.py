"""Choosing among the many ways to say several words in a row."""

from collections.abc import Sequence
from typing import TypeVar

from recognizer.language.phones import SCHWA, Pronunciation, in_a_row, plain

Option = TypeVar("Option")

_MOST_VARIANTS = 8


def distinct(pronunciations: Sequence[Pronunciation]) -> list[Pronunciation]:
    """Leave out those that differ from an earlier one only in stress, unless that makes a vowel a schwa."""
    firsts: dict[Pronunciation, Pronunciation] = {}
    for phones in pronunciations:
        without_stress = tuple(phone if phone == SCHWA else plain(phone) for phone in phones)
        firsts.setdefault(without_stress, phones)
    return list(firsts.values())


def usual_variants(words: Sequence[list[Pronunciation]]) -> list[Pronunciation]:
    """Return a few pronunciations of words in a row, given each one's."""
    choices = [distinct(variants) for variants in words]
    return [in_a_row(chosen) for chosen in likeliest(choices, _MOST_VARIANTS)]


def likeliest(choices: Sequence[Sequence[Option]], most: int) -> list[tuple[Option, ...]]:
    """Return the `most` best ways to pick one option of each choice. A way costs the sum of its options' ranks."""
    beam: list[tuple[int, tuple[Option, ...]]] = [(0, ())]
    for options in choices:
        extended = []
        for cost, chosen in beam:
            for rank, option in enumerate(options):
                extended.append((cost + rank, (*chosen, option)))
        beam = sorted(extended, key=lambda way: way[0])[:most]
    return [chosen for _, chosen in beam]

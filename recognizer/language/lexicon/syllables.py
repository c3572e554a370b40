"""Syllables by maximal onset."""

from typing import NamedTuple

from recognizer.language.phones import Pronunciation, is_vowel
from recognizer.resources import LEXICON

_ONSETS = frozenset(tuple(line.split()) for line in (LEXICON / "onsets.txt").read_text().splitlines())


class Syllable(NamedTuple):
    onset: Pronunciation
    nucleus: Pronunciation
    coda: Pronunciation


def syllabify(phones: Pronunciation) -> list[Syllable]:
    """Give each vowel the longest legal onset. A word with no vowel, such as "shh", is one bare coda."""
    vowels = [index for index, phone in enumerate(phones) if is_vowel(phone)]
    if not vowels:
        return [Syllable((), (), phones)]
    starts = [0]
    for previous_vowel, vowel in zip(vowels, vowels[1:]):
        start = previous_vowel + 1
        while start < vowel and phones[start:vowel] not in _ONSETS:
            start += 1
        starts.append(start)
    ends = [*starts[1:], len(phones)]
    return [
        Syllable(phones[start:vowel], phones[vowel : vowel + 1], phones[vowel + 1 : end])
        for start, vowel, end in zip(starts, vowels, ends)
    ]

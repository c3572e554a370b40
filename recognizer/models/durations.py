"""How long each phone of a word should last, for telling close candidates apart.

An HMM's loops know nothing of stress or of a phone's place, so it readily finds a /g/ of three frames in the
glottal stop of "it". Here a phone's log length is a sum of effects, in the spirit of Klatt (1976), fitted by
ridge regression. The errors follow Student's t, so that one misplaced boundary cannot sink a word.
"""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from recognizer.archive import Arrays, pack_json, unpack_json
from recognizer.language.phones import EDGE, ENGLISH, Pronunciation, is_vowel, phones_in_context, plain

_RIDGE = 3.0
_DEGREES_OF_FREEDOM = 5
_LEAST_SPREAD = 0.15
_TEMPO_PHONES = 2.0  # a word's tempo is estimated as if this many more of its phones had the usual one
_MOST_SYLLABLES = 4
_HALF_TRUSTED_WORDS = 300


class _Place(NamedTuple):
    """A phone, and all that its length depends on."""

    left: str
    symbol: str
    right: str
    part: str  # of the word: "last" from its last vowel on, and "early" before
    syllables: int


@dataclass(frozen=True)
class Durations:
    effects: dict[str, float]  # on the log of a phone's frames
    spread: float
    trust: float = 1.0  # the share of its weight that a model of so many words deserves

    @classmethod
    def fit(cls, words: Sequence[tuple[Pronunciation, Sequence[int]]]) -> Self:
        """Learn from pronunciations and the frames that each of their phones took."""
        numbers: dict[str, int] = {}
        phones = [_traits(place) for pronunciation, _ in words for place in _places(pronunciation)]
        columns = np.array([[numbers.setdefault(trait, len(numbers)) for trait in traits] for traits in phones])
        logs = np.log([max(frames, 1) for _, lengths in words for frames in lengths])
        pairs = columns[:, :, None], columns[:, None, :]
        gram = _RIDGE * np.eye(len(numbers))
        np.add.at(gram, pairs, 1)
        inverse = np.linalg.inv(gram)
        effects = inverse @ np.bincount(columns.ravel(), logs.repeat(columns.shape[1]))
        # Each phone's error had it been left out, or a small corpus would seem very regular.
        errors = (logs - effects[columns].sum(axis=1)) / (1 - inverse[pairs].sum(axis=(1, 2)))
        spread = max(math.sqrt(np.mean(errors**2)), _LEAST_SPREAD)
        return cls(dict(zip(numbers, effects.tolist())), spread, len(words) / (len(words) + _HALF_TRUSTED_WORDS))

    def expected(self, pronunciation: Pronunciation) -> list[float]:
        """Return the log of each phone's usual frames."""
        return list(map(self._expected_at, _places(pronunciation)))

    @functools.cached_property
    def _expected_at(self) -> Callable[[_Place], float]:
        return functools.cache(lambda place: sum(self.effects.get(trait, 0.0) for trait in _traits(place)))

    def surprise(self, pronunciation: Pronunciation, lengths: Sequence[int]) -> float:
        """Return by how much the log density of these lengths is below that of the usual ones."""
        errors = [math.log(max(frames, 1)) - usual for frames, usual in zip(lengths, self.expected(pronunciation))]
        tempo = sum(errors) / (len(errors) + _TEMPO_PHONES)
        scale = _DEGREES_OF_FREEDOM * self.spread**2
        return (_DEGREES_OF_FREEDOM + 1) / 2 * sum(math.log1p((error - tempo) ** 2 / scale) for error in errors)

    def pack(self) -> Arrays:
        values = np.array([self.spread, self.trust, *self.effects.values()])
        return {"traits": pack_json(list(self.effects)), "values": values}

    @classmethod
    def unpack(cls, arrays: Arrays) -> Self:
        spread, trust, *effects = arrays["values"].tolist()
        return cls(dict(zip(unpack_json(arrays["traits"]), effects, strict=True)), spread, trust)


def _places(pronunciation: Pronunciation) -> list[_Place]:
    vowels = [place for place, phone in enumerate(pronunciation) if is_vowel(phone)]
    syllables, last_vowel = min(len(vowels), _MOST_SYLLABLES), max(vowels, default=0)
    return [
        _Place(*context, "last" if place >= last_vowel else "early", syllables)
        for place, context in enumerate(phones_in_context(pronunciation))
    ]


def _traits(place: _Place) -> list[str]:
    """Name what bears on a phone's length. Models store these names."""
    left, symbol, right, part, syllables = place
    phone, manner, vowel = plain(symbol), _manner(symbol), is_vowel(symbol)
    voicing = ENGLISH[right].voiced if right in ENGLISH else ""
    return [
        "any",
        f"phone {phone}",
        f"{symbol} {part}",
        f"{phone} first={left == EDGE}",
        f"{phone} final={right == EDGE}",
        f"{manner} first={left == EDGE} final={right == EDGE}",
        f"{manner} after {_manner(left)}",
        f"{manner} before {_manner(right)} voiced={voicing}",
        f"{manner} before stress {_stress(right)}",
        f"stress {_stress(symbol)} {part}",
        f"vowel={vowel} {part} of {syllables}",
    ]


def _manner(symbol: str) -> str:
    phone = plain(symbol)
    return ENGLISH[phone].manner if phone in ENGLISH else EDGE if phone == EDGE else "other"


def _stress(symbol: str) -> str:
    return symbol[len(plain(symbol)) :]

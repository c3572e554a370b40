"""One left-to-right model for each phone, or for each of a few allophones.

These are the benchmark units of the INRS papers, and the only units that the fast search uses.
The three-way split of the stops is the "three allophones" system of Deng, Lennig and Mermelstein (1990).
"""

import functools
import itertools
from typing import ClassVar, Literal

from recognizer.hmm.graph import Graph
from recognizer.language.phones import (
    EDGE,
    ENGLISH,
    STOPS,
    VOWELS,
    Pronunciation,
    is_english,
    is_vowel,
    neighbours,
    plain,
)
from recognizer.options import Choice, Small
from recognizer.units.base import Units

Split = Literal["liquids", "schwa", "stress", "stop-positions", "positions"]
_SCHWA_STATES = 4
_DEFAULT_STATES = 3


class PhoneOptions(Choice, frozen=True, tag="phones"):
    states: Small | Literal["by-phone"] = "by-phone"
    split: tuple[Split, ...] = ("liquids", "schwa")


class Allophones:
    """Names phones by their place in a word: `L.coda`, `AH.weak`, `T.initial`."""

    def __init__(self, split: tuple[Split, ...], phones: tuple[str, ...]) -> None:
        self.split = split
        english = is_english(phones)
        weak = VOWELS if "stress" in split else {"AH"} if "schwa" in split else set()
        self._weak = {vowel + "0" for vowel in weak} if english else set()
        self._liquids = {"L", "R"} if english and "liquids" in split else set()
        self._placed = set(phones) if "positions" in split else set()
        if english and "stop-positions" in split:
            self._placed |= STOPS
        self.phone_of: dict[str, str] = {}
        for phone in phones:
            kinds = ["", ".weak"] if phone + "0" in self._weak else ["", ".coda"] if phone in self._liquids else [""]
            places = ["", ".initial", ".final"] if phone in self._placed else [""]
            self.phone_of |= {phone + kind + place: phone for kind, place in itertools.product(kinds, places)}

    def __call__(self, pronunciation: Pronunciation) -> list[str]:
        return [self.name(*context) for context in neighbours(pronunciation)]

    def name(self, left: str, symbol: str, right: str) -> str:
        name = phone = plain(symbol)
        if symbol in self._weak:
            name += ".weak"
        elif phone in self._liquids and not is_vowel(right):
            name += ".coda"
        if phone in self._placed and EDGE in (left, right):
            name += ".final" if right == EDGE else ".initial"
        return name

    def length(self, name: str, states: int | str) -> int:
        """Return how many states an allophone has under a config's `states`."""
        if isinstance(states, int):
            return states
        if name.startswith("AH.weak"):
            return _SCHWA_STATES
        phone = ENGLISH.get(self.phone_of[name])
        return phone.states if phone else _DEFAULT_STATES


class Phones(Units):
    Options: ClassVar[type[Choice]] = PhoneOptions

    def declare(self) -> None:
        """Subclasses declare these first, so a context-independent state or weight has one id in them all."""
        self.allophones = Allophones(self.options.split, self.phones)
        self.models = {
            name: self.chain(name, self.length(name), phone) for name, phone in self.allophones.phone_of.items()
        }
        self.independent_states = len(self.states)
        self._in_context = functools.cache(self.in_context)

    @functools.cached_property
    def independent(self) -> "Phones":
        """These units without their contexts."""
        return Phones(self.options, self.phones)

    def length(self, name: str) -> int:
        return self.allophones.length(name, self.options.states)

    def expand(self, pronunciation: Pronunciation) -> list[Graph]:
        return list(map(self._in_context, (EDGE, *pronunciation), pronunciation, (*pronunciation[1:], EDGE)))

    def in_context(self, left: str, phone: str, right: str) -> Graph:
        """Return a phone's graph between two neighbours. Each context is asked for once."""
        return self.models[self.allophones.name(left, phone, right)]

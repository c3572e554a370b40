"""One left-to-right model for each phone, or for each of a few allophones.

These are the benchmark units of the INRS papers, and, as plain chains, the only units that the fast search uses.
The three-way split of the stops is the "three allophones" system of Deng, Lennig and Mermelstein (1990).
"""

import functools
import itertools
from typing import Annotated, ClassVar, Literal

import msgspec

from recognizer.hmm.graph import Graph
from recognizer.language.phones import (
    EDGE,
    ENGLISH,
    SCHWA,
    SILENCE,
    STOPS,
    VOWELS,
    Pronunciation,
    is_english,
    is_vowel,
    phones_in_context,
    plain,
)
from recognizer.options import Choice, Small
from recognizer.units import arcs
from recognizer.units.base import State, Units

Split = Literal["liquids", "schwa", "stress", "stop-positions", "positions"]
_SCHWA_STATES = 4
_DEFAULT_STATES = 3


class PhoneOptions(Choice, frozen=True, tag="phones"):
    states: Small | Literal["by-phone"] = "by-phone"  # of every model, or for each phone what the phone table gives
    # The allophones: /l/ and /r/ before a vowel or not (`liquids`), unstressed AH (`schwa`) or every unstressed vowel
    # (`stress`), and initial, medial and final stops (`stop-positions`) or phones (`positions`).
    split: tuple[Split, ...] = ("liquids", "schwa")
    # What has an output distribution; `arcs` need a `bootstrap`, and suit neither `loci` nor `tied-triphones`.
    outputs: Literal["states", "arcs"] = "states"
    length_factor: Annotated[float, msgspec.Meta(ge=1, le=4)] = 1.0  # multiplies `states`


class Allophones:
    """Names phones by their place in a word: `L.coda`, `AH.weak`, `T.initial`."""

    def __init__(self, split: tuple[Split, ...], phones: tuple[str, ...]) -> None:
        self.split = split
        english = is_english(phones)
        self._weak: set[str] = set()
        if english and "stress" in split:
            self._weak = {vowel + "0" for vowel in VOWELS}
        elif english and "schwa" in split:
            self._weak = {SCHWA}
        self._liquids = {"L", "R"} if english and "liquids" in split else set()
        self._placed = set(phones) if "positions" in split else set()
        if english and "stop-positions" in split:
            self._placed |= STOPS
        self.phone_of: dict[str, str] = {}
        for phone in phones:
            kinds = [""]
            if phone + "0" in self._weak:
                kinds.append(".weak")
            elif phone in self._liquids:
                kinds.append(".coda")
            places = ["", ".initial", ".final"] if phone in self._placed else [""]
            self.phone_of |= {phone + kind + place: phone for kind, place in itertools.product(kinds, places)}

    def __call__(self, pronunciation: Pronunciation) -> list[str]:
        return [self.name(*context) for context in phones_in_context(pronunciation)]

    def name(self, left: str, symbol: str, right: str) -> str:
        name = phone = plain(symbol)
        if symbol in self._weak:
            name += ".weak"
        elif phone in self._liquids and not is_vowel(right):
            name += ".coda"
        if phone in self._placed and EDGE in (left, right):
            name += ".final" if right == EDGE else ".initial"
        return name

    def length(self, name: str, states: int | str, factor: float = 1.0) -> int:
        """Return how many states an allophone has under a config's `states` and `length_factor`."""
        usual = states if isinstance(states, int) else self._usual_length(name)
        return int(factor * usual + 0.5)

    def _usual_length(self, name: str) -> int:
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
            name: self.model(name, self.length(name), phone) for name, phone in self.allophones.phone_of.items()
        }
        self.independent_states = len(self.states)
        self._in_context = functools.cache(self.in_context)

    @functools.cached_property
    def independent(self) -> "Phones":
        """These units without their contexts."""
        return Phones(self.options, self.phones)

    def length(self, name: str) -> int:
        return self.allophones.length(name, self.options.states, self.options.length_factor)

    def model(self, name: str, length: int, phone: str, context: str = "") -> Graph:
        """Return a model of `length` states, which emits from them or from its arcs as the options say."""
        if self.options.outputs == "states":
            return self.chain(name, length, phone, [context] * length)
        count = arcs.arc_count(length)
        outputs = [State(name, position, count, phone, context) for position in range(count)]
        return arcs.arc_model([self.state(each) for each in outputs], [self.loop(each) for each in outputs], name)

    def source(self, state: State) -> State:
        if self.options.outputs == "states" or state.phone == SILENCE:
            return state
        return state._replace(position=state.position // arcs.ARCS_A_STATE)

    def expand(self, pronunciation: Pronunciation) -> list[Graph]:
        return list(map(self._in_context, (EDGE, *pronunciation), pronunciation, (*pronunciation[1:], EDGE)))

    def in_context(self, left: str, phone: str, right: str) -> Graph:
        """Return a phone's graph between two neighbours. Each context is asked for once."""
        return self.models[self.allophones.name(left, phone, right)]

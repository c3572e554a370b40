"""Vowels whose first and last states depend on the consonant beside them (Deng et al., 1992).

A transitional state's context names the locus that it leans toward. Beside a word's edge, another vowel or
/h/ the context is neutral, and the state is the plain model's own. Schwa stays a plain model.
"""

from typing import Literal

from recognizer.hmm.graph import Graph
from recognizer.language.phones import ENGLISH, VOWELS, plain
from recognizer.units.base import State
from recognizer.units.phones import PhoneOptions, Phones

TRANSITIONAL = 2  # states at each end
_HAS_LOCUS = [name for name, phone in ENGLISH.items() if phone.manner not in ("vowel", "aspirate")]


class LocusOptions(PhoneOptions, frozen=True, tag="loci"):
    states: Literal["by-phone"] = "by-phone"  # the table gives every vowel room for a steady state

    def __post_init__(self) -> None:
        if self.outputs == "arcs":
            raise ValueError("'loci' units interpolate states, so they cannot have outputs on arcs")


def has_transitions(state: State) -> bool:
    return state.phone in VOWELS and not state.model.startswith("AH.weak") and state.length > 2 * TRANSITIONAL


def is_transitional(state: State) -> bool:
    return has_transitions(state) and not TRANSITIONAL <= state.position < state.length - TRANSITIONAL


class Loci(Phones):
    Options = LocusOptions
    needs_english = "the table of vowels and consonants"

    def declare(self) -> None:
        super().declare()
        transitional = list(filter(is_transitional, self.states))
        self._interpolated = {state.model for state in transitional}
        for state in transitional:
            for consonant in _HAS_LOCUS:
                self.state(state._replace(context=consonant))

    def in_context(self, left: str, phone: str, right: str) -> Graph:
        name = self.allophones.name(left, phone, right)
        if name not in self._interpolated:
            return self.models[name]
        before = left if left in _HAS_LOCUS else ""
        after = right if right in _HAS_LOCUS else ""
        steady_states = self.length(name) - 2 * TRANSITIONAL
        contexts = [before] * TRANSITIONAL + [""] * steady_states + [after] * TRANSITIONAL
        return self.chain(name, len(contexts), plain(phone), contexts)

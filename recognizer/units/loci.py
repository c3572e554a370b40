"""Vowels whose first and last states depend on the consonant beside them (Deng et al., 1992).

A transitional state's context names the locus that it leans toward. Beside a word's edge, another vowel or
/h/ the context is neutral, and the state is the plain model's own. Schwa stays a plain model.
"""

from typing import Literal

from recognizer.hmm.graph import Graph
from recognizer.language.phones import ENGLISH, VOWELS, Pronunciation, neighbours, plain
from recognizer.units.base import State
from recognizer.units.phones import PhoneOptions, Phones

TRANSITIONAL = 2  # states at each end
_HAS_LOCUS = [name for name, phone in ENGLISH.items() if phone.manner not in ("vowel", "aspirate")]


class LocusOptions(PhoneOptions, frozen=True, tag="loci"):
    states: Literal["by-phone"] = "by-phone"  # the table gives every vowel room for a steady state


def has_transitions(state: State) -> bool:
    return state.phone in VOWELS and not state.model.startswith("AH.weak") and state.length > 2 * TRANSITIONAL


def is_transitional(state: State) -> bool:
    return has_transitions(state) and not TRANSITIONAL <= state.position < state.length - TRANSITIONAL


class Loci(Phones):
    Options = LocusOptions
    needs_english = "the table of vowels and consonants"

    def declare(self) -> None:
        super().declare()
        self._vowels: dict[tuple[str, str, str], Graph] = {}
        transitional = list(filter(is_transitional, self.states))
        self._interpolated = {state.model for state in transitional}
        for state in transitional:
            for consonant in _HAS_LOCUS:
                self.state(state._replace(context=consonant))

    def expand(self, pronunciation: Pronunciation) -> list[Graph]:
        return [
            self._vowel(plain(left), name, plain(right)) if name in self._interpolated else self.models[name]
            for name, (left, _, right) in zip(self.allophones(pronunciation), neighbours(pronunciation))
        ]

    def _vowel(self, left: str, name: str, right: str) -> Graph:
        if (left, name, right) not in self._vowels:
            before, after = ([side if side in _HAS_LOCUS else ""] * TRANSITIONAL for side in (left, right))
            contexts = before + [""] * (self.length(name) - 2 * TRANSITIONAL) + after
            self._vowels[left, name, right] = self.chain(name, len(contexts), self.allophones.phone_of[name], contexts)
        return self._vowels[left, name, right]

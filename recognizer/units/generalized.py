"""Generalized diphones and triphones: allophones by the broad class of their neighbours (Deng et al., 1992).

The paper does not list its classes. Ours are a consonant's place, and the quality of a vowel at the end that
touches the phone. A context with too few tokens backs off: both sides, the right, the left, then the phone.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Any, Literal

from recognizer.hmm.graph import Graph
from recognizer.language.phones import EDGE, ENGLISH, is_vowel, phones_in_context, plain
from recognizer.options import Count
from recognizer.units.base import Token
from recognizer.units.phones import Allophones, PhoneOptions, Phones


class GeneralizedOptions(PhoneOptions, frozen=True, tag="generalized"):
    sides: Literal["left", "right", "both"] = "both"  # the neighbours that a phone's model depends on
    least_tokens: Count = 10  # a rarer context backs off


class Generalized(Phones):
    Options = GeneralizedOptions
    needs_english = "the table of broad phonetic classes"

    @classmethod
    def learn(cls, options: GeneralizedOptions, phones: tuple[str, ...], tokens: Iterable[Token]) -> Any:
        """Keep each context that enough tokens fall in, of those that a narrower context has not taken."""
        allophones = Allophones(options.split, phones)
        unclaimed = []  # for each token that no kept context covers yet: its contexts, narrowest first
        for token in tokens:
            before, _, after = phones_in_context(token.pronunciation)[token.place]
            name = allophones(token.pronunciation)[token.place]
            unclaimed.append([(name, context) for context in _contexts(before, after, options.sides)])
        kept: set[tuple[str, str]] = set()
        for level in range(len(unclaimed[0])):
            counts = Counter(choices[level] for choices in unclaimed)
            kept |= {key for key, count in counts.items() if count >= options.least_tokens}
            unclaimed = [choices for choices in unclaimed if choices[level] not in kept]
        return sorted(kept)

    def declare(self) -> None:
        super().declare()
        self._allophones = {
            (name, context): self.model(name, self.length(name), self.allophones.phone_of[name], context)
            for name, context in self.learned
        }

    def in_context(self, left: str, phone: str, right: str) -> Graph:
        name = self.allophones.name(left, phone, right)
        for context in _contexts(left, right, self.options.sides):
            if (name, context) in self._allophones:
                return self._allophones[name, context]
        return self.models[name]


def _contexts(before: str, after: str, sides: str) -> list[str]:
    """Name the contexts that a phone may have, narrowest first."""
    left, right = _broad_class(before, "ends"), _broad_class(after, "starts")
    if sides == "left":
        return [f"{left}_"]
    if sides == "right":
        return [f"_{right}"]
    return [f"{left}_{right}", f"_{right}", f"{left}_"]


def _broad_class(phone: str, end: str) -> str:
    """`end` is the column of the phone table that classes a vowel: "starts" or "ends"."""
    if phone == EDGE:
        return EDGE
    traits = ENGLISH[plain(phone)]
    return getattr(traits, end) if is_vowel(phone) else traits.place

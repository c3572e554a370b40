"""What the search passes along: candidates before they are scored, and hypotheses after."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from recognizer.language.grammars.grammar import Command
from recognizer.language.phones import Pronunciation, unstressed


class Spelling(NamedTuple):
    """One entry that a pronunciation stands for."""

    entry: str
    prior: float  # the log prior, times `search.prior_weight`
    log_frequency: float = -math.inf  # among equal scores, the commoner word wins


class Candidate(NamedTuple):
    """A pronunciation that is worth an exact score."""

    pronunciation: Pronunciation
    spellings: Sequence[Spelling]  # several for homophones
    command: Command | None = None
    words: tuple[str, ...] = ()  # as they are spoken, if the candidate is a path through a graph of words


class Shortlist(NamedTuple):
    """What a candidate source proposes for a segment."""

    candidates: list[Candidate]
    best_partial_score: float = -math.inf  # of an entry that has only been begun, on the first pass's scale


class Hypothesis(NamedTuple):
    word: str  # the entry
    pronunciation: Pronunciation  # empty for one that is known only by its examples
    acoustic: float
    score: float  # with the weighted prior
    command: Command | None = None
    words: tuple[str, ...] = ()  # one for each word of the pronunciation; empty if they are not known

    @property
    def sound(self) -> Pronunciation:
        """Equal for homophones."""
        return unstressed(self.pronunciation) or (self.word,)

    def means_the_same_as(self, other: "Hypothesis") -> bool:
        if self.command and other.command and self.command.meaning == other.command.meaning:
            return True
        return self.sound == other.sound


def ranked(hypotheses: Iterable[Hypothesis]) -> list[Hypothesis]:
    """Return each entry's best, the best first."""
    best: dict[str, Hypothesis] = {}
    for hypothesis in sorted(hypotheses, key=lambda hypothesis: -hypothesis.score):
        best.setdefault(hypothesis.word, hypothesis)
    return list(best.values())

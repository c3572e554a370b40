"""Candidates from a graph of words: the entries that are several words, or the commands of a grammar."""

import math
from collections.abc import Iterable
from typing import NamedTuple, cast

import numpy as np

from recognizer.language.grammars.grammar import Command, Grammar
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation, in_a_row, unstressed
from recognizer.language.word_graph import END, START, WordGraph
from recognizer.models.hmm import Hmm
from recognizer.search.token_passing import GraphSearch, Path
from recognizer.units.phones import Phones

_PATHS = 12  # that are handed on to be rescored


class Hypothesis(NamedTuple):
    word: str  # the entry
    pronunciation: Pronunciation  # empty for one that is known only by its examples
    acoustic: float
    score: float  # with the weighted prior
    command: Command | None = None

    @property
    def sound(self) -> Pronunciation:
        """Equal for homophones."""
        return unstressed(self.pronunciation) or (self.word,)


def ranked(hypotheses: Iterable[Hypothesis]) -> list[Hypothesis]:
    """Return each entry's best, the best first."""
    best: dict[str, Hypothesis] = {}
    for each in sorted(hypotheses, key=lambda each: -each.score):
        best.setdefault(each.word, each)
    return list(best.values())


class PhraseSearch:
    def __init__(self, graph: WordGraph, hmm: Hmm, prior_weight: float, grammar: Grammar | None = None) -> None:
        self.grammar, self.weight = grammar, prior_weight
        unfinished = graph.unfinished() - graph.without_words(START)
        self.search = GraphSearch(graph, cast(Phones, hmm.units).independent, hmm.weights, prior_weight, unfinished)
        self.ends = np.where(np.arange(graph.states) == END, 0.0, -math.inf)

    @classmethod
    def of_entries(cls, log_priors: dict[str, float], lexicon: Lexicon, hmm: Hmm, weight: float) -> "PhraseSearch":
        graph = WordGraph(lexicon)
        for entry, log_prior in log_priors.items():
            graph.link(graph.after(START, [entry]), END, log_prior, entry)
        return cls(graph, hmm, weight)

    def __call__(self, emissions: np.ndarray, exhaustive: bool = False) -> tuple[list[Hypothesis], float]:
        """Return the best entries, with only their priors as scores; and the score of the best that is only begun."""
        paths, unfinished = self.search(emissions[self.search.states], {START: 0.0}, self.ends, _PATHS, exhaustive)
        return [self._hypothesis(path) for path in paths if path.phones], unfinished

    def _hypothesis(self, path: Path) -> Hypothesis:
        command = self.grammar.command(path.marks) if self.grammar else None
        entry = command.text if command else cast(str, path.marks[0])
        return Hypothesis(entry, in_a_row(path.phones), 0.0, self.weight * path.log_probability, command)

"""The candidate source for entries of several words, and for a grammar's commands: token passing in their graph."""

import math
from typing import cast

import numpy as np

from recognizer.language.grammars.grammar import Grammar
from recognizer.language.hesitations import with_hesitations
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import in_a_row
from recognizer.language.word_graph import END, START, WordGraph
from recognizer.models.hmm import Hmm
from recognizer.search.hypotheses import Candidate, Shortlist, Spelling
from recognizer.search.observed import Observed
from recognizer.search.stack import FirstPass
from recognizer.search.token_passing import GraphSearch, WordPath
from recognizer.units.phones import Phones

_PATHS = 12  # that are handed on to be rescored


class WordGraphSource:
    def __init__(
        self,
        graph: WordGraph,
        hmm: Hmm,
        prior_weight: float,
        exhaustive: bool = False,
        grammar: Grammar | None = None,
        hesitations: bool = False,
    ) -> None:
        """The marks on a path spell out a command of the `grammar`. Without one, the only mark is the entry.

        With `hesitations`, a path may hold "um", and may be several commands with "and" between them.
        """
        self.grammar = grammar
        self.prior_weight = prior_weight
        self.exhaustive = exhaustive
        unfinished = graph.unfinished() - graph.before_any_word()
        if hesitations:
            graph, after_and = with_hesitations(graph)
            unfinished.add(after_and)
        units = cast(Phones, hmm.units).independent
        bearing_of = grammar.bearing_of if grammar else None
        self.search = GraphSearch(graph, units, hmm.weights, prior_weight, unfinished, bearing_of)
        self.ends = np.where(np.arange(graph.states) == END, 0.0, -math.inf)

    def shortlist(self, observed: Observed, first_pass: FirstPass) -> Shortlist:
        return self.best_paths(first_pass.emissions)

    def best_paths(self, emissions: np.ndarray) -> Shortlist:
        """`emissions` is (context-independent states, frames)."""
        scores = emissions[self.search.states]
        paths, best_partial_score = self.search(scores, {START: 0.0}, self.ends, _PATHS, self.exhaustive)
        return Shortlist([self._candidate(path) for path in paths if path.phones], best_partial_score)

    def _candidate(self, path: WordPath) -> Candidate:
        command = self.grammar.command(path.marks) if self.grammar else None
        entry = command.text if command else " ".join(map(str, path.marks))
        spelling = Spelling(entry, self.prior_weight * path.log_probability)
        words = tuple(arc.word for arc in path.arcs if arc.word)
        return Candidate(in_a_row(path.phones), [spelling], command, words)


def entry_graph(log_priors: dict[str, float], lexicon: Lexicon) -> WordGraph:
    graph = WordGraph(lexicon)
    for entry, log_prior in log_priors.items():
        graph.link(graph.after(START, [entry]), END, log_prior, entry)
    return graph

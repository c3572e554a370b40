"""The candidate source for single words: the syllable-network search through the vocabulary's tree."""

import functools
import math
from typing import cast

import numpy as np

from recognizer.hmm.batch import GraphBatch
from recognizer.models.model import Model
from recognizer.search.hypotheses import Candidate, Shortlist, Spelling
from recognizer.search.observed import Observed
from recognizer.search.priors import EntryPriors
from recognizer.search.stack import FirstPass, StackSearch
from recognizer.search.vocabulary import Vocabulary
from recognizer.units.phones import Phones
from recognizer.units.phrases import PhraseGraphs


class WordTreeSource:
    def __init__(
        self, model: Model, vocabulary: Vocabulary, priors: EntryPriors, exhaustive: bool, pauses: bool
    ) -> None:
        """If `exhaustive`, every word is scored. With `pauses`, the filler may pause between its syllables."""
        self.model = model
        self.vocabulary = vocabulary
        self.priors = priors
        self.exhaustive = exhaustive
        self.options = model.config.search
        self.units = cast(Phones, model.first_pass.units)
        emphasized = self.options.prior_emphasis * priors.of_pronunciations
        self.stack = StackSearch(vocabulary, self.units, model.first_pass.weights, emphasized, pauses)

    def search(self, observed: Observed, count: int | None = None) -> FirstPass:
        """Search the tree. That also gives the filler's score, which every kind of entry is measured against."""
        options = self.options
        count = count or options.candidates
        scores = observed.search_scores.T
        needs_no_pruning = len(self.vocabulary.network_node) <= options.most_extensions
        if needs_no_pruning:
            return self.stack(scores, count, math.inf, options.most_extensions)
        return self.stack(scores, count, options.beam, options.most_extensions, options.caution, options.spare)

    def shortlist(self, observed: Observed, first_pass: FirstPass) -> Shortlist:
        numbers = self._best_of_all(observed.main_input) if self.exhaustive else first_pass.pronunciations.tolist()
        # In the tree's order, neighbours share their beginnings, which the rescorer then scores only once.
        return Shortlist([self._candidate(number) for number in sorted(numbers)])

    def _candidate(self, number: int) -> Candidate:
        vocabulary = self.vocabulary
        spellings = [
            Spelling(vocabulary.words[word], self.priors.of_words.item(word), vocabulary.log_frequency.item(word))
            for word in vocabulary.words_of(number)
        ]
        return Candidate(vocabulary.pronunciation(number), spellings)

    def _best_of_all(self, main_input: np.ndarray) -> list[int]:
        priors = self.priors.of_pronunciations
        if not len(priors):
            return []
        count = self.options.candidates
        scores = self.model.main.likelihoods(main_input, self._every_graph, exact=count) + priors
        return np.argsort(-scores, kind="stable")[:count].tolist()

    @functools.cached_property
    def _every_graph(self) -> GraphBatch:
        numbers = range(len(self.priors.of_pronunciations))
        pronunciations = [self.vocabulary.pronunciation(number) for number in numbers]
        return PhraseGraphs(self.model.main.units).batch(pronunciations)

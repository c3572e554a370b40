"""From one segment to its ranked entries: a fast search for candidates, then exact rescoring.

Entries of one word are found in the vocabulary's tree, and entries of several in a graph of words.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

import numpy as np

from recognizer.hmm.batch import GraphBatch
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation, in_a_row
from recognizer.language.word_graph import END, START, WordGraph
from recognizer.models.hmm import Hmm
from recognizer.models.model import Model
from recognizer.search.filler import Filler, Fit
from recognizer.search.observed import Observed
from recognizer.search.stack import Candidates, StackSearch
from recognizer.search.timing import timing_scores
from recognizer.search.token_passing import MOST_ACTIVE, GraphSearch
from recognizer.search.vocabulary import Vocabulary
from recognizer.units.phones import Phones
from recognizer.units.phrases import PhraseGraphs

_PATHS = 12  # that the graph's search hands on to be rescored


class Hypothesis(NamedTuple):
    word: str  # the entry
    pronunciation: Pronunciation
    acoustic: float
    score: float  # with the weighted prior


class Decoded(NamedTuple):
    observed: Observed
    hypotheses: list[Hypothesis]  # best first, one for each entry
    fit: Fit  # of the best
    log_prior: float  # likewise, with no context
    silence_ratio: float  # by how much the filler beats silence alone
    unfinished_lead: float  # of the best entry that has only been begun, over the best whole one
    forced: frozenset[str] = frozenset()  # entries that were included, and that the search had not found


class Decoder:
    """Holds nothing that one utterance could change for the next, so threads may share it."""

    def __init__(
        self,
        model: Model,
        vocabulary: Vocabulary,
        log_priors: np.ndarray | None = None,
        exhaustive: bool = False,
        lexicon: Lexicon | None = None,
    ) -> None:
        """`log_priors` has one for each entry; without them, all are equally likely.

        `lexicon` has the readings of the entries that are several words, if there are any.
        """
        self.model, self.vocabulary, self.exhaustive = model, vocabulary, exhaustive
        self.options = model.config.search
        weight, entries = self.options.prior_weight, vocabulary.words
        self.word_priors = weight * (np.zeros(len(entries)) if log_priors is None else log_priors)
        self.flat_prior = -math.log(len(entries)) if log_priors is None else 0.0  # which scores leave out
        self.best_log_prior = self.word_priors.max() / weight + self.flat_prior
        self.priors = np.maximum.reduceat(self.word_priors[vocabulary.homophones], vocabulary.homophones_at[:-1])
        self.units, transitions = cast(Phones, model.first_pass.units), model.first_pass.weights
        self.filler, self.graphs = Filler(self.units, transitions), PhraseGraphs(model.main.units)

        self.phrases = None
        if lexicon and (several := [entry for entry in lexicon.readings if self.knows(entry)]):
            graph = WordGraph(lexicon)
            for entry in several:
                graph.link(graph.after(START, [entry]), END, self.prior_of(entry) / weight, entry)
            self.phrases = GraphSearch(graph, self.units.independent, transitions, weight, graph.unfinished() - {START})
            self.ends = np.where(np.arange(graph.states) == END, 0.0, -math.inf)
        emphasized = self.options.prior_emphasis * self.priors
        self.stack = StackSearch(vocabulary, self.units, transitions, emphasized, pauses=bool(self.phrases))

    def __call__(
        self,
        observed: Observed,
        include: Sequence[tuple[str, Pronunciation]] = (),
        log_prior: Callable[[str], float] | None = None,
    ) -> Decoded | None:
        """Decode speech as one entry. Return None if it is too short for any.

        `include` is rescored whether or not the search finds it. `log_prior` takes the place of the usual priors.
        """
        found = self.search(observed.first_pass)
        listed = self._best_of_all(observed.main) if self.exhaustive else found.pronunciations.tolist()
        others, unfinished = self._search_phrases(found)
        offered = {entry for entry, _ in others}
        forced = frozenset(
            e for e, _ in include if e not in offered and set(listed).isdisjoint(self.pronunciations_of(e))
        )
        hypotheses = self.rescore(observed.power, observed.main, sorted(listed), [*others, *include])
        if log_prior:
            weight = self.options.prior_weight
            again = (each._replace(score=each.acoustic + weight * log_prior(each.word)) for each in hypotheses)
            hypotheses = sorted(again, key=lambda each: -each.score)
        if not hypotheses or not (fit := self.filler.fit(hypotheses[0].pronunciation, found)):
            return None
        prior = self.prior_of(hypotheses[0].word)
        lead = unfinished - (found.filler - found.offset - fit.total + prior)
        own = prior / self.options.prior_weight + self.flat_prior
        return Decoded(observed, hypotheses, fit, own, found.filler - found.silence, lead, forced)

    def search(self, observed: np.ndarray) -> Candidates:
        scores = self.model.first_pass.emissions.search_scores(observed, self.units.independent_states)
        options = self.options
        if len(self.vocabulary.network_node) <= options.most_extensions:  # so small that it needs no pruning
            return self.stack(scores, options.candidates, math.inf, options.most_extensions)
        return self.stack(
            scores, options.candidates, options.beam, options.most_extensions, options.caution, options.spare
        )

    def _search_phrases(self, found: Candidates) -> tuple[list[tuple[str, Pronunciation]], float]:
        """Return the best entries of several words, and the score of the best that has only been begun."""
        if not self.phrases:
            return [], -math.inf
        count, most = (self.options.candidates, len(self.phrases.arcs)) if self.exhaustive else (_PATHS, MOST_ACTIVE)
        paths, unfinished = self.phrases(found.emissions[self.phrases.states], {START: 0.0}, self.ends, count, most)
        entries = [(cast(str, path.marks[0]), in_a_row(path.phones)) for path in paths]
        return entries, unfinished + self.word_priors.max()

    def rescore(
        self,
        power: np.ndarray,
        observed: np.ndarray,
        candidates: list[int],
        others: Sequence[tuple[str, Pronunciation]] = (),
    ) -> list[Hypothesis]:
        """Rank the entries of the tree's pronunciations, and `others`.

        `candidates` are sorted, so that neighbours share their beginnings.
        """
        vocabulary = self.vocabulary
        pronunciations = [*map(vocabulary.pronunciation, candidates), *(phones for _, phones in others)]
        if not pronunciations:
            return []
        numbers = [cast(int, vocabulary.number_of(entry)) for entry, _ in others]
        scores, batch, emissions = self._score(power, observed, pronunciations)
        if self.model.durations:
            priors = np.concatenate([self.priors[candidates], self.word_priors[numbers]])
            scores += timing_scores(self.model, pronunciations, scores + priors, batch, emissions)
        entries = [*map(vocabulary.words_of, candidates), *([number] for number in numbers)]
        return self._rank(entries, pronunciations, scores.tolist())

    def acoustic_scores(self, observed: Observed, pronunciations: Sequence[Pronunciation]) -> np.ndarray:
        """Score any pronunciations, in the vocabulary or not, with no prior and no durations."""
        return self._score(observed.power, observed.main, pronunciations)[0]

    def _score(
        self, power: np.ndarray, observed: np.ndarray, pronunciations: Sequence[Pronunciation]
    ) -> tuple[np.ndarray, GraphBatch, np.ndarray]:
        """Return the weighted sum of every model's scores, and the main model's graphs and emissions."""
        main, config = self.model.main, self.model.config
        batch = self.graphs.batch(pronunciations)
        emissions = main.emissions.score(observed, batch.states)
        scores = -self.options.phone_cost * np.array(list(map(len, pronunciations)), float)
        if config.weight:
            scores += config.weight * batch.likelihoods(main.weights, emissions)
        for options, rescorer in zip(config.rescorers, self.model.rescorers):
            if options.weight and isinstance(rescorer, Hmm):
                theirs = PhraseGraphs(rescorer.units).batch(pronunciations)
                scores += options.weight * rescorer.likelihoods(rescorer.observe(power), theirs)
            elif options.weight and not isinstance(rescorer, Hmm):
                scores += options.weight * rescorer.likelihoods(power, observed, pronunciations)
        return scores, batch, emissions

    def _rank(
        self, entries: list[list[int]], pronunciations: list[Pronunciation], scores: list[float]
    ) -> list[Hypothesis]:
        """Give each entry its best pronunciation. Among equals, the commoner word comes first."""
        vocabulary, priors, frequencies = self.vocabulary, self.word_priors.data, self.vocabulary.log_frequency.data
        ranked = sorted(
            (-score - priors[word], -frequencies[word], word, score, pronunciation)
            for words, pronunciation, score in zip(entries, pronunciations, scores)
            if score > -math.inf
            for word in words
        )
        best: dict[int, Hypothesis] = {}
        for total, _, word, score, pronunciation in ranked:
            if word not in best:
                best[word] = Hypothesis(vocabulary.words[word], pronunciation, score, -total)
        return list(best.values())

    def knows(self, entry: str) -> bool:
        return self.vocabulary.number_of(entry) is not None

    def prior_of(self, entry: str) -> float:
        """Return the weighted log prior."""
        return self.word_priors.item(cast(int, self.vocabulary.number_of(entry)))

    def pronunciations_of(self, entry: str) -> list[int]:
        """Return the numbers of an entry's pronunciations in the tree; none if it is not there."""
        vocabulary = self.vocabulary
        if (number := vocabulary.number_of(entry)) is None:
            return []
        return vocabulary.pronunciations_at(np.flatnonzero(vocabulary.homophones == number))

    def _best_of_all(self, observed: np.ndarray) -> list[int]:
        if not len(self.priors):
            return []
        count = self.options.candidates
        scores = self.model.main.likelihoods(observed, self._every_graph, exact=count) + self.priors
        return np.argsort(-scores, kind="stable")[:count].tolist()

    @functools.cached_property
    def _every_graph(self) -> GraphBatch:
        return self.graphs.batch(list(map(self.vocabulary.pronunciation, range(len(self.priors)))))

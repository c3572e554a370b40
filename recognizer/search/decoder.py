"""From one segment to its ranked entries: a fast search for candidates, then exact rescoring.

Entries of one word are found in the vocabulary's tree, and entries of several in a graph of words. Examples
are compared with the speech itself.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

import numpy as np

from recognizer.hmm.batch import GraphBatch
from recognizer.language.grammars.grammar import Grammar
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation
from recognizer.models.hmm import Hmm
from recognizer.models.model import Model
from recognizer.search.examples import Comparison, Examples
from recognizer.search.filler import Filler, Fit
from recognizer.search.observed import Observed
from recognizer.search.phrases import Hypothesis, PhraseSearch, ranked
from recognizer.search.stack import Candidates, StackSearch
from recognizer.search.timing import timing_scores
from recognizer.search.vocabulary import Vocabulary
from recognizer.units.base import SILENCE_STATES
from recognizer.units.phones import Phones
from recognizer.units.phrases import PhraseGraphs


class Decoded(NamedTuple):
    observed: Observed
    hypotheses: list[Hypothesis]  # best first, one for each entry
    fit: Fit  # of the best
    log_prior: float  # likewise, with no context
    silence_ratio: float  # by how much the filler beats silence alone
    unfinished_lead: float  # of the best entry that has only been begun, over the best whole one
    forced: frozenset[str] = frozenset()  # entries that were included, and that the search had not found
    by_example: bool = False  # `fit` comes from comparing with examples


class Decoder:
    """Holds nothing that one utterance could change for the next, so threads may share it."""

    def __init__(
        self,
        model: Model,
        vocabulary: Vocabulary,
        log_priors: np.ndarray | None = None,
        exhaustive: bool = False,
        lexicon: Lexicon | None = None,
        grammar: Grammar | None = None,
        taught: Examples | None = None,
        synthetic: Examples | None = None,
    ) -> None:
        """`log_priors` has one for each of the vocabulary's entries; without them, all are equally likely.

        `lexicon` has the readings of those that are several words. `taught` examples are further ways to say an entry,
        or entries of their own; `synthetic` ones are heard together with its phones.
        """
        self.model, self.vocabulary, self.exhaustive = model, vocabulary, exhaustive
        self.lexicon = model.lexicon if lexicon is None else lexicon  # its truth would take reading all of CMUdict
        self.grammar, self.taught, self.synthetic = grammar, taught, synthetic
        self.options = model.config.search
        weight, size = self.options.prior_weight, len(vocabulary.words) + len(taught.of_entry if taught else ())
        self.word_priors = weight * (np.zeros(len(vocabulary.words)) if log_priors is None else log_priors)
        self.flat_prior = -math.log(max(size, 1)) if log_priors is None else 0.0  # which scores leave out
        self.best_prior = 0.0 if log_priors is None else self.word_priors.max()
        self.priors = np.maximum.reduceat(self.word_priors[vocabulary.homophones], vocabulary.homophones_at[:-1])
        self.units, transitions = cast(Phones, model.first_pass.units), model.first_pass.weights
        self.filler, self.graphs = Filler(self.units, transitions), PhraseGraphs(model.main.units)

        self.phrases = None
        if grammar:
            self.phrases = PhraseSearch(grammar.graph, model.first_pass, weight, grammar)
        elif several := {each: self.prior_of(each) / weight for each in self.lexicon.readings if self.lists(each)}:
            self.phrases = PhraseSearch.of_entries(several, self.lexicon, model.first_pass, weight)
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
        found, weight = self.search(observed.first_pass), self.options.prior_weight
        listed = self._best_of_all(observed.main) if self.exhaustive else found.pronunciations.tolist()
        others, unfinished = self.phrases(found.emissions, self.exhaustive) if self.phrases else ([], -math.inf)
        offered = {each.word for each in others}
        forced = {e for e, _ in include if e not in offered and set(listed).isdisjoint(self.pronunciations_of(e))}
        others += [Hypothesis(entry, phones, 0.0, self.prior_of(entry)) for entry, phones in include]
        comparison = Comparison(self.model, observed) if self.taught or self.synthetic else None
        if comparison and self.synthetic:
            nearest = comparison.nearest(self.synthetic)
            others += [Hypothesis(e, phones, 0.0, self.prior_of(e)) for e in nearest for phones in self.lexicon[e]]
        hypotheses = self.rescore(observed.power, observed.main, sorted(listed), others)
        if comparison and self.synthetic:
            hypotheses = comparison.with_synthetic(self.synthetic, hypotheses)
        if log_prior:
            hypotheses = ranked(
                each._replace(score=each.acoustic + weight * log_prior(each.word)) for each in hypotheses
            )

        fit = self.filler.fit(hypotheses[0].pronunciation, found) if hypotheses else None
        lead = unfinished - (found.filler - found.offset - fit.total) if fit else math.inf if self.phrases else 0.0
        by_example = bool(fit and self.synthetic)
        if comparison and fit and self.synthetic:
            fit = comparison.synthetic_fit(hypotheses[0].word, fit)
        if comparison and self.taught:
            perfect = hypotheses[0].acoustic + fit.total if fit else found.filler
            hypotheses = ranked([*(hypotheses if fit else ()), *comparison.taught(self.taught, perfect, self.prior_of)])
            if not hypotheses[0].pronunciation:
                lead = lead + (perfect - hypotheses[0].acoustic - fit.total) if fit else -math.inf
                fit, by_example = comparison.fit(perfect - hypotheses[0].acoustic), True
        if not fit:
            return None
        best = hypotheses[0]
        prior = best.score - best.acoustic if best.command else self.prior_of(best.word)
        lead += self.best_prior - prior if self.phrases else -math.inf
        own, silence_ratio = prior / weight + self.flat_prior, found.filler - found.silence
        return Decoded(observed, hypotheses, fit, own, silence_ratio, lead, frozenset(forced), by_example)

    def against_silence(self, observed: Observed) -> np.ndarray:
        """Return by how much the best state beats silence at each frame."""
        scores = self.model.first_pass.emissions.search_scores(observed.first_pass, self.units.independent_states)
        return scores.max(axis=0) - scores[:SILENCE_STATES].max(axis=0)

    def search(self, observed: np.ndarray) -> Candidates:
        scores = self.model.first_pass.emissions.search_scores(observed, self.units.independent_states)
        options = self.options
        if len(self.vocabulary.network_node) <= options.most_extensions:  # so small that it needs no pruning
            return self.stack(scores, options.candidates, math.inf, options.most_extensions)
        return self.stack(
            scores, options.candidates, options.beam, options.most_extensions, options.caution, options.spare
        )

    def rescore(
        self, power: np.ndarray, observed: np.ndarray, candidates: list[int], others: Sequence[Hypothesis] = ()
    ) -> list[Hypothesis]:
        """Rank the entries of the tree's pronunciations, and `others`, whose scores are so far only their priors.

        `candidates` are sorted, so that neighbours share their beginnings.
        """
        pronunciations = [*map(self.vocabulary.pronunciation, candidates), *(each.pronunciation for each in others)]
        if not pronunciations:
            return []
        scores, batch, emissions = self._score(power, observed, pronunciations)
        if self.model.durations:
            priors = np.append(self.priors[candidates], [each.score for each in others])
            scores += timing_scores(self.model, pronunciations, scores + priors, batch, emissions)
        words = self._rank(candidates, pronunciations, scores.tolist())
        rest = zip(others, scores[len(candidates) :].tolist())
        scored = [each._replace(acoustic=score, score=each.score + score) for each, score in rest if score > -math.inf]
        return ranked([*words, *scored]) if scored else words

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
        self, candidates: list[int], pronunciations: list[Pronunciation], scores: list[float]
    ) -> list[Hypothesis]:
        """Give each entry its best pronunciation. Among equals, the commoner word comes first."""
        vocabulary, priors, frequencies = self.vocabulary, self.word_priors.data, self.vocabulary.log_frequency.data
        in_order = sorted(
            (-score - priors[word], -frequencies[word], word, score, pronunciation)
            for candidate, pronunciation, score in zip(candidates, pronunciations, scores)
            if score > -math.inf
            for word in vocabulary.words_of(candidate)
        )
        best: dict[int, Hypothesis] = {}
        for total, _, word, score, pronunciation in in_order:
            if word not in best:
                best[word] = Hypothesis(vocabulary.words[word], pronunciation, score, -total)
        return list(best.values())

    def lists(self, entry: str) -> bool:
        return self.vocabulary.number_of(entry) is not None

    def prior_of(self, entry: str) -> float:
        """Return the weighted log prior. An entry that is only taught is as likely as any."""
        number = self.vocabulary.number_of(entry)
        return self.best_prior if number is None else self.word_priors.item(number)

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

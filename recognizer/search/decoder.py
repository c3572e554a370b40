"""From one stretch of speech to its ranked entries: the sources propose candidates, and the rescorer scores them.

Each kind of spoken form has one source: `word_tree.py` for the pronunciations of single words, `phrases.py` for graphs
of words, and `examples.py` for recordings.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from recognizer.language.grammars.grammar import Grammar
from recognizer.language.hesitations import PRONUNCIATIONS
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation
from recognizer.language.word_graph import WordGraph
from recognizer.models.model import Model
from recognizer.search.examples import SyntheticSource, TaughtSource
from recognizer.search.filler import Filler, Fit
from recognizer.search.hypotheses import Candidate, Hypothesis, Shortlist, Spelling, ranked
from recognizer.search.observed import Observed
from recognizer.search.phrases import WordGraphSource, entry_graph
from recognizer.search.priors import EntryPriors
from recognizer.search.rescoring import Rescorer
from recognizer.search.stack import FirstPass
from recognizer.search.vocabulary import Vocabulary
from recognizer.search.warping import Examples
from recognizer.search.word_tree import WordTreeSource

Included = Sequence[tuple[str, Pronunciation]]  # entries that are rescored whether or not a source proposes them
_LEAST_FOR_A_HESITATION = 0.9  # a probability, by the config's curve


class CandidateSource(Protocol):
    def shortlist(self, observed: Observed, first_pass: FirstPass) -> Shortlist: ...


class Decoded(NamedTuple):
    """A piece of speech, or several joined, taken as one entry."""

    observed: Observed
    hypotheses: list[Hypothesis]  # best first, one for each entry
    fit: Fit  # of the best
    log_prior: float  # of the best, with no context
    silence_ratio: float  # by how much the filler beats silence alone
    # By how much the best entry that has only been begun beats the best whole one, on the first pass's scale:
    # (its score + the best prior that it could have) - (the whole one's score + its prior).
    partial_margin: float
    forced: frozenset[str] = frozenset()  # entries that were included, and that no source had proposed
    by_example: bool = False  # `fit` comes from comparing with examples

    @property
    def is_taught(self) -> bool:
        """Whether the best entry was heard by its recorded examples alone."""
        return not self.hypotheses[0].pronunciation

    @property
    def level(self) -> float:
        """The log of the entry's mean power."""
        return self.observed.log_level(*self.fit.rows)


class _Ranking(NamedTuple):
    hypotheses: list[Hypothesis]
    fit: Fit
    partial_margin: float  # as in `Decoded`, before the two priors of that formula are added
    by_example: bool = False


class Decoder:
    """Holds nothing that one utterance could change for the next, so threads may share it."""

    def __init__(
        self,
        model: Model,
        vocabulary: Vocabulary,
        log_priors: np.ndarray | None = None,
        *,
        exhaustive: bool = False,
        lexicon: Lexicon | None = None,
        grammar: Grammar | None = None,
        taught: Examples | None = None,
        synthetic: Examples | None = None,
        hesitations: bool = False,
    ) -> None:
        """`log_priors` has one for each of the vocabulary's entries; without them, all are equally likely.

        `lexicon` has the readings of those that are several words. `taught` examples are further ways to say an entry,
        or entries of their own; `synthetic` ones are heard together with its phones. `hesitations` lets a phrase or a
        command hold an "um", and lets "and" join two.
        """
        if lexicon is None:
            lexicon = model.lexicon
        self.model = model
        self.lexicon = lexicon
        self.vocabulary = vocabulary
        self.grammar = grammar
        self.options = model.config.search
        taught_entries = len(taught.of_entry) if taught else 0
        self.priors = EntryPriors(vocabulary, self.options.prior_weight, log_priors, taught_entries)
        self.word_graphs = self._word_graphs(exhaustive, hesitations and lexicon.english)
        self.word_tree = WordTreeSource(model, vocabulary, self.priors, exhaustive, pauses=bool(self.word_graphs))
        self.taught = TaughtSource(model, taught, self.priors) if taught else None
        self.synthetic = SyntheticSource(model, synthetic, self.priors, lexicon) if synthetic else None
        self.rescorer = Rescorer(model)
        self.filler = Filler(self.word_tree.units, model.first_pass.weights)

    def __call__(
        self, observed: Observed, include: Included = (), log_prior: Callable[[str], float] | None = None
    ) -> Decoded | None:
        """Decode speech as one entry. Return None if it is too short for any.

        `log_prior` takes the place of the usual priors.
        """
        first_pass = self.first_pass(observed)
        synthetic = self.synthetic.compare(observed) if self.synthetic else None
        sources: list[CandidateSource | None] = [self.word_tree, *self.word_graphs, synthetic]
        shortlists = [source.shortlist(observed, first_pass) for source in sources if source]
        proposed = [candidate for shortlist in shortlists for candidate in shortlist.candidates]
        included = [Candidate(phones, [Spelling(entry, self.priors.of(entry))]) for entry, phones in include]

        hypotheses = self.rescorer(observed, proposed + included)
        if synthetic:
            hypotheses = synthetic.rescore(hypotheses)
        if log_prior:
            hypotheses = self._with_prior(hypotheses, log_prior)

        ranking = self._against_filler(hypotheses, first_pass, shortlists)
        if ranking and synthetic:
            ranking = ranking._replace(fit=synthetic.fit(hypotheses[0].word, ranking.fit), by_example=True)
        if self.taught:
            ranking = _with_taught(ranking, self.taught, observed, first_pass)
        if not ranking:
            return None
        return self._decoded(observed, first_pass, ranking, forced=_not_proposed(include, proposed))

    def reranked(self, decoded: Decoded, hypotheses: list[Hypothesis]) -> Decoded:
        """Return the speech with hypotheses that another model has put in a new order."""
        if hypotheses[0].pronunciation == decoded.hypotheses[0].pronunciation:
            return decoded._replace(hypotheses=hypotheses)
        first_pass = self.first_pass(decoded.observed)
        fit = self.filler.fit(hypotheses[0].pronunciation, first_pass)
        if not fit:
            return decoded
        if self.synthetic:
            fit = self.synthetic.compare(decoded.observed).fit(hypotheses[0].word, fit)
        log_prior = self.priors.log_probability(self._prior(hypotheses[0]))
        return decoded._replace(hypotheses=hypotheses, fit=fit, log_prior=log_prior)

    def first_pass(self, observed: Observed) -> FirstPass:
        return self.word_tree.search(observed)

    def is_hesitation(self, observed: Observed) -> bool:
        """Whether speech is only an "um" or an "and"."""
        if not self.lexicon.english:
            return False
        first_pass = self.first_pass(observed)
        fits = [self.filler.fit(phones, first_pass) for variants in PRONUNCIATIONS.values() for phones in variants]
        return any(fit and fit.in_vocabulary(self.model.config.confidence) > _LEAST_FOR_A_HESITATION for fit in fits)

    def lists(self, entry: str) -> bool:
        return self.vocabulary.number_of(entry) is not None

    def is_taught(self, entry: str) -> bool:
        return bool(self.taught and entry in self.taught.examples.of_entry)

    def _word_graphs(self, exhaustive: bool, hesitations: bool) -> list[WordGraphSource]:
        weight = self.options.prior_weight
        graphs: list[tuple[WordGraph, Grammar | None]] = [(self.grammar.graph, self.grammar)] if self.grammar else []
        log_priors = {entry: self.priors.of(entry) / weight for entry in self.lexicon.readings if self.lists(entry)}
        if log_priors:
            graphs.append((entry_graph(log_priors, self.lexicon), None))
        hmm = self.model.first_pass
        return [WordGraphSource(graph, hmm, weight, exhaustive, grammar, hesitations) for graph, grammar in graphs]

    def _with_prior(self, hypotheses: list[Hypothesis], log_prior: Callable[[str], float]) -> list[Hypothesis]:
        weight = self.options.prior_weight
        return ranked(
            hypothesis._replace(score=hypothesis.acoustic + weight * log_prior(hypothesis.word))
            for hypothesis in hypotheses
        )

    def _against_filler(
        self, hypotheses: list[Hypothesis], first_pass: FirstPass, shortlists: list[Shortlist]
    ) -> _Ranking | None:
        fit = self.filler.fit(hypotheses[0].pronunciation, first_pass) if hypotheses else None
        if not fit:
            return None
        best_partial_score = max(shortlist.best_partial_score for shortlist in shortlists)
        best_whole_score = first_pass.filler_score - first_pass.offset - fit.total  # that of its own alignment
        return _Ranking(hypotheses, fit, best_partial_score - best_whole_score)

    def _prior(self, hypothesis: Hypothesis) -> float:
        """A command's prior is that of its path through the grammar."""
        return hypothesis.score - hypothesis.acoustic if hypothesis.command else self.priors.of(hypothesis.word)

    def _decoded(self, observed: Observed, first_pass: FirstPass, ranking: _Ranking, forced: frozenset[str]) -> Decoded:
        prior = self._prior(ranking.hypotheses[0])
        return Decoded(
            observed=observed,
            hypotheses=ranking.hypotheses,
            fit=ranking.fit,
            log_prior=self.priors.log_probability(prior),
            silence_ratio=first_pass.filler_score - first_pass.silence_score,
            partial_margin=ranking.partial_margin + (self.priors.best - prior),
            forced=forced,
            by_example=ranking.by_example,
        )


def _with_taught(
    by_phones: _Ranking | None, taught: TaughtSource, observed: Observed, first_pass: FirstPass
) -> _Ranking:
    """Let the taught entries compete with those that were scored by their phones, if there are any."""
    if not by_phones:
        perfect_score = first_pass.filler_score
        listed = []
        best_partial_score = -math.inf
    else:
        listed = by_phones.hypotheses
        perfect_score = listed[0].acoustic + by_phones.fit.total
        best_partial_score = listed[0].acoustic + by_phones.partial_margin
    by_example, partial_score = taught.hypotheses(observed, perfect_score)
    hypotheses = ranked([*listed, *by_example])
    best = hypotheses[0]
    partial_margin = max(best_partial_score, partial_score) - best.acoustic
    if by_phones and best.pronunciation:
        return _Ranking(hypotheses, by_phones.fit, partial_margin, by_phones.by_example)
    return _Ranking(hypotheses, taught.fit(observed, perfect_score - best.acoustic), partial_margin, by_example=True)


def _not_proposed(include: Included, proposed: list[Candidate]) -> frozenset[str]:
    if not include:
        return frozenset()
    entries = {spelling.entry for candidate in proposed for spelling in candidate.spellings}
    return frozenset(entry for entry, _ in include if entry not in entries)

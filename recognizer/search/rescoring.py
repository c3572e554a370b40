"""The exact score of each candidate: its likelihood under the selected models, and its phones' durations."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.hmm.batch import GraphBatch
from recognizer.language.phones import Phrase, Pronunciation
from recognizer.models.hmm import Hmm
from recognizer.models.model import Model
from recognizer.search.hypotheses import Candidate, Hypothesis
from recognizer.search.observed import Observed
from recognizer.units.phrases import PhraseGraphs

_MOST_TIMED = 6  # candidates; each needs an alignment


class _Scored(NamedTuple):
    scores: np.ndarray  # the weighted sum of every model's
    graphs: GraphBatch  # the main model's
    emissions: np.ndarray  # likewise


class Rescorer:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.graphs = PhraseGraphs(model.main.units)

    def __call__(self, observed: Observed, candidates: Sequence[Candidate]) -> list[Hypothesis]:
        """Return each entry with its best pronunciation, the best first; none that is too long for the speech."""
        if not candidates:
            return []
        pronunciations = [candidate.pronunciation for candidate in candidates]
        scored = self._score(observed, pronunciations, _phones_charged(candidates))
        scores = scored.scores
        priors = [max(spelling.prior for spelling in candidate.spellings) for candidate in candidates]
        if any(map(_is_phrase_or_command, candidates)):
            scores = scores - self.model.config.search.phone_cost * _phones_over_the_best(candidates, scores + priors)
        if self.model.durations:
            scores = scores + self._duration_scores(pronunciations, scores + priors, scored)
        return _rank(candidates, scores.tolist())

    def acoustic_scores(self, observed: Observed, pronunciations: Sequence[Pronunciation]) -> np.ndarray:
        """Score any pronunciations, in the vocabulary or not, with no prior and no durations."""
        return self._score(observed, pronunciations, list(map(len, pronunciations))).scores

    def _score(self, observed: Observed, pronunciations: Sequence[Pronunciation], phones_charged: list[int]) -> _Scored:
        main = self.model.main
        config = self.model.config
        graphs = self.graphs.batch(pronunciations)
        emissions = main.emissions.score(observed.main_input, graphs.states)
        scores = -config.search.phone_cost * np.array(phones_charged, float)
        if config.weight:
            scores += config.weight * graphs.likelihoods(main.weights, emissions)
        for options, rescorer, inputs in zip(config.trained_rescorers, self.model.rescorers, observed.rescorer_inputs):
            if not options.weight:
                continue
            if isinstance(rescorer, Hmm):
                its_graphs = PhraseGraphs(rescorer.units).batch(pronunciations)
                likelihoods = rescorer.likelihoods(inputs, its_graphs)
            else:
                likelihoods = rescorer.likelihoods(inputs, observed.main_input, pronunciations)
            scores += options.weight * likelihoods
        return _Scored(scores, graphs, emissions)

    def _duration_scores(
        self, pronunciations: Sequence[Pronunciation], totals: np.ndarray, scored: _Scored
    ) -> np.ndarray:
        """Return the duration model's say in a close contest. A candidate that is not examined counts as average, 0."""
        options = self.model.config.durations
        durations = self.model.durations
        hmm = self.model.main
        added = np.zeros(len(totals))
        within_margin = np.flatnonzero(totals > totals.max() - options.margin).tolist()
        close = sorted(within_margin, key=totals.item)[-_MOST_TIMED:]
        # The durations are those of single words.
        if not durations or len(close) < 2 or any(isinstance(pronunciations[index], Phrase) for index in close):
            return added
        scores = {}
        for index in close:
            path = scored.graphs.best_path(index, hmm.weights, scored.emissions)
            if path is not None:
                phones = pronunciations[index]
                surprise = durations.surprise(phones, hmm.units.phone_lengths(phones, path))
                scores[index] = durations.trust * options.weight * (options.allowance * len(phones) - surprise)
        for index, score in scores.items():
            added[index] = score - sum(scores.values()) / len(scores)
        return added


def _phones_charged(candidates: Sequence[Candidate]) -> list[int]:
    """`search.phone_cost` keeps a breath from being heard as one more phone of a word.

    Between phrases or commands it would favour the one that drops a word, so they are all charged as the shortest is.
    """
    shortest = min((len(phrase.pronunciation) for phrase in filter(_is_phrase_or_command, candidates)), default=0)
    return [shortest if _is_phrase_or_command(candidate) else len(candidate.pronunciation) for candidate in candidates]


def _phones_over_the_best(candidates: Sequence[Candidate], totals: np.ndarray) -> np.ndarray:
    """A word of a command can still take a phone from the next, as "fifteen minutes" does from "fifty minutes".

    So among commands with as many words as the best, a longer one pays for one phone, and a shorter one gains by one.
    """
    best = candidates[int(totals.argmax())]
    over = np.zeros(len(candidates))
    for index, candidate in enumerate(candidates):
        if len(candidate.words) == len(best.words) and all(map(_is_phrase_or_command, (candidate, best))):
            over[index] = np.sign(len(candidate.pronunciation) - len(best.pronunciation))
    return over


def _is_phrase_or_command(candidate: Candidate) -> bool:
    return isinstance(candidate.pronunciation, Phrase) or candidate.command is not None


def _rank(candidates: Sequence[Candidate], scores: list[float]) -> list[Hypothesis]:
    in_order = sorted(
        (-(score + spelling.prior), -spelling.log_frequency, index, place)
        for index, (candidate, score) in enumerate(zip(candidates, scores))
        if score > -math.inf
        for place, spelling in enumerate(candidate.spellings)
    )
    best: dict[str, Hypothesis] = {}
    for cost, _, index, place in in_order:
        pronunciation, spellings, command, words = candidates[index]
        entry = spellings[place].entry
        if entry not in best:
            if not words and not isinstance(pronunciation, Phrase):
                words = (entry,)
            best[entry] = Hypothesis(entry, pronunciation, scores[index], -cost, command, words)
    return list(best.values())

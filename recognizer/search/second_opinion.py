"""A pretrained CTC model ranks a detection's entries again, and for a command it tries each slot's other values."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from recognizer.audio.tape import Tape
from recognizer.language.grammars.grammar import Grammar
from recognizer.language.grammars.rivals import RivalSentences, Route
from recognizer.language.hesitations import PRONUNCIATIONS
from recognizer.language.lexicon import Lexicon
from recognizer.language.lexicon.variants import likeliest
from recognizer.language.phones import Pronunciation, in_a_row, words_of
from recognizer.models.config import CtcOptions
from recognizer.models.ctc import ctc_model_of
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.hypotheses import Candidate, Hypothesis, Spelling, ranked
from recognizer.search.near_misses import NearMisses
from recognizer.search.observed import Observed
from recognizer.search.spellings import SpellingScorer, changes_in_scores

_ROUNDS = 4  # each can change one more slot
_RIVALS = 8  # a round, that are scored by their phones too
_VARIANTS = 4  # pronunciations of each


class Verdict(NamedTuple):
    """The model's own transcript, against the best entry."""

    gap: float  # by how much its log likelihood is higher
    silence_gap: float  # likewise, against that of saying nothing
    words: int  # how many it has


class Opinion(NamedTuple):
    decoded: Decoded  # in its new order
    verdict: Verdict
    scorer: SpellingScorer  # for further spellings


class SecondOpinion:
    """Threads may share it."""

    def __init__(self, decoder: Decoder, options: CtcOptions, weight: float) -> None:
        self.decoder = decoder
        self.options = options
        self.weight = weight
        self.model = ctc_model_of(options)
        self.rivals = RivalSentences(decoder.grammar) if decoder.grammar else None

    @classmethod
    def of(cls, decoder: Decoder) -> Self | None:
        """Return None if the decoder's model has no such rescorer."""
        rescorer = decoder.model.config.ctc_rescorer
        return cls(decoder, rescorer.ctc, rescorer.weight) if rescorer and rescorer.ctc else None

    def __call__(self, decoded: Decoded, tape: Tape) -> Opinion | None:
        """Return None if the model cannot write the best entry, and so has nothing to say."""
        if decoded.is_taught:
            return None
        scorer = SpellingScorer.of(self.model, tape, decoded.observed, self.decoder.lexicon)
        if np.isnan(_scores(scorer, decoded.hypotheses[:1])).all():
            return None
        heard = decoded.hypotheses
        hypotheses = self._reranked(heard, scorer)
        explored: set[str] = set()
        while self.rivals and hypotheses[0].word not in explored and len(explored) < _ROUNDS:
            explored.add(hypotheses[0].word)
            heard = ranked(heard + self._rivals_of(hypotheses[0], heard, decoded, scorer))
            hypotheses = self._reranked(heard, scorer)
        decoded = self.decoder.reranked(decoded, hypotheses)
        gap = max(0.0, -_scores(scorer, decoded.hypotheses)[0].item())
        posteriors = scorer.posteriors
        silence_gap = max(0.0, posteriors.of_transcript - posteriors.of_silence)
        return Opinion(decoded, Verdict(gap, silence_gap, len(posteriors.transcript.split())), scorer)

    def on_contrasts(self, opinion: Opinion, near_misses: NearMisses) -> NearMisses:
        """Score "unlock" against "lock" too, though only one of them is listed."""
        scores = opinion.scorer([opinion.decoded.hypotheses[0].words, *near_misses.contrast_words])
        changes = self.weight * np.nan_to_num(scores[1:] - scores[0])
        return near_misses._replace(contrasts=tuple((near_misses.contrasts + changes).tolist()))

    def hears_nothing(self, observed: Observed, tape: Tape) -> bool:
        return not SpellingScorer.of(self.model, tape, observed, self.decoder.lexicon).posteriors.transcript

    def prefers_silence(self, decoded: Decoded, verdict: Verdict) -> bool:
        """Whether the model hears nothing, and is so sure of it that the two models together do too."""
        lead_over_silence = decoded.silence_ratio - decoded.fit.total
        return not verdict.words and self.weight * verdict.gap > lead_over_silence

    def on_a_word(
        self, observed: Observed, tape: Tape, lexicon: Lexicon, word: str, confidence: float, rivals: Sequence[str]
    ) -> np.ndarray:
        """Return the weighted scores of an expected word and its rivals. All are NaN if the answer is in no doubt."""
        unscored = np.full(1 + len(rivals), np.nan)
        if max(confidence, 1 - confidence) > self.options.ask_below:
            return unscored
        scorer = SpellingScorer.of(self.model, tape, observed, lexicon)
        scores = scorer([(spelling,) if spelling else () for spelling in (word, *rivals)])
        return unscored if np.isnan(scores[0]) else self.weight * scores

    def _reranked(self, hypotheses: list[Hypothesis], scorer: SpellingScorer) -> list[Hypothesis]:
        totals = np.array([hypothesis.score for hypothesis in hypotheses])
        changes = changes_in_scores(totals, self.weight * _scores(scorer, hypotheses)).tolist()
        return ranked(
            hypothesis._replace(acoustic=hypothesis.acoustic + change, score=hypothesis.score + change)
            for hypothesis, change in zip(hypotheses, changes)
        )

    def _rivals_of(
        self, best: Hypothesis, heard: list[Hypothesis], decoded: Decoded, scorer: SpellingScorer
    ) -> list[Hypothesis]:
        """Return the commands one slot away whose spellings fit best, with scores on the scale of `heard`."""
        grammar = self.decoder.grammar
        if not (self.rivals and grammar and best.command):
            return []
        routes = self.rivals([word for word in best.words if word not in PRONUNCIATIONS])
        scores = scorer([route.words for route in routes])
        known = {hypothesis.word for hypothesis in heard}
        meanings = set()
        candidates = []
        for index in np.argsort(-scores)[: np.count_nonzero(~np.isnan(scores))].tolist():
            command = grammar.command(routes[index].marks)
            if command.meaning not in meanings and command.text not in known:
                candidates += self._candidates(routes[index], best, grammar)
            meanings.add(command.meaning)
            if len(meanings) == _RIVALS:
                break
        return self._on_the_same_scale(candidates, heard[0], decoded)

    def _candidates(self, route: Route, best: Hypothesis, grammar: Grammar) -> list[Candidate]:
        """A word that stays keeps the pronunciation that it was heard in."""
        kept = dict(zip(best.words, words_of(best.pronunciation)))
        choices = [[kept[word]] if word in kept else grammar.lexicon[word] for word in route.words]
        command = grammar.command(route.marks)
        spelling = Spelling(command.text, self.decoder.options.prior_weight * route.weight)
        return [
            Candidate(in_a_row(phones), [spelling], command, route.words) for phones in likeliest(choices, _VARIANTS)
        ]

    def _on_the_same_scale(self, candidates: list[Candidate], first: Hypothesis, decoded: Decoded) -> list[Hypothesis]:
        """What a command pays for its phones depends on the others, so an old one is scored with the new."""
        spelling = Spelling(first.word, first.score - first.acoustic)
        old = Candidate(first.pronunciation, [spelling], first.command, first.words)
        scored = {each.word: each for each in self.decoder.rescorer(decoded.observed, [old, *candidates])}
        if first.word not in scored:
            return []
        shift = first.score - scored.pop(first.word).score
        return [each._replace(acoustic=each.acoustic + shift, score=each.score + shift) for each in scored.values()]


def _scores(scorer: SpellingScorer, hypotheses: list[Hypothesis]) -> np.ndarray:
    """Homophones share their best spelling's score, since no sound can tell them apart. A taught word has NaN."""
    entries = [hypothesis.words or (hypothesis.word,) if hypothesis.pronunciation else () for hypothesis in hypotheses]
    of_sounds: dict[Pronunciation, float] = defaultdict(lambda: np.nan)
    for hypothesis, score in zip(hypotheses, scorer(entries)):
        of_sounds[hypothesis.sound] = np.fmax(of_sounds[hypothesis.sound], score)
    return np.array([of_sounds[hypothesis.sound] for hypothesis in hypotheses])

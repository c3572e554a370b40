"""The pipeline's stage that applies an n-gram across the candidate lists of successive words."""

import itertools
import math
from collections import deque
from collections.abc import Iterable
from typing import Self

from recognizer.language.priors.ngram import SENTENCE_END, SENTENCE_START, Ngram
from recognizer.recognition.graph import DecodingGraph
from recognizer.search.arcs import Detection
from recognizer.search.hypotheses import Hypothesis

_MOST_KEPT = 10  # of the histories, and of a later word's candidates
_BEAM = 12.0  # in log probability

History = tuple[str, ...]


class Context:
    """Ranks each word's candidates by a sum over what came before it and what the next `lookahead` words may be.

    A word's times, and its fit to the filler, stay those of the candidate that was best without the context.
    """

    def __init__(self, ngram: Ngram, prior_weight: float, lookahead: int) -> None:
        self.ngram = ngram
        self.prior_weight = prior_weight
        self.lookahead = lookahead
        self.histories = {ngram.advance((), SENTENCE_START): 0.0}  # with their log probabilities
        self.waiting: deque[Detection] = deque()

    @classmethod
    def of(cls, graph: DecodingGraph, lookahead: int | None) -> Self | None:
        """Return None if this stage has nothing to do. The search of connected speech applies the n-gram itself."""
        if not graph.ngram or graph.strings or lookahead is None:
            return None
        return cls(graph.ngram, graph.decoder.options.prior_weight, lookahead)

    def __call__(self, detections: Iterable[Detection], last: bool) -> list[Detection]:
        """Take further words, and return those that need wait no longer. `last` says that the sentence ends."""
        self.waiting.extend(detections)
        held_back = 0 if last else self.lookahead
        ranked = []
        while len(self.waiting) > held_back:
            detection = self.waiting.popleft()
            later = [self._plausible(word) for word in itertools.islice(self.waiting, self.lookahead)]
            future = _Future(self.ngram, self.prior_weight, later, ends=len(self.waiting) < self.lookahead)
            hypotheses = self._rank(detection.decoded.hypotheses, future)
            ranked.append(detection._replace(decoded=detection.decoded._replace(hypotheses=hypotheses)))
        return ranked

    def _rank(self, hypotheses: list[Hypothesis], future: "_Future") -> list[Hypothesis]:
        """Return one word's candidates ranked anew, and move the histories on past it."""
        ranked = []
        reached: dict[History, list[float]] = {}
        for hypothesis in hypotheses:
            totals = []
            for history, past in self.histories.items():
                after = self.ngram.advance(history, hypothesis.word)
                score = past + self.ngram.log_probability(history, hypothesis.word)
                totals.append(score + future.after(after))
                reached.setdefault(after, []).append(score + hypothesis.acoustic / self.prior_weight)
            log_prior = _log_sum(totals) - future.after(())
            ranked.append(hypothesis._replace(score=hypothesis.acoustic + self.prior_weight * log_prior))
        self.histories = _likeliest(reached)
        return sorted(ranked, key=lambda hypothesis: -hypothesis.score)

    def _plausible(self, detection: Detection) -> list[Hypothesis]:
        hypotheses = detection.decoded.hypotheses
        least = hypotheses[0].score - self.prior_weight * _BEAM
        return [hypothesis for hypothesis in hypotheses[:_MOST_KEPT] if hypothesis.score > least]


class _Future:
    """The candidates of the next few words. `ends` says that the sentence ends after them."""

    def __init__(self, ngram: Ngram, prior_weight: float, words: list[list[Hypothesis]], ends: bool) -> None:
        self.ngram = ngram
        self.prior_weight = prior_weight
        self.words = words
        self.ends = ends
        self.known: dict[tuple[History, int], float] = {}

    def after(self, history: History, first: int = 0) -> float:
        """Return the log of the sum over all that the words from `first` on may be."""
        if first == len(self.words):
            return self.ngram.log_probability(history, SENTENCE_END) if self.ends else 0.0
        if (history, first) not in self.known:
            totals = []
            for hypothesis in self.words[first]:
                acoustic = (hypothesis.acoustic - self.words[first][0].acoustic) / self.prior_weight
                prior = self.ngram.log_probability(history, hypothesis.word)
                rest = self.after(self.ngram.advance(history, hypothesis.word), first + 1)
                totals.append(acoustic + prior + rest)
            self.known[history, first] = _log_sum(totals)
        return self.known[history, first]


def _likeliest(reached: dict[History, list[float]]) -> dict[History, float]:
    """Add up the ways to each history, and keep the best few with their log probabilities."""
    summed = sorted(((_log_sum(scores), history) for history, scores in reached.items()), reverse=True)
    total = _log_sum([score for score, _ in summed])
    least = summed[0][0] - _BEAM
    return {history: score - total for score, history in summed[:_MOST_KEPT] if score > least}


def _log_sum(values: list[float]) -> float:
    top = max(values)
    return top + math.log(sum(math.exp(value - top) for value in values))

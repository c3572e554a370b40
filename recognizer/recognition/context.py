"""An n-gram across the candidate lists of successive words."""

import functools
import itertools
import math
from collections import deque
from collections.abc import Iterable

from recognizer.language.priors.ngram import END, START, Ngram
from recognizer.search.lattice import Heard
from recognizer.search.phrases import Hypothesis

_NEIGHBOUR_CANDIDATES = 10
_BEAM = 12.0  # in log probability


class Context:
    """Ranks each word's candidates by a sum over what came before it and what the next `lookahead` words may be."""

    def __init__(self, ngram: Ngram, weight: float, lookahead: int) -> None:
        self.ngram, self.weight, self.lookahead = ngram, weight, lookahead
        self.histories = {ngram.advance((), START): 0.0}
        self.window: deque[Heard] = deque()

    def __call__(self, words: Iterable[Heard], last: bool) -> list[Heard]:
        """Take further words, and return those that need wait no longer. `last` says that the sentence ends."""
        self.window.extend(words)
        ranked = []
        while len(self.window) > (0 if last else self.lookahead):
            ends, current = len(self.window) <= self.lookahead, self.window.popleft()
            later = itertools.islice(self.window, self.lookahead)
            future = [_plausible(each.decoded.hypotheses, self.weight) for each in later]
            hypotheses, self.histories = _step(
                current.decoded.hypotheses, self.histories, future, ends, self.ngram, self.weight
            )
            ranked.append(current._replace(decoded=current.decoded._replace(hypotheses=hypotheses)))
        return ranked


def _step(
    hypotheses: list[Hypothesis],
    histories: dict[tuple[str, ...], float],
    future: list[list[Hypothesis]],
    ends: bool,
    ngram: Ngram,
    weight: float,
) -> tuple[list[Hypothesis], dict[tuple[str, ...], float]]:
    """Return one word's candidates ranked anew, and the likeliest histories after it with their log probabilities."""

    @functools.cache
    def onward(history: tuple[str, ...], depth: int) -> float:
        """Return the log of the sum over all that `future[depth:]` may be, after `history`."""
        if depth == len(future):
            return ngram.log_probability(history, END) if ends else 0.0
        return _log_sum(
            (each.acoustic - future[depth][0].acoustic) / weight
            + ngram.log_probability(history, each.word)
            + onward(ngram.advance(history, each.word), depth + 1)
            for each in future[depth]
        )

    ranked = []
    reached: dict[tuple[str, ...], list[float]] = {}
    for each in hypotheses:
        paths = [
            (ngram.advance(history, each.word), past + ngram.log_probability(history, each.word))
            for history, past in histories.items()
        ]
        prior = _log_sum(score + onward(history, 0) for history, score in paths) - onward((), 0)
        ranked.append(each._replace(score=each.acoustic + weight * prior))
        for history, score in paths:
            reached.setdefault(history, []).append(score + each.acoustic / weight)
    best = sorted(((_log_sum(scores), history) for history, scores in reached.items()), reverse=True)
    total = _log_sum(score for score, _ in best)
    top_score, _ = best[0]
    kept = {history: score - total for score, history in best[:_NEIGHBOUR_CANDIDATES] if score > top_score - _BEAM}
    return sorted(ranked, key=lambda each: -each.score), kept


def _plausible(hypotheses: list[Hypothesis], weight: float) -> list[Hypothesis]:
    return [each for each in hypotheses[:_NEIGHBOUR_CANDIDATES] if each.score > hypotheses[0].score - weight * _BEAM]


def _log_sum(values: Iterable[float]) -> float:
    listed = list(values)
    top = max(listed)
    return top + math.log(sum(math.exp(value - top) for value in listed))

"""A word prior as flat arrays that a kernel can follow: a back-off automaton over one vocabulary.

A *token* is what the n-gram calls a word: the word itself, or `<unk>`. A *history* is a state of the automaton,
and history 0 is the empty one, which has an arc for every token.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.language.priors.ngram import END, START, UNKNOWN, Ngram

RUN_GOES_ON = 0.7  # with no n-gram, the share of the next word's probability that is kept for the same kind
_NUMBER_WORDS = frozenset(
    re.findall(
        r"\w+",
        """zero oh one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
        seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety hundred thousand million""",
    )
)


class Grammar(NamedTuple):
    # For each word:
    token: np.ndarray
    share: np.ndarray  # the log of its share of its token's probability
    # For each history; its arcs run up to the next one's first:
    first_arc: np.ndarray
    shorter: np.ndarray  # the history that it backs off to
    backoff: np.ndarray
    ending: np.ndarray  # the log probability that the sentence ends here
    # For each arc, in order of tokens within a history:
    arc_token: np.ndarray
    arc_score: np.ndarray
    arc_target: np.ndarray
    start: int  # the history at the start of a sentence


def free_grammar(words: Sequence[str], log_priors: np.ndarray) -> Grammar:
    """Return the grammar in which any word may follow any other.

    People spell and count in runs, so a letter or a number makes another of its kind likelier. That also tells
    "o" from "oh". Each kind is a token, and history `k + 1` is the one after token `k`.
    """
    kinds, tokens = np.unique([_kind(word) for word in words], return_inverse=True)
    priors = np.exp(log_priors - np.logaddexp.reduce(log_priors))
    of_kind = np.bincount(tokens, priors)
    staying = np.where(kinds == "other", 0.0, RUN_GOES_ON)
    after_kind = np.diag(staying) + (1 - staying[:, None]) * of_kind
    histories, arc_tokens = len(kinds) + 1, np.tile(np.arange(len(kinds)), len(kinds) + 1)
    return Grammar(
        token=tokens,
        share=np.log(priors / of_kind[tokens]),
        first_arc=len(kinds) * np.arange(histories + 1),
        shorter=np.zeros(histories, np.int64),
        backoff=np.zeros(histories),
        ending=np.zeros(histories),
        arc_token=arc_tokens,
        arc_score=np.log(np.vstack([of_kind, after_kind])).ravel(),
        arc_target=arc_tokens + 1,
        start=0,
    )


def _kind(word: str) -> str:
    if word.isdigit() or word in _NUMBER_WORDS:
        return "number"
    return "letter" if len(word.rstrip(".")) == 1 and word[0].isalpha() else "other"


def ngram_grammar(ngram: Ngram, words: Sequence[str]) -> Grammar:
    named = [word if (word,) in ngram.probabilities else UNKNOWN for word in words]
    tokens = {token: number for number, token in enumerate(dict.fromkeys(named))}
    allowed = {START, *tokens}
    usable = [key for key in ngram.probabilities | ngram.backoffs if allowed.issuperset(key)]
    histories = {key: number for number, key in enumerate([(), *(key for key in usable if len(key) < ngram.order)])}

    def known_part(history: tuple[str, ...]) -> int:
        while history not in histories:
            history = history[1:]
        return histories[history]

    arcs = sorted(
        (histories[key[:-1]], tokens[key[-1]], ngram.probabilities[key], known_part(key))
        for key in usable
        if key in ngram.probabilities and key[-1] in tokens and key[:-1] in histories
    )
    sources, arc_tokens, scores, targets = map(np.array, zip(*arcs))
    can_end = (END,) in ngram.probabilities
    return Grammar(
        token=np.array([tokens[name] for name in named]),
        share=np.array([ngram.shares.get(word, 0.0) for word in words]),
        first_arc=np.searchsorted(sources, np.arange(len(histories) + 1)),
        shorter=np.array([known_part(history[1:]) for history in histories]),
        backoff=np.array([ngram.backoffs.get(history, 0.0) for history in histories]),
        ending=np.array([ngram.log_probability(history, END) if can_end else 0.0 for history in histories]),
        arc_token=arc_tokens,
        arc_score=scores,
        arc_target=targets,
        start=known_part((START,)),
    )


@kernel
def follow(grammar: Grammar, history: int, word: int) -> tuple[float, int]:
    """Return a word's log probability after a history, and the history that it leads to."""
    token, score = grammar.token[word], grammar.share[word]
    while True:
        first, end = grammar.first_arc[history], grammar.first_arc[history + 1]
        arc = first + np.searchsorted(grammar.arc_token[first:end], token)
        if arc < end and grammar.arc_token[arc] == token:
            return score + grammar.arc_score[arc], grammar.arc_target[arc]
        score += grammar.backoff[history]
        history = grammar.shorter[history]


@kernel
def token_scores(grammar: Grammar, history: int) -> np.ndarray:
    """Return the log probability of every token after a history."""
    scores, backoff = np.full(grammar.first_arc[1], -np.inf), 0.0
    while True:
        for arc in range(grammar.first_arc[history], grammar.first_arc[history + 1]):
            if scores[grammar.arc_token[arc]] == -np.inf:
                scores[grammar.arc_token[arc]] = backoff + grammar.arc_score[arc]
        if history == 0:
            return scores
        backoff += grammar.backoff[history]
        history = grammar.shorter[history]

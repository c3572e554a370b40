"""Which entry may follow which in connected speech: a back-off automaton over one vocabulary.

A *token* is what the n-gram calls an entry: the entry itself, or `<unk>`. A *history* is a state of the automaton,
and the empty one has an arc for every token.
"""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.language.priors.ngram import SENTENCE_END, SENTENCE_START, Ngram

RUN_GOES_ON = 0.7  # with no n-gram, the share of the next word's probability that is kept for the same kind
_NUMBER_WORDS = frozenset(
    re.findall(
        r"\w+",
        """zero oh one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
        seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety hundred thousand million""",
    )
)

History = tuple[str, ...]


class HistoryState(NamedTuple):
    arcs: dict[str, tuple[float, History]]  # each token's log probability, and where it leads
    backoff: tuple[float, History] | None = None  # likewise for every other token
    ending: float = 0.0  # the log probability that the sentence ends here


class Automaton(NamedTuple):
    states: dict[History, HistoryState]
    start: History  # of a sentence
    tokens: dict[str, tuple[str, float]]  # each entry's token, and the log of its share of that token

    def follow(self, history: History, entry: str) -> tuple[float, History]:
        """Return an entry's log probability after a history, and the history that it leads to."""
        token, total = self.tokens[entry]
        state = self.states[history]
        while token not in state.arcs and state.backoff:
            backoff_weight, shorter_history = state.backoff
            total += backoff_weight
            state = self.states[shorter_history]
        log_probability, next_history = state.arcs[token]
        return total + log_probability, next_history


def free_automaton(entries: Sequence[str], log_priors: np.ndarray) -> Automaton:
    """Return the automaton in which any entry may follow any other.

    People spell and count in runs, so a letter or a number makes another of its kind likelier. That also tells
    "o" from "oh". Each kind is a token.
    """
    priors = np.exp(log_priors - np.logaddexp.reduce(log_priors))
    entry_priors = dict(zip(entries, priors.tolist()))
    kind_priors: dict[str, float] = defaultdict(float)
    for entry, prior in entry_priors.items():
        kind_priors[_kind(entry)] += prior

    states: dict[History, HistoryState] = {(): _state_after("", kind_priors)}
    for kind in kind_priors:
        states[kind,] = _state_after(kind, kind_priors)
    tokens = {}
    for entry, prior in entry_priors.items():
        kind = _kind(entry)
        tokens[entry] = kind, math.log(prior / kind_priors[kind])
    return Automaton(states, start=(), tokens=tokens)


def _state_after(last_kind: str, kind_priors: dict[str, float]) -> HistoryState:
    reserved = RUN_GOES_ON if last_kind in ("letter", "number") else 0.0
    arcs: dict[str, tuple[float, History]] = {}
    for kind, prior in kind_priors.items():
        probability = (1 - reserved) * prior
        if kind == last_kind:
            probability += reserved
        arcs[kind] = math.log(probability), (kind,)
    return HistoryState(arcs)


def _kind(entry: str) -> str:
    if entry.isdigit() or entry in _NUMBER_WORDS:
        return "number"
    if len(entry.rstrip(".")) == 1 and entry[0].isalpha():
        return "letter"
    return "other"


def ngram_automaton(ngram: Ngram, entries: Sequence[str]) -> Automaton:
    """Return the part of an n-gram that has only these entries in it."""
    tokens = {entry: (ngram.token(entry), ngram.shares.get(entry, 0.0)) for entry in entries}
    allowed = {SENTENCE_START, *(token for token, _ in tokens.values())}
    usable = [key for key in ngram.probabilities | ngram.backoffs if allowed.issuperset(key)]
    histories = dict.fromkeys([(), *(key for key in usable if len(key) < ngram.order)])

    def longest_known_suffix(history: History) -> History:
        while history not in histories:
            history = history[1:]
        return history

    has_endings = (SENTENCE_END,) in ngram.probabilities
    states = {}
    for history in histories:
        backoff = None
        if history:
            backoff = ngram.backoffs.get(history, 0.0), longest_known_suffix(history[1:])
        ending = ngram.log_probability(history, SENTENCE_END) if has_endings else 0.0
        states[history] = HistoryState({}, backoff, ending)
    for key in usable:
        history = key[:-1]
        token = key[-1]
        if key in ngram.probabilities and token != SENTENCE_START and history in states:
            states[history].arcs[token] = ngram.probabilities[key], longest_known_suffix(key)
    return Automaton(states, longest_known_suffix((SENTENCE_START,)), tokens)

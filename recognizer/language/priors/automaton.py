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

from recognizer.language.priors.ngram import END, START, UNKNOWN, Ngram

RUN_GOES_ON = 0.7  # with no n-gram, the share of the next word's probability that is kept for the same kind
_NUMBER_WORDS = frozenset(
    re.findall(
        r"\w+",
        """zero oh one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
        seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety hundred thousand million""",
    )
)

History = tuple[str, ...]


class State(NamedTuple):
    arcs: dict[str, tuple[float, History]]  # each token's log probability, and where it leads
    backoff: tuple[float, History] | None = None  # likewise for every other token
    ending: float = 0.0  # the log probability that the sentence ends here


class Automaton(NamedTuple):
    states: dict[History, State]
    start: History  # of a sentence
    tokens: dict[str, tuple[str, float]]  # each entry's token, and the log of its share of that token

    def follow(self, history: History, entry: str) -> tuple[float, History]:
        """Return an entry's log probability after a history, and the history that it leads to."""
        token, total = self.tokens[entry]
        while token not in (state := self.states[history]).arcs and state.backoff:
            total, history = total + state.backoff[0], state.backoff[1]
        return total + state.arcs[token][0], state.arcs[token][1]


def free_automaton(entries: Sequence[str], log_priors: np.ndarray) -> Automaton:
    """Return the automaton in which any entry may follow any other.

    People spell and count in runs, so a letter or a number makes another of its kind likelier. That also tells
    "o" from "oh". Each kind is a token.
    """
    priors = dict(zip(entries, np.exp(log_priors - np.logaddexp.reduce(log_priors)).tolist()))
    of_kind: dict[str, float] = defaultdict(float)
    for entry, prior in priors.items():
        of_kind[_kind(entry)] += prior

    def after(last: str) -> State:
        staying = RUN_GOES_ON if last in ("letter", "number") else 0.0
        shares = {kind: (1 - staying) * share + staying * (kind == last) for kind, share in of_kind.items()}
        return State({kind: (math.log(share), (kind,)) for kind, share in shares.items()})

    states: dict[History, State] = {(kind,): after(kind) for kind in of_kind}
    tokens = {entry: (_kind(entry), math.log(prior / of_kind[_kind(entry)])) for entry, prior in priors.items()}
    return Automaton({(): after(""), **states}, (), tokens)


def _kind(entry: str) -> str:
    if entry.isdigit() or entry in _NUMBER_WORDS:
        return "number"
    return "letter" if len(entry.rstrip(".")) == 1 and entry[0].isalpha() else "other"


def ngram_automaton(ngram: Ngram, entries: Sequence[str]) -> Automaton:
    tokens = {e: (e if (e,) in ngram.probabilities else UNKNOWN, ngram.shares.get(e, 0.0)) for e in entries}
    allowed = {START, *(token for token, _ in tokens.values())}
    usable = [key for key in ngram.probabilities | ngram.backoffs if allowed.issuperset(key)]
    histories = dict.fromkeys([(), *(key for key in usable if len(key) < ngram.order)])

    def known_part(history: History) -> History:
        while history not in histories:
            history = history[1:]
        return history

    def state(history: History) -> State:
        backoff = (ngram.backoffs.get(history, 0.0), known_part(history[1:])) if history else None
        return State({}, backoff, ngram.log_probability(history, END) if (END,) in ngram.probabilities else 0.0)

    states = {history: state(history) for history in histories}
    for key in usable:
        if key in ngram.probabilities and key[-1] != START and key[:-1] in states:
            states[key[:-1]].arcs[key[-1]] = ngram.probabilities[key], known_part(key)
    return Automaton(states, known_part((START,)), tokens)

"""Entries that run together: find the best string, then rank each one's rivals within the frames that it took."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from recognizer import limits
from recognizer.endpointing.loudness import MARGIN
from recognizer.errors import ConfigError
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation, in_a_row
from recognizer.language.priors.automaton import Automaton, History, free_automaton, ngram_automaton
from recognizer.language.priors.ngram import Ngram
from recognizer.language.word_graph import WordGraph
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.observed import Observed
from recognizer.search.token_passing import GraphSearch, Path
from recognizer.units.transcript import TranscriptGraph

# In log probability.
_UNFINISHED = math.log(0.5)  # that a sentence goes on after a long pause
_ABANDONED = math.log(0.001)  # that a new one starts where the last could not end


class String(NamedTuple):
    entries: list[Decoded]
    history: History | None  # after them
    unfinished_lead: float  # of the best string that may go on, over this one


def check_size(entries: list[str] | None) -> None:
    """`entries` is None for the whole lexicon."""
    if entries is None or len(set(entries)) > limits.CONNECTED_ENTRIES:
        size = "the whole lexicon is too large" if entries is None else f"this one has {len(set(entries)):,}"
        raise ConfigError(
            f"connected speech needs a vocabulary of at most {limits.CONNECTED_ENTRIES:,} entries, and {size}. "
            "With no pauses to go by, every entry is tried at every moment, and more would be slow and often wrong. "
            "Give a shorter list, or pause between words and leave out --connected"
        )


class StringDecoder:
    """Like `Decoder`, it holds nothing that an utterance could change."""

    def __init__(self, decoder: Decoder, lexicon: Lexicon, ngram: Ngram | None) -> None:
        self.decoder, self.hmm, self.weight = decoder, decoder.model.main, decoder.options.prior_weight
        self.order, entries = max(2, ngram.order) if ngram else 2, decoder.vocabulary.words
        if ngram:
            self.automaton = ngram_automaton(ngram, entries)
        else:
            self.automaton = free_automaton(entries, decoder.word_priors / self.weight)
        graph, self.states, between = _as_graph(self.automaton, lexicon)
        # Under an n-gram, the words that are still to come may change even a whole entry.
        unfinished = graph.unfinished() if ngram else {arc.source for arc in graph.arcs if arc.word} - between
        self.search = GraphSearch(graph, self.hmm.units, self.hmm.weights, self.weight, unfinished)
        self.histories = {state: history for history, state in self.states.items()}
        self.endings = np.full(graph.states, -math.inf)
        self.endings[list(self.histories)] = [state.ending for state in self.automaton.states.values()]

    def __call__(self, observed: Observed, history: History | None, ended: bool) -> String:
        """Decode speech that comes after `history`, or after none.

        A new sentence may start with the speech. Unless the audio has `ended`, the sentence need not stop with it.
        """
        starts = {self.states[self.automaton.start]: 0.0}
        if history not in (None, self.automaton.start):
            restart = max(self.automaton.states[history].ending, _ABANDONED)
            starts = {self.states[history]: 0.0, self.states[self.automaton.start]: self.weight * restart}
        endings = self.endings if ended else np.where(self.endings > -math.inf, self.endings.clip(_UNFINISHED), -np.inf)
        scores = self.hmm.emissions.score(observed.main, self.search.states)
        paths, unfinished = self.search(scores, starts, self.weight * endings, 2)
        if not (path := next((each for each in paths if each.phones), None)):
            return String([], history, -math.inf)
        said = _entries(path)
        graph = TranscriptGraph(self.hmm.units, [[phones] for _, phones in said], inner_pauses=True)
        if not (alignment := self.hmm.align(observed.main, graph)):
            return String([], history, -math.inf)

        entries, history = [], self.histories[path.start]
        for place, window in enumerate(alignment.windows(MARGIN)):
            following = [entry for entry, _ in said[place + 1 : place + self.order]]
            priors = _InContext(self, history, following, endings)
            if decoded := self.decoder(observed.frames(slice(*window)), said[place : place + 1], priors):
                entries.append(decoded)
                history = self.automaton.follow(history, decoded.hypotheses[0].word)[1]
        return String(entries, history, unfinished - path.score)


@dataclass
class _InContext:
    """Gives an entry's log probability between the entries before and after it."""

    strings: StringDecoder
    history: History
    following: Sequence[str]
    endings: np.ndarray

    def __call__(self, entry: str) -> float:
        total, history = 0.0, self.history
        for each in (entry, *self.following):
            score, history = self.strings.automaton.follow(history, each)
            total += score
        is_near_the_end = len(self.following) < self.strings.order - 1
        return total + (self.endings.item(self.strings.states[history]) if is_near_the_end else 0.0)


def _as_graph(automaton: Automaton, lexicon: Lexicon) -> tuple[WordGraph, dict[History, int], set[int]]:
    """Also return each history's state, and the states in which an entry begins.

    A path may back off where it need not, which is close enough for a search.
    """
    graph = WordGraph(lexicon)
    states = {history: graph.state() for history in automaton.states}
    entries: dict[str, list[tuple[str, float]]] = {}
    for entry, (token, share) in automaton.tokens.items():
        entries.setdefault(token, []).append((entry, share))
    copies: dict[tuple[str, History], int] = {}  # of a token's entries: one for each history that it may lead to
    for history, state in automaton.states.items():
        if state.backoff:
            graph.link(states[history], states[state.backoff[1]], state.backoff[0])
        for token, (score, target) in state.arcs.items():
            if (token, target) not in copies:
                copies[token, target] = graph.state()
                for entry, share in entries[token]:
                    graph.link(graph.after(copies[token, target], [entry]), states[target], share, entry)
            graph.link(states[history], copies[token, target], score)
    return graph, states, set(copies.values())


def _entries(path: Path) -> list[tuple[str, Pronunciation]]:
    """Each entry's mark comes after its words."""
    entries, phones, words = [], iter(path.phones), []
    for arc in path.arcs:
        if arc.word:
            words.append(next(phones))
        elif arc.mark:
            entries.append((cast(str, arc.mark), in_a_row(words)))
            words = []
    return entries

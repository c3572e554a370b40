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
from recognizer.search.token_passing import GraphSearch, WordPath
from recognizer.units.transcript import TranscriptGraph

# In log probability.
_UNFINISHED = math.log(0.5)  # that a sentence goes on after a long pause
_ABANDONED = math.log(0.001)  # that a new one starts where the last could not end


class DecodedString(NamedTuple):
    entries: list[Decoded]
    history: History | None  # after them
    partial_margin: float  # by which the best string that may go on beats this one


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
        self.decoder = decoder
        self.hmm = decoder.model.main
        self.prior_weight = decoder.options.prior_weight
        self.order = max(2, ngram.order) if ngram else 2
        entries = decoder.vocabulary.words
        if ngram:
            self.automaton = ngram_automaton(ngram, entries)
        else:
            self.automaton = free_automaton(entries, decoder.priors.of_words / self.prior_weight)
        graph, self.states, between_entries = _as_graph(self.automaton, lexicon)
        if ngram:  # the words that are still to come may change even a whole entry
            unfinished = graph.unfinished()
        else:
            unfinished = {arc.source for arc in graph.arcs if arc.word} - between_entries
        self.search = GraphSearch(graph, self.hmm.units, self.hmm.weights, self.prior_weight, unfinished)
        self.histories = {state: history for history, state in self.states.items()}
        # The log probability of stopping in each state: at the end of the audio, and at a pause.
        self.at_end = np.full(graph.states, -math.inf)
        self.at_end[list(self.histories)] = [state.ending for state in self.automaton.states.values()]
        self.at_pause = np.where(self.at_end > -math.inf, self.at_end.clip(_UNFINISHED), -math.inf)

    def __call__(self, observed: Observed, history: History | None, ended: bool) -> DecodedString:
        """Decode speech that comes after `history`, or after none.

        A new sentence may start with the speech. Unless the audio has `ended`, the sentence need not stop with it.
        """
        nothing = DecodedString([], history, -math.inf)
        endings = self.at_end if ended else self.at_pause
        scores = self.hmm.emissions.score(observed.main_input, self.search.states)
        paths, best_partial_score = self.search(scores, self._starts(history), self.prior_weight * endings, 2)
        path = next((path for path in paths if path.phones), None)
        if not path:
            return nothing
        said = _entries(path)
        graph = TranscriptGraph(self.hmm.units, [[phones] for _, phones in said], inner_pauses=True)
        alignment = self.hmm.align(observed.main_input, graph)
        if not alignment:
            return nothing

        entries = []
        history = self.histories[path.start]
        for place, (start, end) in enumerate(alignment.windows(MARGIN)):
            following = [entry for entry, _ in said[place + 1 : place + self.order]]
            log_prior = _InContext(self, history, following, endings)
            decoded = self.decoder(observed.frames(slice(start, end)), [said[place]], log_prior)
            if decoded:
                entries.append(decoded)
                _, history = self.automaton.follow(history, decoded.hypotheses[0].word)
        return DecodedString(entries, history, best_partial_score - path.score)

    def _starts(self, history: History | None) -> dict[int, float]:
        """Return the states in which the speech may start, with their scores."""
        new_sentence = self.states[self.automaton.start]
        if history is None or history == self.automaton.start:
            return {new_sentence: 0.0}
        restart = max(self.automaton.states[history].ending, _ABANDONED)
        return {self.states[history]: 0.0, new_sentence: self.prior_weight * restart}


@dataclass
class _InContext:
    """Gives an entry's log probability between the entries before and after it."""

    strings: StringDecoder
    history: History
    following: Sequence[str]
    endings: np.ndarray

    def __call__(self, entry: str) -> float:
        total = 0.0
        history = self.history
        for word in (entry, *self.following):
            score, history = self.strings.automaton.follow(history, word)
            total += score
        is_near_the_end = len(self.following) < self.strings.order - 1
        if is_near_the_end:
            total += self.endings.item(self.strings.states[history])
        return total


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


def _entries(path: WordPath) -> list[tuple[str, Pronunciation]]:
    """Each entry's mark comes after its words."""
    phones = iter(path.phones)
    entries = []
    words = []
    for arc in path.arcs:
        if arc.word:
            words.append(next(phones))
        elif arc.mark:
            entries.append((cast(str, arc.mark), in_a_row(words)))
            words = []
    return entries

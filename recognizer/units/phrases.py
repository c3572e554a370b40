"""The graphs of vocabulary entries that may be several words, with an optional pause between each two."""

import functools
from collections.abc import Sequence

from recognizer.hmm.batch import GraphBatch
from recognizer.language.phones import Phrase, Pronunciation, words_of
from recognizer.units.base import Units

_CACHED_WORDS = 8192


class PhraseGraphs:
    def __init__(self, units: Units) -> None:
        self.units = units
        self._cached_word = functools.lru_cache(_CACHED_WORDS)(self._word)

    def bare(self, pronunciation: Pronunciation) -> bytes:
        """Return an entry's packed graph, with no silence round it."""
        return self.units.pause.packed.join(map(self._cached_word, words_of(pronunciation)))

    def alone(self, pronunciation: Pronunciation) -> bytes:
        """Return an entry's packed graph, with optional silence on each side."""
        return self.units.opening.packed + self.bare(pronunciation) + self.units.closing.packed

    def batch(self, pronunciations: Sequence[Pronunciation]) -> GraphBatch:
        """Return the graph of `alone` for each."""
        if Phrase not in map(type, pronunciations):
            return self.units.batch(pronunciations)
        return GraphBatch.of(list(map(self.alone, pronunciations)), len(self.units.states))

    def _word(self, pronunciation: Pronunciation) -> bytes:
        return b"".join(phone.packed for phone in self.units.expand(pronunciation))

"""The graph of a whole transcript: words in a row, with alternative pronunciations and optional silence."""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.hmm import graph
from recognizer.hmm.graph import NULL, Graph
from recognizer.language.phones import Pronunciation, words_of
from recognizer.units.base import Units

PAUSE = -1


class PhoneSlot(NamedTuple):
    """A phone of one pronunciation of a word, or, with `place` PAUSE, silence before that word or within a phrase."""

    word: int
    variant: int
    place: int


class TranscriptGraph:
    """Arcs, and for each node its state, label and slot."""

    def __init__(self, units: Units, words: Sequence[Sequence[Pronunciation]], inner_pauses: bool = False) -> None:
        """With `inner_pauses`, there is optional silence between the words of a phrase too."""
        self.words = words
        self.slots: list[PhoneSlot] = []
        parts, slot_of = [], [NULL]

        def add(slot: PhoneSlot, part: Graph) -> Graph:
            slot_of.extend([len(self.slots)] * len(part.labels))
            self.slots.append(slot)
            return part

        for word, variants in enumerate(words):
            parts.append(add(PhoneSlot(word, 0, PAUSE), units.pause if word else units.opening))
            branches = []
            has_choice = len(variants) > 1
            for variant, pronunciation in enumerate(variants):
                if has_choice:
                    slot_of.append(NULL)  # the node that `either` puts before each branch
                phones = _phones_and_pauses(units, words_of(pronunciation) if inner_pauses else [pronunciation])
                branches.append(graph.sequence([add(PhoneSlot(word, variant, place), part) for place, part in phones]))
            if has_choice:
                slot_of.append(NULL)  # and the one that joins them
                parts.append(graph.either(branches))
            else:
                parts.append(branches[0])
        whole = graph.sequence([*parts, add(PhoneSlot(len(words), 0, PAUSE), units.closing)])

        self.arcs, self.states, self.labels = whole.arcs, whole.states, ("", *whole.labels)
        self.slot_of = np.array(slot_of)
        emitting = np.flatnonzero(self.states != NULL)
        self.used, rows = np.unique(self.states[emitting], return_inverse=True)
        self.rows = np.full(len(self.states), NULL)  # each node's place in `used`
        self.rows[emitting] = rows

    @functools.cached_property
    def progress(self) -> np.ndarray:
        """How far through its slot each emitting node lies, from 0 to 1."""
        emitting, progress = self.states != NULL, np.zeros(len(self.states))
        slots = self.slot_of[emitting]
        place_in_slot = np.arange(len(slots)) - np.searchsorted(slots, slots)
        progress[emitting] = (place_in_slot + 0.5) / np.bincount(slots)[slots]
        return progress


def _phones_and_pauses(units: Units, words: Sequence[Pronunciation]) -> Iterator[tuple[int, Graph]]:
    """Yield each phone's place and graph, with a pause between the words of a phrase."""
    start = 0
    for word in words:
        if start:
            yield PAUSE, units.pause
        yield from enumerate(units.expand(word), start)
        start += len(word)


class Alignment(NamedTuple):
    """The best path through a transcript's graph."""

    graph: TranscriptGraph
    nodes: np.ndarray  # one a frame
    score: float

    @property
    def states(self) -> np.ndarray:
        return self.graph.states[self.nodes]

    def phones(self) -> list[tuple[PhoneSlot, int, int]]:
        """Return each phone and pause that was passed through, with its first frame and the one after its last."""
        slots = self.graph.slot_of[self.nodes]
        return [(self.graph.slots[slots[start]], start, end) for start, end in runs(slots)]

    def words(self) -> list[tuple[Pronunciation, int, int]]:
        """Return the pronunciation and frames of each word."""
        found: dict[int, tuple[Pronunciation, int, int]] = {}
        for slot, start, end in self.phones():
            if slot.place != PAUSE:
                first = found[slot.word][1] if slot.word in found else start
                found[slot.word] = self.graph.words[slot.word][slot.variant], first, end
        return list(found.values())

    def windows(self, margin: int) -> list[tuple[int, int]]:
        """Return the frames of each word, with up to `margin` frames of the pause on each side."""
        _, starts, ends = zip(*self.words())
        earliest, latest = [0, *ends[:-1]], [*starts[1:], len(self.nodes)]
        return [
            (max(low, start - margin), min(high, end + margin))
            for low, start, end, high in zip(earliest, starts, ends, latest)
        ]


def runs(values: np.ndarray) -> list[tuple[int, int]]:
    """Return the (start, end) of each run of equal values."""
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return list(zip(edges, edges[1:]))

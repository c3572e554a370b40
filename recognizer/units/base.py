"""What every phonological model does: turn a pronunciation into a graph of states."""

import functools
import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from recognizer.hmm import graph
from recognizer.hmm.batch import GraphBatch
from recognizer.hmm.graph import Graph
from recognizer.language.phones import ENGLISH, SILENCE, Pronunciation
from recognizer.options import Choice

SILENCE_STATES = 3
_CACHED_WORDS = 4096


class State(NamedTuple):
    """An output distribution. States that differ only in `context` share their transition weights."""

    model: str
    position: int
    length: int  # of the model
    phone: str  # what it backs off to
    context: str = ""


class Token(NamedTuple):
    """One phone in the training data, as a simpler model aligned it."""

    pronunciation: Pronunciation
    place: int  # in the pronunciation
    features: np.ndarray  # (frames, size)
    progress: np.ndarray  # how far through the phone each frame's state lies, from 0 to 1


class Units(ABC):
    """A subclass declares all its states in `declare`, in a fixed order, and lays them out in `expand`."""

    Options: ClassVar[type[Choice]]
    needs_english: ClassVar[str] = ""  # the table that it lacks for another phone set, if any

    def __init__(self, options: Any, phones: tuple[str, ...], learned: Any = None) -> None:
        self.options = options
        self.phones = phones
        self.learned = learned
        self.states: list[State] = []
        self._ids: dict[State, int] = {}
        self._pairs: dict[str, int] = {}
        self.silence = self.chain(SILENCE, SILENCE_STATES, SILENCE)
        self.opening, self.pause, self.closing = (
            graph.optional(self.silence, self.pair(f"silence {where}")) for where in ("before", "between", "after")
        )
        self._cached_word = functools.lru_cache(_CACHED_WORDS)(self.word)
        self.declare()

    @classmethod
    def learn(cls, options: Any, phones: tuple[str, ...], tokens: Iterable[Token]) -> Any:
        """Return what the inventory takes from the training data, as something that JSON can hold."""
        return None

    @abstractmethod
    def declare(self) -> None:
        """Create every state and weight."""

    @abstractmethod
    def expand(self, pronunciation: Pronunciation) -> list[Graph]:
        """Return a graph for each phone."""

    def word(self, pronunciation: Pronunciation) -> bytes:
        """Return the packed graph of a word alone, with optional silence on each side."""
        phones = [phone.packed for phone in self.expand(pronunciation)]
        return b"".join([self.opening.packed, *phones, self.closing.packed])

    def batch(self, pronunciations: Sequence[Pronunciation]) -> GraphBatch:
        """Return the graph of `word` for each."""
        return GraphBatch.of(list(map(self._cached_word, pronunciations)), len(self.states))

    def phone_lengths(self, pronunciation: Pronunciation, path: np.ndarray) -> list[int]:
        """Return the frames that a path through the graph of `word` spends in each phone."""
        sizes = [1 + len(self.opening.labels), *(len(phone.labels) for phone in self.expand(pronunciation))]
        starts = path.searchsorted(list(itertools.accumulate(sizes))).tolist()
        return [end - start for start, end in itertools.pairwise(starts)]

    def state(self, state: State) -> int:
        if state not in self._ids:
            self._ids[state] = len(self.states)
            self.states.append(state)
            self.loop(state)
        return self._ids[state]

    def pair(self, name: str) -> int:
        """Return the first of two trained weights that sum to one."""
        return self._pairs.setdefault(name, graph.SHARES + 2 * len(self._pairs))

    def loop(self, state: State) -> int:
        return self.pair(f"{state.model} {state.position}")

    def source(self, state: State) -> State:
        """Return what the outputs of all arcs that leave one state have in common. Without arcs, that is `state`."""
        return state

    def chain(self, model: str, length: int, phone: str, contexts: Sequence[str] = ()) -> Graph:
        """Return a left-to-right model, given a context for each state if they have any."""
        states = [State(model, i, length, phone, contexts[i] if contexts else "") for i in range(length)]
        return graph.chain([self.state(s) for s in states], [self.loop(s) for s in states], model)

    def even_weights(self) -> np.ndarray:
        return graph.even_weights(len(self._pairs))

    @functools.cached_property
    def loops(self) -> np.ndarray:
        """The loop weight of each state."""
        return np.array([self.loop(state) for state in self.states])

    @functools.cached_property
    def lineage(self) -> list[np.ndarray]:
        """Ever finer groupings of the states, for backing off: each gives every state its group's number."""
        keys = list(map(_ancestry, self.states))
        return [number([key[:depth] for key in keys]) for depth in range(1, len(keys[0]) + 1)]


def _ancestry(state: State) -> tuple[object, ...]:
    """Return what a state has in common with others, from the broadest to the narrowest."""
    if state.phone in ENGLISH:
        broad_class = ENGLISH[state.phone].manner
    elif state.phone == SILENCE:
        broad_class = SILENCE
    else:
        broad_class = "any phone"
    third = 3 * (2 * state.position + 1) // (2 * state.length)  # of the model, in which the state's middle lies
    return broad_class, state.phone, third, (state.position, state.length), state.model


def number(keys: Iterable[Any]) -> np.ndarray:
    """Give equal keys the same number, counting from 0 in order of appearance."""
    seen: dict[Any, int] = {}
    return np.array([seen.setdefault(key, len(seen)) for key in keys])

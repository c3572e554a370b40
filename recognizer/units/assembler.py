"""The graphs of many words at once, for tied triphones. It gives what `Units.word` does, from tables.

With a large vocabulary, most candidates hold a triphone that no cache has seen, and Python would spend longer
building their graphs than the kernels spend scoring them.
"""

from collections.abc import Sequence

import numpy as np

from recognizer.hmm.batch import GraphBatch
from recognizer.hmm.graph import STATE
from recognizer.language.phones import EDGE, VOWELS, Pronunciation, plain
from recognizer.units.phones import Phones

_OPENING, _CLOSING = range(2)  # the first two symbols, and the first two models


class Assembler:
    def __init__(self, units: Phones, tying: np.ndarray) -> None:
        """`tying[left, right]` maps the context-independent states. Neighbours are the phones, then the edge."""
        self.tying = tying
        self.state_count = len(units.states)
        neighbours = [*units.phones, EDGE]
        self.edge = len(units.phones)
        symbols = [*units.phones, *(phone + stress for phone in units.phones if phone in VOWELS for stress in "012")]
        self.numbers = {symbol: number for number, symbol in enumerate(symbols, _CLOSING + 1)}
        self.as_neighbour = np.array([self.edge, self.edge, *(neighbours.index(plain(symbol)) for symbol in symbols)])

        models = [units.opening, units.closing, *units.models.values()]
        self.arcs = np.concatenate([model.arcs for model in models])
        self.lengths = np.array([len(model.arcs) for model in models])
        self.ends = self.lengths.cumsum()

        # `model[symbol, starts the word, right neighbour]`: no allophone depends on which phone is to its left.
        self.model = np.empty((len(self.as_neighbour), 2, len(neighbours)), int)
        self.model[_OPENING] = _OPENING
        self.model[_CLOSING] = _CLOSING
        places = {name: place for place, name in enumerate(units.models, _CLOSING + 1)}
        for symbol, number in self.numbers.items():
            for is_first, left in enumerate(("", EDGE)):
                names = [units.allophones.name(left, symbol, right) for right in neighbours]
                self.model[number, is_first] = [places.get(name, 0) for name in names]

    def __call__(self, pronunciations: Sequence[Pronunciation]) -> GraphBatch:
        in_a_row = [_CLOSING]
        for phones in pronunciations:
            in_a_row += _OPENING, *map(self.numbers.__getitem__, phones), _CLOSING
        padded = np.array([*in_a_row, _OPENING])
        neighbours = self.as_neighbour[padded]
        left, symbols, right = neighbours[:-2], padded[1:-1], neighbours[2:]
        models = self.model[symbols, (left == self.edge).astype(int), right]

        lengths = self.lengths[models]
        ends = lengths.cumsum()
        shifts = (self.ends[models] - ends).repeat(lengths)  # from an arc's place in the batch to that in `self.arcs`
        arcs = self.arcs.take(shifts + np.arange(len(shifts)), axis=0)
        arcs[:, STATE] = self.tying[left.repeat(lengths), right.repeat(lengths), arcs[:, STATE]]
        return GraphBatch(arcs, np.append(0, ends[symbols == _CLOSING]), self.state_count)

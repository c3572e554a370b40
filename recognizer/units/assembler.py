"""The graphs of many words at once, for tied triphones. It gives what `Units.word` does, from tables.

With a large vocabulary, most candidates hold a triphone that no cache has seen, and Python would spend longer
building their graphs than the kernels spend scoring them.
"""

from collections.abc import Sequence

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm.batch import GraphBatch
from recognizer.hmm.graph import STATE
from recognizer.language.phones import EDGE, VOWELS, Pronunciation, plain
from recognizer.units.phones import Phones

_OPENING, _CLOSING = range(2)  # the allophones' models come after these


class Assembler:
    def __init__(self, units: Phones, tying: np.ndarray) -> None:
        """`tying[left, right]` maps the context-independent states. Neighbours are the phones, then the edge."""
        self.tying, self.state_count = tying, len(units.states)
        neighbours = [*units.phones, EDGE]
        symbols = [*neighbours, *(phone + stress for phone in units.phones if phone in VOWELS for stress in "012")]
        self.numbers = {symbol: number for number, symbol in enumerate(symbols)}
        self.plain = np.array([self.numbers[plain(symbol)] for symbol in symbols])

        models = [units.opening, units.closing, *units.models.values()]
        self.arcs = np.concatenate([model.arcs for model in models])
        self.starts = np.cumsum([0, *(len(model.arcs) for model in models)])
        # `model[symbol, starts the word, right neighbour]`: no allophone depends on which phone is to its left.
        places = {name: place for place, name in enumerate(units.models, _CLOSING + 1)}
        self.model = np.array(
            [
                [
                    [places.get(units.allophones.name(left, symbol, right), 0) for right in neighbours]
                    for left in ("", EDGE)
                ]
                for symbol in symbols
            ]
        )

    def __call__(self, pronunciations: Sequence[Pronunciation]) -> GraphBatch:
        numbers = self.numbers
        symbols = np.array([numbers[symbol] for phones in pronunciations for symbol in (*phones, EDGE)])
        arcs, bounds = _assemble(symbols, self.plain, self.model, self.arcs, self.starts, self.tying)
        return GraphBatch(arcs, bounds, self.state_count)


@kernel
def _assemble(
    symbols: np.ndarray, plain: np.ndarray, model: np.ndarray, models: np.ndarray, starts: np.ndarray, tying: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`symbols` has words' phones, with an edge after each word."""
    edge = len(tying) - 1
    parts = [(0, 0, 0)][:0]  # an empty list, written so that numba can tell its type: (model, left, right)
    bounds, total = [0], 0
    for index, symbol in enumerate(symbols):
        left = plain[symbols[index - 1]]  # before the first word, this is the edge after the last
        if left == edge:
            parts.append((_OPENING, edge, edge))
            total += starts[_OPENING + 1] - starts[_OPENING]
        right = edge if symbol == edge else plain[symbols[index + 1]]
        part = _CLOSING if symbol == edge else model[symbol, int(left == edge), right]
        parts.append((part, left, right))
        total += starts[part + 1] - starts[part]
        if symbol == edge:
            bounds.append(total)

    arcs, at = np.empty((total, models.shape[1]), models.dtype), 0
    for part, left, right in parts:
        for arc in range(starts[part], starts[part + 1]):
            for column in range(models.shape[1]):
                arcs[at, column] = models[arc, column]
            arcs[at, STATE] = tying[left, right, models[arc, STATE]]
            at += 1
    return arcs, np.array(bounds)

"""Comparing speech with recorded examples, by dynamic time warping on the network's top layer.

The cost is the cosine distance along the best path, over both lengths (Sakoe and Chiba, 1978). A short sketch of each
example picks the few that are worth warping.
"""

from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np

from recognizer.compiled import kernel
from recognizer.emissions.neural import Neural
from recognizer.errors import ModelError
from recognizer.models.model import Model
from recognizer.units.base import SILENCE_STATES

_SKETCH_PARTS = 5
_WARPED = 100  # examples
_NEAREST = 2  # an entry's cost is the mean of so many of its examples'
_LONGEST_BEGINNING = 0.6  # of an example
EDGE_STEPS = 2  # of silence, kept on each side


def top_layer(model: Model, observed: np.ndarray) -> tuple[np.ndarray, tuple[int, int]]:
    """Return a vector of length 1 for each step of the speech, and the rows of `observed` that it lies in."""
    network = model.main.emissions
    if not isinstance(network, Neural):
        raise ModelError("examples need a model with a network, such as the bundled one")
    best_states = network.search_scores(observed, 0).argmax(axis=0)
    spoken = np.flatnonzero(best_states >= SILENCE_STATES)
    start = spoken.item(0) if len(spoken) else 0
    end = spoken.item(-1) + 1 if len(spoken) else len(observed)
    stride = network.options.stride
    margin = EDGE_STEPS * stride
    steps = observed[max(0, start - margin) : end + margin : stride]
    if model.top_layer:
        steps = (steps - model.top_layer["mean"]) / model.top_layer["scale"]
    return _unit(steps), (start, end)


class Examples:
    def __init__(self, examples: Sequence[tuple[str, np.ndarray]]) -> None:
        """Each example is an entry, and the steps that `top_layer` gives."""
        self.entries = [entry for entry, _ in examples]
        self.steps = [steps for _, steps in examples]
        self.sketches = np.array([_sketch(steps) for steps in self.steps])
        self.of_entry: dict[str, list[int]] = {}
        for place, entry in enumerate(self.entries):
            self.of_entry.setdefault(entry, []).append(place)

    def costs(self, steps: np.ndarray) -> dict[str, float]:
        """Return the cost of the entries that come nearest."""
        entries: list[str] = []
        room = _WARPED
        for place in np.argsort(-(self.sketches @ _sketch(steps)), kind="stable").tolist():
            if room <= 0:
                break
            if self.entries[place] not in entries:
                entries.append(self.entries[place])
                room -= len(self.of_entry[self.entries[place]])
        return {entry: self.cost(steps, self.of_entry[entry]) for entry in entries}

    def cost(self, steps: np.ndarray, examples: Sequence[int]) -> float:
        nearest = sorted(warp(self.steps[place] @ steps.T) for place in examples)[:_NEAREST]
        return sum(nearest) / len(nearest)

    def cost_of_beginning(self, steps: np.ndarray, entries: Iterable[str]) -> float:
        """Return the least cost of taking the speech for only the first part of one of the entries."""
        examples = [self.steps[place] for entry in entries for place in self.of_entry[entry]]
        return min(warp_to_beginning(example @ steps.T) for example in examples)


def warp(cosines: np.ndarray) -> float:
    """`cosines` has a row for each step of an example, and a column for each of the speech."""
    return _costs_by_length(cosines).item(-1)


def warp_to_beginning(cosines: np.ndarray) -> float:
    longest = max(1, int(_LONGEST_BEGINNING * len(cosines)))
    return float(_costs_by_length(cosines[:longest]).min())


@kernel
def _costs_by_length(cosines: np.ndarray) -> np.ndarray:
    """Return the cost of all the columns against the first row, the first two, and so on.

    A step along both at once counts twice, so every path to one place has the same total weight.
    """
    rows, columns = cosines.shape
    costs = np.empty(rows)
    totals = np.full(columns + 1, np.inf)
    for row in range(rows):
        diagonal = 0.0 if row == 0 else np.inf
        for column in range(columns):
            distance = 1.0 - cosines[row, column]
            best = min(diagonal + distance, totals[column], totals[column + 1]) + distance
            diagonal = totals[column + 1]
            totals[column + 1] = best
        costs[row] = totals[columns] / (row + 1 + columns)
    return costs


def _sketch(steps: np.ndarray) -> np.ndarray:
    """Return overlapping means over time, end to end."""
    places = (np.arange(len(steps)) + 0.5) / len(steps)
    middles = (np.arange(_SKETCH_PARTS) + 0.5) / _SKETCH_PARTS
    shares = np.exp(-0.5 * (np.subtract.outer(middles, places) * _SKETCH_PARTS / 0.6) ** 2).astype(np.float32)
    return cast(np.ndarray, _unit(shares @ steps).ravel())


def _unit(rows: np.ndarray) -> np.ndarray:
    return (rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-9)).astype(np.float32)

"""Comparing speech with recorded examples, by dynamic time warping on the network's top layer.

The cost is the cosine distance along the best path, over both lengths (Sakoe and Chiba, 1978). A short sketch of each
example picks the few that are worth warping.
"""

from collections.abc import Callable, Collection, Sequence
from typing import cast

import numpy as np

from recognizer.compiled import kernel
from recognizer.emissions.neural import Neural
from recognizer.errors import ModelError
from recognizer.models.model import Model
from recognizer.search.filler import Fit
from recognizer.search.observed import Observed
from recognizer.search.phrases import Hypothesis, ranked
from recognizer.units.base import SILENCE_STATES

_SKETCH_PARTS = 5
_WARPED = 100  # examples
_NEAREST = 2  # an entry's cost is the mean of so many of its examples'
_RESCORED = 10  # entries
_FRAMES_A_PART = 12
# The cost of a perfect fit, and that at which speech is as likely to be outside the vocabulary as inside:
TAUGHT = 0.2, 0.55
SYNTHETIC = 0.5, 0.95  # with the phones' ratio added
SYNTHETIC_WEIGHT = 15.0  # of the cost, against the phones' score a frame
EDGE_STEPS = 2  # of silence, kept on each side


def top_layer(model: Model, observed: np.ndarray) -> tuple[np.ndarray, tuple[int, int]]:
    """Return a vector of length 1 for each step of the speech, and the rows of `observed` that it lies in."""
    network = model.main.emissions
    if not isinstance(network, Neural):
        raise ModelError("examples need a model with a network, such as the bundled one")
    spoken = np.flatnonzero(network.search_scores(observed, 0).argmax(axis=0) >= SILENCE_STATES)
    start, end = (spoken.item(0), spoken.item(-1) + 1) if len(spoken) else (0, len(observed))
    stride = network.options.stride
    steps = observed[max(0, start - EDGE_STEPS * stride) : end + EDGE_STEPS * stride : stride]
    if model.top_layer:
        steps = (steps - model.top_layer["mean"]) / model.top_layer["scale"]
    return _unit(steps), (start, end)


class Examples:
    def __init__(self, entries: Sequence[str], steps: Sequence[np.ndarray]) -> None:
        """Each example has its entry, and the steps that `top_layer` gives."""
        self.entries, self.steps = list(entries), list(steps)
        self.sketches = np.array(list(map(_sketch, steps)))
        self.of_entry: dict[str, list[int]] = {}
        for place, entry in enumerate(entries):
            self.of_entry.setdefault(entry, []).append(place)

    def costs(self, steps: np.ndarray, also: Collection[str] = ()) -> dict[str, float]:
        """Return the cost of the entries that come nearest, and of those in `also`."""
        entries = dict.fromkeys(entry for entry in also if entry in self.of_entry)
        room = _WARPED
        for place in np.argsort(-(self.sketches @ _sketch(steps)), kind="stable").tolist():
            if room <= 0:
                break
            if self.entries[place] not in entries:
                entries[self.entries[place]] = None
                room -= len(self.of_entry[self.entries[place]])
        return {entry: self.cost(steps, self.of_entry[entry]) for entry in entries}

    def cost(self, steps: np.ndarray, examples: Sequence[int]) -> float:
        nearest = sorted(warp(self.steps[place] @ steps.T) for place in examples)[:_NEAREST]
        return sum(nearest) / len(nearest)


class Comparison:
    """One segment against examples. A cost becomes a ratio to the filler, so that examples and phones can compete."""

    def __init__(self, model: Model, observed: Observed) -> None:
        self.steps, self.rows = top_layer(model, observed.main)
        self.frames, self.even_ratio = self.rows[1] - self.rows[0], model.config.confidence.even_gap
        self.costs: dict[str, float] = {}  # of the synthetic examples

    def taught(self, examples: Examples, perfect: float, prior_of: Callable[[str], float]) -> list[Hypothesis]:
        """`perfect` is the acoustic score of an entry that fits as well as the filler."""
        scores = {entry: perfect - self._ratio(cost, TAUGHT) for entry, cost in examples.costs(self.steps).items()}
        return [Hypothesis(entry, (), score, score + prior_of(entry)) for entry, score in scores.items()]

    def nearest(self, examples: Examples) -> list[str]:
        """Return the entries whose synthetic examples are nearest."""
        self.costs = examples.costs(self.steps)
        return sorted(self.costs, key=self.costs.__getitem__)[:_RESCORED]

    def with_synthetic(self, examples: Examples, hypotheses: list[Hypothesis]) -> list[Hypothesis]:
        """Add the examples' say to the scores of the phones."""
        for each in hypotheses[: 2 * _RESCORED]:
            if each.word not in self.costs and each.word in examples.of_entry:
                self.costs[each.word] = examples.cost(self.steps, examples.of_entry[each.word])
        worst = max(self.costs.values())
        losses = (SYNTHETIC_WEIGHT * self.frames * self.costs.get(each.word, worst) for each in hypotheses)
        return ranked(
            h._replace(acoustic=h.acoustic - loss, score=h.score - loss) for h, loss in zip(hypotheses, losses)
        )

    def synthetic_fit(self, entry: str, fit: Fit) -> Fit:
        cost = self.costs.get(entry, max(self.costs.values())) + fit.total / self.frames / SYNTHETIC_WEIGHT
        return self.fit(self._ratio(cost, SYNTHETIC))._replace(rows=fit.rows)

    def fit(self, ratio: float) -> Fit:
        """Spread a ratio evenly over as many parts as there might be phones."""
        parts, ratio = 1 + self.frames // _FRAMES_A_PART, max(ratio, 0.0)
        return Fit(ratio, np.full(parts, ratio / parts), np.full(parts, self.frames / parts), 0.0, (parts,), self.rows)

    def _ratio(self, cost: float, scale: tuple[float, float]) -> float:
        perfect, even = scale
        return self.frames * self.even_ratio * (cost - perfect) / (even - perfect)


@kernel
def warp(cosines: np.ndarray) -> float:
    """A step along both at once counts twice, so every path has the same total weight."""
    rows, columns = cosines.shape
    totals = np.full(columns + 1, np.inf)
    for row in range(rows):
        diagonal, totals[0] = 0.0 if row == 0 else np.inf, np.inf
        for column in range(columns):
            distance = 1.0 - cosines[row, column]
            best = min(diagonal + distance, totals[column], totals[column + 1]) + distance
            diagonal, totals[column + 1] = totals[column + 1], best
    return totals[columns] / (rows + columns)


def _sketch(steps: np.ndarray) -> np.ndarray:
    """Return overlapping means over time, end to end."""
    places, middles = (np.arange(len(steps)) + 0.5) / len(steps), (np.arange(_SKETCH_PARTS) + 0.5) / _SKETCH_PARTS
    shares = np.exp(-0.5 * (np.subtract.outer(middles, places) * _SKETCH_PARTS / 0.6) ** 2).astype(np.float32)
    return cast(np.ndarray, _unit(shares @ steps).ravel())


def _unit(rows: np.ndarray) -> np.ndarray:
    return (rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-9)).astype(np.float32)

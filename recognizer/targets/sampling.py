"""Speech drawn at random from the target model."""

from typing import NamedTuple

import numpy as np

from recognizer.hmm.graph import BACK, NULL, OPENS, WEIGHT, Graph
from recognizer.targets.kalman import System
from recognizer.targets.segmentation import Segmentation
from recognizer.targets.tracking import START_VARIANCE, Dynamics


class Sample(NamedTuple):
    segmentation: Segmentation
    targets: np.ndarray  # a row a frame
    hidden: np.ndarray
    features: np.ndarray


def simulate(system: System, segmentation: Segmentation, random: np.random.Generator) -> Sample:
    """Draw one path of targets, articulators and features."""
    drawn = random.normal(system.target[segmentation.symbols], np.sqrt(system.spread[segmentation.symbols]))
    targets = np.repeat(drawn, segmentation.durations, axis=0)
    position, hidden, features = random.normal(size=targets.shape[1]), [], []
    factors = np.linalg.cholesky(system.residuals)
    for symbol, target in zip(segmentation.by_frame()[0], targets):
        position = random.normal(target + system.retention[symbol] * (position - target), np.sqrt(system.noise[symbol]))
        piece = ((system.centres - position) ** 2).sum(axis=1).argmin()
        hidden.append(position)
        features.append(system.maps[piece] @ [*position, 1] + factors[piece] @ random.normal(size=factors.shape[1]))
    return Sample(segmentation, targets, np.array(hidden), np.array(features))


def simulate_axes(dynamics: Dynamics, segmentation: Segmentation, random: np.random.Generator) -> Sample:
    """The same for the model with independent axes."""
    shares = np.exp(dynamics.log_shares[segmentation.symbols])
    chosen = segmentation.symbols, [random.choice(len(each), p=each) for each in shares]
    drawn = random.normal(dynamics.target[chosen], np.sqrt(dynamics.spread[chosen]))
    targets = np.repeat(drawn, segmentation.durations, axis=0)
    position, hidden, features = random.normal(0, np.sqrt(START_VARIANCE), targets.shape[1]), [], []
    for symbol, target in zip(segmentation.by_frame()[0], targets):
        expected = target + dynamics.retention[symbol] * (position - target)
        position = random.normal(expected, np.sqrt(dynamics.noise[symbol]))
        inverse = dynamics.maps[dynamics.pieces[symbol]]
        hidden.append(position)
        features.append(np.linalg.solve(inverse[:, :-1], random.normal(position) - inverse[:, -1]))
    return Sample(segmentation, targets, np.array(hidden), np.array(features))


def walk(graph: Graph, weights: np.ndarray, random: np.random.Generator) -> list[int]:
    """Return the states on a random way through a graph, each once."""
    arcs, states = graph.arcs, graph.states
    entered = np.cumsum(arcs[:, OPENS])
    node, passed = 0, []
    while node < len(states) - 1:
        onward = np.flatnonzero((entered - arcs[:, BACK] == node) & (entered > node))
        chances = np.exp(weights[arcs[onward, WEIGHT]])
        node = entered[random.choice(onward, p=chances / chances.sum())]
        if states[node] != NULL:
            passed.append(int(states[node]))
    return passed

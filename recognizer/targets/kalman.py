"""The extended Kalman filter of the target model.

The state is `[x, u]`: the hidden articulators and the target that they move toward (equations 4 and 5).

    u = a new draw from N(target, spread) in a segment's first frame, and unchanged after it
    x = retention * x + (1 - retention) * u + noise
    y = maps[k] @ [x, 1] + residual,  where k is the centre nearest to the predicted x

Observations are whitened and taken one feature at a time, so the filter inverts no matrix.
"""

import math
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel


class System(NamedTuple):
    # (symbols, hidden); variances are diagonal:
    target: np.ndarray
    spread: np.ndarray
    retention: np.ndarray
    noise: np.ndarray
    centres: np.ndarray  # (maps, hidden)
    maps: np.ndarray  # (maps, features, hidden + 1)
    residuals: np.ndarray  # (maps, features, features) covariances


class Filter:
    """`symbols` has each frame's symbol, and `starts` is true at the first frame of each segment."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.whiteners = np.linalg.inv(np.linalg.cholesky(system.residuals))
        self.whitened_system = system._replace(maps=self.whiteners @ system.maps)
        self.constants = -0.5 * np.linalg.slogdet(2 * np.pi * system.residuals)[1]

    def whiten(self, features: np.ndarray) -> np.ndarray:
        """Return (maps, frames, features), which every segmentation of the utterance shares."""
        return np.ascontiguousarray(features @ self.whiteners.swapaxes(1, 2))

    def log_likelihood(self, whitened: np.ndarray, symbols: np.ndarray, starts: np.ndarray) -> float:
        return _filter(whitened, symbols, starts, self.whitened_system, self.constants)


@kernel
def _filter(
    whitened: np.ndarray, symbols: np.ndarray, starts: np.ndarray, system: System, constants: np.ndarray
) -> float:
    """Return the innovations' log likelihood."""
    target, spread, retention, noise, centres, maps, _ = system
    frames, hidden = len(symbols), target.shape[1]
    size = 2 * hidden
    mean, covariance, gain = np.zeros(size), np.eye(size), np.empty(size)
    total = 0.0
    for t in range(frames):
        symbol = symbols[t]
        for i in range(hidden if starts[t] else 0):
            covariance[hidden + i, :] = covariance[:, hidden + i] = 0.0
            mean[hidden + i], covariance[hidden + i, hidden + i] = target[symbol, i], spread[symbol, i]
        for i in range(hidden):
            stay, move = retention[symbol, i], 1 - retention[symbol, i]
            mean[i] = stay * mean[i] + move * mean[hidden + i]
            for j in range(size):
                covariance[i, j] = stay * covariance[i, j] + move * covariance[hidden + i, j]
            for j in range(size):
                covariance[j, i] = stay * covariance[j, i] + move * covariance[j, hidden + i]
            covariance[i, i] += noise[symbol, i]

        k, nearest = 0, np.inf
        for centre in range(len(centres)):
            distance = 0.0
            for i in range(hidden):
                distance += (mean[i] - centres[centre, i]) ** 2
            if distance < nearest:
                k, nearest = centre, distance
        variances = 1.0
        for feature in range(maps.shape[1]):
            innovation, variance = whitened[k, t, feature] - maps[k, feature, hidden], 1.0
            for j in range(size):
                along = 0.0
                for i in range(hidden):
                    along += covariance[j, i] * maps[k, feature, i]
                gain[j] = along
            for i in range(hidden):
                innovation -= maps[k, feature, i] * mean[i]
                variance += maps[k, feature, i] * gain[i]
            for i in range(size):
                share = gain[i] / variance
                mean[i] += share * innovation
                for j in range(size):
                    covariance[i, j] -= share * gain[j]
            total -= 0.5 * innovation**2 / variance
            variances *= variance
        total += constants[k] - 0.5 * math.log(variances)
    return total

"""The extended Kalman filter and smoother of the target model.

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


class Smoothed(NamedTuple):
    """Row 0 is the time before the first frame."""

    log_likelihood: float
    means: np.ndarray  # (frames + 1, 2 * hidden)
    covariances: np.ndarray
    lagged: np.ndarray  # (frames, 2 * hidden, 2 * hidden): the covariance of each state with the one before
    chosen: np.ndarray  # each frame's map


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
        return _filter(whitened, symbols, starts, self.whitened_system, self.constants, False)[0]

    def smooth(self, whitened: np.ndarray, symbols: np.ndarray, starts: np.ndarray) -> Smoothed:
        """Rauch, Tung and Striebel's backward pass."""
        total, (predicted_means, means), (predicted_covariances, covariances), chosen = _filter(
            whitened, symbols, starts, self.whitened_system, self.constants, True
        )
        hidden = self.system.target.shape[1]
        x, u = np.arange(hidden), hidden + np.arange(hidden)
        retention = self.system.retention[symbols]
        carried = np.where(starts[:, None], 0.0, 1.0)  # a segment's first frame owes nothing to the last target
        transitions = np.zeros((len(symbols), 2 * hidden, 2 * hidden))
        transitions[:, x, x] = retention
        transitions[:, x, u] = (1 - retention) * carried
        transitions[:, u, u] = carried
        gains = np.linalg.solve(predicted_covariances[1:], transitions @ covariances[:-1]).swapaxes(1, 2)
        for t in reversed(range(len(symbols))):
            means[t] += gains[t] @ (means[t + 1] - predicted_means[t + 1])
            covariances[t] += gains[t] @ (covariances[t + 1] - predicted_covariances[t + 1]) @ gains[t].T
        return Smoothed(total, means, covariances, covariances[1:] @ gains.swapaxes(1, 2), chosen)


@kernel
def _filter(
    whitened: np.ndarray, symbols: np.ndarray, starts: np.ndarray, system: System, constants: np.ndarray, keep: bool
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """Return the innovations' log likelihood; with `keep`, also the predicted (0) and filtered (1) states."""
    target, spread, retention, noise, centres, maps, _ = system
    frames, hidden = len(symbols), target.shape[1]
    size = 2 * hidden
    kept = frames + 1 if keep else 1
    means, covariances = np.zeros((2, kept, size)), np.zeros((2, kept, size, size))
    chosen = np.zeros(frames, np.int64)
    mean, covariance, gain = np.zeros(size), np.eye(size), np.empty(size)
    covariances[1, 0] = covariance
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
        if keep:
            means[0, t + 1], covariances[0, t + 1] = mean, covariance

        nearest = np.inf
        for k in range(len(centres)):
            distance = 0.0
            for i in range(hidden):
                distance += (mean[i] - centres[k, i]) ** 2
            if distance < nearest:
                nearest, chosen[t] = distance, k
        k, variances = chosen[t], 1.0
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
        if keep:
            means[1, t + 1], covariances[1, t + 1] = mean, covariance
    return total, means, covariances, chosen

"""EM for the target model: the smoother's moments add up, and each parameter is a regression on their sum."""

from collections.abc import Sequence

import numpy as np

from recognizer.archive import Arrays
from recognizer.emissions import backoff, codebooks
from recognizer.targets.kalman import Filter, System
from recognizer.targets.segmentation import Segmentation

_SHRINKAGE = 3.0  # segments or frames
_MAP_SHRINKAGE = 30.0  # frames, toward the one map that fits all
_LEAST_VARIANCE = 1e-3
_LEAST_RATE = 0.1  # of a duration's Poisson draw
_RETENTION = (0.02, 0.97)  # inside (0, 1), so that the articulators always settle on the target


def initial_system(features: Sequence[np.ndarray], hidden: int, maps: int, symbols: int, seed: int) -> System:
    """Start with the features' principal components as the hidden space, and every map the same."""
    frames = np.concatenate(features).astype(np.float64)
    hidden = min(hidden, frames.shape[1])
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(frames.T)))
    axes, deviations = axes[:, ::-1][:, :hidden], np.sqrt(variances[::-1][:hidden])
    centres = codebooks.k_means((frames - frames.mean(axis=0)) @ axes / deviations, maps, seed)
    linear = np.hstack([axes * deviations, frames.mean(axis=0)[:, None]])
    residual = np.cov(frames.T) - (axes * deviations**2) @ axes.T + 0.1 * np.eye(frames.shape[1])
    return System(
        target=np.zeros((symbols, hidden)),
        spread=np.ones((symbols, hidden)),
        retention=np.full((symbols, hidden), 0.6),
        noise=np.full((symbols, hidden), 0.05),
        centres=centres,
        maps=np.stack([linear] * len(centres)),
        residuals=np.stack([residual] * len(centres)),
    )


def statistics(kalman: Filter, features: np.ndarray, segmentation: Segmentation) -> Arrays:
    symbols, starts = segmentation.by_frame()
    smoothed = kalman.smooth(kalman.whiten(features), symbols, starts)
    count, hidden = kalman.system.target.shape
    x, u = np.arange(hidden), hidden + np.arange(hidden)  # where the articulators and the target lie in the state
    now, before = smoothed.means[1:], smoothed.means[:-1]
    variance, earlier, lagged = smoothed.covariances[1:], smoothed.covariances[:-1], smoothed.lagged

    # The distance from the target after a step, and ahead of it: after = retention * ahead + noise.
    # `steps` has a count, and the expected values of ahead², after * ahead and after².
    after, ahead = now[:, x] - now[:, u], before[:, x] - now[:, u]
    steps = [
        np.ones_like(after),
        ahead**2 + earlier[:, x, x] - 2 * lagged[:, u, x] + variance[:, u, u],
        after * ahead + lagged[:, x, x] - variance[:, x, u] - lagged[:, u, x] + variance[:, u, u],
        after**2 + variance[:, x, x] - 2 * variance[:, x, u] + variance[:, u, u],
    ]
    draws = [np.ones_like(after), now[:, u], now[:, u] ** 2 + variance[:, u, u]]
    joint = np.hstack([now[:, x], np.ones((len(now), 1)), features])
    products = joint[:, :, None] * joint[:, None, :]
    products[:, :hidden, :hidden] += variance[:, :hidden, :hidden]
    by_symbol = symbols == np.arange(count)[:, None]
    by_map = smoothed.chosen == np.arange(len(kalman.system.maps))[:, None]
    return {
        "steps": by_symbol @ np.array(steps),
        "draws": (by_symbol & starts) @ np.array(draws),
        "products": np.tensordot(by_map, products, 1),
        "log_likelihood": np.array(smoothed.log_likelihood),
    }


def update(system: System, totals: Arrays) -> System:
    hidden = system.target.shape[1]
    mean, mean_square = _shrunk(totals["draws"])
    ahead, cross, after = _shrunk(totals["steps"])
    retention = np.clip(cross / ahead, *_RETENTION)
    noise = after - 2 * retention * cross + retention**2 * ahead

    counts, overall = totals["products"][:, hidden, hidden], totals["products"].sum(axis=0)
    products = backoff.shrink(totals["products"], counts[:, None], overall / counts.sum(), _MAP_SHRINKAGE)
    inputs, outputs = slice(hidden + 1), slice(hidden + 1, None)
    maps = np.linalg.solve(products[:, inputs, inputs], products[:, inputs, outputs]).swapaxes(1, 2)
    residuals = products[:, outputs, outputs] - maps @ products[:, inputs, outputs]
    return System(
        target=mean,
        spread=np.maximum(mean_square - mean**2, _LEAST_VARIANCE),
        retention=retention,
        noise=np.maximum(noise, _LEAST_VARIANCE),
        centres=backoff.shrink(totals["products"][:, hidden, :hidden], counts, system.centres, _SHRINKAGE),
        maps=np.ascontiguousarray(maps),
        residuals=residuals + _LEAST_VARIANCE * np.eye(residuals.shape[1]),
    )


def duration_rates(segmentations: Sequence[Segmentation], count: int) -> np.ndarray:
    symbols, durations = map(np.concatenate, zip(*segmentations))
    totals = np.stack([np.bincount(symbols, minlength=count), np.bincount(symbols, durations - 1, count)])
    (rates,) = _shrunk(totals[..., None])
    return np.maximum(rates[:, 0], _LEAST_RATE)


def _shrunk(totals: np.ndarray) -> np.ndarray:
    """From counts and sums, each (symbols, hidden), return the averages, shrunk toward those of all symbols."""
    counts, sums = totals[0, :, 0], totals[1:]
    return backoff.shrink(sums, counts, sums.sum(axis=1, keepdims=True) / counts.sum(), _SHRINKAGE)

"""EM for the target model with independent axes, on the paths that the search finds.

Left to itself, EM makes the noise and the targets' spread so large that the filter follows any sound, whatever
word it is told to expect. Both are therefore capped.
"""

from collections.abc import Sequence

import numpy as np

from recognizer.archive import Arrays
from recognizer.emissions import backoff, codebooks
from recognizer.targets.options import TargetOptions
from recognizer.targets.tracking import BEFORE, Dynamics, Path, U, X, hear, smooth

_TARGET_SHRINKAGE = 0.5  # segments
_SEGMENT_SHRINKAGE = 3.0  # of spreads and durations
_STEP_SHRINKAGE = 20.0  # frames
_MAP_SHRINKAGE = 100.0  # frames, toward the one map that fits all
_LEAST_VARIANCE = 1e-3
_LEAST_RATE = 0.3  # of a duration's Poisson draw
_FIRST_RETENTION = 0.4
_RETENTION = (0.02, 0.97)  # inside (0, 1), so that the articulators always settle on the target


def initial_dynamics(
    options: TargetOptions, features: np.ndarray, path: Path, lineage: list[np.ndarray], seed: int
) -> Dynamics:
    """Start from the linear discriminants of the symbols. `features` and `path` hold all utterances, end to end."""
    from scipy.linalg import eigh

    count, axes = len(lineage[0]), features.shape[1]
    frames = np.bincount(path.symbols, minlength=count)
    means = backoff.backed_off(_sums(features, path.symbols, count), frames, lineage, 1.0)
    errors = features - means[path.symbols]
    within = errors.T @ errors / len(errors) + _LEAST_VARIANCE * np.eye(axes)
    _, discriminants = eigh(features.T @ features / len(features), within)
    linear = discriminants[:, ::-1].T  # a row each, the strongest first
    positions, targets = features @ linear.T, means @ linear.T
    centres = codebooks.k_means(positions, options.maps, seed)

    # Components start a little apart, along the axis on which their symbol varies most.
    variances = backoff.backed_off(_sums((errors @ linear.T) ** 2, path.symbols, count), frames, lineage, 1.0)
    is_widest = np.arange(axes) == variances.argmax(axis=1)[:, None]
    widest = np.where(is_widest, np.sqrt(variances), 0.0)
    steps = (np.arange(options.components) + 0.5) / options.components * 2 - 1  # evenly spread within (-1, 1)
    target = targets[:, None] + steps[:, None] * widest[:, None]
    return Dynamics(
        log_shares=np.full((count, options.components), -np.log(options.components)),
        target=target,
        spread=np.full(target.shape, options.most_spread),
        retention=np.full((count, axes), _FIRST_RETENTION),
        noise=np.full((count, axes), options.most_noise),
        pieces=codebooks.nearest(targets, centres),
        maps=np.stack([np.hstack([linear, np.zeros((axes, 1))])] * len(centres)),
    )


def joined(paths: Sequence[Path]) -> Path:
    return Path(*map(np.concatenate, zip(*paths)))


def statistics(dynamics: Dynamics, utterances: Sequence[np.ndarray], paths: Sequence[Path]) -> Arrays:
    """Return sums over the frames of several utterances, given the features and the path of each."""
    smoothed = [smooth(dynamics, hear(dynamics.maps, features), path) for features, path in zip(utterances, paths)]
    log_likelihoods, each_means, each_covariances = zip(*smoothed)
    means, covariances = np.concatenate(each_means), np.concatenate(each_covariances)
    path, (count, components, _) = joined(paths), dynamics.target.shape

    def product(first: int, second: int) -> np.ndarray:
        """The expected product of two variables' distances from the target."""
        spread = covariances[:, first, second] - covariances[:, first, U] - covariances[:, U, second]
        return (means[:, first] - means[:, U]) * (means[:, second] - means[:, U]) + spread + covariances[:, U, U]

    steps = np.hstack([product(BEFORE, BEFORE), product(X, BEFORE), product(X, X)])
    drawn = (path.symbols * components + path.components)[path.starts]
    targets, variances = means[path.starts, U], covariances[path.starts, U, U]
    joint = np.hstack([np.ones((len(means), 1)), np.concatenate(utterances), means[:, X]])
    by_piece = [joint[dynamics.pieces[path.symbols] == piece] for piece in range(len(dynamics.maps))]
    return {
        "frames": np.bincount(path.symbols, minlength=count),
        "steps": _sums(steps, path.symbols, count),
        "segments": np.bincount(drawn, minlength=count * components).reshape(count, components),
        "targets": _sums(targets, drawn, count * components).reshape(dynamics.target.shape),
        "squares": _sums(targets**2 + variances, drawn, count * components).reshape(dynamics.target.shape),
        "products": np.array([rows.T @ rows for rows in by_piece]),
        "log_likelihood": np.array(sum(log_likelihoods)),
    }


def update(options: TargetOptions, dynamics: Dynamics, totals: Arrays, lineage: list[np.ndarray]) -> Dynamics:
    segments, sums = totals["segments"], totals["targets"]
    of_symbol = backoff.backed_off(sums.sum(axis=1), segments.sum(axis=1), lineage, _TARGET_SHRINKAGE)
    target = backoff.shrink(sums, segments, of_symbol[:, None], _TARGET_SHRINKAGE)
    scatter = totals["squares"] - 2 * target * sums + segments[..., None] * target**2
    spread = backoff.shrink(scatter, segments, scatter.sum(axis=(0, 1)) / segments.sum(), _SEGMENT_SHRINKAGE)

    # The distance from the target after a step is the retention times that before it, plus noise.
    steps = backoff.backed_off(totals["steps"], totals["frames"], lineage, _STEP_SHRINKAGE)
    before, cross, after = np.split(steps, 3, axis=1)
    retention = np.clip(cross / before, *_RETENTION)
    noise = after - 2 * retention * cross + retention**2 * before
    return Dynamics(
        log_shares=np.log((segments + 1) / (segments + 1).sum(axis=1, keepdims=True)),
        target=target,
        spread=np.minimum(np.maximum(spread, _LEAST_VARIANCE), options.most_spread),
        retention=retention,
        noise=np.minimum(np.maximum(noise, _LEAST_VARIANCE), options.most_noise),
        pieces=dynamics.pieces,
        maps=best_maps(totals["products"]),
    )


def duration_rates(frames: np.ndarray, segments: np.ndarray, lineage: list[np.ndarray]) -> np.ndarray:
    """From each symbol's counts, return its Poisson rate: the mean length of its segments, less one."""
    rates = backoff.backed_off((frames - segments)[:, None], segments, lineage, _SEGMENT_SHRINKAGE)
    return np.maximum(rates[:, 0], _LEAST_RATE)


def best_maps(products: np.ndarray) -> np.ndarray:
    """From each piece's summed products of [1, y, x], return the map that maximizes log|W| - |W y + b - x|² / 2.

    With y whitened, W has the singular vectors of the covariance of x and y, and each of its singular values w
    solves 1/w - w + s = 0, where s is the covariance's.
    """
    size, counts = (products.shape[1] - 1) // 2, products[:, 0, 0]
    moments = backoff.shrink(products, counts[:, None], products.sum(axis=0) / counts.sum(), _MAP_SHRINKAGE)
    means = moments[:, 0, 1:, None]
    covariances = moments[:, 1:, 1:] - means * means.swapaxes(1, 2)
    y, x = slice(size), slice(size, None)
    whiteners = np.linalg.inv(np.linalg.cholesky(covariances[:, y, y] + 1e-6 * np.eye(size)))
    left, values, right = np.linalg.svd(covariances[:, x, y] @ whiteners.swapaxes(1, 2))
    gains = (values + np.sqrt(values**2 + 4)) / 2
    linear = (left * gains[:, None]) @ right @ whiteners
    return np.concatenate([linear, means[:, x] - linear @ means[:, y]], axis=2)


def _sums(values: np.ndarray, groups: np.ndarray, count: int) -> np.ndarray:
    """Sum the rows of `values` within each of `count` groups, some of which may be empty."""
    pooled = backoff.pool(values, groups)
    return np.pad(pooled, [(0, count - len(pooled)), (0, 0)])

"""The target model with independent axes, whose Kalman filter is cheap enough to run inside a search.

On each axis of the hidden space, with `u` the target and `x` the articulator (equations 4 and 5):

    u = a new draw from one of the symbol's Gaussians in a segment's first frame, and unchanged after it
    x = retention * x + (1 - retention) * u + noise
    maps[piece] @ [y, 1] = x + an error of variance 1

The map from `x` to the features `y` is linear in pieces, and is stored inverted. A symbol uses the piece in which
its target lies. The unit error fixes the scale of the hidden space.

A *belief* is what the filter knows about each axis: the means of x and u, and their three covariances.
"""

import math
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel

X, U, XX, XU, UU = range(5)  # the rows of a belief
BEFORE = 2  # in a smoothed frame, after X and U: the articulator one frame earlier
START_VARIANCE = 10.0  # of x before the first frame, about a mean of 0


class Dynamics(NamedTuple):
    log_shares: np.ndarray  # (symbols, components)
    target: np.ndarray  # (symbols, components, axes)
    spread: np.ndarray  # the variance of a draw, in the same shape
    retention: np.ndarray  # (symbols, axes)
    noise: np.ndarray  # a variance, in the same shape
    pieces: np.ndarray  # (symbols,)
    maps: np.ndarray  # (pieces, axes, axes + 1)


class Heard(NamedTuple):
    """An utterance in the hidden space, by each piece of the map."""

    positions: np.ndarray  # (pieces, frames, axes)
    constants: np.ndarray  # (pieces,): the part of a frame's log density that depends only on the piece


class Path(NamedTuple):
    """For each frame: its symbol, the component that the target came from, and whether a segment starts."""

    symbols: np.ndarray
    components: np.ndarray
    starts: np.ndarray


def hear(maps: np.ndarray, features: np.ndarray) -> Heard:
    linear, offsets = maps[:, :, :-1], maps[:, None, :, -1]
    constants = np.linalg.slogdet(linear)[1] - 0.5 * features.shape[1] * math.log(2 * math.pi)
    return Heard(features @ linear.swapaxes(1, 2) + offsets, constants)


@kernel
def first_beliefs(count: int, axes: int) -> np.ndarray:
    beliefs = np.zeros((count, 5, axes))
    beliefs[:, XX] = START_VARIANCE
    return beliefs


@kernel
def draw(
    beliefs: np.ndarray, source: int, slot: int, target: np.ndarray, spread: np.ndarray, symbol: int, component: int
) -> None:
    """Put in `slot` the articulators of `source`, with a new target."""
    for axis in range(beliefs.shape[2]):
        beliefs[slot, X, axis] = beliefs[source, X, axis]
        beliefs[slot, XX, axis] = beliefs[source, XX, axis]
        beliefs[slot, XU, axis] = 0.0
        beliefs[slot, U, axis] = target[symbol, component, axis]
        beliefs[slot, UU, axis] = spread[symbol, component, axis]


@kernel
def advance(
    beliefs: np.ndarray,
    slot: int,
    retention: np.ndarray,
    noise: np.ndarray,
    symbol: int,
    positions: np.ndarray,
    piece: int,
    t: int,
) -> float:
    """Take the belief in `slot` through frame `t`. Return the frame's log density, less its piece's constant."""
    distance, variances = 0.0, 1.0
    for axis in range(beliefs.shape[2]):
        stay = retention[symbol, axis]
        move = 1.0 - stay
        u, xu, uu = beliefs[slot, U, axis], beliefs[slot, XU, axis], beliefs[slot, UU, axis]
        x = stay * beliefs[slot, X, axis] + move * u
        xx = stay * stay * beliefs[slot, XX, axis] + 2 * stay * move * xu + move * move * uu + noise[symbol, axis]
        xu = stay * xu + move * uu

        innovation, precision = positions[piece, t, axis] - x, 1.0 / (xx + 1.0)
        beliefs[slot, X, axis] = x + xx * precision * innovation
        beliefs[slot, U, axis] = u + xu * precision * innovation
        beliefs[slot, XX, axis] = xx * precision
        beliefs[slot, XU, axis] = xu * precision
        beliefs[slot, UU, axis] = uu - xu * xu * precision
        distance += innovation * innovation * precision
        variances *= xx + 1.0
    return -0.5 * (distance + math.log(variances))


@kernel
def smooth(dynamics: Dynamics, heard: Heard, path: Path) -> tuple[float, np.ndarray, np.ndarray]:
    """Return a path's log likelihood, and the means (frames, 3, axes) and covariances (frames, 3, 3, axes) of
    X, U and BEFORE given all frames. This is Rauch, Tung and Striebel's smoother, written out for one axis."""
    _, frames, axes = heard.positions.shape
    filtered = first_beliefs(frames + 1, axes)  # row 0 is the time before the first frame
    priors = np.empty((frames, 5, axes))  # of the last frame's x and this frame's u
    total = 0.0
    for t in range(frames):
        symbol = path.symbols[t]
        piece = dynamics.pieces[symbol]
        if path.starts[t]:
            draw(filtered, t, t + 1, dynamics.target, dynamics.spread, symbol, path.components[t])
        else:
            copy_belief(filtered, t, filtered, t + 1)
        copy_belief(filtered, t + 1, priors, t)
        total += advance(filtered, t + 1, dynamics.retention, dynamics.noise, symbol, heard.positions, piece, t)
        total += heard.constants[piece]

    means, covariances = np.empty((frames, 3, axes)), np.empty((frames, 3, 3, axes))
    for axis in range(axes):
        x, u, xx, xu, uu = _read(filtered, frames, axis)
        for t in range(frames - 1, -1, -1):
            # Given this frame's x and u, the last x is `on_x * x + on_u * u + a constant`, with a variance `left`.
            prior_x, prior_u, prior_xx, prior_xu, prior_uu = _read(priors, t, axis)
            stay, slope = dynamics.retention[path.symbols[t], axis], prior_xu / prior_uu
            given_u = prior_xx - slope * prior_xu
            on_x = stay * given_u / (stay * stay * given_u + dynamics.noise[path.symbols[t], axis])
            kept = 1.0 - on_x * stay
            on_u, left = kept * slope - on_x * (1.0 - stay), kept * given_u
            before = kept * (prior_x - slope * prior_u) + on_x * x + on_u * u
            with_x, with_u = on_x * xx + on_u * xu, on_x * xu + on_u * uu
            variance = on_x * with_x + on_u * with_u + left

            means[t, X, axis], means[t, U, axis], means[t, BEFORE, axis] = x, u, before
            for i, row in enumerate(((xx, xu, with_x), (xu, uu, with_u), (with_x, with_u, variance))):
                for j in range(3):
                    covariances[t, i, j, axis] = row[j]

            x, xx, xu = before, variance, with_u
            if path.starts[t]:  # later frames tell of the last segment's target only through x
                old_x, old_u, old_xx, old_xu, old_uu = _read(filtered, t, axis)
                slope = old_xu / old_xx
                u, xu, uu = old_u + slope * (x - old_x), slope * xx, old_uu + slope * slope * (xx - old_xx)
    return total, means, covariances


@kernel
def copy_belief(sources: np.ndarray, source: int, beliefs: np.ndarray, slot: int) -> None:
    for row in range(5):
        for axis in range(beliefs.shape[2]):
            beliefs[slot, row, axis] = sources[source, row, axis]


@kernel
def _read(beliefs: np.ndarray, slot: int, axis: int) -> tuple[float, float, float, float, float]:
    belief = beliefs[slot, :, axis]
    return belief[X], belief[U], belief[XX], belief[XU], belief[UU]

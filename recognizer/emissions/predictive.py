"""The linear predictive HMM (Kenny, Lennig and Mermelstein, 1990): `y[t] = A + B x[t] + error`, where x[t]
is the frames at some lags before t.

With B and the error's covariance pooled over several states, the appendix's equations are a regression on the
scatter of (y, x) about each state's own mean. So this is a Gaussian model of the stacked frames, conditioned
on x. Before the first frame we repeat it, so every candidate is scored on every frame. We add shrinkage.
"""

import functools
from typing import Annotated

import msgspec
import numpy as np

from recognizer.archive import Arrays
from recognizer.emissions.gaussian import Gaussian, GaussianOptions
from recognizer.emissions.quadratic import Moments
from recognizer.options import Small


class PredictiveOptions(GaussianOptions, frozen=True, tag="predictive"):
    # How many frames back each of the frames lies that the present one is predicted from.
    lags: Annotated[tuple[Small, ...], msgspec.Meta(min_length=1, max_length=8)] = (4,)

    def __post_init__(self) -> None:
        if len(set(self.lags)) < len(self.lags):
            raise ValueError("a lag is given twice")


class Predictive(Gaussian):
    """Arrays: `intercepts` (states, size), and for each group `regressions` (size, lags * size) and `covariances`."""

    Options = PredictiveOptions
    adaptable = False

    @functools.cached_property
    def moments(self) -> Moments:
        """A diagonal model relates each feature only to its own past."""
        size, blocks = self.frontend.size, 1 + len(self.options.lags)
        block = np.ones((size, size)) if self.options.covariance == "full" else np.eye(size)
        return Moments(np.tile(block, (blocks, blocks)))

    @functools.cached_property
    def coefficients(self) -> np.ndarray:
        regressions, size = self.arrays["regressions"][self.groups], self.frontend.size
        identity = np.broadcast_to(np.eye(size), (len(regressions), size, size))
        residual = np.concatenate([identity, -regressions], axis=2)
        return self.moments.coefficients(self.arrays["intercepts"], self.arrays["covariances"][self.groups], residual)

    def observe(self, features: np.ndarray) -> np.ndarray:
        times = np.arange(len(features))
        return self.moments.expand(np.hstack([features[np.maximum(times - lag, 0)] for lag in (0, *self.options.lags)]))

    def update(self, statistics: Arrays, progress: float) -> Arrays:
        joint, size = super().update(statistics, progress), self.frontend.size
        means, covariances = joint["means"], joint["covariances"]
        cross = covariances[:, size:, :size]
        regressions = np.linalg.solve(covariances[:, size:, size:], cross).swapaxes(1, 2)
        return {
            "intercepts": means[:, :size] - (regressions[self.groups] @ means[:, size:, None])[..., 0],
            "regressions": regressions,
            "covariances": covariances[:, :size, :size] - regressions @ cross,
        }

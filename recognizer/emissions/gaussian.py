"""One Gaussian a state, with covariances pooled over a phone: the benchmark of the INRS papers.

A mean is its state's weighted average, and a covariance is the scatter about those means over all the states
that share it. We add shrinkage and a floor. `vowel_covariance` gives the rows of Table III in Deng et al. (1992).
"""

import functools
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from recognizer.archive import Arrays
from recognizer.emissions import backoff, mllr
from recognizer.emissions.base import Reestimated
from recognizer.emissions.quadratic import Moments
from recognizer.options import Amount, Choice, Positive
from recognizer.units.base import State, number
from recognizer.units.loci import has_transitions, is_transitional

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class GaussianOptions(Choice, frozen=True, tag="gaussian"):
    covariance: Literal["full", "diagonal"] = "full"  # of each Gaussian
    pooling: Literal["phone", "state"] = "phone"  # what shares a covariance: a phone, or the arcs that leave a state
    # Vowels are `pooled` like the rest, or all share `one` covariance, or `two`: for steady and transitional states.
    # `two-blocks` also keeps static features uncorrelated with differences.
    vowel_covariance: Literal["pooled", "one", "two", "two-blocks"] = "pooled"
    mean_shrinkage: Amount = 5.0  # toward the phone's mean, in frames
    covariance_shrinkage: Amount = 50.0  # toward the covariance of all states, in frames
    variance_floor: Positive = 0.001  # the least, where the features have 1


class Gaussian(Reestimated):
    """Arrays: `means` (states, size) and `covariances` (groups, size, size)."""

    Options: ClassVar[type[Choice]] = GaussianOptions
    adaptable: ClassVar[bool] = True

    @functools.cached_property
    def moments(self) -> Moments:
        return Moments.shaped(self.frontend.size, self.options.covariance)

    @functools.cached_property
    def groups(self) -> np.ndarray:
        """The covariance of each state."""
        return number(map(self._group, self.units.states))

    def _group(self, state: State) -> object:
        """Return a key that is equal for the states that share a covariance."""
        if self.options.vowel_covariance != "pooled" and has_transitions(state):
            if self.options.vowel_covariance == "one":
                return "all vowels"
            return "transitional vowel states" if is_transitional(state) else "steady vowel states"
        return state.model if self.options.pooling == "phone" else self.units.source(state)

    @functools.cached_property
    def coefficients(self) -> np.ndarray:
        return self.moments.coefficients(self.arrays["means"], self.arrays["covariances"][self.groups])

    def observe(self, features: np.ndarray) -> np.ndarray:
        return self.moments.expand(features)

    def score(self, observed: np.ndarray, states: np.ndarray) -> np.ndarray:
        return self.coefficients[states] @ observed.T

    def statistics(self, observed: np.ndarray, occupancy: "csr_array") -> Arrays:
        return {"moments": occupancy @ observed.astype(np.float64)}

    def update(self, statistics: Arrays, progress: float) -> Arrays:
        means = self.estimate_means(statistics["moments"])
        return {"means": means, "covariances": self.estimate_covariances(statistics["moments"], means)}

    def estimate_means(self, totals: np.ndarray) -> np.ndarray:
        counts, sums = self.moments.counts_and_sums(totals)
        return backoff.backed_off(sums, counts, self.units.lineage, self.options.mean_shrinkage)

    def estimate_covariances(self, totals: np.ndarray, means: np.ndarray) -> np.ndarray:
        scatter = backoff.pool(self.moments.scatter(totals, means), self.groups)
        counts = backoff.pool(totals[:, 0], self.groups)
        overall = scatter.sum(axis=0) / counts.sum()
        pooled = backoff.shrink(scatter, counts, overall, self.options.covariance_shrinkage)
        if self.options.vowel_covariance == "two-blocks":
            dynamic = np.resize(self.frontend.dynamic, self.moments.size)  # repeated for a predictive model's lags
            vowels = np.unique(self.groups[list(map(has_transitions, self.units.states))])
            across_blocks = dynamic[self.moments.first] != dynamic[self.moments.second]
            pooled[np.ix_(vowels, across_blocks)] = 0.0
        return self.moments.matrices(self.moments.floored(pooled, self.options.variance_floor))

    def adapt(self, statistics: Arrays, prior_frames: float) -> Arrays:
        variances = self.arrays["covariances"].diagonal(axis1=1, axis2=2)[self.groups]
        counts, sums = self.moments.counts_and_sums(statistics["moments"])
        return self.arrays | {"means": mllr.adapt_means(self.arrays["means"], variances, counts, sums, prior_frames)}

"""Gaussian mixtures that grow by splitting until each state has as many components as its data supports.

A component's covariance is shrunk toward the scatter of its state, phone and class, which is what makes
full covariances usable on minutes of speech.
"""

import functools
from typing import TYPE_CHECKING, Literal

import numpy as np

from recognizer.archive import Arrays
from recognizer.emissions import backoff, mllr
from recognizer.emissions.base import Reestimated
from recognizer.emissions.quadratic import Moments
from recognizer.options import Amount, Choice, Fraction, Positive, Small

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_GROWTH_ENDS = 0.7  # of training
_SPLIT_DEVIATIONS = 0.4  # how far each half of a split component moves, in standard deviations
_NEGLIGIBLE = -60  # a log density this far under the best is raised to it, so that exp does not underflow
_SHARE_SMOOTHING = 1e-3  # frames added to each component, so that no share is zero


class MixtureOptions(Choice, frozen=True, tag="mixture"):
    covariance: Literal["full", "diagonal"] = "diagonal"  # of each component
    components: Small = 8  # of a state, at most
    frames_a_component: Positive = 50.0  # a state gets one component for each so many frames of its data
    mean_shrinkage: Amount = 3.0  # toward the phone's mean, in frames
    covariance_shrinkage: Amount = 20.0  # toward the scatter of wider groups, in frames
    variance_floor: Positive = 0.001  # the least, where the features have 1
    growth_starts: Fraction = 0.3  # the share of training before the first split


class Mixture(Reestimated):
    """Arrays, a row a component, in order of `owners`, their states: `shares`, `means`, packed `covariances`."""

    Options = MixtureOptions
    adaptable = True

    @functools.cached_property
    def moments(self) -> Moments:
        return Moments.shaped(self.frontend.size, self.options.covariance)

    @functools.cached_property
    def bounds(self) -> np.ndarray:
        """The components of `state` are `bounds[state]` up to `bounds[state + 1]`."""
        return np.searchsorted(self.arrays["owners"], np.arange(len(self.units.states) + 1))

    @functools.cached_property
    def coefficients(self) -> np.ndarray:
        rows = self.moments.coefficients(self.arrays["means"], self.moments.matrices(self.arrays["covariances"]))
        rows[:, 0] += np.log(self.arrays["shares"])
        return rows

    def observe(self, features: np.ndarray) -> np.ndarray:
        return self.moments.expand(features)

    def score(self, observed: np.ndarray, states: np.ndarray) -> np.ndarray:
        sizes = self.bounds[states + 1] - self.bounds[states]
        starts = np.cumsum(sizes) - sizes
        components = np.repeat(self.bounds[states] - starts, sizes) + np.arange(sizes.sum())
        densities = self.coefficients[components] @ observed.T
        if len(components) == len(states):
            return densities
        top = np.maximum.reduceat(densities, starts)
        densities -= np.repeat(top, sizes, axis=0)
        np.maximum(densities, _NEGLIGIBLE, out=densities)
        return top + np.log(np.add.reduceat(np.exp(densities), starts))

    def prepare(self, features: list[np.ndarray], seed: int) -> Arrays:
        return {"owners": np.arange(len(self.units.states))}

    def statistics(self, observed: np.ndarray, occupancy: "csr_array") -> Arrays:
        totals = np.zeros((len(self.arrays["owners"]), observed.shape[1]))
        for state in np.flatnonzero(np.diff(occupancy.indptr)):
            entries = slice(*occupancy.indptr[state : state + 2])
            components = slice(*self.bounds[state : state + 2])
            frames, weights = observed[occupancy.indices[entries]], occupancy.data[None, entries]
            if components.stop - components.start > 1:
                densities = self.coefficients[components] @ frames.T
                densities = np.exp(densities - densities.max(axis=0), dtype=np.float64)
                weights = weights * densities / densities.sum(axis=0)
            totals[components] = weights @ frames
        return {"moments": totals}

    def update(self, statistics: Arrays, progress: float) -> Arrays:
        options, owners, lineage = self.options, self.arrays["owners"], self.units.lineage
        totals = statistics["moments"]
        counts, sums = self.moments.counts_and_sums(totals)
        state_counts = backoff.pool(counts, owners)
        state_means = backoff.backed_off(backoff.pool(sums, owners), state_counts, lineage, options.mean_shrinkage)
        means = backoff.shrink(sums, counts, state_means[owners], options.mean_shrinkage / 3)
        alone = np.diff(self.bounds)[owners] == 1
        means[alone] = state_means[owners[alone]]

        scatter = self.moments.scatter(totals, means)
        wider = backoff.inherited(backoff.pool(scatter, owners), state_counts, lineage, options.covariance_shrinkage)
        covariances = backoff.shrink(scatter, counts, wider[owners], options.covariance_shrinkage)
        smoothed = counts + _SHARE_SMOOTHING
        shares = smoothed / backoff.pool(smoothed, owners)[owners]
        arrays = {
            "owners": owners,
            "shares": shares,
            "means": means,
            "covariances": self.moments.floored(covariances, options.variance_floor).astype(np.float32),
        }
        if not options.growth_starts <= progress < 1:
            return arrays
        # A mixture grows geometrically: it has its full size to the power `grown`, which starts a little above 0.
        grown = min(1.0, (progress - options.growth_starts + 0.1) / max(_GROWTH_ENDS - options.growth_starts, 0.1))
        wanted = np.clip(state_counts // options.frames_a_component, 1, options.components) ** grown
        return self._split(arrays, np.round(wanted).astype(int))

    def _split(self, arrays: Arrays, wanted: np.ndarray) -> Arrays:
        """Split each state's heaviest components along their longest axes, up to the number `wanted`."""
        copies = np.ones(len(arrays["owners"]), int)
        for start, end, count in zip(self.bounds, self.bounds[1:], wanted):
            heaviest = np.argsort(-arrays["shares"][start:end], kind="stable")
            copies[start + heaviest[: max(0, count - (end - start))]] = 2
        variances, axes = np.linalg.eigh(self.moments.matrices(arrays["covariances"][copies == 2]))
        step = _SPLIT_DEVIATIONS * np.sqrt(variances[:, -1:]) * axes[:, :, -1]
        arrays["shares"] = arrays["shares"] / copies
        grown = {name: np.repeat(values, copies, axis=0) for name, values in arrays.items()}
        second = np.cumsum(copies)[copies == 2] - 1
        grown["means"][second - 1] -= step
        grown["means"][second] += step
        return grown

    def adapt(self, statistics: Arrays, prior_frames: float) -> Arrays:
        variances = self.arrays["covariances"][:, self.moments.first == self.moments.second]
        counts, sums = self.moments.counts_and_sums(statistics["moments"])
        return self.arrays | {"means": mllr.adapt_means(self.arrays["means"], variances, counts, sums, prior_frames)}

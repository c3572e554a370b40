"""The semi-continuous HMM (Huang, Hon and Lee, 1989).

Each codeword is a Gaussian, and a state's density is the product over codebooks of its mixture of the `top`
likeliest codewords (equation 12). The first part of training is the discrete model, whose cells give the
codewords their covariances. After it, weights and codebooks are re-estimated together (equations 9 to 11).
"""

import functools
from typing import TYPE_CHECKING, Literal

import numpy as np

from recognizer.archive import Arrays
from recognizer.compiled import kernel
from recognizer.emissions import backoff
from recognizer.emissions.discrete import Discrete, DiscreteOptions
from recognizer.emissions.quadratic import Moments
from recognizer.options import Amount, Count, Fraction, Positive

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_NEGLIGIBLE = -60  # a log density this far under the best is raised to it, so that exp does not underflow


class SemicontinuousOptions(DiscreteOptions, frozen=True, tag="semicontinuous"):
    top: Count = 4  # the likeliest codewords that count for a frame
    covariance: Literal["full", "diagonal"] = "diagonal"  # of each codeword
    discrete_share: Fraction = 0.3  # the first part of training, in which the model is still discrete
    covariance_shrinkage: Amount = 10.0  # toward the covariance of all codewords, in frames
    variance_floor: Positive = 0.001  # the least, where the features have 1


class Semicontinuous(Discrete):
    """The discrete model's arrays, and packed `covariances0` and so on once the discrete part is over."""

    Options = SemicontinuousOptions

    @functools.cached_property
    def moments(self) -> list[Moments]:
        return [
            Moments.shaped(columns.stop - columns.start, self.options.covariance) for columns in self.frontend.streams
        ]

    @functools.cached_property
    def coefficients(self) -> list[np.ndarray]:
        return [
            moments.coefficients(self.arrays[f"codewords{k}"], moments.matrices(self.arrays[f"covariances{k}"]))
            for k, moments in enumerate(self.moments)
        ]

    def densities(self, stream: int, frames: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        if "covariances0" not in self.arrays:
            return super().densities(stream, frames)
        every = self.moments[stream].expand(frames) @ self.coefficients[stream].T
        codewords, kept = _highest(every, min(self.options.top, self.options.codewords))
        highest = kept[:, :1]
        densities = np.where(kept > -np.inf, np.exp(np.maximum(kept - highest, _NEGLIGIBLE)), 0)
        return codewords, densities, highest[:, 0]

    def statistics(self, observed: np.ndarray, occupancy: "csr_array") -> Arrays:
        statistics = {}
        for stream, (counts, by_frame) in enumerate(self.codeword_occupancy(observed, occupancy)):
            statistics[f"counts{stream}"] = counts
            statistics[f"moments{stream}"] = by_frame @ self.moments[stream].expand(
                observed[:, self.frontend.streams[stream]]
            )
        return statistics

    def update(self, statistics: Arrays, progress: float) -> Arrays:
        arrays = super().update(statistics, progress)
        if progress < self.options.discrete_share:
            return arrays
        for stream, moments in enumerate(self.moments):
            totals = statistics[f"moments{stream}"]
            counts, sums = moments.counts_and_sums(totals)
            means = backoff.shrink(sums, counts, arrays[f"codewords{stream}"], 0.0)
            scatter = moments.scatter(totals, means)
            covariances = backoff.shrink(
                scatter, counts, scatter.sum(axis=0) / counts.sum(), self.options.covariance_shrinkage
            )
            arrays[f"codewords{stream}"] = means
            arrays[f"covariances{stream}"] = moments.floored(covariances, self.options.variance_floor)
        return arrays


@kernel
def _highest(values: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the places and values of each row's `count` highest, best first. A short row is filled with -inf."""
    places, kept = np.zeros((len(values), count), np.int32), np.full((len(values), count), -np.inf, np.float32)
    for row in range(len(values)):
        for place in range(values.shape[1]):
            value, rank = values[row, place], count - 1
            if value > kept[row, rank]:
                while rank > 0 and value > kept[row, rank - 1]:
                    places[row, rank], kept[row, rank] = places[row, rank - 1], kept[row, rank - 1]
                    rank -= 1
                places[row, rank], kept[row, rank] = place, value
    return places, kept

"""The discrete HMM with a codebook for each feature stream: the benchmark of Huang, Hon and Lee (1989).

A state's output probability is the product over codebooks of its probability for the nearest codeword. Sphinx
smoothed by deleted interpolation; we shrink each histogram toward its phone's and its class's, after lending a
share of each codeword's count to the codewords nearest to it.

A frame is observed as a few codewords with a density for each, here only the nearest with a density of 1, so that
the semi-continuous model differs only in that list.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, ClassVar

import msgspec
import numpy as np

from recognizer.archive import Arrays
from recognizer.compiled import kernel
from recognizer.emissions import backoff, codebooks
from recognizer.emissions.base import Reestimated
from recognizer.options import Amount, Choice, Fraction

if TYPE_CHECKING:
    from scipy.sparse import coo_array, csr_array

_NEIGHBOURS = 8  # the codewords that each one lends counts to
_FLOOR = 1e-6  # under every output probability


class DiscreteOptions(Choice, frozen=True, tag="discrete"):
    codewords: Annotated[int, msgspec.Meta(ge=2, le=4096)] = 256  # in each stream's codebook
    shrinkage: Amount = 30.0  # of a state's histogram toward its phone's, in frames
    neighbour_share: Fraction = 0.2  # of each count, lent to the nearest codewords


class Discrete(Reestimated):
    """Arrays, for stream 0 and so on: `codewords0` (codewords, width) and `outputs0` (states, codewords).

    An observation is the frame's features, each codebook's listed codewords and their densities, and the log of
    what the densities were divided by.
    """

    Options: ClassVar[type[Choice]] = DiscreteOptions

    def prepare(self, features: list[np.ndarray], seed: int) -> Arrays:
        frames = np.concatenate(features)
        return {
            f"codewords{stream}": codebooks.k_means(frames[:, columns], self.options.codewords, seed)
            for stream, columns in enumerate(self.frontend.streams)
        }

    def observe(self, features: np.ndarray) -> np.ndarray:
        parts, log_scales = [features], np.zeros(len(features))
        for stream, columns in enumerate(self.frontend.streams):
            codewords, densities, log_scale = self.densities(stream, features[:, columns])
            parts += [codewords, densities]
            log_scales += log_scale
        return np.concatenate([*parts, log_scales[:, None]], axis=1, dtype=np.float32)

    def listed(self, observed: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each codebook, yield an observation's codewords and their densities, both (frames, listed)."""
        lists = observed[:, self.frontend.size : -1].reshape(len(observed), len(self.frontend.streams), 2, -1)
        for stream in range(len(self.frontend.streams)):
            yield lists[:, stream, 0].astype(np.int32), lists[:, stream, 1].copy()

    def densities(self, stream: int, frames: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the codewords that count for each frame, their densities, and the log of those densities' scale."""
        nearest = codebooks.nearest(frames, self.arrays[f"codewords{stream}"])
        return nearest[:, None], np.ones((len(frames), 1)), np.zeros(len(frames))

    def score(self, observed: np.ndarray, states: np.ndarray) -> np.ndarray:
        scores = np.tile(observed[:, -1], (len(states), 1))
        for stream, (codewords, densities) in enumerate(self.listed(observed)):
            by_codeword = np.ascontiguousarray(self.arrays[f"outputs{stream}"][states].T)
            scores += np.log(_mix(by_codeword, codewords, densities)).T
        return scores

    def statistics(self, observed: np.ndarray, occupancy: "csr_array") -> Arrays:
        return {
            f"counts{stream}": counts for stream, (counts, _) in enumerate(self.codeword_occupancy(observed, occupancy))
        }

    def codeword_occupancy(
        self, observed: np.ndarray, occupancy: "csr_array"
    ) -> Iterator[tuple[np.ndarray, "coo_array"]]:
        """For each codebook, yield the occupancy of (states, codewords) and of (codewords, frames): equation 6."""
        from scipy.sparse import coo_array

        entries = occupancy.tocoo()
        for stream, (listed, densities) in enumerate(self.listed(observed)):
            # A row for each entry of the occupancy, which is shared out among its frame's codewords.
            codewords, weights = listed[entries.col], densities[entries.col].astype(np.float64)
            states, frames = (np.repeat(index, listed.shape[1]) for index in (entries.row, entries.col))
            if f"outputs{stream}" in self.arrays:
                weights *= self.arrays[f"outputs{stream}"][entries.row[:, None], codewords]
            weights *= entries.data[:, None] / weights.sum(axis=1, keepdims=True)
            size = len(self.arrays[f"codewords{stream}"])
            by_state = coo_array((weights.ravel(), (states, codewords.ravel())), shape=(occupancy.shape[0], size))
            by_frame = coo_array((weights.ravel(), (codewords.ravel(), frames)), shape=(size, len(observed)))
            yield by_state.toarray(), by_frame

    def update(self, statistics: Arrays, progress: float) -> Arrays:
        arrays = dict(self.arrays)
        for stream in range(len(self.frontend.streams)):
            counts, codewords = statistics[f"counts{stream}"], arrays[f"codewords{stream}"]
            distances = ((codewords[:, None] - codewords) ** 2).sum(axis=2)
            smallest = np.sort(distances, axis=1)[:, : _NEIGHBOURS + 1]  # the first is the codeword's own
            near = distances <= smallest[:, -1:]
            spread_evenly = counts @ (near / near.sum(axis=1, keepdims=True))
            lent = counts + self.options.neighbour_share * (spread_evenly - counts)
            outputs = backoff.backed_off(lent, counts.sum(axis=1), self.units.lineage, self.options.shrinkage)
            outputs = np.maximum(outputs, _FLOOR)
            arrays[f"outputs{stream}"] = (outputs / outputs.sum(axis=1, keepdims=True)).astype(np.float32)
        return arrays


@kernel
def _mix(outputs: np.ndarray, codewords: np.ndarray, densities: np.ndarray) -> np.ndarray:
    """Return (frames, states): the listed codewords' rows of `outputs`, weighted by their densities and summed."""
    mixed = np.zeros((len(codewords), outputs.shape[1]), np.float32)
    for t in range(len(codewords)):
        for place in range(codewords.shape[1]):
            row, density = outputs[codewords[t, place]], densities[t, place]
            for state in range(len(row)):
                mixed[t, state] += density * row[state]
    return mixed

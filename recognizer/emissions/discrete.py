"""The discrete HMM with a codebook for each feature stream: the benchmark of Huang, Hon and Lee (1989).

A state's output probability is the product over codebooks of its probability for the nearest codeword. Sphinx
smoothed by deleted interpolation; we shrink each histogram toward its phone's and its class's, after lending a
share of each codeword's count to the codewords nearest to it.

A frame is observed as a density for each codeword, here 1 for the nearest and 0 for the rest, so that the
semi-continuous model differs only in those densities.
"""

import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, ClassVar

import msgspec
import numpy as np

from recognizer.emissions import backoff, codebooks
from recognizer.emissions.base import Arrays, Reestimated
from recognizer.options import Amount, Choice, Fraction

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_NEIGHBOURS = 8
_FLOOR = 1e-6


class DiscreteOptions(Choice, frozen=True, tag="discrete"):
    codewords: Annotated[int, msgspec.Meta(ge=2, le=4096)] = 256
    shrinkage: Amount = 30.0  # frames
    neighbour_share: Fraction = 0.2


class Discrete(Reestimated):
    """Arrays, for stream 0 and so on: `codewords0` (codewords, width) and `outputs0` (states, codewords).

    An observation is the frame's features, each codebook's densities, and the log of what they were divided by.
    """

    Options: ClassVar[type[Choice]] = DiscreteOptions

    @functools.cached_property
    def columns(self) -> list[slice]:
        """Where each codebook's densities are in an observation."""
        sizes = [len(self.arrays[f"codewords{stream}"]) for stream in range(len(self.frontend.streams))]
        edges = self.frontend.size + np.cumsum([0, *sizes])
        return list(map(slice, edges, edges[1:]))

    def prepare(self, features: list[np.ndarray], seed: int) -> Arrays:
        frames = np.concatenate(features)
        return {
            f"codewords{stream}": codebooks.k_means(frames[:, columns], self.options.codewords, seed)
            for stream, columns in enumerate(self.frontend.streams)
        }

    def observe(self, features: np.ndarray) -> np.ndarray:
        observed = np.zeros((len(features), self.columns[-1].stop + 1), np.float32)
        observed[:, : self.frontend.size] = features
        for stream, columns in enumerate(self.frontend.streams):
            codewords, densities, log_scale = self.densities(stream, features[:, columns])
            np.put_along_axis(observed[:, self.columns[stream]], codewords, densities, axis=1)
            observed[:, -1] += log_scale
        return observed

    def densities(self, stream: int, frames: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the codewords that count for each frame, their densities, and the log of those densities' scale."""
        nearest = codebooks.nearest(frames, self.arrays[f"codewords{stream}"])
        return nearest[:, None], np.ones((len(frames), 1)), np.zeros(len(frames))

    def score(self, observed: np.ndarray, states: np.ndarray) -> np.ndarray:
        streams = (
            self.arrays[f"outputs{k}"][states] @ observed[:, columns].T for k, columns in enumerate(self.columns)
        )
        return sum(map(np.log, streams), observed[:, -1])

    def statistics(self, observed: np.ndarray, occupancy: "csr_array") -> Arrays:
        return {
            f"counts{stream}": counts for stream, (counts, _) in enumerate(self.codeword_occupancy(observed, occupancy))
        }

    def codeword_occupancy(
        self, observed: np.ndarray, occupancy: "csr_array"
    ) -> Iterator[tuple[np.ndarray, "csr_array"]]:
        """For each codebook, yield the occupancy of (states, codewords) and of (codewords, frames): equation 6."""
        from scipy.sparse import coo_array, csr_array

        entries = occupancy.tocoo()
        for stream, columns in enumerate(self.columns):
            joint = csr_array(observed[:, columns])[entries.col].tocoo()  # a row for each entry of the occupancy
            states, frames, weights = (entries.row[joint.row], entries.col[joint.row], joint.data.astype(np.float64))
            if f"outputs{stream}" in self.arrays:
                weights *= self.arrays[f"outputs{stream}"][states, joint.col]
            weights *= (entries.data / np.bincount(joint.row, weights))[joint.row]
            by_state = coo_array((weights, (states, joint.col)), shape=(occupancy.shape[0], joint.shape[1]))
            yield (by_state.toarray(), csr_array((weights, (joint.col, frames)), shape=(joint.shape[1], len(observed))))

    def update(self, statistics: Arrays, progress: float) -> Arrays:
        arrays = dict(self.arrays)
        for stream in range(len(self.columns)):
            counts, codewords = statistics[f"counts{stream}"], arrays[f"codewords{stream}"]
            distances = ((codewords[:, None] - codewords) ** 2).sum(axis=2)
            near = distances <= np.sort(distances, axis=1)[:, : _NEIGHBOURS + 1][:, -1:]
            lent = counts + self.options.neighbour_share * (counts @ (near / near.sum(axis=1, keepdims=True)) - counts)
            outputs = backoff.backed_off(lent, counts.sum(axis=1), self.units.lineage, self.options.shrinkage)
            outputs = np.maximum(outputs, _FLOOR)
            arrays[f"outputs{stream}"] = (outputs / outputs.sum(axis=1, keepdims=True)).astype(np.float32)
        return arrays

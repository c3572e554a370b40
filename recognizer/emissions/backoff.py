"""Shrinking thin estimates toward those of a state's model, then its phone, then its class."""

import numpy as np

_LEAST_FRAMES = 1e-6  # even with no shrinkage, a state with no data takes its parent's estimate


def pool(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Sum the rows of `values` within each group."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(groups)), (groups, np.arange(len(groups))))) @ values


def shrink(sums: np.ndarray, counts: np.ndarray, prior: np.ndarray, frames: float) -> np.ndarray:
    """Return `sums / counts` as it would be with `frames` more frames whose average is `prior`."""
    frames = max(frames, _LEAST_FRAMES)
    return (sums + frames * prior) / (counts[..., None] + frames)


def inherited(sums: np.ndarray, counts: np.ndarray, lineage: list[np.ndarray], frames: float) -> np.ndarray:
    """Return for each state the average over its nearest wider group, itself shrunk toward the wider ones."""
    prior = np.broadcast_to(sums.sum(axis=0) / counts.sum(), sums.shape)
    sizes = [np.bincount(groups)[groups] for groups in lineage] + [np.ones(len(counts))]
    for groups, size, next_size in zip(lineage, sizes, sizes[1:]):
        estimate = shrink(pool(sums, groups)[groups], pool(counts, groups)[groups], prior, frames)
        prior = np.where((size > next_size)[:, None], estimate, prior)  # the same frames never count twice
    return prior


def backed_off(sums: np.ndarray, counts: np.ndarray, lineage: list[np.ndarray], frames: float) -> np.ndarray:
    return shrink(sums, counts, inherited(sums, counts, lineage, frames), frames)

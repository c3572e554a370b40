"""Vector quantization."""

import warnings

import numpy as np

_MOST_FRAMES = 40_000  # a sample of this many places the codewords well enough
_FRAMES_A_CODEWORD = 10  # at least, counting only distinct frames
_ROUNDS = 15


def k_means(frames: np.ndarray, size: int, seed: int) -> np.ndarray:
    """Return `size` codewords, or fewer if there are few frames."""
    from scipy.cluster.vq import kmeans2

    random = np.random.default_rng(seed)
    sample = frames[random.permutation(len(frames))[:_MOST_FRAMES]]
    distinct = random.permutation(np.unique(sample, axis=0))
    size = min(size, max(1, len(distinct) // _FRAMES_A_CODEWORD))
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # an empty cell just keeps its codeword
        return kmeans2(sample, distinct[:size], _ROUNDS, minit="matrix")[0]


def nearest(frames: np.ndarray, codewords: np.ndarray) -> np.ndarray:
    return (frames @ codewords.T - 0.5 * (codewords**2).sum(axis=1)).argmax(axis=1)

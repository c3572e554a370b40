"""Moving Gaussian means to a new speaker: one linear regression for all (MLLR), then each by its data (MAP).

After Leggetter and Woodland (1995) and Gauvain and Lee (1994). The regression weighs by the diagonal of
each covariance, and is held toward the identity so that a few words cannot ruin it.
"""

import numpy as np

from recognizer.emissions.backoff import shrink

_IDENTITY_FRAMES = 50.0  # how strongly the regression is held toward the identity


def adapt_means(
    means: np.ndarray, variances: np.ndarray, counts: np.ndarray, sums: np.ndarray, prior_frames: float
) -> np.ndarray:
    """All arguments have a row for each Gaussian."""
    extended = np.hstack([means, np.ones((len(means), 1))])
    identity = np.eye(extended.shape[1])
    moved = np.empty_like(means)
    for i in range(means.shape[1]):
        weighted = extended / variances[:, i, None]
        gram = (weighted * counts[:, None]).T @ extended + _IDENTITY_FRAMES * identity
        moved[:, i] = extended @ np.linalg.solve(gram, weighted.T @ sums[:, i] + _IDENTITY_FRAMES * identity[i])
    return shrink(sums, counts, moved, prior_frames)

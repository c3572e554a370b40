"""Gaussians as linear functions of a frame's moments, `[1, x, x[i] * x[j]]`.

A log density is then one dot product, and the sufficient statistics are the moments' weighted sum. Diagonal,
block and full covariances differ only in which products are kept.
"""

import numpy as np

from recognizer.compiled import kernel


class Moments:
    def __init__(self, mask: np.ndarray) -> None:
        """`mask` is (size, size), true where two features may be correlated."""
        self.size = len(mask)
        self.first, self.second = (np.ascontiguousarray(index) for index in np.nonzero(np.triu(mask)))

    @classmethod
    def shaped(cls, size: int, covariance: str) -> "Moments":
        return cls(np.ones((size, size)) if covariance == "full" else np.eye(size))

    def expand(self, features: np.ndarray) -> np.ndarray:
        return _expand(np.ascontiguousarray(features, np.float32), self.first, self.second)

    def counts_and_sums(self, totals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return totals[..., 0], totals[..., 1 : 1 + self.size]

    def scatter(self, totals: np.ndarray, means: np.ndarray) -> np.ndarray:
        """From summed moments, return the sum of (x - mean)(x - mean)', at the kept products."""
        counts, sums = self.counts_and_sums(totals)
        i, j = self.first, self.second
        cross = sums[..., i] * means[..., j] + means[..., i] * sums[..., j]
        return totals[..., 1 + self.size :] - cross + counts[..., None] * means[..., i] * means[..., j]

    def matrices(self, products: np.ndarray) -> np.ndarray:
        """Unpack kept products into symmetric matrices."""
        full = np.zeros((*products.shape[:-1], self.size, self.size))
        full[..., self.first, self.second] = full[..., self.second, self.first] = products
        return full

    def floored(self, covariances: np.ndarray, floor: float) -> np.ndarray:
        """Raise every variance, along whatever axis, to at least `floor`. Takes and returns kept products."""
        if len(self.first) == self.size:
            return np.maximum(covariances, floor)
        values, axes = np.linalg.eigh(self.matrices(covariances))
        raised = (axes * np.maximum(values, floor)[..., None, :]) @ axes.swapaxes(-1, -2)
        return raised[..., self.first, self.second]

    def coefficients(
        self, means: np.ndarray, covariances: np.ndarray, transform: np.ndarray | None = None
    ) -> np.ndarray:
        """Return the rows whose product with the moments is log N(transform @ x; mean, covariance)."""
        precisions = np.linalg.inv(covariances)
        linear = (precisions @ means[..., None])[..., 0]
        constant = -0.5 * (np.linalg.slogdet(2 * np.pi * covariances)[1] + (linear * means).sum(axis=-1))
        if transform is not None:
            linear = (linear[..., None, :] @ transform)[..., 0, :]
            precisions = transform.swapaxes(-1, -2) @ precisions @ transform
        products = precisions[..., self.first, self.second] * np.where(self.first == self.second, -0.5, -1.0)
        return np.concatenate([constant[..., None], linear, products], axis=-1).astype(np.float32)


@kernel
def _expand(features: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    frames, size = features.shape
    moments = np.empty((frames, 1 + size + len(first)), np.float32)
    for t in range(frames):
        moments[t, 0] = 1.0
        for i in range(size):
            moments[t, 1 + i] = features[t, i]
        for k in range(len(first)):
            moments[t, 1 + size + k] = features[t, first[k]] * features[t, second[k]]
    return moments

"""AdamW, and Muon (Jordan et al., 2024) for the hidden layers' matrices.

Muon makes each step an orthogonal matrix. On hours of speech it learns several times faster than Adam; on
minutes it overfits a little more.
"""

import functools
import math

import numpy as np

from recognizer.archive import Arrays
from recognizer.compiled import kernel
from recognizer.nn.dense import product

_MOMENTUM, _SQUARE_MOMENTUM = 0.9, 0.98
_WARM_UP_STEPS = 40
_NEWTON_SCHULZ_STEPS = 4

_exact = functools.partial(product, bfloat16=False)  # the iteration would magnify rounding errors


class Optimizer:
    """Changes arrays in place. `state` is all that it remembers."""

    def __init__(self, arrays: Arrays, muon: bool, weight_decay: float) -> None:
        self.arrays, self.muon, self.weight_decay = arrays, muon, weight_decay
        self.state: Arrays = {name: np.zeros((2, values.size), np.float32) for name, values in arrays.items()}
        self.state["steps"] = np.zeros(1, int)

    def begin_step(self) -> None:
        self.state["steps"] += 1

    def update(self, name: str, gradient: np.ndarray, rate: float) -> None:
        values, steps = self.arrays[name], self.state["steps"].item()
        rate *= min(1.0, steps / _WARM_UP_STEPS)
        is_filter = name.startswith("weights.filter")  # its columns are separate filters, not a matrix
        keep = 1 - rate * self.weight_decay if values.ndim > 1 and not is_filter else 1.0
        if self.muon and name.startswith("weights") and not is_filter:
            momentum = self.state[name][0].reshape(values.shape)
            momentum *= _MOMENTUM
            momentum += gradient
            values *= keep
            as_large_as_adams = 0.2 * math.sqrt(max(values.shape))
            values -= rate * as_large_as_adams * orthogonalize(gradient + _MOMENTUM * momentum)
        else:
            unbias = math.sqrt(1 - _SQUARE_MOMENTUM**steps) / (1 - _MOMENTUM**steps)
            _adam(values.ravel(), gradient.ravel(), self.state[name], np.float32(rate * unbias), np.float32(keep))


def orthogonalize(matrix: np.ndarray) -> np.ndarray:
    """Bring a matrix's singular values close to 1, keeping its singular vectors, by Newton-Schulz iteration."""
    if matrix.shape[0] < matrix.shape[1]:
        return orthogonalize(matrix.T).T
    # Each step multiplies on the right by a polynomial in the Gram matrix, so all the work can be done on that.
    gram = product(matrix.T, matrix)
    scale = 1 / (float(np.linalg.norm(gram)) + 1e-20)
    gram *= scale
    total = np.eye(len(gram), dtype=gram.dtype)
    for step in range(_NEWTON_SCHULZ_STEPS):
        factor = 2.0315 * _exact(gram, gram) - 4.775 * gram
        factor.flat[:: len(factor) + 1] += 3.4445
        total = _exact(total, factor) if step else factor
        if step < _NEWTON_SCHULZ_STEPS - 1:
            gram = _exact(_exact(factor, gram), factor)
    return product(matrix, total * math.sqrt(scale))


@kernel
def _adam(values: np.ndarray, gradient: np.ndarray, moments: np.ndarray, rate: np.float32, keep: np.float32) -> None:
    means, squares = moments[0], moments[1]
    for i in range(len(values)):
        # The tiny constants keep a dead unit's moments out of the slow subnormal range.
        means[i] += np.float32(1 - _MOMENTUM) * (gradient[i] + np.float32(1e-20) - means[i])
        squares[i] += np.float32(1 - _SQUARE_MOMENTUM) * (gradient[i] * gradient[i] + np.float32(1e-12) - squares[i])
        values[i] = keep * values[i] - rate * means[i] / np.sqrt(squares[i])

"""What training needs of both networks' layers: dropout, and the way back through a normalization."""

import math

import numpy as np

from recognizer.compiled import kernel


def dropout_draws(shape: tuple[int, ...], dropout: float, random: np.random.Generator) -> tuple[np.ndarray, int]:
    """Return a random byte for each value, and the least byte that keeps its value."""
    size = math.prod(shape)
    return random.bit_generator.random_raw(-(-size // 8)).view(np.uint8)[:size].reshape(shape), round(256 * dropout)


@kernel
def add_through_normalize(total: np.ndarray, gradient: np.ndarray, normalized: np.ndarray, scales: np.ndarray) -> None:
    rows, width = gradient.shape
    for t in range(rows):
        mean = along = 0.0
        for i in range(width):
            mean += gradient[t, i]
            along += gradient[t, i] * normalized[t, i]
        mean, along = mean / width, along / width
        for i in range(width):
            total[t, i] += scales[t] * (gradient[t, i] - mean - along * normalized[t, i])

"""Normalization with the way back through it, and dropout."""

import math

import numpy as np

from recognizer.compiled import kernel


def dropout_draws(shape: tuple[int, ...], dropout: float, random: np.random.Generator) -> tuple[np.ndarray, int]:
    """Return a random byte for each value, and the least byte that keeps its value."""
    size = math.prod(shape)
    return random.bit_generator.random_raw(-(-size // 8)).view(np.uint8)[:size].reshape(shape), round(256 * dropout)


@kernel
def normalize(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give each row zero mean and unit variance; also return what each was multiplied by."""
    rows, width = values.shape
    normalized, scales = np.empty_like(values), np.empty(rows, values.dtype)
    moments = np.empty(1, values.dtype)
    for t in range(rows):
        total = squares = 0.0
        for i in range(width):
            total += values[t, i]
            squares += values[t, i] * values[t, i]
        moments[0] = total / width
        scales[t] = (max(squares / width - (total / width) ** 2, 0.0) + 1e-5) ** -0.5
        mean, scale = moments[0], scales[t]
        for i in range(width):
            normalized[t, i] = (values[t, i] - mean) * scale
    return normalized, scales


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

"""Normalization with the way back through it, and dropout."""

import math

import numpy as np

from recognizer.compiled import kernel


def dropout_draws(shape: tuple[int, ...], dropout: float, random: np.random.Generator) -> tuple[np.ndarray, int]:
    """Return a random byte for each value, and the least byte that keeps its value."""
    size = math.prod(shape)
    return random.bit_generator.random_raw(-(-size // 8)).view(np.uint8)[:size].reshape(shape), round(256 * dropout)


def normalize(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give each row zero mean and unit variance; also return what each was multiplied by."""
    normalized = np.empty_like(values)
    scales = np.empty(len(values), values.dtype)
    _normalize(values, normalized, scales)
    return normalized, scales


@kernel
def _normalize(values: np.ndarray, normalized: np.ndarray, scales: np.ndarray) -> None:
    rows, width = values.shape
    for t in range(rows):
        total = values.dtype.type(0)
        for i in range(width):
            total += values[t, i]
        mean = values.dtype.type(total / width)
        squares = values.dtype.type(0)
        for i in range(width):
            squares += (values[t, i] - mean) * (values[t, i] - mean)
        scale = scales[t] = values.dtype.type(1 / math.sqrt(squares / width + 1e-5))
        for i in range(width):
            normalized[t, i] = (values[t, i] - mean) * scale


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

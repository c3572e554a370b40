"""The matrix products of every layer: the kernels of `simd.py`, or their twins in NumPy if those cannot be had.

The kernels reach into numba's code generator, which is no public interface and may move with any release.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba.core.errors import NumbaError

log = logging.getLogger(__name__)

_MOVED = (ImportError, AttributeError, TypeError, NumbaError)
Product = Callable[[np.ndarray, np.ndarray, np.ndarray, float, np.ndarray], None]


def multiply_in_numpy(left: np.ndarray, panels: np.ndarray, bias: np.ndarray, least: float, result: np.ndarray) -> None:
    right = _by_column(panels)
    if panels.dtype == np.uint32:  # two bfloat16 in each
        left = _from_pairs(left)
        right = _from_pairs(right)
    result[:] = np.maximum(left @ right.T + bias, least)


def multiply_in_bytes_in_numpy(
    left: np.ndarray, panels: np.ndarray, columns: np.ndarray, least: float, result: np.ndarray
) -> None:
    column_steps, _, bias = columns
    levels = np.where(np.signbit(left).any(axis=1, keepdims=True), 127, 255)
    row_steps = np.abs(left).max(axis=1, keepdims=True) / levels + 1e-20
    sums = np.floor(left / row_steps + 0.5) @ _by_column(panels).view(np.int8).T
    result[:] = np.maximum(sums * row_steps * column_steps + bias, least)


def _by_column(panels: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(panels.transpose(0, 2, 1)).reshape(-1, panels.shape[1])


def _from_pairs(pairs: np.ndarray) -> np.ndarray:
    return (np.ascontiguousarray(pairs).view(np.uint16).astype(np.uint32) << 16).view(np.float32)


@dataclass
class _WithTwin:
    kernel: Product
    twin: Product

    def __call__(self, left: np.ndarray, panels: np.ndarray, columns: np.ndarray, rectify: bool) -> np.ndarray:
        result = np.empty((len(left), columns.shape[-1]), np.float32)
        least = 0.0 if rectify else -np.inf
        try:
            self.kernel(left, panels, columns, least, result)
        except _MOVED as error:  # a kernel is compiled only at its first call
            log.debug("the matrix kernel cannot be compiled, so NumPy multiplies: %s", error)
            self.kernel = self.twin
            self.twin(left, panels, columns, least, result)
        return result


multiply = _WithTwin(multiply_in_numpy, multiply_in_numpy)
multiply_in_bytes = _WithTwin(multiply_in_bytes_in_numpy, multiply_in_bytes_in_numpy)
try:
    from recognizer.nn import simd
    from recognizer.nn.simd import COLUMNS, HAS_INTEGERS, HAS_PAIRS, HAS_WIDE_VECTORS

    multiply.kernel = simd.multiply
    multiply_in_bytes.kernel = simd.multiply_in_bytes
except _MOVED:
    COLUMNS, HAS_INTEGERS, HAS_PAIRS, HAS_WIDE_VECTORS = 32, False, False, False

"""The matrix product of every layer: the kernel of `simd.py`, or NumPy's if that kernel cannot be had.

The kernel reaches into numba's code generator, which is no public interface and may move with any release.
"""

import logging

import numpy as np
from numba.core.errors import NumbaError

log = logging.getLogger(__name__)

_MOVED = (ImportError, AttributeError, TypeError, NumbaError)

try:
    from recognizer.nn.simd import COLUMNS, HAS_INTEGERS, HAS_PAIRS, HAS_WIDE_VECTORS
    from recognizer.nn.simd import multiply as _multiply
except _MOVED:
    COLUMNS, HAS_INTEGERS, HAS_PAIRS, HAS_WIDE_VECTORS = 32, False, False, False

    def _multiply(left: np.ndarray, panels: np.ndarray, bias: np.ndarray, least: np.float32) -> np.ndarray:
        return in_numpy(left, panels, bias, least)


def multiply(left: np.ndarray, panels: np.ndarray, bias: np.ndarray, least: np.float32) -> np.ndarray:
    """Return `max(left @ weights + bias, least)`. `panels` has the weights, as (panels, len(left[0]), COLUMNS)."""
    global _multiply
    try:
        return _multiply(left, panels, bias, least)
    except _MOVED as error:  # the kernel is compiled only at its first call
        log.debug("the matrix kernel cannot be compiled, so NumPy multiplies: %s", error)
        _multiply = in_numpy
        return in_numpy(left, panels, bias, least)


def in_numpy(left: np.ndarray, panels: np.ndarray, bias: np.ndarray, least: np.float32) -> np.ndarray:
    """Give what the kernel gives, for each of its three types of factor."""
    left, right = np.ascontiguousarray(left), np.ascontiguousarray(panels.transpose(0, 2, 1)).reshape(len(bias), -1)
    if panels.dtype == np.int32:  # four bytes in each
        left, right, bias = left.view(np.uint8).astype(float), right.view(np.int8).astype(float), np.zeros_like(bias)
    elif panels.dtype == np.uint32:  # two bfloat16 in each
        left, right = ((each.view(np.uint16).astype(np.uint32) << 16).view(np.float32) for each in (left, right))
    return np.maximum(left @ right.T + bias, least).astype(np.float32)

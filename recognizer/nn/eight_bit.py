"""A layer that multiplies 8-bit integers: quicker than floats, with fewer bytes of weights to read.

Each column of the weights and each row of the input is scaled to fill its range. The input must be unsigned,
so a row with negative values is shifted up, and the product of that shift is taken off again. The sum of two
neighbouring weights is kept in range too. Only a processor without VNNI needs that, but so all get the same result.
"""

import numpy as np

from recognizer.nn.dense import Dense, aligned_panels
from recognizer.nn.gemm import COLUMNS, HAS_INTEGERS, multiply_in_bytes

_PACKED = 4  # bytes in an int32
_FEWEST_INPUTS = 64  # with fewer, rounding them costs more time than it saves


def suits_eight_bits(weights: np.ndarray) -> bool:
    return len(weights) >= _FEWEST_INPUTS and len(weights) % _PACKED == 0


def column_steps(weights: np.ndarray) -> np.ndarray:
    largest = np.maximum(np.abs(weights).max(axis=0), np.abs(weights[::2] + weights[1::2]).max(axis=0))
    return np.maximum(largest, 1e-20) / 127


class EightBitDense:
    """Is called as `Dense` is. It needs `HAS_INTEGERS`, and a multiple of four inputs."""

    def __init__(self, weights: np.ndarray, bias: np.ndarray) -> None:
        self.inputs, self.outputs = weights.shape
        if bias.shape != (self.outputs,):
            raise ValueError("the network's layers differ in width")
        steps = column_steps(weights)
        whole = np.zeros((self.inputs, -(-self.outputs // COLUMNS) * COLUMNS), np.int8)
        whole[:, : self.outputs] = np.rint(weights / steps)
        panels = whole.shape[1] // COLUMNS
        depth = self.inputs // _PACKED
        self.panels = aligned_panels((panels, depth, COLUMNS), np.int32)
        as_bytes = self.panels.view(np.int8).reshape(panels, depth, COLUMNS, _PACKED)
        for place in range(_PACKED):
            as_bytes[..., place] = whole[place::_PACKED].reshape(depth, panels, COLUMNS).swapaxes(0, 1)
        self.columns = np.zeros((3, whole.shape[1]), np.float32)  # each one's step, sum of weights, and bias
        self.columns[:, : self.outputs] = steps, whole.sum(axis=0, dtype=np.int32)[: self.outputs], bias

    def __call__(self, rows: np.ndarray, rectify: bool = False, onto: np.ndarray | None = None) -> np.ndarray:
        if rows.shape[1] != self.inputs or (onto is not None and onto.shape != (len(rows), self.outputs)):
            raise ValueError("the network's layers differ in width")  # a kernel checks no indices
        result = multiply_in_bytes(np.ascontiguousarray(rows, np.float32), self.panels, self.columns, rectify)
        if self.outputs % COLUMNS:
            result = np.ascontiguousarray(result[:, : self.outputs])
        if onto is not None:
            result += onto
        return result


def quickest_layer(weights: np.ndarray, bias: np.ndarray, bfloat16: bool = True) -> Dense | EightBitDense:
    """Return a layer in 8 bits, if the processor and the layer's shape gain by that."""
    if HAS_INTEGERS and suits_eight_bits(weights):
        return EightBitDense(weights.astype(np.float32, copy=False), bias)
    return Dense(weights, bias, bfloat16)

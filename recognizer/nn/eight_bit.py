"""A layer that multiplies 8-bit integers: quicker than floats, with fewer bytes of weights to read.

Each column of the weights and each row of the input is scaled to fill its range. The input must be unsigned,
so a row with negative values is shifted up, and the product of that shift is taken off again. The sum of two
neighbouring weights is kept in range too. Only a processor without VNNI needs that, but so all get the same result.
"""

import numpy as np

from recognizer.compiled import kernel
from recognizer.nn.dense import aligned_panels
from recognizer.nn.gemm import COLUMNS, multiply

_PACKED = 4  # bytes in an int32
_FEWEST_INPUTS = 64  # with fewer, rounding them costs more time than it saves
_NO_FLOOR = np.float32(-np.inf)
_SIGN = np.uint32(1 << 31)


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
        packed = np.stack([whole[place::_PACKED] for place in range(_PACKED)], axis=2).view(np.int32)
        self.panels = aligned_panels((whole.shape[1] // COLUMNS, len(packed), COLUMNS), np.int32)
        self.panels[:] = packed.reshape(len(packed), -1, COLUMNS).swapaxes(0, 1)
        self.no_bias = np.zeros(whole.shape[1], np.float32)
        self.columns = np.array([steps, whole.sum(axis=0, dtype=np.int32)[: self.outputs], bias], np.float32)

    def __call__(self, rows: np.ndarray, rectify: bool = False, onto: np.ndarray | None = None) -> np.ndarray:
        if rows.shape[1] != self.inputs or (onto is not None and onto.shape != (len(rows), self.outputs)):
            raise ValueError("the network's layers differ in width")  # a kernel checks no indices
        whole, scales = np.empty(rows.shape, np.uint8), np.empty((len(rows), 2), np.float32)
        _to_bytes(np.ascontiguousarray(rows, np.float32), whole, scales)
        sums = multiply(whole.view(np.int32), self.panels, self.no_bias, _NO_FLOOR)
        _scale_back(sums, scales, self.columns, 0.0 if rectify else -np.inf)
        result = np.ascontiguousarray(sums[:, : self.outputs])
        if onto is not None:
            result += onto
        return result


@kernel
def _to_bytes(rows: np.ndarray, whole: np.ndarray, scales: np.ndarray) -> None:
    """Fill in `whole`, and each row's step and shift, so that a value is near `step * (byte - shift)`."""
    bits = rows.view(np.uint32)  # these have the order of the magnitudes, and their maximum vectorizes
    for row in range(len(rows)):
        largest = signs = np.uint32(0)
        for i in range(rows.shape[1]):
            largest = max(largest, np.uint32(bits[row, i] & ~_SIGN))
            signs = np.uint32(signs | bits[row, i])
        shift, levels = (128, 127) if signs & _SIGN else (0, 255)
        step = np.float32(np.uint32(largest).view(np.float32) / levels + 1e-20)
        scales[row, 0], scales[row, 1] = step, shift
        inverse, rounding = np.float32(1) / step, np.float32(shift + 0.5)
        for i in range(rows.shape[1]):
            whole[row, i] = np.int32(rows[row, i] * inverse + rounding)


@kernel
def _scale_back(sums: np.ndarray, scales: np.ndarray, columns: np.ndarray, least: float) -> None:
    steps, totals, bias, floor = columns[0], columns[1], columns[2], np.float32(least)
    for row in range(len(sums)):
        step, shift = scales[row, 0], scales[row, 1]
        for i in range(len(bias)):
            sums[row, i] = max((sums[row, i] - shift * totals[i]) * (step * steps[i]) + bias[i], floor)

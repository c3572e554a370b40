"""Matrix products for networks.

A word is only some forty rows, so a BLAS spends as long rearranging the weights as multiplying by them. `Dense`
rearranges them once, into panels as wide as a tile. With `bfloat16`, a product rounds its factors to that type, which
keeps 8 bits of each, if the processor gains by that. Sums are always in float32.
"""

import numpy as np

from recognizer.compiled import kernel
from recognizer.nn.gemm import COLUMNS, HAS_PAIRS, HAS_WIDE_VECTORS, multiply

_HALF = np.uint32(0x8000)  # of the last bit that bfloat16 keeps


class Dense:
    def __init__(self, weights: np.ndarray, bias: np.ndarray | None = None, bfloat16: bool = False) -> None:
        self.inputs, self.outputs = weights.shape
        if bias is not None and bias.shape != (self.outputs,):
            raise ValueError("the network's layers differ in width")
        self.paired = bfloat16 and HAS_PAIRS
        weights, count = weights.astype(np.float32, copy=False), -(-self.outputs // COLUMNS)
        if self.paired:
            self.panels = aligned_panels((count, (self.inputs + 1) // 2, COLUMNS), np.uint32)
            _pair_rows(weights.view(np.uint32), self.panels)
        else:
            self.panels = aligned_panels((count, self.inputs, COLUMNS), np.float32)
            for panel, start in zip(self.panels, range(0, self.outputs, COLUMNS)):
                panel[:, : self.outputs - start] = weights[:, start : start + COLUMNS]
        self.bias = np.zeros(count * COLUMNS, np.float32)
        if bias is not None:
            self.bias[: self.outputs] = bias

    def __call__(self, rows: np.ndarray, rectify: bool = False, onto: np.ndarray | None = None) -> np.ndarray:
        """Return `rows @ weights + bias` in float32, then rectified, then added to `onto`."""
        if rows.shape[1] != self.inputs or (onto is not None and onto.shape != (len(rows), self.outputs)):
            raise ValueError("the network's layers differ in width")  # a kernel checks no indices
        rows = rows.astype(np.float32, copy=False)
        result = multiply(_pairs(rows) if self.paired else rows, self.panels, self.bias, rectify)
        result = np.ascontiguousarray(result[:, : self.outputs])
        if onto is not None:
            result += onto
        return result


def product(
    left: np.ndarray, right: np.ndarray, bias: np.ndarray | None = None, rectify: bool = False, bfloat16: bool = True
) -> np.ndarray:
    """Return `left @ right + bias`, rectified if asked, for factors that are used only once."""
    if HAS_WIDE_VECTORS and left.dtype == right.dtype == np.float32:
        return Dense(right, bias, bfloat16)(left, rectify)
    result = left @ right  # with narrower vectors, the BLAS is as quick
    if bias is not None:
        result += bias
    return np.maximum(result, 0, out=result) if rectify else result


def aligned_panels(shape: tuple[int, int, int], dtype: type) -> np.ndarray:
    """Return panels in which no vector lies across two cache lines. Only the last is cleared: it may be partly used."""
    size = shape[0] * shape[1] * shape[2]
    memory: np.ndarray = np.empty(size + 16, dtype)
    start = -memory.ctypes.data % 64 // 4
    panels = memory[start : start + size].reshape(shape)
    panels[-1] = 0
    return panels


def _pairs(rows: np.ndarray) -> np.ndarray:
    """Round to bfloat16, and pair neighbouring columns."""
    if rows.flags.f_contiguous and not rows.flags.c_contiguous:
        paired = np.empty((1, (rows.shape[1] + 1) // 2, len(rows)), np.uint32)
        _pair_rows(rows.T.view(np.uint32), paired)
        return paired[0].T
    if rows.shape[1] % 2:
        rows = np.pad(rows, ((0, 0), (0, 1)))
    return _rounded(rows.ravel().view(np.uint32)).view(np.uint32).reshape(len(rows), rows.shape[1] // 2)


@kernel
def _rounded(bits: np.ndarray) -> np.ndarray:
    result = np.empty(len(bits), np.uint16)
    for i in range(len(bits)):
        result[i] = np.uint32(bits[i] + _HALF) >> 16
    return result


@kernel
def _pair_rows(bits: np.ndarray, panels: np.ndarray) -> None:
    """Round to bfloat16, pair neighbouring rows, and share the columns out among `panels`."""
    (rows, columns), width = bits.shape, panels.shape[2]
    for line in range(panels.shape[1]):
        first, second = 2 * line, min(2 * line + 1, rows - 1)
        keep = np.uint32(0xFFFF0000 if second > first else 0)
        for panel in range(len(panels)):
            start = np.uintp(panel * width)
            for i in range(np.uintp(min(width, columns - panel * width))):
                low = np.uint32(bits[first, start + i] + _HALF) >> 16
                panels[panel, line, i] = low | (bits[second, start + i] + _HALF) & keep

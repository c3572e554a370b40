"""A dense layer for one word at a time.

A word is only some forty rows, so a BLAS spends as long rearranging the weights as multiplying by them. Here they
are rearranged once, into panels of a few columns, and a tile of the product stays in the vector registers.
numba will not arrange that by itself, so `_tile` is written in LLVM's instructions.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils
from numba.extending import intrinsic

from recognizer.compiled import kernel

# A tile should take three quarters of the processor's vector registers.
_ROWS, _COLUMNS = (12, 32) if "+avx512f" in binding.get_host_cpu_features().flatten() else (6, 16)
_NOTHING = np.zeros((0, 0), np.float32)


class Dense:
    def __init__(self, weights: np.ndarray, bias: np.ndarray) -> None:
        self.inputs, self.outputs = weights.shape
        if bias.shape != (self.outputs,):
            raise ValueError("the network's layers differ in width")
        padded = np.zeros((self.inputs + 1, self.outputs + -self.outputs % _COLUMNS), np.float32)
        padded[0, : self.outputs], padded[1:, : self.outputs] = bias, weights
        panels = padded.reshape(len(padded), -1, _COLUMNS).swapaxes(0, 1)
        memory = np.empty(panels.size + 16, np.float32)
        start = -memory.ctypes.data % 64 // 4  # so that no vector lies across two cache lines
        self.panels = memory[start : start + panels.size].reshape(panels.shape)
        self.panels[:] = panels

    def __call__(self, rows: np.ndarray, rectify: bool = False, onto: np.ndarray = _NOTHING) -> np.ndarray:
        """Return `rows @ weights + bias` in float32, then rectified, then added to `onto`."""
        if rows.shape[1] != self.inputs or (onto is not _NOTHING and onto.shape != (len(rows), self.outputs)):
            raise ValueError("the network's layers differ in width")  # a kernel checks no indices
        result = _apply(np.ascontiguousarray(rows, np.float32), self.panels, rectify, onto)
        return result if result.shape[1] == self.outputs else result[:, : self.outputs].copy()


@kernel
def _apply(rows: np.ndarray, panels: np.ndarray, rectify: bool, onto: np.ndarray) -> np.ndarray:
    result = np.empty((len(rows), len(panels) * _COLUMNS), np.float32)
    for panel in range(len(panels)):
        for row in range(0, len(rows), _ROWS):
            _tile(rows, panels[panel], result, row, panel * _COLUMNS)  # type: ignore[call-arg]
    for t in range(len(result) if rectify else 0):
        for i in range(result.shape[1]):
            result[t, i] = max(result[t, i], np.float32(0))
    for t in range(len(onto)):
        for i in range(onto.shape[1]):
            result[t, i] += onto[t, i]
    return result


@intrinsic
def _tile(typing: Any, rows: Any, panel: Any, result: Any, row: Any, column: Any) -> tuple[Any, Any]:
    """Set the tile of `result` at (row, column) to `panel[0] + rows @ panel[1:]`. The last row fills out a tile."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        arrays = zip(signature.args[:3], arguments)
        rows, panel, result = (context.make_array(kind)(context, builder, value) for kind, value in arrays)
        (count, inputs), (_, outputs) = (cgutils.unpack_tuple(builder, each.shape) for each in (rows, result))
        vector, lanes, index = (
            ir.VectorType(ir.FloatType(), _COLUMNS),
            ir.VectorType(ir.IntType(32), _COLUMNS),
            count.type,
        )

        def vector_at(array: Any, offset: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [offset]), vector.as_pointer())

        def spread(value: Any) -> Any:
            first = builder.insert_element(vector(None), value, lanes.element(0))
            return builder.shuffle_vector(first, first, lanes(None))

        last = builder.sub(count, index(1))
        places = [builder.add(arguments[3], index(offset)) for offset in range(_ROWS)]
        places = [builder.select(builder.icmp_signed("<", place, last), place, last) for place in places]
        starts = [builder.gep(rows.data, [builder.mul(place, inputs)]) for place in places]
        bias = builder.load(vector_at(panel, index(0)), align=4)
        sums = [cgutils.alloca_once_value(builder, bias) for _ in places]
        with cgutils.for_range(builder, inputs) as loop:
            weights = builder.load(
                vector_at(panel, builder.mul(builder.add(loop.index, index(1)), index(_COLUMNS))), align=4
            )
            for start, total in zip(starts, sums):
                product = builder.fmul(
                    spread(builder.load(builder.gep(start, [loop.index]))), weights, flags=["contract"]
                )
                builder.store(builder.fadd(builder.load(total), product, flags=["contract"]), total)
        for place, total in zip(places, sums):
            target = vector_at(result, builder.add(builder.mul(place, outputs), arguments[4]))
            builder.store(builder.load(total), target, align=4)

    return numba.void(rows, panel, result, numba.intp, numba.intp), generate

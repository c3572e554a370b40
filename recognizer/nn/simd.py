"""The loops of a matrix product. The result is made a tile at a time, and a tile stays in the vector registers.

numba will not arrange that by itself, so `_fill_tile` is written in LLVM's instructions. Its factors hold float32; or
*pairs*, two bfloat16 in each uint32, which a processor with `HAS_PAIRS` multiplies twice as fast; or, on one with
`HAS_INTEGERS`, four bytes in each int32, unsigned on the left, which are quicker still. Without VNNI, each two
neighbouring products are added in 16 bits, so the sum of two neighbouring bytes on the right must be within ±128.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, codegen
from numba.extending import intrinsic

from recognizer.compiled import kernel

# What numba compiles for, which its settings can make less than the processor has.
_FEATURES = getattr(numba.config, "CPU_FEATURES", None)
if _FEATURES is None:
    _FEATURES = codegen.get_host_cpu_features()

HAS_WIDE_VECTORS = "+avx512f" in _FEATURES
HAS_PAIRS = "+avx512bf16" in _FEATURES
_HAS_VNNI = "+avx512vnni" in _FEATURES
HAS_INTEGERS = ("+avx512bw" if HAS_WIDE_VECTORS else "+avx2") in _FEATURES

# A tile is two vectors wide, and takes three quarters of the registers.
ROWS, _LANES = (12, 16) if HAS_WIDE_VECTORS else (6, 8)
COLUMNS = 2 * _LANES
_BLOCK = 8 * ROWS  # rows that meet every panel before the next are read, so that they stay in the cache
_SIGN = np.uint32(1 << 31)

_FLOATS = ir.VectorType(ir.FloatType(), _LANES)
_BYTES, _SHORTS, _INTEGERS = (ir.VectorType(ir.IntType(bits), 32 * _LANES // bits) for bits in (8, 16, 32))
# Each multiplies two vectors, and adds neighbouring products in twice the bits.
_BYTE_PAIRS = "llvm.x86.avx512.pmaddubs.w.512" if HAS_WIDE_VECTORS else "llvm.x86.avx2.pmadd.ub.sw"
_SHORT_PAIRS = "llvm.x86.avx512.pmaddw.d.512" if HAS_WIDE_VECTORS else "llvm.x86.avx2.pmadd.wd"


# The kernels must stay in the same file as `_fill_tile`: numba compiles one anew only when its own file changes.
@kernel
def multiply(left: np.ndarray, panels: np.ndarray, bias: np.ndarray, least: float, result: np.ndarray) -> None:
    """Set `result` to `max(left @ weights + bias, least)`. `panels` has the weights, as (panels, inputs, COLUMNS)."""
    for block in range(0, len(left), _BLOCK):
        for panel in range(len(panels)):
            for row in range(block, min(block + _BLOCK, len(left)), ROWS):
                _fill_tile(left, panels[panel], bias, least, result, row, panel * COLUMNS)  # type: ignore[call-arg]


@kernel
def multiply_in_bytes(
    left: np.ndarray, panels: np.ndarray, columns: np.ndarray, least: float, result: np.ndarray
) -> None:
    """Do as `multiply` does, with each row of `left` rounded to bytes. `eight_bit.py` describes `columns`."""
    count, inputs = left.shape
    whole = np.empty((count, inputs), np.uint8)
    scales = np.empty((count, 2), np.float32)  # a value is near `step * (byte - shift)`
    for row in range(count):
        largest = signs = np.uint32(0)
        for i in range(inputs):
            bits = np.float32(left[row, i]).view(np.uint32)  # these have the order of the magnitudes, and vectorize
            largest = max(largest, np.uint32(bits & ~_SIGN))
            signs = np.uint32(signs | bits)
        shift, levels = (128, 127) if signs & _SIGN else (0, 255)
        step = np.float32(np.uint32(largest).view(np.float32) / levels + 1e-20)
        scales[row, 0] = step
        scales[row, 1] = shift
        inverse = np.float32(1) / step
        for i in range(inputs):
            whole[row, i] = np.int32(left[row, i] * inverse + np.float32(shift + 0.5))

    steps, totals, bias = columns[0], columns[1], columns[2]
    for block in range(0, count, _BLOCK):
        for panel in range(len(panels)):
            for row in range(block, min(block + _BLOCK, count), ROWS):
                _fill_tile(whole, panels[panel], bias, -np.inf, result, row, panel * COLUMNS)  # type: ignore[call-arg]

    for row in range(count):
        for i in range(len(bias)):
            value = (result[row, i] - scales[row, 1] * totals[i]) * (scales[row, 0] * steps[i]) + bias[i]
            result[row, i] = max(value, np.float32(least))


@intrinsic
def _fill_tile(
    typing: Any, left: Any, panel: Any, bias: Any, least: Any, result: Any, row: Any, column: Any
) -> tuple[Any, Any]:
    """Set the tile of `result` at (row, column) to `max(left @ panel + bias, least)`.

    Where too few rows are left, the last is worked out again. Bytes are summed as integers, and get no bias.
    """
    whole = panel.dtype == numba.int32

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def array(place: int) -> Any:
            return context.make_array(signature.args[place])(context, builder, arguments[place])

        left, panel, bias, result = array(0), array(1), array(2), array(4)
        least, row, column = _spread(builder, arguments[3]), arguments[5], arguments[6]
        count, width = cgutils.unpack_tuple(builder, result.shape)
        depth = cgutils.unpack_tuple(builder, panel.shape)[0]
        row_bytes, step_bytes = cgutils.unpack_tuple(builder, left.strides)
        index = count.type
        if whole:  # four are read at a time
            step_bytes = index(4)

        last = builder.sub(count, index(1))
        rows = [builder.add(row, index(offset)) for offset in range(ROWS)]
        rows = [builder.select(builder.icmp_signed("<", each, last), each, last) for each in rows]
        starts = [cgutils.pointer_add(builder, left.data, builder.mul(at, row_bytes), panel.data.type) for at in rows]
        biases = [_INTEGERS(None) if whole else builder.load(at, align=4) for at in _two_vectors(builder, bias, column)]
        sums = [[cgutils.alloca_once_value(builder, each) for each in biases] for _ in rows]

        with cgutils.for_range(builder, depth) as loop:
            line = _two_vectors(builder, panel, builder.mul(loop.index, index(COLUMNS)))
            weights = [builder.load(each, align=4) for each in line]
            for start, totals in zip(starts, sums):
                value = builder.load(cgutils.pointer_add(builder, start, builder.mul(loop.index, step_bytes)))
                values = _spread(builder, value)
                for total, weight in zip(totals, weights):
                    builder.store(_multiply_add(builder, builder.load(total), values, weight), total)

        for each, totals in zip(rows, sums):
            targets = _two_vectors(builder, result, builder.add(builder.mul(each, width), column))
            for total, target in zip(map(builder.load, totals), targets):
                value = builder.sitofp(total, _FLOATS) if whole else total
                builder.store(builder.select(builder.fcmp_ordered("<", value, least), least, value), target, align=4)

    return numba.void(left, panel, bias, numba.float32, result, numba.intp, numba.intp), generate


def _two_vectors(builder: Any, array: Any, offset: Any) -> list[Any]:
    """Return pointers to a tile's width of `array`, from the element `offset` on."""
    vector = _FLOATS if isinstance(array.data.type.pointee, ir.FloatType) else _INTEGERS
    places = [offset, builder.add(offset, offset.type(_LANES))]
    return [builder.bitcast(builder.gep(array.data, [place]), vector.as_pointer()) for place in places]


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, _LANES)(None), value, _INTEGERS.element(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


def _multiply_add(builder: Any, total: Any, values: Any, weights: Any) -> Any:
    if values.type == _FLOATS:
        return builder.fadd(total, builder.fmul(values, weights, flags=["contract"]), flags=["contract"])
    if total.type == _FLOATS:
        return _call(builder, "llvm.x86.avx512bf16.dpbf16ps.512", _FLOATS, [total, values, weights])
    if _HAS_VNNI:
        return _call(builder, "llvm.x86.avx512.vpdpbusd.512", _INTEGERS, [total, values, weights])
    factors = [builder.bitcast(each, _BYTES) for each in (values, weights)]
    twos = _call(builder, _BYTE_PAIRS, _SHORTS, factors)
    return builder.add(total, _call(builder, _SHORT_PAIRS, _INTEGERS, [twos, _SHORTS([1] * _SHORTS.count)]))


def _call(builder: Any, name: str, result: Any, arguments: list[Any]) -> Any:
    kind = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

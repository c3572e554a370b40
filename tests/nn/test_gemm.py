import subprocess
import sys

import numpy as np
import pytest
from helpers import audio_of
from numba.core.errors import TypingError

from recognizer.nn import dense, gemm
from recognizer.nn.eight_bit import EightBitDense


@pytest.mark.slow
def test_a_word_is_decoded_when_numbas_internals_have_moved():
    program = f"""
import numba.core.codegen, numba.np.arrayobj, numba
numba.njit(lambda: 0)()
known, numba.core.codegen.get_host_cpu_features = numba.core.codegen.get_host_cpu_features, None
from recognizer.nn import gemm
numba.core.codegen.get_host_cpu_features = known
import sys, recognizer
assert "recognizer.nn.simd" not in sys.modules
print(recognizer.Recognizer.load(vocabulary=["seven", "eleven"]).decode({str(audio_of("seven"))!r}).text)"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert done.stdout == "seven\n", done.stderr


@pytest.mark.parametrize("kind", ["float32", "bfloat16", "bytes"])
def test_numpy_takes_over_if_the_kernel_cannot_be_compiled(kind, monkeypatch):
    def broken(*_):
        raise TypingError("moved")

    product = gemm.multiply_in_bytes if kind == "bytes" else gemm.multiply
    monkeypatch.setattr(product, "kernel", broken)
    monkeypatch.setattr(dense, "HAS_PAIRS", True)
    random = np.random.default_rng(0)
    rows, weights, bias = (random.standard_normal(shape, np.float32) for shape in ((7, 64), (64, 45), (45,)))
    layer = EightBitDense(weights, bias) if kind == "bytes" else dense.Dense(weights, bias, kind == "bfloat16")
    expected = np.maximum(rows @ weights + bias, 0)
    np.testing.assert_allclose(layer(rows, rectify=True), expected, atol=1e-4 if kind == "float32" else 0.4)
    assert product.kernel is product.twin

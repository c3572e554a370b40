"""Each operation against its twin in plain NumPy."""

import numpy as np
import pytest

from recognizer.nn import gemm, inference
from recognizer.nn.attention import Window
from recognizer.nn.eight_bit import EightBitDense
from recognizer.nn.layers import normalize


def normal(*shape):
    return np.random.default_rng(shape).standard_normal(shape, np.float32)


@pytest.mark.skipif(not gemm.HAS_INTEGERS, reason="the processor gains nothing by integers")
@pytest.mark.parametrize("rectified", [False, True])
def test_the_product_in_bytes(rectified):
    layer = EightBitDense(normal(64, 45), normal(45))
    rows = np.abs(normal(101, 64)) if rectified else normal(101, 64)
    expected = np.empty((len(rows), layer.columns.shape[1]), np.float32)
    gemm.multiply_in_bytes_in_numpy(rows, layer.panels, layer.columns, -np.inf, expected)
    # A value that lies halfway between two bytes may be rounded either way.
    assert np.isclose(layer(rows), expected[:, :45], atol=1e-4).all(axis=1).mean() > 0.97


def test_normalizing():
    values = 3 * normal(5, 40) + 7
    normalized, scales = normalize(values)
    np.testing.assert_allclose(scales, 1 / values.std(axis=1), rtol=1e-4)
    np.testing.assert_allclose(normalized, (values - values.mean(axis=1)[:, None]) * scales[:, None], atol=1e-5)


@pytest.mark.parametrize("steps", [1, 4, 20])
def test_filtering_each_channel(steps):
    x, weights, bias = normal(2, steps, 11), normal(9, 11), normal(11)
    padded = np.pad(x, ((0, 0), (4, 4), (0, 0)))
    expected = bias + sum(weights[tap] * padded[:, tap : tap + steps] for tap in range(9))
    np.testing.assert_allclose(inference.filtered(x, weights, bias), expected, atol=1e-5)


def test_attention_shares_are_a_softmax():
    queries, keys = normal(2, 4, 6, 16), normal(2, 4, 7, 16)
    powers = np.exp(queries @ keys.swapaxes(-1, -2) / 4)
    expected = powers / powers.sum(axis=-1, keepdims=True)
    np.testing.assert_allclose(inference.attention_shares(queries, keys), expected, atol=1e-6)


def test_a_patch_holds_its_window():
    x = normal(2, 9, 11, 3)
    patches = inference.patches(x, Window(size=(4, 5), stride=(2, 3), padding=(1, 2)))
    padded = np.pad(x, ((0, 0), (1, 1), (2, 2), (0, 0)))
    assert patches.shape == (2, 4, 4, 60)
    for row, column in np.ndindex(4, 4):
        window = padded[:, 2 * row : 2 * row + 4, 3 * column : 3 * column + 5]
        np.testing.assert_array_equal(patches[:, row, column], window.reshape(2, -1))

import msgspec
import numpy as np
import pytest
from helpers import samples_of

from recognizer.emissions.neural import Neural
from recognizer.frontend.spectrum import power_spectrum
from recognizer.models.model import Model
from recognizer.nn.dense import Dense, product
from recognizer.nn.eight_bit import EightBitDense
from recognizer.nn.gemm import HAS_INTEGERS, HAS_PAIRS


@pytest.mark.parametrize(("rows", "inputs", "outputs"), [(0, 3, 5), (1, 1, 1), (13, 7, 33), (24, 40, 64)])
def test_a_layer_equals_a_matrix_product(rows, inputs, outputs):
    random = np.random.default_rng(0)
    shapes = (rows, inputs), (inputs, outputs), outputs, (rows, outputs)
    x, weights, bias, onto = (random.standard_normal(shape, np.float32) for shape in shapes)
    layer = Dense(weights, bias)
    np.testing.assert_allclose(layer(x), x @ weights + bias, atol=1e-5)
    np.testing.assert_allclose(layer(x, True, onto), np.maximum(x @ weights + bias, 0) + onto, atol=1e-5)
    np.testing.assert_array_equal(layer(x)[3:], layer(x[3:]))  # the word detector relies on this
    with pytest.raises(ValueError, match="differ in width"):
        layer(x[:, 1:])


def to_bfloat16(values):
    """Round to 8 significant bits by arithmetic, where the product itself shifts bits."""
    fraction, exponent = np.frexp(values.astype(float))
    return np.ldexp(np.trunc(256 * fraction + np.copysign(0.5, fraction)) / 256, exponent)


@pytest.mark.parametrize("orders", ["CC", "CF", "FC", "FF"])
@pytest.mark.parametrize(("rows", "inputs", "outputs"), [(0, 4, 5), (1, 1, 1), (13, 7, 33), (101, 40, 64), (5, 201, 3)])
def test_a_rough_product_is_the_exact_product_of_rounded_factors(rows, inputs, outputs, orders):
    random = np.random.default_rng(0)
    left = np.asarray(random.standard_normal((rows, inputs), np.float32), order=orders[0])
    right = np.asarray(random.standard_normal((inputs, outputs), np.float32), order=orders[1])
    bias = random.standard_normal(outputs, np.float32)
    np.testing.assert_allclose(product(left, right, bias, bfloat16=False), left @ right + bias, atol=1e-4)
    expected = to_bfloat16(left) @ to_bfloat16(right) if HAS_PAIRS else left @ right
    np.testing.assert_allclose(product(left, right, bias, rectify=True), np.maximum(expected + bias, 0), atol=1e-4)


@pytest.mark.skipif(not HAS_INTEGERS, reason="the processor gains nothing by integers")
@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize(("rows", "inputs", "outputs"), [(0, 4, 5), (1, 4, 1), (13, 8, 33), (101, 576, 64)])
def test_an_eight_bit_layer_is_the_exact_product_of_rounded_factors(rows, inputs, outputs, signed):
    random = np.random.default_rng(0)
    x = random.integers(-126 if signed else 1, 127 if signed else 255, (rows, inputs))
    weights = random.integers(-63, 64, (inputs, outputs))
    row_steps, column_steps = random.lognormal(0, 2, (rows, 1)), random.lognormal(0, 2, outputs)
    near_x, near_weights = (each + random.uniform(-0.4, 0.4, each.shape) for each in (x, weights))
    x[:, 0] = near_x[:, 0] = -127 if signed else 255  # the largest value sets the step
    weights[:2] = near_weights[:2] = [[127], [-100]]
    bias, onto = random.standard_normal(outputs, np.float32), random.standard_normal((rows, outputs), np.float32)
    layer = EightBitDense((near_weights * column_steps).astype(np.float32), bias)
    expected = x @ weights * row_steps * column_steps + bias
    np.testing.assert_allclose(layer(near_x * row_steps), expected, rtol=1e-4, atol=1e-5)
    np.testing.assert_allclose(layer(near_x * row_steps, True, onto), expected.clip(0) + onto, rtol=1e-4, atol=1e-5)
    np.testing.assert_array_equal(layer(np.zeros((1, inputs)))[0], bias)
    with pytest.raises(ValueError, match="differ in width"):
        layer(near_x[:, 1:])


@pytest.mark.skipif(not HAS_INTEGERS, reason="the processor gains nothing by integers")
def test_the_largest_inputs_and_weights_do_not_overflow_an_eight_bit_layer():
    weights = np.tile(np.float32([1, -1]), (8, 1))
    np.testing.assert_allclose(EightBitDense(weights, np.zeros(2))(np.ones((1, 8))), [[8, -8]], rtol=0.01)


@pytest.mark.skipif(not HAS_INTEGERS, reason="the processor gains nothing by integers")
def test_eight_bits_move_the_bundled_network_a_little():
    hmm = Model.load().main
    features = hmm.frontend(power_spectrum(samples_of("sixty")))
    choices = (msgspec.structs.replace(hmm.emissions.options, bfloat16=False, eight_bit=each) for each in (False, True))
    exact, rounded = (Neural(each, hmm.units, hmm.frontend, hmm.emissions.arrays).hidden(features) for each in choices)
    assert 0.001 < (rounded - exact).std() / exact.std() < 0.04

"""The operations of every network for decoding: kernels that keep nothing for a gradient."""

import numpy as np

from recognizer.archive import Arrays
from recognizer.compiled import kernel
from recognizer.nn.attention import HEADS, Window
from recognizer.nn.dense import Dense
from recognizer.nn.eight_bit import quickest_layer
from recognizer.nn.layers import normalize

_LEAST_LOG_SHARE = -30  # anything smaller could turn subnormal, which is slow


class Inference:
    def __init__(self, arrays: Arrays, bfloat16: bool, eight_bit: bool = False) -> None:
        layer = quickest_layer if eight_bit else Dense
        self.arrays = arrays
        names = [key.removeprefix("weights.") for key in arrays if key.startswith("weights.")]
        self.layers = {name: layer(arrays[f"weights.{name}"], arrays[f"bias.{name}"], bfloat16) for name in names}

    def convolve(self, x: np.ndarray, name: str, window: Window) -> np.ndarray:
        return self.dense(patches(x, window), name, rectify=True)

    def flatten(self, x: np.ndarray) -> np.ndarray:
        return x.reshape(*x.shape[:2], -1)

    def dense(self, x: np.ndarray, name: str, rectify: bool = False, onto: np.ndarray | None = None) -> np.ndarray:
        layer, rows = self.layers[name], x.reshape(-1, x.shape[-1])
        result = layer(rows, rectify) if onto is None else layer(rows, rectify, onto.reshape(len(rows), -1))
        return result.reshape(*x.shape[:-1], -1)

    def normalize(self, x: np.ndarray) -> np.ndarray:
        return normalize(x.reshape(-1, x.shape[-1]))[0].reshape(x.shape)

    def delayed(self, x: np.ndarray, delay: int) -> np.ndarray:
        return delayed(x, delay)

    def depthwise(self, x: np.ndarray, name: str) -> np.ndarray:
        return filtered(x, self.arrays[f"weights.{name}"], self.arrays[f"bias.{name}"])

    def attend(self, x: np.ndarray, heads: int = HEADS) -> np.ndarray:
        queries, keys, values = split_heads(x, heads=heads)
        return join_heads(attention_shares(queries, keys) @ values)

    def neighbours(self, x: np.ndarray, stride: int) -> np.ndarray:
        return patches(x[:, :, None], Window(size=(3, 1), stride=(stride, 1), padding=(1, 0)))[:, :, 0]

    def gelu(self, x: np.ndarray) -> np.ndarray:
        return _gelu(x.ravel()).reshape(x.shape)


@kernel
def _gelu(values: np.ndarray) -> np.ndarray:
    """The error function is formula 7.1.28 of Abramowitz and Stegun, which vectorizes, and is good to 3e-7."""
    result, one, half = np.empty_like(values), np.float32(1), np.float32(0.5)
    for i in range(len(values)):
        size = min(abs(values[i]) * np.float32(0.5**0.5), np.float32(5))
        series = np.float32(0.0002765672) + size * np.float32(0.0000430638)
        series = np.float32(0.0092705272) + size * (np.float32(0.0001520143) + size * series)
        power = one + size * (np.float32(0.0705230784) + size * (np.float32(0.0422820123) + size * series))
        for _ in range(4):
            power *= power
        tail = half / power
        result[i] = values[i] * (one - tail if values[i] > 0 else tail)
    return result


@kernel
def delayed(x: np.ndarray, delay: int) -> np.ndarray:
    """Put each step between those `delay` before and after it. The first and last stand in for steps past the ends."""
    utterances, steps, channels = x.shape
    result = np.empty((utterances, steps, 3 * channels), x.dtype)
    for utterance in range(utterances):
        for t in range(steps):
            for tap in range(3):
                source = x[utterance, min(max(t + (tap - 1) * delay, 0), steps - 1)]
                target = result[utterance, t, tap * channels :]
                for i in range(channels):
                    target[i] = source[i]
    return result


def split_heads(x: np.ndarray, parts: int = 3, heads: int = HEADS) -> np.ndarray:
    """Return (parts, utterances, heads, steps, channels)."""
    return x.reshape(*x.shape[:2], parts, heads, -1).transpose(2, 0, 3, 1, 4)


def join_heads(x: np.ndarray) -> np.ndarray:
    return x.swapaxes(1, 2).reshape(len(x), x.shape[2], -1)


def attention_shares(queries: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Return how much each step takes from each other one."""
    shares = queries @ keys.swapaxes(-1, -2)
    rows, number = shares.reshape(-1, shares.shape[-1]), shares.dtype.type
    _under_best(rows, number(queries.shape[-1] ** -0.5), number(_LEAST_LOG_SHARE))
    np.exp(rows, out=rows)  # NumPy's is vectorized, and numba's is not
    _to_sum_of_one(rows)
    return rows.reshape(shares.shape)


@kernel
def _under_best(rows: np.ndarray, scale: np.floating, least: np.floating) -> None:
    for row in range(len(rows)):
        best = rows[row, 0]
        for i in range(rows.shape[1]):
            best = max(best, rows[row, i])
        for i in range(rows.shape[1]):
            rows[row, i] = max((rows[row, i] - best) * scale, least)


@kernel
def _to_sum_of_one(rows: np.ndarray) -> None:
    for row in range(len(rows)):
        total = rows.dtype.type(0)
        for i in range(rows.shape[1]):
            total += rows[row, i]
        for i in range(rows.shape[1]):
            rows[row, i] /= total


def patches(x: np.ndarray, window: Window) -> np.ndarray:
    """Return (utterances, time, frequency, all that the window holds there)."""
    utterances, time, frequency, channels = x.shape
    above, beside = window.padding
    padded = np.zeros((utterances, time + 2 * above, frequency + 2 * beside, channels), x.dtype)
    padded[:, above : above + time, beside : beside + frequency] = x
    tall, wide = window.size
    down, across = window.stride
    rows = (padded.shape[1] - tall) // down + 1
    columns = (padded.shape[2] - wide) // across + 1
    an_utterance, a_row, a_column, a_channel = padded.strides
    shape = utterances, rows, columns, tall, wide * channels
    strides = an_utterance, down * a_row, across * a_column, a_row, a_channel
    windows: np.ndarray = np.ndarray(shape, x.dtype, padded, strides=strides)
    return windows.copy().reshape(utterances, rows, columns, -1)


def filtered(x: np.ndarray, weights: np.ndarray, bias: np.ndarray) -> np.ndarray:
    """Filter each channel of (utterances, steps, channels) by its column of `weights`, with zeros past the ends."""
    if not x.shape[2] == weights.shape[1] == len(bias):  # a kernel checks no indices
        raise ValueError("the network's layers differ in width")
    result = np.empty_like(x)
    _filter(x, weights, bias, result)
    return result


@kernel
def _filter(x: np.ndarray, weights: np.ndarray, bias: np.ndarray, result: np.ndarray) -> None:
    utterances, steps, channels = x.shape
    middle = len(weights) // 2
    for utterance in range(utterances):
        for t in range(steps):
            for i in range(channels):
                result[utterance, t, i] = bias[i]
            for tap in range(len(weights)):
                source = t + tap - middle
                if 0 <= source < steps:
                    for i in range(channels):
                        result[utterance, t, i] += weights[tap, i] * x[utterance, source, i]

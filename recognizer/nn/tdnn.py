"""A time-delay network, as matrix products. `tdnn_gradient.py` has its gradient.

The input layer reads a window of frames at every `stride`-th frame. Each later layer reads three normalized
steps of the one below and adds its rectified output to it. An utterance's first and last steps stand in for
those beyond its ends. Parameters are named `weights0`, `bias0`, `weights1` and so on.
"""

from typing import NamedTuple

import numpy as np

from recognizer.archive import Arrays
from recognizer.compiled import kernel
from recognizer.nn.dense import Dense


class Shape(NamedTuple):
    context: int  # frames on each side of the input window's middle
    stride: int
    delays: tuple[int, ...]  # the reach of each later layer, in steps
    summary: bool  # whether the input layer also reads the whole utterance's mean and peak


def initial(shape: Shape, inputs: int, width: int, random: np.random.Generator) -> Arrays:
    arrays = {}
    for layer, fan_in in enumerate(
        [inputs * (2 * shape.context + shape.stride + 2 * shape.summary), *[3 * width] * len(shape.delays)]
    ):
        arrays[f"weights{layer}"] = random.normal(0, fan_in**-0.5, (fan_in, width)).astype(np.float32)
        arrays[f"bias{layer}"] = np.zeros(width, np.float32)
    return arrays


class Network:
    """The forward pass for decoding, with its weights laid out for one word at a time."""

    def __init__(self, arrays: Arrays, shape: Shape, bfloat16: bool) -> None:
        self.shape = shape
        self.layers = [Dense(arrays[f"weights{n}"], arrays[f"bias{n}"], bfloat16) for n in range(1 + len(shape.delays))]

    def __call__(self, features: np.ndarray) -> np.ndarray:
        total = self.layers[0](input_windows(self.shape, features, np.array([len(features)])), rectify=True)
        steps = np.array([len(total)])
        for layer, delay in zip(self.layers[1:], self.shape.delays):
            spliced = normalize(total)[0].take(taps_of(steps, 1, -delay, delay, 3), axis=0)
            total = layer(spliced.reshape(len(total), -1), rectify=True, onto=total)
        return normalize(total)[0]


def input_windows(shape: Shape, features: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    taps = taps_of(lengths, shape.stride, -shape.context, 1, 2 * shape.context + shape.stride)
    windows = features.take(taps, axis=0).reshape(len(taps), -1)
    if not shape.summary:
        return windows
    return np.hstack([windows, _summaries(features, lengths).repeat(-(-lengths // shape.stride), axis=0)])


@kernel
def taps_of(lengths: np.ndarray, stride: int, first: int, spacing: int, count: int) -> np.ndarray:
    """Return the `count` rows that each step reads, kept within its own utterance."""
    steps = 0
    for length in lengths:
        steps += (length + stride - 1) // stride
    taps = np.empty((steps, count), np.int64)
    step = start = 0
    for length in lengths:
        for t in range(0, length, stride):
            for k in range(count):
                taps[step, k] = start + min(max(t + first + k * spacing, 0), length - 1)
            step += 1
        start += length
    return taps


@kernel
def _summaries(features: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Return each utterance's mean and peak, side by side. The peak is lowered by 1, to bring it near 0."""
    size, start = features.shape[1], 0
    summaries = np.zeros((len(lengths), 2 * size), features.dtype)
    for index, length in enumerate(lengths):
        mean, peak = summaries[index, :size], summaries[index, size:]
        peak[:] = -np.inf
        for t in range(start, start + length):
            for i in range(size):
                mean[i] += features[t, i] / length
                peak[i] = max(peak[i], features[t, i] - 1)
        start += length
    return summaries


@kernel
def normalize(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give each row zero mean and unit variance; also return what each was multiplied by."""
    rows, width = values.shape
    normalized, scales = np.empty_like(values), np.empty(rows, values.dtype)
    moments = np.empty(1, values.dtype)
    for t in range(rows):
        total = squares = 0.0
        for i in range(width):
            total += values[t, i]
            squares += values[t, i] * values[t, i]
        moments[0] = total / width
        scales[t] = (max(squares / width - (total / width) ** 2, 0.0) + 1e-5) ** -0.5
        mean, scale = moments[0], scales[t]
        for i in range(width):
            normalized[t, i] = (values[t, i] - mean) * scale
    return normalized, scales

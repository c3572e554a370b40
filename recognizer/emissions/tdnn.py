"""A time-delay network and its gradient, as matrix products.

The input layer reads a window of frames at every `stride`-th frame. Each later layer reads three normalized
steps of the one below and adds its rectified output to it. An utterance's first and last steps stand in for
those beyond its ends. Parameters are named `weights0`, `bias0`, `weights1` and so on.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.emissions.base import Arrays
from recognizer.emissions.dense import Dense


class Shape(NamedTuple):
    context: int  # frames on each side of the input window's middle
    stride: int
    delays: tuple[int, ...]  # the reach of each later layer, in steps
    summary: bool  # whether the input layer also reads the whole utterance's mean and peak


class Layer(NamedTuple):
    """What the backward pass needs from the forward pass."""

    taps: np.ndarray
    spliced: np.ndarray
    gate: np.ndarray  # the derivative of the rectifier and dropout together
    normalized: np.ndarray
    scales: np.ndarray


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

    def __init__(self, arrays: Arrays, shape: Shape) -> None:
        self.shape = shape
        self.layers = [Dense(arrays[f"weights{n}"], arrays[f"bias{n}"]) for n in range(1 + len(shape.delays))]

    def __call__(self, features: np.ndarray) -> np.ndarray:
        total = self.layers[0](_input(self.shape, features, np.array([len(features)])), rectify=True)
        steps = np.array([len(total)])
        for layer, delay in zip(self.layers[1:], self.shape.delays):
            spliced = normalize(total)[0].take(_taps(steps, 1, -delay, delay, 3), axis=0)
            total = layer(spliced.reshape(len(total), -1), rectify=True, onto=total)
        return normalize(total)[0]


def forward(
    arrays: Arrays, shape: Shape, utterances: Sequence[np.ndarray], dropout: float, random: np.random.Generator
) -> tuple[np.ndarray, list[Layer]]:
    """Return the top layer, (steps, width), for utterances end to end, and the tape that `backward` needs."""
    lengths = np.array([len(features) for features in utterances])
    steps = -(-lengths // shape.stride)
    spliced, taps = _input(shape, np.concatenate(utterances), lengths), np.zeros(0, int)
    total = below = np.zeros((steps.sum(), len(arrays["bias0"])), spliced.dtype)
    tape = []
    for layer, delay in enumerate((0, *shape.delays)):
        if layer:
            taps = _taps(steps, 1, -delay, delay, 3)
            spliced = below.take(taps, axis=0).reshape(len(taps), -1)
        gate = spliced @ arrays[f"weights{layer}"]
        _add_rectified(total, gate, arrays[f"bias{layer}"], *dropout_draws(gate.shape, dropout, random))
        below, scales = normalize(total)
        tape.append(Layer(taps, spliced, gate, below, scales))
    return below, tape


def dropout_draws(shape: tuple[int, ...], dropout: float, random: np.random.Generator) -> tuple[np.ndarray, int]:
    """Return a random byte for each value, and the least byte that keeps its value."""
    size = math.prod(shape)
    return random.bit_generator.random_raw(-(-size // 8)).view(np.uint8)[:size].reshape(shape), round(256 * dropout)


def _input(shape: Shape, features: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    taps = _taps(lengths, shape.stride, -shape.context, 1, 2 * shape.context + shape.stride)
    windows = features.take(taps, axis=0).reshape(len(taps), -1)
    if not shape.summary:
        return windows
    return np.hstack([windows, _summaries(features, lengths).repeat(-(-lengths // shape.stride), axis=0)])


def backward(arrays: Arrays, tape: list[Layer], gradient: np.ndarray) -> Arrays:
    """Given the loss's gradient at the top layer, return its gradient for each parameter."""
    gradients = {}
    total = np.zeros_like(gradient)
    for layer in reversed(range(len(tape))):
        here = tape[layer]
        add_through_normalize(total, gradient, here.normalized, here.scales)
        gated = total * here.gate
        gradients[f"weights{layer}"] = here.spliced.T @ gated
        gradients[f"bias{layer}"] = gated.sum(axis=0)
        if layer:
            gradient = _unsplice(gated @ arrays[f"weights{layer}"].T, here.taps)
    return gradients


@kernel
def _taps(lengths: np.ndarray, stride: int, first: int, spacing: int, count: int) -> np.ndarray:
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
def _add_rectified(total: np.ndarray, output: np.ndarray, bias: np.ndarray, draws: np.ndarray, least: int) -> None:
    """Add the layer's output to `total`, and leave its gate in `output`."""
    kept, dropped = np.float32(256 / (256 - least)), np.float32(0)
    for t in range(len(total)):
        for i in range(len(bias)):
            value = output[t, i] + bias[i]
            output[t, i] = kept if (value > 0) & (draws[t, i] >= least) else dropped
            total[t, i] += value * output[t, i]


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


@kernel
def add_through_normalize(total: np.ndarray, gradient: np.ndarray, normalized: np.ndarray, scales: np.ndarray) -> None:
    rows, width = gradient.shape
    for t in range(rows):
        mean = along = 0.0
        for i in range(width):
            mean += gradient[t, i]
            along += gradient[t, i] * normalized[t, i]
        mean, along = mean / width, along / width
        for i in range(width):
            total[t, i] += scales[t] * (gradient[t, i] - mean - along * normalized[t, i])


@kernel
def _unsplice(gradient: np.ndarray, taps: np.ndarray) -> np.ndarray:
    width = gradient.shape[1] // taps.shape[1]
    below = np.zeros((len(taps), width), gradient.dtype)
    for t in range(len(taps)):
        for k in range(taps.shape[1]):
            target, source = below[taps[t, k]], gradient[t, k * width : (k + 1) * width]
            for i in range(width):
                target[i] += source[i]
    return below

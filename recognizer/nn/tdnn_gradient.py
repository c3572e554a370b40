"""The time-delay network with dropout, and its gradient."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.archive import Arrays
from recognizer.compiled import kernel
from recognizer.nn.dense import product
from recognizer.nn.layers import add_through_normalize, dropout_draws
from recognizer.nn.tdnn import Shape, input_windows, normalize, taps_of


class Layer(NamedTuple):
    """What the backward pass needs from the forward pass."""

    taps: np.ndarray
    spliced: np.ndarray
    gate: np.ndarray  # the derivative of the rectifier and dropout together
    normalized: np.ndarray
    scales: np.ndarray


def forward(
    arrays: Arrays, shape: Shape, utterances: Sequence[np.ndarray], dropout: float, random: np.random.Generator
) -> tuple[np.ndarray, list[Layer]]:
    """Return the top layer, (steps, width), for utterances end to end, and the tape that `backward` needs."""
    lengths = np.array([len(features) for features in utterances])
    steps = -(-lengths // shape.stride)
    spliced, taps = input_windows(shape, np.concatenate(utterances), lengths), np.zeros(0, int)
    total = below = np.zeros((steps.sum(), len(arrays["bias0"])), spliced.dtype)
    tape = []
    for layer, delay in enumerate((0, *shape.delays)):
        if layer:
            taps = taps_of(steps, 1, -delay, delay, 3)
            spliced = below.take(taps, axis=0).reshape(len(taps), -1)
        gate = product(spliced, arrays[f"weights{layer}"])
        _add_rectified(total, gate, arrays[f"bias{layer}"], *dropout_draws(gate.shape, dropout, random))
        below, scales = normalize(total)
        tape.append(Layer(taps, spliced, gate, below, scales))
    return below, tape


def backward(arrays: Arrays, tape: list[Layer], gradient: np.ndarray) -> Arrays:
    """Given the loss's gradient at the top layer, return its gradient for each parameter."""
    gradients = {}
    total = np.zeros_like(gradient)
    for layer in reversed(range(len(tape))):
        here = tape[layer]
        add_through_normalize(total, gradient, here.normalized, here.scales)
        gated = total * here.gate
        gradients[f"weights{layer}"] = product(here.spliced.T, gated)
        gradients[f"bias{layer}"] = gated.sum(axis=0)
        if layer:
            gradient = _unsplice(product(gated, arrays[f"weights{layer}"].T), here.taps)
    return gradients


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
def _unsplice(gradient: np.ndarray, taps: np.ndarray) -> np.ndarray:
    width = gradient.shape[1] // taps.shape[1]
    below = np.zeros((len(taps), width), gradient.dtype)
    for t in range(len(taps)):
        for k in range(taps.shape[1]):
            target, source = below[taps[t, k]], gradient[t, k * width : (k + 1) * width]
            for i in range(width):
                target[i] += source[i]
    return below

"""A time-delay network, stated once for every way of running it, as the network of `attention.py` is.

The input layer reads a window of frames at every `stride`-th frame. Each later layer reads three normalized
steps of the one below and adds its rectified output to it. An utterance's first and last steps stand in for
those beyond its ends. The layers are called `0`, `1` and so on.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np

from recognizer.archive import Arrays


class Shape(NamedTuple):
    context: int  # frames on each side of the input window's middle
    stride: int
    delays: tuple[int, ...]  # the reach of each later layer, in steps

    @property
    def window(self) -> int:
        """The frames that the input layer reads."""
        return 2 * self.context + self.stride


class Operations(Protocol):
    def dense(self, x: Any, name: str, rectify: bool = False, onto: Any = None) -> Any:
        """Return `x @ weights + bias`, rectified and then added to `onto` if asked."""

    def normalize(self, x: Any) -> Any:
        """Give each step zero mean and unit variance."""

    def delayed(self, x: Any, delay: int) -> Any:
        """Put each step between those that are `delay` before and after it, side by side."""


def forward(do: Operations, windows: Any, delays: tuple[int, ...]) -> Any:
    """Return the top layer for the `input_windows` of a batch."""
    x = do.dense(windows, "0", rectify=True)
    for layer, delay in enumerate(delays, 1):
        x = do.dense(do.delayed(do.normalize(x), delay), str(layer), rectify=True, onto=x)
    return do.normalize(x)


def input_windows(features: np.ndarray, shape: Shape, arrays: Arrays) -> np.ndarray:
    """From (utterances, frames, bands), make (utterances, steps, all that the input layer reads).

    In some stored models, that layer is wider than the window, and also reads the utterance's mean and peak.
    """
    utterances, frames, _ = features.shape
    taps = np.arange(0, frames, shape.stride)[:, None] + np.arange(shape.window) - shape.context
    windows = features.take(taps, axis=1, mode="clip").reshape(utterances, len(taps), -1)
    if len(arrays["weights.0"]) == windows.shape[2]:
        return windows
    summary = np.concatenate([features.mean(axis=1), features.max(axis=1) - 1], axis=1)
    return np.concatenate([windows, summary[:, None].repeat(len(taps), axis=1)], axis=2)


def initial(shape: Shape, bands: int, width: int, random: np.random.Generator) -> Arrays:
    arrays = {}
    for layer in range(1 + len(shape.delays)):
        inputs = 3 * width if layer else bands * shape.window
        arrays[f"weights.{layer}"] = random.normal(0, inputs**-0.5, (inputs, width)).astype(np.float32)
        arrays[f"bias.{layer}"] = np.zeros(width, np.float32)
    return arrays

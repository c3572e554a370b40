"""A network of convolutions and attention, stated once for every way of running it.

Two convolutions over time and frequency halve the frame rate. Residual blocks follow, each a depthwise
convolution over time and a feed-forward layer, as in ConvNeXt (Liu et al., 2022). Every second block first attends
over the whole word, which lets each step be judged against the rest of that voice and channel.

`forward` leaves the arithmetic to an `Operations` object: `inference.py` has the one that decodes, and
`autograd.py` the one that also gives gradients. Values are (utterances, steps, channels), and the
utterances of a batch are equally long. A layer called `name` has the arrays `weights.name` and `bias.name`.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np

from recognizer.archive import Arrays

STRIDE = 2  # frames a step
HEADS = 4
_CHANNELS = 32  # of the two convolutions
_REACH = 9  # steps that a depthwise convolution reads
_EXPANSION = 3


class Window(NamedTuple):
    """What a convolution reads. Each pair is (time, frequency), and the padding is zeros on both sides."""

    size: tuple[int, int]
    stride: tuple[int, int]
    padding: tuple[int, int]


_FIRST = Window(size=(4, 5), stride=(STRIDE, 2), padding=(1, 2))
_SECOND = Window(size=(3, 3), stride=(1, 2), padding=(1, 1))


class Operations(Protocol):
    def convolve(self, x: Any, name: str, window: Window) -> Any:
        """Convolve (utterances, time, frequency, channels) and rectify."""

    def flatten(self, x: Any) -> Any:
        """Make one axis of frequency and channels."""

    def dense(self, x: Any, name: str, rectify: bool = False, onto: Any = None) -> Any:
        """Return `x @ weights + bias`, rectified or added to `onto` if asked. In training, a rectifier has dropout."""

    def normalize(self, x: Any) -> Any:
        """Give each step zero mean and unit variance."""

    def depthwise(self, x: Any, name: str) -> Any:
        """Filter each channel over time."""

    def attend(self, x: Any) -> Any:
        """Take queries, keys and values side by side, and return every head's weighted mean of the values."""


def forward(do: Operations, planes: Any, blocks: int) -> Any:
    """Return the top layer for the `planes` of a batch."""
    x = do.convolve(do.convolve(planes, "first", _FIRST), "second", _SECOND)
    x = do.dense(do.flatten(x), "input")
    for block in range(blocks):
        if _attends(block):
            gathered = do.attend(do.dense(do.normalize(x), f"query{block}"))
            x = do.dense(gathered, f"merge{block}", onto=x)
        filtered = do.normalize(do.depthwise(x, f"filter{block}"))
        x = do.dense(do.dense(filtered, f"expand{block}", rectify=True), f"shrink{block}", onto=x)
    return do.normalize(x)


def planes(features: np.ndarray) -> np.ndarray:
    """From (utterances, frames, bands), make two channels: the bands, and the bands less their mean over time."""
    if features.shape[1] % STRIDE:
        features = np.concatenate([features, features[:, -1:]], axis=1)
    both = np.empty((*features.shape, 2), features.dtype)
    both[..., 0] = features
    both[..., 1] = features - features.mean(axis=1, keepdims=True)
    return both


def initial(bands: int, width: int, blocks: int, random: np.random.Generator) -> Arrays:
    arrays = {}

    def layer(name: str, inputs: int, outputs: int, gain: float = 1.0) -> None:
        arrays[f"weights.{name}"] = random.normal(0, gain * inputs**-0.5, (inputs, outputs)).astype(np.float32)
        arrays[f"bias.{name}"] = np.zeros(outputs, np.float32)

    layer("first", 2 * _FIRST.size[0] * _FIRST.size[1], _CHANNELS, 1.4)
    layer("second", _CHANNELS * _SECOND.size[0] * _SECOND.size[1], _CHANNELS, 1.4)
    layer("input", _CHANNELS * -(-bands // 4), width, 1.4)
    for block in range(blocks):
        if _attends(block):
            layer(f"query{block}", width, 3 * width, 0.7)
            layer(f"merge{block}", width, width, 0.3)
        layer(f"filter{block}", _REACH, width, 0.5)
        arrays[f"weights.filter{block}"][_REACH // 2] += 0.7  # so that a block starts out local
        layer(f"expand{block}", width, _EXPANSION * width)
        layer(f"shrink{block}", _EXPANSION * width, width, 0.5)
    return arrays


def _attends(block: int) -> bool:
    return block % 2 == 1

"""Whisper's encoder (Radford et al., 2022), stated once for every way of running it.

Two convolutions halve the frame rate, and layers of attention follow. Whisper pads all speech to 30 s. This runs on
a word's own length, which is some forty times less work. The gain and bias of each layer's normalization are part of
the dense layer after it. Values and arrays are named as in `attention.py`.

Training leaves the weights as they are, and learns a product of two thin matrices to add to each (Hu et al., 2021):
`down.name @ up.name`.
"""

from typing import Any, Protocol

import numpy as np

from recognizer.archive import Arrays

_HEAD_WIDTH = 64


class Operations(Protocol):
    arrays: Any

    def neighbours(self, x: Any, stride: int) -> Any:
        """Put every `stride`th step between its two neighbours, side by side, with zeros past the ends."""

    def dense(self, x: Any, name: str, *, onto: Any = None) -> Any:
        """Return `x @ weights + bias`, added to `onto` if that is given."""

    def gelu(self, x: Any) -> Any:
        """Multiply each value by the chance that a standard normal one is less."""

    def normalize(self, x: Any) -> Any:
        """Give each step zero mean and unit variance."""

    def attend(self, x: Any, heads: int) -> Any:
        """Take queries, keys and values side by side, and return every head's weighted mean of the values."""


def forward(do: Operations, features: Any) -> Any:
    """Return the top layer for (utterances, frames, bands)."""
    x = do.gelu(do.dense(do.neighbours(features, 1), "first"))
    x = do.gelu(do.dense(do.neighbours(x, 2), "second"))
    positions = do.arrays["positions"]  # for 30 s, which only a stray training example can pass
    x = x + positions[np.arange(x.shape[1]) % len(positions)]
    for layer in range(sum(name.startswith("bias.query") for name in do.arrays)):
        gathered = do.attend(do.dense(do.normalize(x), f"query{layer}"), x.shape[-1] // _HEAD_WIDTH)
        x = do.dense(gathered, f"merge{layer}", onto=x)
        x = do.dense(do.gelu(do.dense(do.normalize(x), f"expand{layer}")), f"shrink{layer}", onto=x)
    return do.normalize(x) * do.arrays["top_gain"] + do.arrays["top_bias"]


def from_whisper(tensors: Arrays, most_layers: int) -> Arrays:
    """Rearrange the encoder's tensors, which have the names that the library transformers gives them."""
    arrays = {
        "positions": tensors["embed_positions.weight"],
        "top_gain": tensors["layer_norm.weight"],
        "top_bias": tensors["layer_norm.bias"],
    }

    def layer(name: str, parts: list[str], normalization: str = "") -> None:
        weights = np.concatenate([tensors[f"{part}.weight"] for part in parts]).T
        none = np.zeros(weights.shape[-1] // len(parts), np.float32)  # the keys have no bias
        bias = np.concatenate([tensors.get(f"{part}.bias", none) for part in parts])
        if normalization:
            bias = bias + tensors[f"{normalization}.bias"] @ weights
            weights = tensors[f"{normalization}.weight"][:, None] * weights
        arrays[f"weights.{name}"], arrays[f"bias.{name}"] = np.ascontiguousarray(weights).reshape(-1, len(bias)), bias

    layer("first", ["conv1"])
    layer("second", ["conv2"])
    for number in range(min(most_layers, sum(name.endswith("fc1.bias") for name in tensors))):
        own = f"layers.{number}"
        layer(f"query{number}", [f"{own}.self_attn.{each}_proj" for each in "qkv"], f"{own}.self_attn_layer_norm")
        layer(f"merge{number}", [f"{own}.self_attn.out_proj"])
        layer(f"expand{number}", [f"{own}.fc1"], f"{own}.final_layer_norm")
        layer(f"shrink{number}", [f"{own}.fc2"])
    return arrays


def layers(encoder: Arrays) -> list[str]:
    return [name.removeprefix("weights.") for name in encoder if name.startswith("weights.")]


def initial_additions(encoder: Arrays, rank: int, random: np.random.Generator) -> Arrays:
    """Return additions that add nothing yet."""
    additions = {}
    for name in layers(encoder):
        inputs, outputs = encoder[f"weights.{name}"].shape
        additions[f"down.{name}"] = (random.uniform(-1, 1, (inputs, rank)) * inputs**-0.5).astype(np.float32)
        additions[f"up.{name}"] = np.zeros((rank, outputs), np.float32)
    return additions


def folded(encoder: Arrays, additions: Arrays) -> Arrays:
    """Return the encoder with the additions in its weights, where they cost no time."""
    return encoder | {
        f"weights.{name}": encoder[f"weights.{name}"] + additions[f"down.{name}"] @ additions[f"up.{name}"]
        for name in layers(encoder)
    }

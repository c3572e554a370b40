"""Where, and in what precision, a PyTorch network runs."""

import functools

import numpy as np
import torch

from recognizer.errors import ConfigError
from recognizer.nn.eight_bit import EightBitDense, suits_eight_bits
from recognizer.nn.gemm import HAS_INTEGERS


def device_named(name: str, key: str, local_rank: int = 0) -> torch.device:
    """`key` is the config's, for messages. Plain `cuda` gives each process of a machine a GPU of its own."""
    try:
        device = torch.device(f"cuda:{local_rank}" if name == "cuda" else name)
        torch.zeros(1, device=device).cpu()
        if device.type == "cuda":
            torch.cuda.set_device(device)  # or every process would pass its objects through the first GPU
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).partition("\n")[0].partition(". ")[0]
        raise ConfigError(f"{key}: PyTorch cannot use '{name}': {cause}") from None
    return device


def fastest_precision(device: torch.device) -> str:
    if device.type == "cpu" and HAS_INTEGERS:
        return "int8"
    if device.type == "cuda" and torch.cuda.is_bf16_supported(including_emulation=False):
        return "bfloat16"
    return "float32"


def multiply_in_eight_bits(network: torch.nn.Module) -> None:
    """Let `eight_bit.py` do the work of every layer that is one matrix. The network can then no longer be trained."""
    for layer in network.modules():
        if type(layer) is torch.nn.Linear:
            axis = -1
        elif type(layer) is torch.nn.Conv1d and _is_pointwise(layer):
            axis = 1
        else:
            continue
        weights = layer.weight.detach().flatten(1).numpy().T
        bias = np.zeros(weights.shape[1], np.float32) if layer.bias is None else layer.bias.detach().numpy()
        if suits_eight_bits(weights):
            layer.forward = functools.partial(_along, axis, EightBitDense(weights, bias))


def _is_pointwise(layer: torch.nn.Conv1d) -> bool:
    return (layer.kernel_size, layer.stride, layer.padding, layer.groups) == ((1,), (1,), (0,), 1)


def _along(axis: int, dense: EightBitDense, inputs: torch.Tensor) -> torch.Tensor:
    moved = inputs.movedim(axis, -1)
    outputs = dense(moved.reshape(-1, dense.inputs).numpy())
    return torch.from_numpy(outputs).reshape(*moved.shape[:-1], -1).movedim(-1, axis)

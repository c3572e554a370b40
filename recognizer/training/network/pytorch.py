"""The attention network's operations in PyTorch. Where the processor has bfloat16, they are several times quicker."""

import numpy as np
import torch
from torch.nn import functional

from recognizer.emissions import attention
from recognizer.emissions.attention import HEADS, Window
from recognizer.emissions.base import Arrays
from recognizer.training.network.taped import kept

PRECISION = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32


class TorchOperations:
    def __init__(self, arrays: Arrays, dropout: float, random: np.random.Generator) -> None:
        torch.set_num_threads(1)  # shards are what spread the work
        self.dropout, self.random = dropout, random
        trained = {name: values for name, values in arrays.items() if name != "log_priors"}
        self.tensors = {name: _tensor(values).requires_grad_() for name, values in trained.items()}

    def logits(self, planes: np.ndarray, blocks: int) -> np.ndarray:
        hidden = attention.forward(self, _tensor(planes), blocks)
        self.result = torch.addmm(self.tensors["output_bias"], hidden.flatten(0, 1), self.tensors["output"])
        return self.result.detach().float().numpy()

    def backward(self, gradient: np.ndarray) -> Arrays:
        gradients = torch.autograd.grad(self.result, list(self.tensors.values()), _tensor(gradient))
        return {name: each.float().contiguous().numpy() for name, each in zip(self.tensors, gradients)}

    def convolve(self, x: torch.Tensor, name: str, window: Window) -> torch.Tensor:
        weights = self.tensors[f"weights.{name}"].view(*window.size, x.shape[-1], -1).permute(3, 2, 0, 1)
        bias = self.tensors[f"bias.{name}"]
        result = functional.conv2d(x.permute(0, 3, 1, 2), weights, bias, window.stride, window.padding)
        return result.relu_().permute(0, 2, 3, 1)

    def flatten(self, x: torch.Tensor) -> torch.Tensor:
        return x.flatten(2)

    def dense(
        self, x: torch.Tensor, name: str, rectify: bool = False, onto: torch.Tensor | None = None
    ) -> torch.Tensor:
        result = torch.addmm(self.tensors[f"bias.{name}"], x.flatten(0, 1), self.tensors[f"weights.{name}"])
        if rectify:
            result = result.relu_()
        if rectify and self.dropout:
            result = result * _tensor(kept(result.shape, self.dropout, self.random))
        result = result.view(*x.shape[:2], -1)
        return result if onto is None else onto + result

    def normalize(self, x: torch.Tensor) -> torch.Tensor:
        return functional.layer_norm(x, x.shape[-1:])

    def depthwise(self, x: torch.Tensor, name: str) -> torch.Tensor:
        weights = self.tensors[f"weights.{name}"]
        taps, channels = weights.shape
        image = x[:, None].permute(0, 3, 1, 2)  # channels stay last in memory, which is the quick case
        result = functional.conv2d(
            image, weights.T[:, None, None], self.tensors[f"bias.{name}"], padding=(0, taps // 2), groups=channels
        )
        return result.permute(0, 2, 3, 1).squeeze(1)

    def attend(self, x: torch.Tensor) -> torch.Tensor:
        queries, keys, values = x.view(*x.shape[:2], 3, HEADS, -1).permute(2, 0, 3, 1, 4).contiguous()
        shares = (queries @ keys.transpose(2, 3) * keys.shape[-1] ** -0.5).softmax(-1)
        return (shares @ values).transpose(1, 2).flatten(2)


def _tensor(values: np.ndarray) -> torch.Tensor:
    return torch.from_numpy(values).to(PRECISION)

"""The pretrained encoder in PyTorch, for training its additions and an output layer. Decoding never imports this."""

from typing import Any

import numpy as np
import torch
from torch.nn import functional

from recognizer.archive import Arrays
from recognizer.nn import transformer
from recognizer.nn.eight_bit import EightBitDense


class TorchNetwork(torch.nn.Module):
    """Has the operations of `transformer.py`. A call gives the logits of a batch's utterances, end to end."""

    def __init__(self, encoder: Arrays, trained: Arrays, device: torch.device, eight_bit: bool = False) -> None:
        """With `eight_bit`, the fixed weights are multiplied by `eight_bit.py`, on one core and twice as fast."""
        super().__init__()
        self.arrays = {name: torch.tensor(values, device=device) for name, values in encoder.items()}
        self.trained = {name: torch.nn.Parameter(torch.tensor(each, device=device)) for name, each in trained.items()}
        self.registered = torch.nn.ParameterList(self.trained.values())
        self.quick: dict[str, tuple[EightBitDense, EightBitDense]] = {}
        for name in transformer.layers(encoder) if eight_bit else ():
            weights = encoder[f"weights.{name}"]
            back = EightBitDense(weights.T, np.zeros(len(weights), np.float32))
            self.quick[name] = EightBitDense(weights, encoder[f"bias.{name}"]), back

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        top = transformer.forward(self, features).flatten(0, 1)
        return torch.addmm(self.trained["output_bias"], top, self.trained["output"])

    def neighbours(self, x: torch.Tensor, stride: int) -> torch.Tensor:
        padded = functional.pad(x, (0, 0, 1, 1))
        return torch.cat([padded[:, start : start + x.shape[1] : stride] for start in range(3)], dim=2)

    def dense(self, x: torch.Tensor, name: str, *, onto: torch.Tensor | None = None) -> torch.Tensor:
        rows = x.flatten(0, 1)
        if name in self.quick:
            fixed = _InEightBits.apply(rows, *self.quick[name])
        else:
            fixed = torch.addmm(self.arrays[f"bias.{name}"], rows, self.arrays[f"weights.{name}"])
        result = fixed.addmm_(rows @ self.trained[f"down.{name}"], self.trained[f"up.{name}"]).unflatten(0, x.shape[:2])
        return result if onto is None else result + onto

    def gelu(self, x: torch.Tensor) -> torch.Tensor:
        return functional.gelu(x)

    def normalize(self, x: torch.Tensor) -> torch.Tensor:
        return functional.layer_norm(x, x.shape[-1:])

    def attend(self, x: torch.Tensor, heads: int) -> torch.Tensor:
        queries, keys, values = x.unflatten(2, (3, heads, -1)).permute(2, 0, 3, 1, 4)
        return functional.scaled_dot_product_attention(queries, keys, values).transpose(1, 2).flatten(2)


class _InEightBits(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, rows: torch.Tensor, layer: EightBitDense, back: EightBitDense) -> torch.Tensor:
        context.back = back
        return torch.from_numpy(layer(rows.detach().numpy()))

    @staticmethod
    def backward(context: Any, gradient: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        return torch.from_numpy(context.back(gradient.numpy())), None, None

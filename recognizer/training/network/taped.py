"""The attention network's operations in NumPy, with gradients. Each leaves on a tape how to go back through it."""

from collections.abc import Callable

import numpy as np

from recognizer.compiled import kernel
from recognizer.emissions import quick, tdnn
from recognizer.emissions.attention import Window
from recognizer.emissions.base import Arrays


class TapedOperations:
    def __init__(self, arrays: Arrays, dropout: float, random: np.random.Generator) -> None:
        self.arrays, self.dropout, self.random = arrays, dropout, random
        self.gradients: Arrays = {}
        # Each entry is a result, what it was made from, and a function from its gradient to theirs.
        self.tape: list[tuple[np.ndarray, list[np.ndarray], Callable[[np.ndarray], list[np.ndarray]]]] = []

    def backward(self, gradient: np.ndarray) -> Arrays:
        """Given the gradient of the last result, return that of each parameter."""
        pending = {id(self.tape[-1][0]): gradient.reshape(self.tape[-1][0].shape)}
        for result, sources, back in reversed(self.tape):
            for source, part in zip(sources, back(pending.pop(id(result)))):
                pending[id(source)] = pending[id(source)] + part if id(source) in pending else part
        self.tape.clear()  # it refers back to this object, so it would otherwise wait for the garbage collector
        return self.gradients

    def convolve(self, x: np.ndarray, name: str, window: Window) -> np.ndarray:
        windows = quick.patches(x, window)
        (tall, wide), (down, across), (above, beside) = window
        utterances, rows, columns = windows.shape[:3]

        def back(gradient: np.ndarray) -> list[np.ndarray]:
            gradient = gradient.reshape(utterances, rows, columns, tall, wide, -1)
            padded = np.zeros((utterances, x.shape[1] + 2 * above, x.shape[2] + 2 * beside, x.shape[3]), x.dtype)
            for i, j in np.ndindex(tall, wide):
                padded[:, i : i + rows * down : down, j : j + columns * across : across] += gradient[:, :, :, i, j]
            return [padded[:, above : above + x.shape[1], beside : beside + x.shape[2]]]

        if self.tape:  # the network's input needs no gradient
            self.tape.append((windows, [x], back))
        return self._rectify(self.dense(windows, name), 0.0)

    def flatten(self, x: np.ndarray) -> np.ndarray:
        result = x.reshape(*x.shape[:2], -1)
        self.tape.append((result, [x], lambda gradient: [gradient.reshape(x.shape)]))
        return result

    def dense(self, x: np.ndarray, name: str, rectify: bool = False, onto: np.ndarray | None = None) -> np.ndarray:
        weights, rows = self.arrays[f"weights.{name}"], x.reshape(-1, x.shape[-1])
        result = (rows @ weights).reshape(*x.shape[:-1], -1)
        result += self.arrays[f"bias.{name}"]
        if onto is not None:
            result += onto

        def back(gradient: np.ndarray) -> list[np.ndarray]:
            by_row = gradient.reshape(len(rows), -1)
            self.gradients |= {f"weights.{name}": rows.T @ by_row, f"bias.{name}": by_row.sum(axis=0)}
            return [(by_row @ weights.T).reshape(x.shape), gradient]

        self.tape.append((result, [x] if onto is None else [x, onto], back))
        return self._rectify(result, self.dropout) if rectify else result

    def _rectify(self, x: np.ndarray, dropout: float) -> np.ndarray:
        gate = x > 0
        if dropout:
            gate = gate * kept(x.shape, dropout, self.random)
        result = x * gate
        self.tape.append((result, [x], lambda gradient: [gradient * gate]))
        return result

    def normalize(self, x: np.ndarray) -> np.ndarray:
        rows, scales = tdnn.normalize(x.reshape(-1, x.shape[-1]))
        result = rows.reshape(x.shape)

        def back(gradient: np.ndarray) -> list[np.ndarray]:
            total = np.zeros_like(rows)
            tdnn.add_through_normalize(total, gradient.reshape(rows.shape), rows, scales)
            return [total.reshape(x.shape)]

        self.tape.append((result, [x], back))
        return result

    def depthwise(self, x: np.ndarray, name: str) -> np.ndarray:
        weights, bias = self.arrays[f"weights.{name}"], self.arrays[f"bias.{name}"]
        result = quick.filtered(x, weights, bias)

        def back(gradient: np.ndarray) -> list[np.ndarray]:
            self.gradients[f"weights.{name}"] = _correlated(x, gradient, len(weights))
            self.gradients[f"bias.{name}"] = gradient.sum(axis=(0, 1))
            return [quick.filtered(gradient, weights[::-1].copy(), np.zeros_like(bias))]

        self.tape.append((result, [x], back))
        return result

    def attend(self, x: np.ndarray) -> np.ndarray:
        queries, keys, values = quick.split_heads(x)
        shares = quick.attention_shares(queries, keys)
        result = quick.join_heads(shares @ values)

        def back(gradient: np.ndarray) -> list[np.ndarray]:
            (by_head,) = quick.split_heads(gradient, 1)
            by_share = by_head @ values.swapaxes(-1, -2)
            by_match = shares * (by_share - (shares * by_share).sum(axis=-1, keepdims=True)) * keys.shape[-1] ** -0.5
            parts = by_match @ keys, by_match.swapaxes(-1, -2) @ queries, shares.swapaxes(-1, -2) @ by_head
            return [np.concatenate([quick.join_heads(part) for part in parts], axis=-1)]

        self.tape.append((result, [x], back))
        return result


def kept(shape: tuple[int, ...], dropout: float, random: np.random.Generator) -> np.ndarray:
    """Return dropout's factors: 0 for a dropped value, and for the others what keeps the mean as it was."""
    draws, least = tdnn.dropout_draws(shape, dropout, random)
    return (draws >= least) * np.float32(256 / (256 - least))


@kernel
def _correlated(x: np.ndarray, gradient: np.ndarray, taps: int) -> np.ndarray:
    (utterances, steps, channels), middle = x.shape, taps // 2
    result = np.zeros((taps, channels), x.dtype)
    for utterance in range(utterances):
        for t in range(steps):
            for tap in range(max(0, middle - t), min(taps, steps + middle - t)):
                for i in range(channels):
                    result[tap, i] += gradient[utterance, t, i] * x[utterance, t + tap - middle, i]
    return result

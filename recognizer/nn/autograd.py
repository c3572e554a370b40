"""The networks' operations with gradients. Each leaves on a tape how to go back through it."""

from collections.abc import Callable

import numpy as np

from recognizer.archive import Arrays
from recognizer.compiled import kernel
from recognizer.nn import inference
from recognizer.nn.attention import Window
from recognizer.nn.dense import product
from recognizer.nn.layers import add_through_normalize, dropout_draws, normalize


class Autograd:
    def __init__(self, arrays: Arrays, dropout: float, random: np.random.Generator) -> None:
        self.arrays, self.dropout, self.random = arrays, dropout, random
        self.gradients: Arrays = {}
        # Each entry is a result, what it was made from, and a function from its gradient to theirs.
        # That function may overwrite the gradient that it is given.
        self.tape: list[tuple[np.ndarray, list[np.ndarray], Callable[[np.ndarray], list[np.ndarray]]]] = []

    def backward(self, gradient: np.ndarray) -> Arrays:
        """Given the gradient of the last result, return that of each parameter."""
        pending = {id(self.tape[-1][0]): gradient.reshape(self.tape[-1][0].shape)}
        while self.tape:
            result, sources, back = self.tape.pop()
            for source, part in zip(sources, back(pending.pop(id(result)))):
                if id(source) in pending:
                    part += pending[id(source)]
                pending[id(source)] = part
        return self.gradients

    def convolve(self, x: np.ndarray, name: str, window: Window) -> np.ndarray:
        windows = inference.patches(x, window)
        is_input = not self.tape  # which needs no gradient

        def back(gradient: np.ndarray) -> list[np.ndarray]:
            (above, beside), (utterances, time, frequency, channels) = window.padding, x.shape
            padded = np.zeros((utterances, time + 2 * above, frequency + 2 * beside, channels), x.dtype)
            _add_patches(padded.reshape(*padded.shape[:2], -1), gradient, channels, window.size[0], *window.stride)
            return [padded[:, above : above + time, beside : beside + frequency].copy()]

        if not is_input:
            self.tape.append((windows, [x], back))
        return self._layer(windows, name, True, 0.0, None)

    def flatten(self, x: np.ndarray) -> np.ndarray:
        result = x.reshape(*x.shape[:2], -1)
        self.tape.append((result, [x], lambda gradient: [gradient.reshape(x.shape)]))
        return result

    def dense(self, x: np.ndarray, name: str, rectify: bool = False, onto: np.ndarray | None = None) -> np.ndarray:
        return self._layer(x, name, rectify, self.dropout if rectify else 0.0, onto)

    def _layer(self, x: np.ndarray, name: str, rectify: bool, dropout: float, onto: np.ndarray | None) -> np.ndarray:
        weights, rows, is_input = self.arrays[f"weights.{name}"], x.reshape(-1, x.shape[-1]), not self.tape
        outputs = product(rows, weights, self.arrays[f"bias.{name}"], rectify)
        gain = _drop(outputs, *dropout_draws(outputs.shape, dropout, self.random)) if dropout else 1.0
        result = outputs.reshape(*x.shape[:-1], -1)
        if onto is not None:  # the way back through a rectifier needs its outputs as they are
            result = np.add(result, onto, out=None if rectify else result)

        def back(gradient: np.ndarray) -> list[np.ndarray]:
            by_row = gradient.reshape(outputs.shape)
            if rectify:
                by_row = by_row if onto is None else by_row.copy()  # `onto` gets the gradient without the gate
                _gate(by_row, outputs, outputs.dtype.type(gain))
            self.gradients |= {f"weights.{name}": product(rows.T, by_row), f"bias.{name}": _column_sums(by_row)}
            return [] if is_input else [product(by_row, weights.T).reshape(x.shape), gradient]

        self.tape.append((result, [x] if onto is None else [x, onto], back))
        return result

    def normalize(self, x: np.ndarray) -> np.ndarray:
        rows, scales = normalize(x.reshape(-1, x.shape[-1]))
        result = rows.reshape(x.shape)

        def back(gradient: np.ndarray) -> list[np.ndarray]:
            total = np.zeros_like(rows)
            add_through_normalize(total, gradient.reshape(rows.shape), rows, scales)
            return [total.reshape(x.shape)]

        self.tape.append((result, [x], back))
        return result

    def delayed(self, x: np.ndarray, delay: int) -> np.ndarray:
        result = inference.delayed(x, delay)
        self.tape.append((result, [x], lambda gradient: [_undelayed(gradient, delay)]))
        return result

    def depthwise(self, x: np.ndarray, name: str) -> np.ndarray:
        weights, bias = self.arrays[f"weights.{name}"], self.arrays[f"bias.{name}"]
        result = inference.filtered(x, weights, bias)

        def back(gradient: np.ndarray) -> list[np.ndarray]:
            self.gradients[f"weights.{name}"] = _correlated(x, gradient, len(weights))
            self.gradients[f"bias.{name}"] = _column_sums(gradient.reshape(-1, len(bias)))
            return [inference.filtered(gradient, weights[::-1].copy(), np.zeros_like(bias))]

        self.tape.append((result, [x], back))
        return result

    def attend(self, x: np.ndarray) -> np.ndarray:
        queries, keys, values = inference.split_heads(x)
        shares = inference.attention_shares(queries, keys)
        result = inference.join_heads(shares @ values)

        def back(gradient: np.ndarray) -> list[np.ndarray]:
            (by_head,) = inference.split_heads(gradient, 1)
            by_share = by_head @ values.swapaxes(-1, -2)
            by_match = shares * (by_share - (shares * by_share).sum(axis=-1, keepdims=True)) * keys.shape[-1] ** -0.5
            parts = by_match @ keys, by_match.swapaxes(-1, -2) @ queries, shares.swapaxes(-1, -2) @ by_head
            return [np.concatenate([inference.join_heads(part) for part in parts], axis=-1)]

        self.tape.append((result, [x], back))
        return result


@kernel
def _drop(values: np.ndarray, draws: np.ndarray, least: int) -> float:
    """Zero the values that dropout takes, and raise the others by what keeps the mean. Return that gain."""
    kept, dropped = np.float32(256 / (256 - least)), np.float32(0)
    for t in range(len(values)):
        for i in range(values.shape[1]):
            values[t, i] *= kept if draws[t, i] >= least else dropped
    return float(kept)


@kernel
def _gate(gradient: np.ndarray, outputs: np.ndarray, gain: np.floating) -> None:
    """Take a gradient back through the rectifier and the dropout that gave `outputs`."""
    closed = gain - gain  # a zero of the same type
    for t in range(len(gradient)):
        for i in range(gradient.shape[1]):
            gradient[t, i] *= gain if outputs[t, i] > 0 else closed


@kernel
def _column_sums(rows: np.ndarray) -> np.ndarray:
    sums = np.zeros(rows.shape[1], rows.dtype)
    for t in range(len(rows)):
        for i in range(len(sums)):
            sums[i] += rows[t, i]
    return sums


@kernel
def _add_patches(x: np.ndarray, patches: np.ndarray, channels: int, tall: int, down: int, across: int) -> None:
    """Add each patch to the place in (utterances, time, frequency and channels) that it was taken from."""
    utterances, rows, columns, size = patches.shape
    run = size // tall
    for utterance in range(utterances):
        for row in range(rows):
            for line in range(tall):
                target, start = x[utterance, row * down + line], np.uintp(line * run)
                for column in range(columns):
                    to = np.uintp(column * across * channels)
                    for i in range(np.uintp(run)):
                        target[to + i] += patches[utterance, row, column, start + i]


@kernel
def _undelayed(gradient: np.ndarray, delay: int) -> np.ndarray:
    """Add each tap's gradient to the step that it was taken from."""
    utterances, steps, width = gradient.shape
    channels = width // 3
    result = np.zeros((utterances, steps, channels), gradient.dtype)
    for utterance in range(utterances):
        for t in range(steps):
            for tap in range(3):
                source = gradient[utterance, t, tap * channels :]
                target = result[utterance, min(max(t + (tap - 1) * delay, 0), steps - 1)]
                for i in range(channels):
                    target[i] += source[i]
    return result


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

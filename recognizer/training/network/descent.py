"""Gradient descent on the network's frame cross-entropy, by AdamW or Muon.

Muon (Jordan et al., 2024) makes each hidden layer's step an orthogonal matrix. On hours of speech it learns
several times faster than Adam; on minutes it overfits a little more.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from recognizer.compiled import kernel
from recognizer.emissions import tdnn
from recognizer.emissions.base import Arrays
from recognizer.emissions.neural import Neural
from recognizer.training.network.augmentation import Augmenter, Labelled, Splicer
from recognizer.training.network.sequence import SequenceLoss

_SHARDS = 2  # a batch is always split the same way, so the result does not depend on the number of jobs
_MOMENTUM, _SQUARE_MOMENTUM = 0.9, 0.98
_WARM_UP_STEPS = 40
_NEWTON_SCHULZ_STEPS = 4


def loss_and_gradients(
    network: Neural,
    batch: Sequence[tuple[np.ndarray, np.ndarray]],
    random: np.random.Generator | None = None,
    teacher: Neural | None = None,
    anchor: float = 0.0,
    sequence: SequenceLoss | None = None,
) -> tuple[float, Arrays]:
    """Return both heads' cross-entropy, summed over the steps of (features, states) pairs, and its gradient.

    A step's target is the mean of its frames' labels, smoothed, with the share `anchor` taken from `teacher`.
    The gradient also has that of `sequence`, whose own value is never needed.
    """
    options, arrays = network.options, network.arrays
    features = [each for each, _ in batch]
    tape: list[tdnn.Layer] = []
    hidden = tdnn.forward(arrays, options.shape, features, tape, options.dropout, random)
    log_posteriors = network.log_posteriors(hidden)

    padded = [
        states[np.minimum(np.arange(-len(states) % options.stride + len(states)), len(states) - 1)]
        for _, states in batch
    ]
    labels = np.concatenate(padded).reshape(-1, options.stride)
    targets = np.empty_like(log_posteriors)
    for head, columns in zip(network.heads, (network.parents[labels], labels)):
        targets[:, head] = options.label_smoothing / (head.stop - head.start)
        for column in columns.T:
            targets[np.arange(len(targets)), head.start + column] += (1 - options.label_smoothing) / options.stride
    if teacher:
        taught = np.exp(teacher.log_posteriors(tdnn.forward(teacher.arrays, options.shape, features)))
        targets += anchor * (taught - targets)

    error = np.exp(log_posteriors) - targets
    if sequence:
        error += sequence.gradient(log_posteriors, [states for _, states in batch])
    gradients = tdnn.backward(arrays, tape, error @ arrays["output"].T)
    loss = -float(np.vdot(targets, log_posteriors))
    return loss, gradients | {"output": hidden.T @ error, "output_bias": error.sum(axis=0)}


class Descent:
    """Changes a network's arrays in place."""

    def __init__(
        self,
        network: Neural,
        jobs: int,
        teacher: Neural | None = None,
        anchor: float = 0.0,
        sequence: SequenceLoss | None = None,
    ) -> None:
        self.network, self.teacher, self.anchor, self.sequence = network, teacher, anchor, sequence
        self.jobs = min(jobs, _SHARDS)
        self.augment = Augmenter(network.options.augmentation, network.frontend)
        self.moments = {name: np.zeros((2, values.size), np.float32) for name, values in network.arrays.items()}
        self.steps = 0

    def epoch(self, examples: Sequence[Labelled], rate: Callable[[float], float], random: np.random.Generator) -> float:
        """Pass over the examples once and return the loss a frame. `rate` takes the share of the epoch done."""
        splice, splices = Splicer(examples), self.network.options.augmentation.splices
        examples = list(examples)
        for index in random.integers(len(examples), size=round(splices * len(examples))):
            examples[index] = splice(examples[index], random)
        batches = list(self._batches(examples, random))
        loss = 0.0
        with ThreadPoolExecutor(self.jobs) as pool:
            for index, batch in enumerate(batches):
                shards = [shard for start in range(_SHARDS) if (shard := batch[start::_SHARDS])]
                losses, gradients = zip(*pool.map(self._shard, shards, random.spawn(len(shards))))
                loss += sum(losses)
                self.steps += 1
                step = rate(index / len(batches)) * min(1.0, self.steps / _WARM_UP_STEPS)
                list(pool.map(self._step, gradients[0], itertools.repeat(gradients), itertools.repeat(step)))
        return loss * self.network.options.stride / sum(len(each.states) for each in examples)

    def _batches(self, examples: Sequence[Labelled], random: np.random.Generator) -> Iterator[list[Labelled]]:
        batch, frames = [], 0
        for place, index in enumerate(random.permutation(len(examples)), 1):
            batch.append(examples[index])
            frames += len(examples[index].states)
            if (frames >= self.network.options.batch_frames and len(batch) % _SHARDS == 0) or place == len(examples):
                yield sorted(batch, key=lambda each: len(each.states))  # so that the shards come out even
                batch, frames = [], 0

    def _shard(self, shard: list[Labelled], random: np.random.Generator) -> tuple[float, Arrays]:
        batch = [self.augment(example, random) for example in shard]
        return loss_and_gradients(self.network, batch, random, self.teacher, self.anchor, self.sequence)

    def _step(self, name: str, shards: Sequence[Arrays], rate: float) -> None:
        values = self.network.arrays[name]
        gradient = shards[0][name]
        for shard in shards[1:]:
            gradient += shard[name]
        unbias = math.sqrt(1 - _SQUARE_MOMENTUM**self.steps) / (1 - _MOMENTUM**self.steps)
        keep = 1 - rate * self.network.options.weight_decay * (values.ndim > 1)
        if self.network.options.optimizer == "muon" and name.startswith("weights"):
            momentum = self.moments[name][0].reshape(values.shape)
            momentum *= _MOMENTUM
            momentum += gradient
            values *= keep
            as_large_as_adams = 0.2 * math.sqrt(max(values.shape))
            values -= rate * as_large_as_adams * orthogonalize(gradient + _MOMENTUM * momentum)
            return
        _adam(values.ravel(), gradient.ravel(), self.moments[name], np.float32(rate * unbias), np.float32(keep))


def orthogonalize(matrix: np.ndarray) -> np.ndarray:
    """Bring a matrix's singular values close to 1, keeping its singular vectors, by Newton-Schulz iteration."""
    if matrix.shape[0] < matrix.shape[1]:
        return orthogonalize(matrix.T).T
    # Each step multiplies on the right by a polynomial in the Gram matrix, so all the work can be done on that.
    gram = matrix.T @ matrix
    scale = 1 / (float(np.linalg.norm(gram)) + 1e-20)
    gram *= scale
    product = np.eye(len(gram), dtype=gram.dtype)
    for step in range(_NEWTON_SCHULZ_STEPS):
        factor = 2.0315 * (gram @ gram.T) - 4.775 * gram
        factor.flat[:: len(factor) + 1] += 3.4445
        product = product @ factor if step else factor
        if step < _NEWTON_SCHULZ_STEPS - 1:
            gram = factor @ gram @ factor
    return matrix @ (product * math.sqrt(scale))


@kernel
def _adam(values: np.ndarray, gradient: np.ndarray, moments: np.ndarray, rate: np.float32, keep: np.float32) -> None:
    means, squares = moments[0], moments[1]
    for i in range(len(values)):
        # The tiny constants keep a dead unit's moments out of the slow subnormal range.
        means[i] += np.float32(1 - _MOMENTUM) * (gradient[i] + np.float32(1e-20) - means[i])
        squares[i] += np.float32(1 - _SQUARE_MOMENTUM) * (gradient[i] * gradient[i] + np.float32(1e-12) - squares[i])
        values[i] = keep * values[i] - rate * means[i] / np.sqrt(squares[i])

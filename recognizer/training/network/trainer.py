"""Gradient descent on a network's frame cross-entropy, and on the sequence loss if there is one."""

import functools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from recognizer.archive import Arrays
from recognizer.compiled import kernel
from recognizer.emissions.neural import Neural
from recognizer.nn.autograd import Autograd
from recognizer.nn.dense import product
from recognizer.nn.memory import keep_freed_memory
from recognizer.nn.optimizer import Optimizer
from recognizer.training.augmentation.bands import Augmenter
from recognizer.training.network.batches import Batch, Shard
from recognizer.training.network.sequence import SequenceLoss


def trace(
    network: Neural, features: Sequence[np.ndarray], random: np.random.Generator
) -> tuple[np.ndarray, Callable[[np.ndarray], Arrays]]:
    """Return the logits of equally long utterances, end to end, and the way back to the parameters' gradient."""
    arrays = network.arrays
    autograd = Autograd(arrays, network.options.dropout, random)
    top = network.forward(autograd, np.stack(features))
    hidden = top.reshape(-1, top.shape[-1])

    def backward(error: np.ndarray) -> Arrays:
        own = {"output": product(hidden.T, error), "output_bias": error.sum(axis=0)}
        return own | autograd.backward(product(error, arrays["output"].T))

    return product(hidden, arrays["output"], arrays["output_bias"]), backward


def loss_and_gradients(
    network: Neural,
    batch: Sequence[tuple[np.ndarray, np.ndarray]],
    random: np.random.Generator,
    teacher: Neural | None = None,
    anchor: float = 0.0,
    sequence: SequenceLoss | None = None,
) -> tuple[float, Arrays]:
    """Return the `loss_and_error` of (features, targets) pairs, with the gradient of the parameters."""
    features, labels = zip(*batch)
    logits, backward = trace(network, features, random)
    taught = None
    if teacher:
        hidden = np.concatenate([teacher.hidden(utterance) for utterance in features])
        _, taught = teacher.softmax(teacher.logits(hidden))
    loss, error = loss_and_error(network, logits, labels, sequence, taught, anchor)
    return loss, backward(error)


def loss_and_error(
    network: Neural,
    logits: np.ndarray,
    labels: Sequence[np.ndarray],
    sequence: SequenceLoss | None = None,
    taught: np.ndarray | None = None,
    anchor: float = 0.0,
) -> tuple[float, np.ndarray]:
    """Return both heads' cross-entropy, summed over the steps of utterances end to end, and its gradient by the logits.

    A step's target is the mean of its frames' targets, smoothed, with the share `anchor` taken from `taught`.
    The gradient also has that of `sequence`, whose own value is never needed. `logits` is overwritten.
    """
    options = network.options
    log_posteriors, error = network.softmax(logits)
    whole_steps = [np.pad(targets, ((0, -len(targets) % options.stride), (0, 0)), "edge") for targets in labels]
    by_step = np.concatenate(whole_steps).reshape(len(logits), -1).astype(int)
    loss = 0.0
    for head, columns in zip(network.heads, (network.parents[by_step], by_step)):
        loss += _less_targets(
            error, log_posteriors, head.start, head.stop, columns, options.label_smoothing, 1 - anchor
        )
    if taught is not None:
        error -= anchor * taught
        loss -= anchor * float(np.vdot(taught, log_posteriors))
    if sequence:
        sequence.add_gradient(error, log_posteriors, [targets[:, 0].astype(int) for targets in labels])
    return loss, error


@kernel
def _less_targets(
    error: np.ndarray, logs: np.ndarray, start: int, stop: int, labels: np.ndarray, smoothing: float, share: float
) -> float:
    """Take `share` of one head's targets off `error`, and return their cross-entropy with `logs`."""
    even = share * smoothing / (stop - start)
    a_label = share * (1 - smoothing) / labels.shape[1]
    loss = 0.0
    for t in range(len(error)):
        for output in range(np.uintp(start), np.uintp(stop)):
            error[t, output] -= even
            loss -= even * logs[t, output]
        for label in labels[t]:
            error[t, start + label] -= a_label
            loss -= a_label * logs[t, start + label]
    return loss


class NetworkTrainer:
    """Changes a network's arrays in place."""

    def __init__(
        self,
        network: Neural,
        jobs: int,
        teacher: Neural | None = None,
        anchor: float = 0.0,
        sequence: SequenceLoss | None = None,
    ) -> None:
        """With a `teacher`, the share `anchor` of each target is its posteriors."""
        self.network = network
        self.jobs = jobs
        self.teacher = teacher
        self.anchor = anchor
        self.sequence = sequence
        keep_freed_memory()
        self.augment = Augmenter(network)
        self.optimizer = Optimizer(network.arrays, network.options.optimizer == "muon", network.options.weight_decay)

    @property
    def state(self) -> Arrays:
        """What the optimizer remembers."""
        return self.optimizer.state

    @state.setter
    def state(self, arrays: Arrays) -> None:
        self.optimizer.state = arrays

    def run(self, batches: Sequence[Batch], rate: Callable[[float], float], random: np.random.Generator) -> float:
        """Take a step for each batch, and return the loss a frame. `rate` takes the share of the batches done."""
        loss = frames = 0.0
        with ThreadPoolExecutor(self.jobs) as pool:
            spread = pool.map if self.jobs > 1 else map
            for index, batch in enumerate(batches):
                losses, gradients = zip(*spread(self._shard, batch, random.spawn(len(batch))))
                loss += sum(losses)
                frames += sum(shard.frames for shard in batch)
                self.optimizer.begin_step()
                update = functools.partial(self._update, gradients, rate(index / len(batches)))
                list(spread(update, gradients[0].keys()))
        return loss * self.network.options.stride / max(frames, 1)

    def _shard(self, shard: Shard, random: np.random.Generator) -> tuple[float, Arrays]:
        examples, length = shard
        batch = [self.augment(example, length, random) for example in examples]
        return loss_and_gradients(self.network, batch, random, self.teacher, self.anchor, self.sequence)

    def _update(self, shards: Sequence[Arrays], rate: float, name: str) -> None:
        gradient = shards[0][name]
        for shard in shards[1:]:
            gradient += shard[name]
        self.optimizer.update(name, gradient, rate)

"""Hybrid emissions: a network's state posteriors, divided by the states' priors, stand in for likelihoods.

The network has two softmax heads. The *independent* one, over phone states, drives the fast search. The
*dependent* one is over all the units' states, and rescoring uses a weighted mean of the two.

A softmax takes the same amount off every state's logit at a frame, which favours no path. So scoring leaves it
out, and works out only the states that it is asked for.
"""

import functools
from typing import Annotated, Literal

import msgspec
import numpy as np

from recognizer.emissions import tdnn
from recognizer.emissions.base import Arrays, Emissions
from recognizer.options import Amount, Choice, Count, Fraction, Options, Positive, Small
from recognizer.units.base import number

Rate = Annotated[float, msgspec.Meta(ge=0, le=0.9)]
Decibels = Annotated[float, msgspec.Meta(ge=0, le=60)]


class Augmentation(Options, frozen=True):
    """How each training utterance is altered anew in each epoch."""

    splices: Annotated[float, msgspec.Meta(ge=0, le=10)] = 2.0  # joins to other utterances, on average
    stretch: Rate = 0.2  # the largest change of log duration
    warp: Rate = 0.02  # the largest change of log frequency
    channel_db: Decibels = 2.0
    level_db: Decibels = 3.0
    least_snr_db: Decibels = 25.0  # of added noise, below the loudest frame
    # The share of utterances that get each of these:
    noise: Fraction = 0.2
    studio: Fraction = 0.0  # noise reduction and compression
    room: Fraction = 0.0
    telephone: Fraction = 0.0
    no_speech: Fraction = 0.02  # noise and knocks in place of the word


class SequenceOptions(Options, frozen=True):
    """A further loss that compares whole strings of states; `training/sequence.py` has it."""

    weight: Amount = 0.0  # against the frames' cross-entropy
    scale: Annotated[float, msgspec.Meta(gt=0, le=1)] = 0.2  # of frame scores, against the bigram of the states
    boost: Fraction = 0.0  # a rival's head start for each frame in a wrong phone


class NeuralOptions(Choice, frozen=True, tag="neural"):
    width: Annotated[int, msgspec.Meta(ge=8, le=4096)] = 256
    context: Annotated[int, msgspec.Meta(ge=0, le=32)] = 2
    stride: Annotated[int, msgspec.Meta(ge=1, le=4)] = 2
    delays: tuple[Small, ...] = (1, 1, 1)
    summary: bool = False
    epochs: Count = 40
    most_hours: Positive = 45.0  # of speech over all epochs: a large corpus gets fewer
    word_repeats: Small = 1  # in an epoch, of a word said alone, against once for a sentence
    realignments: Annotated[int, msgspec.Meta(ge=0, le=20)] = 2
    optimizer: Literal["adam", "muon"] = "adam"
    batch_frames: Count = 1000
    learning_rate: Annotated[float, msgspec.Meta(gt=0, le=0.1)] = 0.002
    weight_decay: Fraction = 0.1
    dropout: Rate = 0.15
    label_smoothing: Rate = 0.1
    augmentation: Augmentation = Augmentation()
    sequence: SequenceOptions = SequenceOptions()
    prior_weight: Amount = 1.0
    transition_weight: Amount = 1.0
    dependent_weight: Fraction = 0.6

    @property
    def shape(self) -> tdnn.Shape:
        return tdnn.Shape(self.context, self.stride, self.delays, self.summary)


class Neural(Emissions):
    """Arrays: the network's, `output` and `output_bias` for both heads side by side, and `log_priors` likewise."""

    Options = NeuralOptions
    adaptable = True
    needs_units = ("phones", "tied-triphones")

    @functools.cached_property
    def parents(self) -> np.ndarray:
        """The context-independent state of each state."""
        return number((state.model, state.position) for state in self.units.states)

    @functools.cached_property
    def heads(self) -> tuple[slice, slice]:
        """The outputs of the independent and the dependent head."""
        independent = int(self.parents.max()) + 1
        return slice(0, independent), slice(independent, independent + len(self.parents))

    def initial(self, width: int, random: np.random.Generator) -> Arrays:
        outputs = self.heads[1].stop
        return tdnn.initial(self.options.shape, self.frontend.size, width, random) | {
            "output": np.zeros((width, outputs), np.float32),
            "output_bias": np.zeros(outputs, np.float32),
        }

    def mix(self, outputs: np.ndarray) -> np.ndarray:
        """Turn a column for each output into one for each state: the weighted mean of its two."""
        share = self.options.dependent_weight
        return share * outputs[:, self.heads[1]] + (1 - share) * outputs.take(self.parents, axis=1)

    def log_posteriors(self, hidden: np.ndarray) -> np.ndarray:
        logits = hidden @ self.arrays["output"]
        logits += self.arrays["output_bias"]
        for head in self.heads:
            part = logits[:, head]
            part -= part.max(axis=1, keepdims=True)
            part -= np.log(np.exp(part).sum(axis=1, keepdims=True))
        return logits

    def observe(self, features: np.ndarray) -> np.ndarray:
        """Return the top hidden layer, with each step repeated for its frames."""
        hidden = tdnn.forward(self.arrays, self.options.shape, [features])
        return hidden.repeat(self.options.stride, axis=0)[: len(features)]

    def score(self, observed: np.ndarray, states: np.ndarray) -> np.ndarray:
        weights, biases = self._scorers[1]
        return self._apply(weights.take(states, axis=0), biases.take(states, axis=0), observed)

    def search_scores(self, observed: np.ndarray, count: int) -> np.ndarray:
        return self._apply(*self._scorers[0], observed)

    def _apply(self, weights: np.ndarray, biases: np.ndarray, observed: np.ndarray) -> np.ndarray:
        scores = weights @ observed[:: self.options.stride].T
        scores += biases
        return scores.take(np.arange(len(observed)) // self.options.stride, axis=1)

    @functools.cached_property
    def _scorers(self) -> tuple[tuple[np.ndarray, np.ndarray], ...]:
        """The weights and biases, a row a state, of the independent head and of the two heads' mean."""
        biases = self.arrays["output_bias"] - self.options.prior_weight * self.arrays["log_priors"]
        both = self.arrays["output"], biases[None]
        independent, mixed = [each[:, self.heads[0]] for each in both], [self.mix(each) for each in both]
        return tuple((weights.T.copy(), bias.T.copy()) for weights, bias in (independent, mixed))

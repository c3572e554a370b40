"""Hybrid emissions: a network's state posteriors, divided by the states' priors, stand in for likelihoods.

The network has two softmax heads. The *independent* one, over phone states, drives the fast search. The
*dependent* one is over all the units' states, and rescoring uses a weighted mean of the two.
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

    def log_posteriors(self, hidden: np.ndarray) -> np.ndarray:
        logits = hidden @ self.arrays["output"]
        logits += self.arrays["output_bias"]
        for head in self.heads:
            part = logits[:, head]
            part -= part.max(axis=1, keepdims=True)
            part -= np.log(np.exp(part).sum(axis=1, keepdims=True))
        return logits

    def observe(self, features: np.ndarray) -> np.ndarray:
        scaled = self.log_posteriors(tdnn.forward(self.arrays, self.options.shape, [features]))
        scaled -= self.options.prior_weight * self.arrays["log_priors"]
        return np.repeat(scaled, self.options.stride, axis=0)[: len(features)]

    def score(self, observed: np.ndarray, states: np.ndarray) -> np.ndarray:
        dependent = observed.take(self.heads[1].start + states, axis=1)
        independent = observed.take(self.parents[states], axis=1)
        return np.ascontiguousarray((independent + self.options.dependent_weight * (dependent - independent)).T)

    def search_scores(self, observed: np.ndarray, count: int) -> np.ndarray:
        return observed[:, :count].T

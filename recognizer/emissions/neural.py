"""Hybrid emissions: a network's state posteriors, divided by the states' priors, stand in for likelihoods.

The network has two softmax heads. The *independent* one, over phone states, drives the fast search. The
*dependent* one is over all the units' states, and rescoring uses a weighted mean of the two.

A softmax takes the same amount off every state's logit at a frame, which favours no path. So scoring leaves it
out, and works out only the states that it is asked for.
"""

import functools
from typing import Annotated, Any, Literal

import msgspec
import numpy as np

from recognizer.archive import Arrays
from recognizer.emissions import pretrained
from recognizer.emissions.base import Emissions
from recognizer.emissions.training_options import Augmentation, Rate, SequenceOptions
from recognizer.errors import ConfigError
from recognizer.nn import attention, tdnn, transformer
from recognizer.nn.dense import product
from recognizer.nn.inference import Inference
from recognizer.options import Amount, Choice, Count, Fraction, Natural, Positive, Small
from recognizer.units.base import number

_OVERLAP = 24  # frames that attention reads beyond each end of what it keeps of a window, at most

Window = Annotated[int, msgspec.Meta(ge=16, le=3000, multiple_of=8)]


class NeuralOptions(Choice, frozen=True, tag="neural"):
    # The network:
    # `time-delay` is quick to train, `attention` gains more from many voices, and `pretrained` is the most accurate.
    design: Literal["time-delay", "attention", "pretrained"] = "time-delay"
    # Of a layer; under ten minutes of speech gets less. A pretrained encoder has its own.
    width: Annotated[int, msgspec.Meta(ge=8, le=4096)] = 256
    blocks: Small = 6  # of the attention network; of a pretrained encoder, the most layers that are used
    # Frames that the time-delay network's input layer reads on each side.
    context: Annotated[int, msgspec.Meta(ge=0, le=32)] = 2
    # Frames a step; only the time-delay network can have other than 2.
    stride: Annotated[int, msgspec.Meta(ge=1, le=4)] = 2
    delays: tuple[Small, ...] = (1, 2)  # the reach of each of its later layers, in steps
    encoder: str = "openai/whisper-base"  # the pretrained one's name on Hugging Face: a Whisper
    rank: Annotated[int, msgspec.Meta(ge=1, le=512)] = 32  # of what is added to each of that encoder's layers
    # What it hears:
    epochs: Count = 34  # passes over the data
    most_hours: Positive = 36.0  # of speech over all epochs: a large corpus gets fewer
    word_repeats: Small = 1  # in an epoch, of a word said alone, against once for a sentence
    most_copies: Count = 1_000_000  # of one word; past this, each is taken less often, by the root of the excess
    most_in_sentences: Natural = 0  # copies of one word that an epoch takes from sentences; 0 takes them all
    realignments: Annotated[int, msgspec.Meta(ge=0, le=20)] = 2  # how often the network labels the data anew
    first_round: Rate = 0.0  # the share of training before the first realignment; 0 makes the rounds equal
    # The share of words that a realignment leaves out, for fitting their phones worst. Words said alone and those of
    # sentences are ranked apart.
    drop_worst: Rate = 0.0
    augmentation: Augmentation = Augmentation()  # see `emissions.augmentation`
    # How it learns:
    device: str = "cpu"  # where PyTorch trains the pretrained design, such as `cuda`
    shards: Small = 2  # parts of a batch, each for one core
    every_core: bool = False  # take more shards if there are more jobs; the model then depends on --jobs
    optimizer: Literal["adam", "muon"] = "adam"  # a pretrained encoder always has `adam`
    batch_frames: Count = 1000  # of one step, over all cores and processes
    # The highest; it falls to nothing over the last two thirds.
    learning_rate: Annotated[float, msgspec.Meta(gt=0, le=0.1)] = 0.002
    weight_decay: Fraction = 0.1  # decoupled from the gradient, as in AdamW
    dropout: Rate = 0.15  # after each rectifier; a pretrained encoder has none
    label_smoothing: Rate = 0.1  # the share of each target that is spread over all states
    sequence: SequenceOptions = SequenceOptions()  # see `emissions.sequence`
    # Of each frame's target, the share that is the posteriors of the model that aligns for this one, if another does.
    distillation: Fraction = 0.0
    # How it scores:
    window: Window = 200  # frames that attention reads at once; about the longest speech that it was trained on
    # The same under `--connected`. A network that has heard no runs of words takes "two two" for one slow word.
    running_window: Window = 48
    # Decode with bfloat16 factors on a processor that has them. That is twice as quick, and moves scores by a few
    # tenths.
    bfloat16: bool = True
    # Decode with 8-bit integers, given AVX2 or AVX-512; ARM follows `bfloat16`. That is quicker still. A
    # pretrained encoder also trains so, in a process that has one core.
    eight_bit: bool = False
    prior_weight: Amount = 1.0  # the power of the states' priors, which the posteriors are divided by
    transition_weight: Amount = 2.5  # multiplies the log transition probabilities, once training has ended
    dependent_weight: Fraction = 0.5  # the dependent head's share in rescoring

    def __post_init__(self) -> None:
        if self.design == "attention" and (self.stride != attention.STRIDE or self.width % attention.HEADS):
            raise ValueError(f"the attention network needs a stride of 2, and a width that {attention.HEADS} divides")
        if self.design == "pretrained" and self.stride != attention.STRIDE:
            raise ValueError("a pretrained encoder needs a stride of 2")

    @property
    def shape(self) -> tdnn.Shape:
        return tdnn.Shape(self.context, self.stride, self.delays)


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
        if self.options.design == "pretrained":
            encoder, digest = pretrained.read_encoder(self.options.encoder, self.options.blocks)
            if (bands := len(encoder["weights.first"]) // 3) != self.frontend.size:
                raise ConfigError(f"the encoder {self.options.encoder} needs features.bands to be {bands}")
            below = transformer.initial_additions(encoder, self.options.rank, random) | {"encoder_hash": digest}
            width = len(encoder["top_gain"])
        elif self.options.design == "attention":
            below = attention.initial(self.frontend.size, width, self.options.blocks, random)
        else:
            below = tdnn.initial(self.options.shape, self.frontend.size, width, random)
        return below | {
            "output": np.zeros((width, outputs), np.float32),
            "output_bias": np.zeros(outputs, np.float32),
        }

    def mix(self, outputs: np.ndarray) -> np.ndarray:
        """Turn a column for each output into one for each state: the weighted mean of its two."""
        share = self.options.dependent_weight
        return share * outputs[:, self.heads[1]] + (1 - share) * outputs.take(self.parents, axis=1)

    def hidden(self, features: np.ndarray, running: bool = False) -> np.ndarray:
        """Return the top hidden layer of one utterance, a row a step. Attention reads it in overlapping windows."""
        if self.options.design == "time-delay":
            return self.forward(self._operations, features[None])[0]
        frames = self.options.running_window if running else self.options.window
        overlap = min(_OVERLAP, frames // 4)
        parts = []
        kept = frames if len(features) <= frames else frames - 2 * overlap
        for start in range(0, len(features), kept):
            first = max(0, min(start - overlap, (len(features) - frames + 1) // 2 * 2))
            steps = self.forward(self._operations, features[None, first : first + frames])[0]
            parts.append(steps[(start - first) // attention.STRIDE :][: kept // attention.STRIDE])
        return np.concatenate(parts)

    def forward(self, operations: Any, features: np.ndarray) -> np.ndarray:
        """Return the top layer for (utterances, frames, bands), by an `Inference` or an `Autograd`."""
        options = self.options
        if options.design == "time-delay":
            return tdnn.forward(operations, tdnn.input_windows(features, options.shape, self.arrays), options.delays)
        if options.design == "attention":
            return attention.forward(operations, attention.planes(features), options.blocks)
        return transformer.forward(operations, features)

    @functools.cached_property
    def _operations(self) -> Inference:
        options, arrays = self.options, self.arrays
        if options.design != "pretrained":
            return Inference(arrays, options.bfloat16, options.eight_bit)
        encoder = pretrained.with_additions(options.encoder, options.blocks, arrays)
        operations = Inference(encoder, options.bfloat16, options.eight_bit)
        for name in operations.layers:  # the layers have copies of their own
            del encoder[f"weights.{name}"]
        return operations

    def logits(self, hidden: np.ndarray) -> np.ndarray:
        logits = hidden @ self.arrays["output"]
        logits += self.arrays["output_bias"]
        return logits

    def softmax(self, logits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return both heads' log posteriors, in the memory of `logits`, and their posteriors."""
        for head in self.heads:
            logits[:, head] -= logits[:, head].max(axis=1, keepdims=True)
        posteriors = np.exp(logits)
        for head in self.heads:
            totals = posteriors[:, head].sum(axis=1, keepdims=True)
            posteriors[:, head] /= totals
            logits[:, head] -= np.log(totals)
        return logits, posteriors

    def posteriors(self, observed: np.ndarray) -> np.ndarray:
        """Return the dependent head's, as (frames, states)."""
        stride = self.options.stride
        _, by_step = self.softmax(self.logits(observed[::stride]))
        return by_step[:, self.heads[1]].repeat(stride, axis=0)[: len(observed)]

    def observe(self, features: np.ndarray) -> np.ndarray:
        """Return the top hidden layer, with each step repeated for its frames."""
        return self.hidden(features).repeat(self.options.stride, axis=0)[: len(features)]

    def observe_running(self, features: np.ndarray) -> np.ndarray:
        steps = self.hidden(features, running=True)
        return steps.repeat(self.options.stride, axis=0)[: len(features)]

    def score(self, observed: np.ndarray, states: np.ndarray) -> np.ndarray:
        weights, biases = self._scorers[1]
        return self._apply(weights.take(states, axis=0), biases.take(states, axis=0), observed)

    def search_scores(self, observed: np.ndarray, count: int) -> np.ndarray:
        return self._apply(*self._scorers[0], observed)

    def _apply(self, weights: np.ndarray, biases: np.ndarray, observed: np.ndarray) -> np.ndarray:
        stride = self.options.stride
        by_step = product(weights, observed[::stride].T, bfloat16=self.options.bfloat16)
        by_step += biases
        scores = np.empty((len(weights), len(by_step.T) * stride), by_step.dtype)
        for frame in range(stride):
            scores[:, frame::stride] = by_step
        return np.ascontiguousarray(scores[:, : len(observed)])

    @functools.cached_property
    def _scorers(self) -> tuple[tuple[np.ndarray, np.ndarray], ...]:
        """The weights and biases, a row a state, of the independent head and of the two heads' mean."""
        biases = self.arrays["output_bias"] - self.options.prior_weight * self.arrays["log_priors"]
        both = self.arrays["output"], biases[None]
        independent, mixed = [each[:, self.heads[0]] for each in both], [self.mix(each) for each in both]
        return tuple((weights.T.copy(), bias.T.copy()) for weights, bias in (independent, mixed))

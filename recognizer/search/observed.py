"""Speech as a model has observed it. It has a row a frame, so it can be cut and joined without observing again."""

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from recognizer.endpointing.loudness import Segment
from recognizer.frontend.spectrum import FREQUENCIES
from recognizer.models.hmm import Hmm
from recognizer.models.model import Model
from recognizer.units.base import SILENCE_STATES
from recognizer.units.phones import Phones

_TREBLE = slice(FREQUENCIES.searchsorted(4200, "right"), None)  # the bins that a telephone loses


class Observed(NamedTuple):
    power: np.ndarray
    search_scores: np.ndarray  # of the first pass's context-independent states
    main_input: np.ndarray  # what the main model scores: its features, or its network's last hidden layer
    rescorer_inputs: tuple[np.ndarray, ...]  # the same for each of the model's rescorers
    times: np.ndarray  # the frame of the recording that each row is; pauses may be left out
    pace: int = 1  # frames a row

    def frames(self, chosen: slice) -> "Observed":
        return Observed(
            power=self.power[chosen],
            search_scores=self.search_scores[chosen],
            main_input=self.main_input[chosen],
            rescorer_inputs=tuple(rows[chosen] for rows in self.rescorer_inputs),
            times=self.times[chosen],
            pace=self.pace,
        )

    def against_silence(self) -> np.ndarray:
        """Return by how much the best state beats silence at each row."""
        return self.search_scores.max(axis=1) - self.search_scores[:, :SILENCE_STATES].max(axis=1)

    def log_level(self, start: int, end: int) -> float:
        """Return the log of the mean power of some rows."""
        return math.log(self.power[start:end].sum(axis=1).mean() + 1e-20)

    def log_treble(self) -> float:
        """Return the mean log of the treble's share of a row's power."""
        shares = self.power[:, _TREBLE].sum(axis=1) / (self.power.sum(axis=1) + 1e-20)
        return float(np.log(shares + 1e-6).mean())

    def segment(self) -> Segment:
        """Return the speech with a row for each frame of the recording."""
        start = self.times.item(0)
        end = self.times.item(-1) + 1
        rows = np.maximum.accumulate(self.times).searchsorted(np.arange(start, end), "right") - 1
        return Segment(start, self.power[rows], (start, end))


def observe(model: Model, power: np.ndarray, start: int = 0, pace: int = 1, running: bool = False) -> Observed:
    """With a `pace` above 1, so many frames make one row. `running` says that words may run together."""
    if pace > 1:
        power = power[: len(power) // pace * pace].reshape(-1, pace, power.shape[1]).mean(axis=1)
    first_pass = model.first_pass
    search_input = first_pass.observe(power, running)
    search_scores = first_pass.emissions.search_scores(search_input, cast(Phones, first_pass.units).independent_states)
    main_input = search_input if model.main is first_pass else model.main.observe(power, running)
    rescorer_inputs = tuple(
        rescorer.observe(power, running) if isinstance(rescorer, Hmm) else power for rescorer in model.rescorers
    )
    times = start + pace * np.arange(len(power))
    return Observed(power, search_scores.T, main_input, rescorer_inputs, times, pace)


def end_to_end(parts: Sequence[Observed]) -> Observed:
    """The margins of the parts stand for the pauses between them."""
    if len(parts) == 1:
        return parts[0]
    return Observed(
        power=np.concatenate([part.power for part in parts]),
        search_scores=np.concatenate([part.search_scores for part in parts]),
        main_input=np.concatenate([part.main_input for part in parts]),
        rescorer_inputs=tuple(map(np.concatenate, zip(*(part.rescorer_inputs for part in parts)))),
        times=np.concatenate([part.times for part in parts]),
    )

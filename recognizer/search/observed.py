"""Speech as a model has observed it. It has a row a frame, so it can be cut and joined without observing again."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from recognizer.models.model import Model
from recognizer.units.base import SILENCE_STATES
from recognizer.units.phones import Phones
from recognizer.units.transcript import runs

_PAUSE_EDGE = 2  # frames that stay at each end of a pause


class Observed(NamedTuple):
    power: np.ndarray
    first_pass: np.ndarray
    main: np.ndarray  # often the same array as `first_pass`

    def frames(self, chosen: slice | np.ndarray) -> "Observed":
        first_pass = self.first_pass[chosen]
        return Observed(
            self.power[chosen], first_pass, first_pass if self.main is self.first_pass else self.main[chosen]
        )


def observe(model: Model, power: np.ndarray) -> Observed:
    first_pass = model.first_pass.observe(power)
    return Observed(power, first_pass, first_pass if model.main is model.first_pass else model.main.observe(power))


def end_to_end(parts: Sequence[Observed]) -> Observed:
    return Observed(*(np.concatenate(arrays) for arrays in zip(*parts)))


def silence_lead(model: Model, observed: Observed) -> np.ndarray:
    """Return by how much silence beats every phone at each frame."""
    hmm = model.first_pass
    scores = hmm.emissions.search_scores(observed.first_pass, cast(Phones, hmm.units).independent_states)
    return scores[:SILENCE_STATES].max(axis=0) - scores[SILENCE_STATES:].max(axis=0)


def without_pauses(model: Model, observed: Observed) -> Observed:
    """Cut the middle out of each pause between sounds, since the fast search knows silence only at the ends."""
    silent = silence_lead(model, observed) > 0
    kept = np.ones(len(silent), bool)
    for start, end in runs(silent)[1:-1]:
        if silent[start]:
            kept[start + _PAUSE_EDGE : max(start, end - _PAUSE_EDGE)] = False
    return observed if kept.all() else observed.frames(kept)

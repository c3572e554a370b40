"""What every interface model does: score frames against states, and learn from their occupancy."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from recognizer.archive import Arrays
from recognizer.frontend.features import Frontend
from recognizer.options import Choice
from recognizer.units.base import Units

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def add_arrays(first: Arrays, second: Arrays) -> Arrays:
    return {name: values + second[name] for name, values in first.items()}


class Emissions(ABC):
    """A model that only scores. Its parameters are named arrays, which is also how they are stored."""

    Options: ClassVar[type[Choice]]
    needs_units: ClassVar[tuple[str, ...]] = ()  # the only kinds of unit that it works with, if it is choosy
    adaptable: ClassVar[bool] = False

    def __init__(self, options: Any, units: Units, frontend: Frontend, arrays: Arrays) -> None:
        self.options = options
        self.units = units
        self.frontend = frontend
        self.arrays = arrays

    @abstractmethod
    def observe(self, features: np.ndarray) -> np.ndarray:
        """Do the work that all states share on one utterance's (frames, size) features; return a row a frame."""

    def observe_running(self, features: np.ndarray) -> np.ndarray:
        """The same for words that run together."""
        return self.observe(features)

    @abstractmethod
    def score(self, observed: np.ndarray, states: np.ndarray) -> np.ndarray:
        """Return float32 log likelihoods, (states, frames). All of a frame's may be off by one constant."""

    def search_scores(self, observed: np.ndarray, count: int) -> np.ndarray:
        """Return the scores of the `count` context-independent states, for the fast search."""
        return self.score(observed, np.arange(count))


class Reestimated(Emissions):
    """Emissions that Baum-Welch trains: statistics add, and an update turns their sum into new parameters."""

    def prepare(self, features: list[np.ndarray], seed: int) -> Arrays:
        """Return the parameters, if any, that `observe` and `statistics` need before the first update."""
        return {}

    @abstractmethod
    def statistics(self, observed: np.ndarray, occupancy: "csr_array") -> Arrays:
        """Return float64 sums over frames, given their (states, frames) occupancy."""

    @abstractmethod
    def update(self, statistics: Arrays, progress: float) -> Arrays:
        """Return new parameters. `progress` runs from 0 at the first update to 1 at the last."""

    def adapt(self, statistics: Arrays, prior_frames: float) -> Arrays:
        """Return parameters moved toward a new speaker. A class that has this sets `adaptable`."""
        raise NotImplementedError

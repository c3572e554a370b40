"""An HMM acoustic model: one choice on each axis, and the transition weights."""

import zlib
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from recognizer.archive import Arrays, nest, pack_json, unnest, unpack_json
from recognizer.emissions import EMISSIONS
from recognizer.emissions.base import Emissions
from recognizer.frontend.features import FeatureOptions, Frontend
from recognizer.hmm import trellis
from recognizer.hmm.batch import GraphBatch
from recognizer.models.config import HmmOptions
from recognizer.units import UNITS
from recognizer.units.base import Units
from recognizer.units.transcript import Alignment, TranscriptGraph


@dataclass(frozen=True)
class Hmm:
    options: HmmOptions
    frontend: Frontend
    units: Units
    emissions: Emissions
    weights: np.ndarray

    @classmethod
    def untrained(cls, options: HmmOptions, frontend: Frontend, units: Units) -> Self:
        emissions = EMISSIONS[options.emissions.kind](options.emissions, units, frontend, {})
        return cls(options, frontend, units, emissions, units.even_weights())

    def updated(self, arrays: Arrays, weights: np.ndarray | None = None) -> Self:
        """Return the model with new emission parameters, and new transition weights if given."""
        emissions = type(self.emissions)(self.options.emissions, self.units, self.frontend, arrays)
        return replace(self, emissions=emissions, weights=self.weights if weights is None else weights)

    def observe(self, power: np.ndarray, running: bool = False) -> np.ndarray:
        features = self.frontend(power)
        return self.emissions.observe_running(features) if running else self.emissions.observe(features)

    def likelihoods(self, observed: np.ndarray, batch: GraphBatch, exact: int | None = None) -> np.ndarray:
        return batch.likelihoods(self.weights, self.emissions.score(observed, batch.states), exact)

    def align(self, observed: np.ndarray, graph: TranscriptGraph) -> Alignment | None:
        """Return the best path, or None if there are too few frames for the transcript."""
        found = trellis.viterbi(graph.arcs, self.weights, self.emissions.score(observed, graph.used), graph.rows)
        return Alignment(graph, found[1], found[0]) if found else None

    def pack(self) -> Arrays:
        own = {"weights": self.weights, "units": pack_json([_fingerprint(self.units), self.units.learned])}
        return own | pack_frontend(self.frontend) | nest("emissions", self.emissions.arrays)

    @classmethod
    def unpack(cls, options: HmmOptions, phones: tuple[str, ...], arrays: Arrays) -> Self:
        fingerprint, learned = unpack_json(arrays["units"])
        units = UNITS[options.units.kind](options.units, phones, learned)
        if fingerprint != _fingerprint(units) or arrays["weights"].shape != units.even_weights().shape:
            raise ValueError("its states are not those that its config gives")
        model = cls.untrained(options, unpack_frontend(options.features, arrays), units)
        return model.updated(unnest("emissions", arrays), arrays["weights"])


def pack_frontend(frontend: Frontend) -> Arrays:
    return nest("frontend", {"filters": frontend.filters, "mean": frontend.mean, "projection": frontend.projection})


def unpack_frontend(options: FeatureOptions, arrays: Arrays) -> Frontend:
    return Frontend(options, **unnest("frontend", arrays))


def _fingerprint(units: Units) -> int:
    """Stored with the parameters, so that they can never be read against another order of states."""
    return zlib.crc32(pack_json(units.states).tobytes())

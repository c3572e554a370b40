"""The stochastic target model as a rescorer (Deng, Ramsay and Sun, 1997, section 6).

A word is a row of segments, each with a Poisson duration and a random target in a hidden space. The paper's
space is articulatory and its map comes from a vocal-tract model. We have no articulatory measurements, so both
are learned from audio. The dynamics are of first order and diagonal.

The sum over all segmentations is out of reach, and there are two ways round it. `SearchedTargets` looks for the
best segmentation, which takes a filter with independent axes. `AlignedTargets` has a full filter, and can afford
only the segmentations near an HMM's alignment.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

import numpy as np

from recognizer.archive import Arrays
from recognizer.frontend.features import Frontend
from recognizer.language.phones import Pronunciation
from recognizer.models.config import HmmOptions
from recognizer.models.hmm import Hmm, pack_frontend, unpack_frontend
from recognizer.targets import boundaries
from recognizer.targets.kalman import Filter, System
from recognizer.targets.options import TargetOptions
from recognizer.targets.sampling import Sample, simulate, simulate_axes, walk
from recognizer.targets.segmentation import Segmentation
from recognizer.targets.tracking import Dynamics, Path, hear
from recognizer.units.phones import Allophones
from recognizer.units.transcript import PAUSE, Alignment, TranscriptGraph

SILENCE_SYMBOL = 0


class TargetModel(ABC):
    frontend: Frontend

    @abstractmethod
    def likelihoods(
        self, power: np.ndarray, observed: np.ndarray, pronunciations: Sequence[Pronunciation]
    ) -> np.ndarray:
        """Score candidates. `observed` is the utterance as the main model observes it."""

    @abstractmethod
    def sample(self, pronunciation: Pronunciation, random: np.random.Generator) -> Sample:
        """Draw a word between two silences. The sample's segmentation has one entry for each phone and silence."""

    @abstractmethod
    def pack(self) -> Arrays: ...

    @staticmethod
    def unpack(options: TargetOptions, main: Hmm, arrays: Arrays) -> "TargetModel":
        if "shifts" in arrays:
            return AlignedTargets.from_arrays(options, main, arrays)
        return SearchedTargets.from_arrays(options, main.units.phones, arrays)


class SearchedTargets(TargetModel):
    def __init__(self, options: TargetOptions, phonology: Hmm, dynamics: Dynamics, rates: np.ndarray) -> None:
        """`phonology` has the front end, the graphs and their weights; its emissions are not used.

        Each of its states is a symbol, whose segments last one frame more than a Poisson draw with its rate.
        """
        self.options, self.phonology, self.dynamics, self.rates = options, phonology, dynamics, rates
        self.frontend, self.units = phonology.frontend, phonology.units
        units, weights = phonology.units, phonology.weights
        stay, leave = boundaries.poisson_hazards(rates)
        # How much silence there is depends on the endpoint detector, so it keeps an HMM's looser durations.
        for state in units.silence.states[1:-1]:
            stay[state], leave[state] = weights[units.loops[state]], weights[units.loops[state] + 1]
        branches = weights.copy()
        branches[units.loops + 1] = 0.0
        self.chain = boundaries.Chain(branches, stay, leave)

    def likelihoods(
        self, power: np.ndarray, observed: np.ndarray, pronunciations: Sequence[Pronunciation]
    ) -> np.ndarray:
        batch, heard = self.units.batch(pronunciations), hear(self.dynamics.maps, self.frontend(power))
        return boundaries.best_scores(batch.arcs, batch.bounds, self.chain, self.dynamics, heard, self.options.beam)

    def best_path(self, features: np.ndarray, graph: TranscriptGraph) -> Path | None:
        heard = hear(self.dynamics.maps, features)
        found = boundaries.best_path(graph.arcs, self.chain, self.dynamics, heard, self.options.beam)
        return found[1] if found else None

    def sample(self, pronunciation: Pronunciation, random: np.random.Generator) -> Sample:
        graphs = [self.units.silence, *self.units.expand(pronunciation), self.units.silence]
        phones = [walk(graph, self.phonology.weights, random) for graph in graphs]
        symbols = np.concatenate(phones)
        durations = 1 + random.poisson(self.rates[symbols])
        sample = simulate_axes(self.dynamics, Segmentation(symbols, durations), random)
        firsts = np.cumsum([0, *map(len, phones[:-1])])
        return sample._replace(segmentation=Segmentation(symbols[firsts], np.add.reduceat(durations, firsts)))

    def pack(self) -> Arrays:
        return self.phonology.updated({}).pack() | self.dynamics._asdict() | {"rates": self.rates}

    @classmethod
    def from_arrays(cls, options: TargetOptions, phones: tuple[str, ...], arrays: Arrays) -> Self:
        phonology = Hmm.unpack(HmmOptions(features=options.features, units=options.units), phones, arrays)
        dynamics, rates = Dynamics(*(arrays[name] for name in Dynamics._fields)), arrays["rates"]
        symbols, axes, pieces = len(phonology.units.states), phonology.frontend.size, len(dynamics.maps)
        shapes = {
            "log_shares": (symbols, options.components),
            "target": (symbols, options.components, axes),
            "spread": (symbols, options.components, axes),
            "retention": (symbols, axes),
            "noise": (symbols, axes),
            "pieces": (symbols,),
            "maps": (pieces, axes, axes + 1),
            "rates": (symbols,),
        }
        known_pieces = dynamics.pieces.dtype.kind == "i" and np.isin(dynamics.pieces, np.arange(pieces)).all()
        if any(arrays[name].shape != shape for name, shape in shapes.items()) or not known_pieces:
            raise ValueError("the target model's arrays do not fit together")
        return cls(options, phonology, dynamics, rates)


class Symbols:
    """Silence, then the allophones."""

    def __init__(self, phones: tuple[str, ...]) -> None:
        self.allophones = Allophones(("liquids", "schwa"), phones)
        self.numbers = {name: number for number, name in enumerate(self.allophones.phone_of, 1)}
        self.count = 1 + len(self.numbers)

    def of_word(self, pronunciation: Pronunciation) -> list[int]:
        return [self.numbers[name] for name in self.allophones(pronunciation)]

    def segment(self, alignment: Alignment) -> Segmentation:
        words = [list(map(self.of_word, variants)) for variants in alignment.graph.words]
        symbols, durations = [], []
        for slot, start, end in alignment.phones():
            symbols.append(SILENCE_SYMBOL if slot.place == PAUSE else words[slot.word][slot.variant][slot.place])
            durations.append(end - start)
        return Segmentation(np.array(symbols), np.array(durations))


class AlignedTargets(TargetModel):
    """Some stored models have this form, which can be scored and sampled, but not trained."""

    def __init__(self, frontend: Frontend, aligner: Hmm, system: System, rates: np.ndarray, shifts: np.ndarray) -> None:
        """A segment lasts one frame more than a Poisson draw with its symbol's rate.

        The aligner's boundaries are moved together by each of `shifts`, in frames.
        """
        self.frontend = frontend
        self.aligner = aligner
        self.system = system
        self.rates = rates
        self.shifts = shifts
        self.symbols = Symbols(aligner.units.phones)
        self.filter = Filter(system)

    def likelihoods(
        self, power: np.ndarray, observed: np.ndarray, pronunciations: Sequence[Pronunciation]
    ) -> np.ndarray:
        whitened = self.filter.whiten(self.frontend(power))
        scores = np.full(len(pronunciations), -np.inf)
        for index, pronunciation in enumerate(pronunciations):
            if alignment := self.aligner.align(observed, TranscriptGraph(self.aligner.units, [[pronunciation]])):
                scores[index] = np.logaddexp.reduce(self._scores_near(alignment, whitened))
        return scores

    def _scores_near(self, alignment: Alignment, whitened: np.ndarray) -> list[float]:
        """Return the joint log likelihood of each distinct segmentation near an alignment."""
        aligned = self.symbols.segment(alignment)
        # Shifts that are cut short at an end can give the same segmentation, which its first duration tells.
        distinct = {int(shifted.durations[0]): shifted for shifted in map(aligned.shifted, self.shifts.tolist())}
        return [
            self.filter.log_likelihood(whitened, *segmentation.by_frame()) + self.log_duration(segmentation)
            for segmentation in distinct.values()
        ]

    def log_duration(self, segmentation: Segmentation) -> float:
        """Silence is left out: how much of it there is depends on the endpoint detector, not on the word."""
        symbols, durations = segmentation
        return sum(
            (frames - 1) * math.log(rate) - rate - math.lgamma(frames)  # the Poisson probability of frames - 1
            for symbol, rate, frames in zip(symbols, self.rates[symbols].tolist(), durations.tolist())
            if symbol != SILENCE_SYMBOL
        )

    def sample(self, pronunciation: Pronunciation, random: np.random.Generator) -> Sample:
        symbols = np.array([SILENCE_SYMBOL, *self.symbols.of_word(pronunciation), SILENCE_SYMBOL])
        return simulate(self.system, Segmentation(symbols, 1 + random.poisson(self.rates[symbols])), random)

    def pack(self) -> Arrays:
        return self.system._asdict() | {"rates": self.rates, "shifts": self.shifts} | pack_frontend(self.frontend)

    @classmethod
    def from_arrays(cls, options: TargetOptions, aligner: Hmm, arrays: Arrays) -> Self:
        system = System(*(arrays[name] for name in System._fields))
        model = cls(unpack_frontend(options.features, arrays), aligner, system, arrays["rates"], arrays["shifts"])
        (maps, hidden), features, symbols = system.centres.shape, model.frontend.size, model.symbols.count
        shapes = {
            "target": (symbols, hidden),
            "spread": (symbols, hidden),
            "retention": (symbols, hidden),
            "noise": (symbols, hidden),
            "maps": (maps, features, hidden + 1),
            "residuals": (maps, features, features),
            "rates": (symbols,),
        }
        if any(arrays[name].shape != shape for name, shape in shapes.items()):
            raise ValueError("the target model's arrays do not fit together")
        return model

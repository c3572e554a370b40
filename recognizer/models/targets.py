"""The stochastic target model as a rescorer (Deng, Ramsay and Sun, 1997, section 6).

A word is a row of segments, each with a Poisson duration and a Gaussian target in a hidden space. The paper's
space is articulatory and its map comes from a vocal-tract model. We have no articulatory measurements, so both
are learned from audio. The dynamics are of first order and diagonal. The sum over all segmentations is cut
down to those near the HMM's alignment: its boundaries, moved together by each of a few shifts.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from recognizer.emissions.base import Arrays
from recognizer.frontend.features import Frontend
from recognizer.language.phones import Pronunciation
from recognizer.models.hmm import Hmm, pack_frontend, unpack_frontend
from recognizer.targets.kalman import Filter, System
from recognizer.targets.options import TargetOptions
from recognizer.targets.segmentation import Segmentation
from recognizer.units.phones import Allophones
from recognizer.units.transcript import PAUSE, Alignment, TranscriptGraph

SILENCE_SYMBOL = 0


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
        segments = [
            (SILENCE_SYMBOL if slot.place == PAUSE else words[slot.word][slot.variant][slot.place], end - start)
            for slot, start, end in alignment.phones()
        ]
        return Segmentation(*np.array(segments).T.copy())


class Sample(NamedTuple):
    segmentation: Segmentation
    targets: np.ndarray  # a row a frame
    hidden: np.ndarray
    features: np.ndarray


class TargetModel:
    def __init__(
        self, options: TargetOptions, frontend: Frontend, aligner: Hmm, system: System, rates: np.ndarray
    ) -> None:
        """A segment lasts one frame more than a Poisson draw with its symbol's rate."""
        self.options, self.frontend, self.aligner, self.system, self.rates = (options, frontend, aligner, system, rates)
        self.symbols = Symbols(aligner.units.phones)
        self.filter = Filter(system)

    def likelihoods(
        self, power: np.ndarray, observed: np.ndarray, pronunciations: Sequence[Pronunciation]
    ) -> np.ndarray:
        """Score candidates. `observed` is the utterance as the aligner observes it."""
        whitened = self.filter.whiten(self.frontend(power))
        scores = np.full(len(pronunciations), -np.inf)
        for index, pronunciation in enumerate(pronunciations):
            if alignment := self.aligner.align(observed, TranscriptGraph(self.aligner.units, [[pronunciation]])):
                scores[index] = np.logaddexp.reduce([score for score, _ in self.near(alignment, whitened)])
        return scores

    def near(self, alignment: Alignment, whitened: np.ndarray) -> list[tuple[float, Segmentation]]:
        """Return the distinct segmentations near an alignment, each with its joint log likelihood."""
        aligned = self.symbols.segment(alignment)
        distinct = {int(each.durations[0]): each for each in map(aligned.shifted, self.options.shifts)}.values()
        return [
            (self.filter.log_likelihood(whitened, *each.by_frame()) + self.log_duration(each), each)
            for each in distinct
        ]

    def log_duration(self, segmentation: Segmentation) -> float:
        """Silence is left out: how much of it there is depends on the endpoint detector, not on the word."""
        pairs = zip(self.rates[segmentation.symbols].tolist(), segmentation.durations.tolist(), segmentation.symbols)
        return sum(
            (n - 1) * math.log(rate) - rate - math.lgamma(n) for rate, n, symbol in pairs if symbol != SILENCE_SYMBOL
        )

    def sample(self, pronunciation: Pronunciation, random: np.random.Generator) -> Sample:
        symbols = np.array([SILENCE_SYMBOL, *self.symbols.of_word(pronunciation), SILENCE_SYMBOL])
        return simulate(self.system, Segmentation(symbols, 1 + random.poisson(self.rates[symbols])), random)

    def pack(self) -> Arrays:
        return self.system._asdict() | {"rates": self.rates} | pack_frontend(self.frontend)

    @classmethod
    def unpack(cls, options: TargetOptions, aligner: Hmm, arrays: Arrays) -> Self:
        system = System(*(arrays[name] for name in System._fields))
        model = cls(options, unpack_frontend(options.features, arrays), aligner, system, arrays["rates"])
        (maps, hidden), features, symbols = system.centres.shape, model.frontend.size, model.symbols.count
        shapes = [
            *[(symbols, hidden)] * 4,
            (maps, hidden),
            (maps, features, hidden + 1),
            (maps, features, features),
            (symbols,),
        ]
        if [values.shape for values in (*system, model.rates)] != shapes:
            raise ValueError("the target model's arrays do not fit together")
        return model


def simulate(system: System, segmentation: Segmentation, random: np.random.Generator) -> Sample:
    """Draw one path of targets, articulators and features."""
    drawn = random.normal(system.target[segmentation.symbols], np.sqrt(system.spread[segmentation.symbols]))
    targets = np.repeat(drawn, segmentation.durations, axis=0)
    position, hidden, features = random.normal(size=targets.shape[1]), [], []
    factors = np.linalg.cholesky(system.residuals)
    for symbol, target in zip(segmentation.by_frame()[0], targets):
        position = random.normal(target + system.retention[symbol] * (position - target), np.sqrt(system.noise[symbol]))
        k = ((system.centres - position) ** 2).sum(axis=1).argmin()
        hidden.append(position)
        features.append(system.maps[k] @ [*position, 1] + factors[k] @ random.normal(size=factors.shape[1]))
    return Sample(segmentation, targets, np.array(hidden), np.array(features))

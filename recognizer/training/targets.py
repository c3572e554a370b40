"""Training the stochastic target model, starting from an HMM's alignments."""

import functools
import logging
from collections.abc import Sequence

import numpy as np

from recognizer.emissions.base import Arrays, add_arrays
from recognizer.frontend.features import Frontend
from recognizer.models.hmm import Hmm
from recognizer.models.targets import Symbols, TargetModel
from recognizer.parallel import map_threads, progress
from recognizer.targets import estimation
from recognizer.targets.options import TargetOptions
from recognizer.training.data import Utterance
from recognizer.units.transcript import Alignment, TranscriptGraph

log = logging.getLogger(__name__)


def train_targets(
    options: TargetOptions, frontend: Frontend, aligner: Hmm, utterances: Sequence[Utterance], seed: int, jobs: int
) -> Arrays:
    examples = []
    for utterance in utterances:
        observed = aligner.emissions.observe(utterance.features(aligner.frontend))
        if alignment := aligner.align(observed, TranscriptGraph(aligner.units, utterance.words)):
            examples.append((utterance.features(frontend), alignment))
    symbols = Symbols(aligner.units.phones)
    rates = estimation.duration_rates([symbols.segment(alignment) for _, alignment in examples], symbols.count)
    system = estimation.initial_system(
        [each for each, _ in examples], options.hidden, options.maps, symbols.count, seed
    )
    for _ in progress(range(options.iterations), "training targets"):
        model = TargetModel(options, frontend, aligner, system, rates)
        totals = functools.reduce(add_arrays, map_threads(functools.partial(_statistics, model), examples, jobs))
        log.debug("targets: log likelihood %.0f", totals["log_likelihood"])
        system = estimation.update(system, totals)
    return TargetModel(options, frontend, aligner, system, rates).pack()


def _statistics(model: TargetModel, example: tuple[np.ndarray, Alignment]) -> Arrays:
    features, alignment = example
    _, best = max(model.near(alignment, model.filter.whiten(features)), key=lambda scored: scored[0])
    return estimation.statistics(model.filter, features, best)

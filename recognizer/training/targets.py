"""Training the stochastic target model, starting from an HMM's alignments."""

import functools
import logging
from collections.abc import Sequence

import numpy as np

from recognizer.archive import Arrays
from recognizer.emissions.base import add_arrays
from recognizer.errors import ConfigError
from recognizer.frontend.features import Frontend
from recognizer.language.phones import is_english
from recognizer.models.config import HmmOptions
from recognizer.models.hmm import Hmm
from recognizer.models.targets import SearchedTargets
from recognizer.parallel import map_threads, progress
from recognizer.targets import fitting
from recognizer.targets.options import TargetOptions
from recognizer.targets.tracking import Path
from recognizer.training import baum_welch, guides
from recognizer.training.baum_welch import Example
from recognizer.training.data import Utterance
from recognizer.units import UNITS

log = logging.getLogger(__name__)

_HMM_ITERATIONS = 2
_BATCH = 50  # utterances; fixed, so that the order of additions does not depend on the number of jobs


def train_targets(
    options: TargetOptions, frontend: Frontend, aligner: Hmm, utterances: Sequence[Utterance], seed: int, jobs: int
) -> Arrays:
    """An HMM over the same symbols gives the first paths and the weights of branches. Later paths are searched for."""
    hmm, examples = _symbol_hmm(options, frontend, aligner, utterances, seed, jobs)
    lineage = hmm.units.lineage
    aligned = []
    for features, graph in examples:
        if alignment := hmm.align(hmm.emissions.observe(features), graph):
            starts = np.diff(alignment.nodes, prepend=0) != 0
            aligned.append((features, Path(alignment.states, np.zeros_like(alignment.states), starts)))
    path = fitting.joined([path for _, path in aligned])
    frames = np.concatenate([features for features, _ in aligned], dtype=np.float64)
    dynamics = fitting.initial_dynamics(options, frames, path, lineage, seed)
    occupancy = np.bincount(path.symbols, minlength=len(hmm.units.states))
    segments = np.bincount(path.symbols[path.starts], minlength=len(hmm.units.states))
    rates = fitting.duration_rates(occupancy, segments, lineage)

    batches = [examples[start : start + _BATCH] for start in range(0, len(examples), _BATCH)]
    for _ in progress(range(options.iterations), "training targets"):
        model = SearchedTargets(options, hmm, dynamics, rates)
        parts = map_threads(functools.partial(_searched_statistics, model), batches, jobs)
        totals = functools.reduce(add_arrays, (part for part in parts if part))
        log.debug("targets: log likelihood %.0f", totals["log_likelihood"])
        dynamics = fitting.update(options, dynamics, totals, lineage)
        rates = fitting.duration_rates(totals["frames"], totals["segments"].sum(axis=1), lineage)
    return SearchedTargets(options, hmm, dynamics, rates).pack()


def _symbol_hmm(
    options: TargetOptions, frontend: Frontend, aligner: Hmm, utterances: Sequence[Utterance], seed: int, jobs: int
) -> tuple[Hmm, list[Example]]:
    kind = UNITS[options.units.kind]
    phones = aligner.units.phones
    if kind.needs_english and not is_english(phones):
        raise ConfigError(
            f"'{options.units.kind}' units need {kind.needs_english}, which exists only for CMUdict's phones"
        )
    found = guides.find_timings(aligner, utterances, jobs)
    utterances = [utterance for utterance, timing in zip(utterances, found) if timing]
    timings = [timing for timing in found if timing]
    learned = kind.learn(options.units, phones, guides.tokens(aligner, utterances, timings))
    units = kind(options.units, phones, learned)
    hmm = Hmm.untrained(
        HmmOptions(features=options.features, units=options.units, iterations=_HMM_ITERATIONS), frontend, units
    )
    examples = baum_welch.examples_of(hmm, utterances)

    def guide(index: int) -> guides.Guide:
        return guides.timed_guide(units, utterances[index], timings[index])

    return baum_welch.train(hmm, examples, guide, seed, jobs)[0], examples


def _searched_statistics(model: SearchedTargets, examples: Sequence[Example]) -> Arrays | None:
    utterances = []
    paths = []
    for features, graph in examples:
        if path := model.best_path(features, graph):
            utterances.append(features)
            paths.append(path)
    return fitting.statistics(model.dynamics, utterances, paths) if paths else None

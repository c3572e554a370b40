"""The recipe's stage that fits the confidence for entries that a pretrained CTC model was asked about."""

import logging
from pathlib import Path

import numpy as np
from scipy.special import expit
from threadpoolctl import threadpool_limits

from recognizer.archive import Arrays, nest, read_archive, write_archive
from recognizer.evaluation.measures import calibration_error
from recognizer.models.model import Model
from recognizer.recognition.ctc_confidence import FITTED_FOR
from recognizer.recognition.evidence import log_odds_of
from recognizer.recognition.graph import DecodingGraph
from recognizer.search.arcs import Detection
from scripts.recipe.command_trials import CommandTrials
from scripts.recipe.confidence import collect, fit
from scripts.recipe.held_out import HeldOut
from scripts.recipe.sources import Data
from scripts.recipe.trials import WordTrials

log = logging.getLogger("recognizer.recipe")

_DECAY = 3.0  # it has few inputs


def fitted(model: Model, detector: Path, data: Data, kept: Path, jobs: int) -> Arrays:
    """Return a network for each CTC model. The results of the trials are stored in the folder `kept`."""
    kept.mkdir(exist_ok=True)
    networks: Arrays = {}
    with threadpool_limits(1):
        speech = HeldOut(model, data)
        words = WordTrials(speech)
        commands = CommandTrials(speech)
        counts = {
            words.whole_lexicon: 120,
            words.word_list: 120,
            words.talk: 8,
            commands.phrases: 30,
            commands.grammar: 90,
        }
        for key, name in FITTED_FOR.items():
            results = []
            for make, count in counts.items():
                path = kept / f"{key}-{make.__name__}.zip"
                if not path.exists():
                    write_archive(path, {}, collect(model.with_rescorer(name), make, count, detector, jobs, _evidence))
                results.append(read_archive(path)[1])
            networks |= nest(key, _fit(results, name))
    return networks


def _evidence(detection: Detection, graph: DecodingGraph) -> tuple[float, ...] | None:
    return graph.confidence.ctc_evidence(detection)


def _fit(results: list[Arrays], name: str) -> Arrays:
    evidence = np.concatenate([result["evidence"] for result in results])
    right = np.concatenate([result["right"] for result in results])
    network = fit(evidence, right, _DECAY)
    error = calibration_error(list(zip(expit(log_odds_of(network, evidence)), right)))
    log.debug("%s: %d results, %.1f%% right, calibration error %.1f", name, len(right), 100 * right.mean(), error)
    return network

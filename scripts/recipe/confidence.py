"""The recipe's stage that fits the confidence: a small network from evidence to whether the entry was right."""

import dataclasses
import logging
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from threadpoolctl import threadpool_limits

from recognizer.archive import Arrays, pack_json, read_archive, write_archive
from recognizer.endpointing.loudness import trim
from recognizer.evaluation.measures import calibration_error
from recognizer.frontend.spectrum import power_spectrum
from recognizer.language.phones import unstressed
from recognizer.models.model import Model
from recognizer.parallel import map_processes, progress
from recognizer.recognition.evidence import Evidence, gather_evidence
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.recognizer import Recognizer
from scripts.recipe.sources import Data
from scripts.recipe.trials import Trial, Trials

log = logging.getLogger("recognizer.recipe")

TRIALS = 1200
_TRIALS_A_VOWEL_TRIAL = 50
NETWORKS, HIDDEN = 5, 12  # each network has so many units
DECAY = 14.0  # on the squares of the weights, against the summed log loss


def calibrated(model: Model, detector: Path, data: Data, kept: Path, jobs: int) -> Model:
    """The trials' results are the slow part, and are stored in `kept` and beside it."""
    with threadpool_limits(1):
        trials = Trials(model, data)
        parts = []
        for path, make, count in (
            (kept, trials, TRIALS),
            (kept.with_stem(f"vowel-{kept.stem}"), trials.vowels, TRIALS // _TRIALS_A_VOWEL_TRIAL),
        ):
            if not path.exists():
                write_archive(path, {}, collect(model, make, count, detector, jobs))
            parts.append(read_archive(path)[1])
        evidence, right = (np.concatenate([part[name] for part in parts]) for name in ("evidence", "right"))
        arrays = fit(evidence, right)
    confidences = expit(
        np.tanh(evidence @ arrays["hidden"] + arrays["hidden_bias"]) @ arrays["output"] + arrays["output_bias"]
    )
    error = calibration_error(list(zip(confidences, right)))
    log.debug("confidence: %d results, %.1f%% right, calibration error %.1f", len(right), 100 * right.mean(), error)
    arrays["evidence"] = pack_json(Evidence._fields)
    return dataclasses.replace(model, confidence=arrays, top_layer=top_layer_statistics(trials))


def top_layer_statistics(trials: Trials) -> Arrays:
    """Return what standardizes the network's top layer over words said alone."""
    powers = (trim([power_spectrum(each.samples)], "") for each in trials.words)
    steps = np.concatenate([trials.model.main.observe(each.power) for each in powers if each])
    return {"mean": steps.mean(axis=0), "scale": steps.std(axis=0)}


def collect(model: Model, trials: Callable[[int], Trial], count: int, detector: Path, jobs: int) -> Arrays:
    """Return the evidence for each result of the trials, and whether it was right."""
    general = Recognizer.of(model, detector=detector)

    def run(number: int) -> list[tuple[float, ...]]:
        trial, recognizer = trials(number), general
        if trial.vocabulary or trial.phrases:
            recognizer = general.with_vocabulary(trial.vocabulary, phrases=trial.phrases, connected=trial.connected)
        rows: list[tuple[float, ...]] = []
        for samples, said in trial.recordings:
            sounds = {unstressed(phones) for entry in said for phones in model.lexicon.get(entry, ())}
            for _, heard in recognizer.pipeline(DecodeOptions(), "a trial").run([samples.astype(np.float32)]):
                best = heard.decoded.hypotheses[0]
                is_right = best.word in said or unstressed(best.pronunciation) in sounds
                rows.append((*gather_evidence(heard, recognizer.graph.decoder), is_right))
        return rows

    table = np.array(
        [row for rows in progress(map_processes(run, range(count), jobs), "trials", count) for row in rows]
    )
    return {"evidence": table[:, :-1], "right": table[:, -1]}


def fit(evidence: np.ndarray, right: np.ndarray) -> Arrays:
    """Return one network whose log odds are the mean of several's. Alone, each is erratic where evidence is rare."""
    each = [_fit_one(evidence, right, seed) for seed in range(NETWORKS)]
    joined = {name: np.concatenate([arrays[name] for arrays in each], axis=-1) for name in each[0]}
    return joined | {"output": joined["output"] / NETWORKS, "output_bias": joined["output_bias"].mean(keepdims=True)}


def _fit_one(evidence: np.ndarray, right: np.ndarray, seed: int) -> Arrays:
    """Minimize the log loss. The inputs are standardized for that, and the result takes them as they are."""
    mean, scale = evidence.mean(axis=0), evidence.std(axis=0) + 1e-6
    inputs = np.column_stack([(evidence - mean) / scale, np.ones(len(evidence))])

    def unpacked(flat: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return flat[: -HIDDEN - 1].reshape(-1, HIDDEN), flat[-HIDDEN - 1 : -1], flat[-1:]

    def loss_and_gradient(flat: np.ndarray) -> tuple[float, np.ndarray]:
        first, output, bias = unpacked(flat)
        hidden = np.tanh(inputs @ first)
        log_odds = hidden @ output + bias
        error = expit(log_odds) - right
        parts = [(inputs.T @ (np.outer(error, output) * (1 - hidden**2))).ravel(), error @ hidden, [error.sum()]]
        decay = DECAY * np.where(np.arange(len(flat)) < first.size, 1, 0.1)  # steep outputs are needed for sure results
        loss = (np.logaddexp(0, log_odds) - right * log_odds).sum() + decay @ flat**2
        return loss, np.concatenate(parts) + 2 * decay * flat

    start = np.random.default_rng(seed).normal(0, 0.2, (inputs.shape[1] + 1) * HIDDEN + 1)
    first, output, bias = unpacked(minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B", tol=1e-7).x)
    weights = first[:-1] / scale[:, None]
    return {"hidden": weights, "hidden_bias": first[-1] - mean @ weights, "output": output, "output_bias": bias}

"""The recipe's stage that fits the confidence: a small network from evidence to whether the entry was right."""

import dataclasses
import functools
import logging
import tempfile
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from threadpoolctl import threadpool_limits

from recognizer.archive import Arrays, nest, pack_json, read_archive, write_archive
from recognizer.endpointing.loudness import trim
from recognizer.evaluation.measures import calibration_error
from recognizer.frontend.spectrum import power_spectrum
from recognizer.language.phones import unstressed
from recognizer.models.model import Model
from recognizer.parallel import map_processes, progress
from recognizer.recognition.confidence import RUNNING
from recognizer.recognition.evidence import Evidence, gather_evidence, log_odds_of
from recognizer.recognition.graph import DecodingGraph
from recognizer.recognition.options import DecodeOptions, VocabularyOptions
from recognizer.recognition.recognizer import Recognizer
from recognizer.search.arcs import Detection
from recognizer.search.hypotheses import Hypothesis
from scripts.recipe.command_trials import CommandTrials
from scripts.recipe.example_trials import ExampleTrials
from scripts.recipe.held_out import HeldOut
from scripts.recipe.sources import Data
from scripts.recipe.trials import Trial, WordTrials

log = logging.getLogger("recognizer.recipe")

MakeTrial = Callable[[np.random.Generator], Trial]
Gather = Callable[[Detection, DecodingGraph], tuple[float, ...] | None]  # a result's evidence, if it has any

NETWORKS, HIDDEN = 5, 12  # each network has so many units
DECAY = 14.0  # on the squares of the weights, against the summed log loss
_RIGHT_WORDS_LOST = 0.005  # the share of them that may be taken for running speech
_SHORTEST_RUN_FRAMES = 50


def kinds_of_trial(speech: HeldOut, data: Data) -> dict[MakeTrial, int]:
    """Return how many trials there are of each kind."""
    words = WordTrials(speech)
    commands = CommandTrials(speech)
    examples = ExampleTrials(speech, data)
    return {
        words.whole_lexicon: 500,
        words.running_speech: 60,
        words.word_list: 350,
        words.talk: 50,
        words.noise: 40,
        words.dictation: 40,
        words.strings: 50,
        words.vowels: 24,
        commands.phrases: 150,
        commands.grammar: 400,
        examples.foreign_list: 24,
        examples.foreign_grammar: 70,
        examples.taught: 80,
    }


def calibrated(model: Model, detector: Path, data: Data, kept: Path, jobs: int, share: float = 1.0) -> Model:
    """Run a `share` of the trials. Their results are the slow part, and are stored in the folder `kept`."""
    kept.mkdir(exist_ok=True)
    with threadpool_limits(1):
        speech = HeldOut(model, data)
        model = dataclasses.replace(model, top_layer=top_layer_statistics(speech))
        results = {}
        for make, count in kinds_of_trial(speech, data).items():
            path = kept / f"{make.__name__}.zip"
            if not path.exists():
                write_archive(path, {}, collect(model, make, round(share * count), detector, jobs, _evidence))
            results[make.__name__] = read_archive(path)[1]
        of_running_speech = _fit_running_speech(results.pop("running_speech"), results["whole_lexicon"])
        arrays = _fit_confidence(list(results.values()))
    return dataclasses.replace(model, confidence=arrays | nest(RUNNING, of_running_speech))


def _fit_confidence(results: list[Arrays]) -> Arrays:
    evidence = np.concatenate([result["evidence"] for result in results])
    right = np.concatenate([result["right"] for result in results])
    arrays = fit(evidence, right)
    error = calibration_error(list(zip(expit(log_odds_of(arrays, evidence)), right)))
    log.debug("confidence: %d results, %.1f%% right, calibration error %.1f", len(right), 100 * right.mean(), error)
    return arrays | {"evidence": pack_json(Evidence._fields)}


def _fit_running_speech(running: Arrays, words: Arrays) -> Arrays:
    """Return a network whose log odds are above 0 for running speech, and for very few words that were heard right."""
    measured = Evidence(*running["evidence"].T)
    frames = np.exp(measured.phones + measured.frames_a_phone)
    runs = running["evidence"][frames >= _SHORTEST_RUN_FRAMES]  # a shorter piece of a sentence may well be one word
    is_run = np.repeat([1.0, 0.0], [len(runs), len(words["evidence"])])
    arrays = fit(np.concatenate([runs, words["evidence"]]), is_run)
    of_right_words = log_odds_of(arrays, words["evidence"][words["right"] > 0])
    arrays["output_bias"] -= np.quantile(of_right_words, 1 - _RIGHT_WORDS_LOST)
    log.debug("running speech: %.0f%% of its pieces are noticed", 100 * np.mean(log_odds_of(arrays, runs) > 0))
    return arrays | {"evidence": pack_json(Evidence._fields)}


def top_layer_statistics(speech: HeldOut) -> Arrays:
    """Return what standardizes the network's top layer over words said alone."""
    segments = (trim([power_spectrum(word.samples)], "") for word in speech.words)
    steps = np.concatenate([speech.model.main.observe(segment.power) for segment in segments if segment])
    return {"mean": steps.mean(axis=0), "scale": steps.std(axis=0)}


def _evidence(detection: Detection, graph: DecodingGraph) -> Evidence:
    return gather_evidence(detection, graph.decoder)


def collect(model: Model, make: MakeTrial, count: int, detector: Path, jobs: int, gather: Gather) -> Arrays:
    """Return the evidence for each result of some trials, and whether it was right."""
    general = Recognizer.of(model, detector=detector)
    results = map_processes(functools.partial(_run_trial, general, make, gather), range(count), jobs)
    table = np.array([row for rows in progress(results, make.__name__, count) for row in rows])
    return {"evidence": table[:, :-1], "right": table[:, -1]}


def _run_trial(general: Recognizer, make: MakeTrial, gather: Gather, number: int) -> list[tuple[float, ...]]:
    trial = make(np.random.default_rng([number, *make.__name__.encode()]))
    recognizer = _recognizer_for(trial, general)
    rows: list[tuple[float, ...]] = []
    for samples, said in trial.recordings:
        pipeline = recognizer.pipeline(DecodeOptions(reject=False), "a trial")
        for _, detection in pipeline.run([samples.astype(np.float32)]):
            is_right = _is_right(detection.decoded.hypotheses[0], said, recognizer)
            if evidence := gather(detection, recognizer.graph):
                rows.append((*evidence, is_right))
    return rows


def _recognizer_for(trial: Trial, general: Recognizer) -> Recognizer:
    with tempfile.TemporaryDirectory() as folder:
        grammar = Path(folder, "trial.gram")
        grammar.write_text(trial.grammar, encoding="utf-8")
        examples = Path(folder, "examples.tsv")
        examples.write_text("".join(f"{path.resolve()}\t{label}\n" for path, label in trial.examples), encoding="utf-8")
        options = VocabularyOptions(
            vocabulary=trial.vocabulary,
            phrases=trial.phrases,
            grammar=(grammar,) if trial.grammar else (),
            examples=examples if trial.examples else None,
            connected=trial.connected,
            language=trial.language,
        )
        return Recognizer.of(general.model, options, general.detector) if options.is_limited else general


def _is_right(best: Hypothesis, said: Sequence[Hashable], recognizer: Recognizer) -> bool:
    """A command is right by its meaning, and any other entry by its sound."""
    if best.command:
        return best.command.meaning in said
    lexicon = recognizer.graph.entries.lexicon
    sounds = {unstressed(phones) for entry in said for phones in lexicon.get(str(entry), ())}
    return best.word in said or unstressed(best.pronunciation) in sounds


def fit(evidence: np.ndarray, right: np.ndarray, decay: float = DECAY) -> Arrays:
    """Return one network whose log odds are the mean of several's. Alone, each is erratic where evidence is rare."""
    each = [_fit_one(evidence, right, decay, seed) for seed in range(NETWORKS)]
    joined = {name: np.concatenate([arrays[name] for arrays in each], axis=-1) for name in each[0]}
    return joined | {"output": joined["output"] / NETWORKS, "output_bias": joined["output_bias"].mean(keepdims=True)}


def _fit_one(evidence: np.ndarray, right: np.ndarray, decay: float, seed: int) -> Arrays:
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
        decays = decay * np.where(np.arange(len(flat)) < first.size, 1, 0.1)  # sure results need steep outputs
        loss = (np.logaddexp(0, log_odds) - right * log_odds).sum() + decays @ flat**2
        return loss, np.concatenate(parts) + 2 * decays * flat

    start = np.random.default_rng(seed).normal(0, 0.2, (inputs.shape[1] + 1) * HIDDEN + 1)
    first, output, bias = unpacked(minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B", tol=1e-7).x)
    weights = first[:-1] / scale[:, None]
    return {"hidden": weights, "hidden_bias": first[-1] - mean @ weights, "output": output, "output_bias": bias}

"""Decoding a test set, and gathering its trials."""

import logging
import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from recognizer import audio
from recognizer.corpus import Recording
from recognizer.corpus.recording import fingerprinted
from recognizer.errors import AudioError, some
from recognizer.evaluation.scoring import References, Scorer, Trial, recording_key
from recognizer.parallel import map_processes, progress
from recognizer.recognition.context import Context
from recognizer.recognition.decision import Decision, Recognized
from recognizer.recognition.graph import DecodingGraph
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.recognizer import Recognizer

log = logging.getLogger(__name__)


class Run(NamedTuple):
    """One model on one test set."""

    trials: list[Trial]
    failures: list[str]  # recordings that could not be read; their words count as errors
    seconds_a_word: float
    force_include: bool
    reject: bool
    hours_of_noise: float = 0.0  # the length of the recordings in which nothing is said

    @property
    def tested(self) -> list[Trial]:
        """The trials of what was said, which are the same for every model."""
        return [trial for trial in self.trials if not trial.inserted]


def run_trials(
    recognizer: Recognizer,
    recordings: Sequence[Recording],
    options: DecodeOptions,
    *,
    force_include: bool = False,
    plain: bool = False,
    jobs: int = 1,
) -> Run:
    """Unless `plain` is set, a recording of one entry is decoded as a single one, and as a forced choice."""
    graph = recognizer.graph
    if not plain and options.reject is None and options.reject_below is None:
        options = replace(options, reject=False)
    rejects = options.rejects(graph.options)
    references = References(graph, [recording.text for recording in recordings])
    outputs = _SetDecoder(recognizer, references, options, force_include, plain).decode_all(recordings, jobs)

    scorer = Scorer(graph, references, rejects)
    trials = []
    for sentence in _sentences(recordings, references):
        sentence_outputs = [outputs[recording_key(recording)] for recording in sentence]
        for recording, output in zip(sentence, _in_context(graph, sentence_outputs, options)):
            scored = scorer.score(recording, output.results)
            if output.failure:
                scored = [trial._replace(correct=False, unreadable=True) for trial in scored]
            trials += scored

    _warn_of_training_data(recognizer, outputs.values())
    if not rejects:
        _warn_of_outside_words(trials)
    words = sum(max(1, len(output.results)) for output in outputs.values())
    noises = [recording for recording in recordings if not (references.entries[recording.text] or recording.meaning)]
    samples_of_noise = sum(outputs[recording_key(recording)].samples for recording in noises)
    return Run(
        trials=trials,
        failures=[output.failure for output in outputs.values() if output.failure],
        seconds_a_word=sum(output.cpu_seconds for output in outputs.values()) / words,
        force_include=force_include,
        reject=rejects,
        hours_of_noise=samples_of_noise / audio.RATE / 3600,
    )


class _Output(NamedTuple):
    """What the pipeline gave for one recording."""

    results: list[Recognized]
    cpu_seconds: float = 0.0
    fingerprint: int = 0
    samples: int = 0
    failure: str = ""


class _CountedBlocks:
    def __init__(self, blocks: Iterable[np.ndarray]) -> None:
        self.blocks = blocks
        self.samples = 0

    def __iter__(self) -> Iterator[np.ndarray]:
        for block in self.blocks:
            self.samples += len(block)
            yield block


class _SetDecoder(NamedTuple):
    recognizer: Recognizer
    references: References
    options: DecodeOptions
    force_include: bool
    plain: bool

    def decode_all(self, recordings: Sequence[Recording], jobs: int) -> dict[tuple, _Output]:
        """Decode each recording once, however many rows use it."""
        first_rows: dict[tuple, Recording] = {}
        for recording in recordings:
            first_rows.setdefault(recording_key(recording), recording)
        distinct = list(first_rows.values())
        self.decode(distinct[0])  # so that loading the kernels is not timed
        outputs = map_processes(self.decode, distinct, jobs)
        return dict(zip(first_rows, progress(outputs, "decoding", len(distinct))))

    def decode(self, recording: Recording) -> _Output:
        started = time.thread_time()
        try:
            with recording.open() as source:
                fingerprint, blocks = fingerprinted(audio.resample(source))
                counted = _CountedBlocks(blocks)
                pipeline = self.recognizer.pipeline(self._options_for(recording), source.name)
                results = [Recognized(word, detection.without_spectra()) for word, detection in pipeline.run(counted)]
        except AudioError as error:
            return _Output([], failure=str(error))
        return _Output(results, time.thread_time() - started, fingerprint, counted.samples)

    def _options_for(self, recording: Recording) -> DecodeOptions:
        """The n-gram is left for later, since a sentence may run over several recordings."""
        said = self.references.entries[recording.text]
        is_one_entry = len(said) == 1 and not self.recognizer.graph.strings
        include = tuple(said) if is_one_entry and self.force_include else ()
        single = (is_one_entry or bool(recording.meaning)) and not self.plain
        return replace(self.options, single=single, lookahead=None, include=include)


def _sentences(recordings: Sequence[Recording], references: References) -> list[list[Recording]]:
    """Group consecutive one-word rows that have the same `sentence`. Any other row stands alone."""
    groups: list[list[Recording]] = []
    last_sentence = ""
    for recording in recordings:
        is_one_entry = len(references.entries[recording.text]) == 1
        sentence = recording.sentence if is_one_entry else ""
        if not sentence or sentence != last_sentence:
            groups.append([])
        groups[-1].append(recording)
        last_sentence = sentence
    return groups


def _in_context(graph: DecodingGraph, sentence: list[_Output], options: DecodeOptions) -> list[_Output]:
    """Rank the words of a sentence's recordings by the n-gram, if there is one, and decide on them again."""
    context = Context.of(graph, options.lookahead)
    if not context:
        return sentence
    ranked = iter(context([result.detection for output in sentence for result in output.results], last=True))
    outputs = []
    for output in sentence:
        results = Decision(graph, options)(islice(ranked, len(output.results)), next_start=math.inf)
        outputs.append(output._replace(results=results))
    return outputs


def _warn_of_training_data(recognizer: Recognizer, outputs: Iterable[_Output]) -> None:
    trained_on = set(recognizer.model.recordings.tolist())
    seen = sum(output.fingerprint in trained_on for output in outputs)
    if seen:
        log.warning("the model was trained on %d of the test recordings, so its figures are too good", seen)


def _warn_of_outside_words(trials: list[Trial]) -> None:
    outside = dict.fromkeys(trial.said for trial in trials if trial.said and not trial.inside)
    if outside:
        log.warning("%d test words are not in the vocabulary, and count as errors: %s", len(outside), some(outside))

"""Decoding a test set: one trial for each word that was said, and one for each that was inserted."""

import logging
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
from recognizer.evaluation.edits import edit_path
from recognizer.language.grammars.grammar import Command
from recognizer.language.phones import Pronunciation, unstressed
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.language.spelling import fold
from recognizer.language.written.entries import as_entries
from recognizer.language.written.pronouncer import Pronouncer
from recognizer.language.written.words import tokenize
from recognizer.parallel import map_processes, progress
from recognizer.recognition.context import Context
from recognizer.recognition.decision import Decision, Recognized
from recognizer.recognition.graph import DecodingGraph
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.recognizer import Recognizer
from recognizer.search.arcs import Detection
from recognizer.search.decoder import Decoded

log = logging.getLogger(__name__)


class Trial(NamedTuple):
    recording: Recording
    said: str  # empty for noise, or where a word was inserted
    heard: str = ""  # empty if no word was found
    correct: bool = False  # homophones count; so does refusing what is not in the vocabulary
    inside: bool = False  # the word said is in the vocabulary
    listed: bool = False  # the search itself offered the word, with no help from --force-include
    rank: int | None = None  # None if the word is not among the candidates
    margin: float | None = None  # the right word's log score less the best wrong one's
    confidence: float | None = None
    said_phones: Pronunciation = ()
    heard_phones: Pronunciation = ()
    span: tuple[float, float] | None = None  # within the recording, if that holds several words
    inserted: bool = False
    unreadable: bool = False
    noise_confidence: float | None = None  # of the surest word that was heard where nothing was said
    understood: bool | None = None  # of a grammar's command: its intent and slots are right

    @property
    def refused(self) -> bool:
        return self.heard in ("", UNKNOWN)

    @property
    def token(self) -> tuple:
        """Equal for trials of the same stretch of audio, which a corpus may use in several rows."""
        return _identity(self.recording), self.span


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
    """A recording of one entry is decoded as a single one, unless `plain` is set."""
    graph = recognizer.graph
    references = _References(graph, [recording.text for recording in recordings])
    outputs = _SetDecoder(recognizer, references, options, force_include, plain).decode_all(recordings, jobs)

    scorer = _Scorer(graph, references, options.rejects)
    decision = Decision(graph, options)
    trials = []
    for sentence in _sentences(recordings, references):
        sentence_outputs = [outputs[_identity(recording)] for recording in sentence]
        detections = iter(_in_context(graph, sentence_outputs, options.lookahead))
        for recording, output in zip(sentence, sentence_outputs):
            its_detections = islice(detections, len(output.detections))
            results = [Recognized(decision.word(detection), detection) for detection in its_detections]
            scored = scorer.score(recording, results)
            if output.failure:
                scored = [trial._replace(correct=False, unreadable=True) for trial in scored]
            trials += scored

    _warn_of_training_data(recognizer, outputs.values())
    if not options.rejects:
        _warn_of_outside_words(trials)
    words = sum(max(1, len(output.detections)) for output in outputs.values())
    noises = [recording for recording in recordings if not references.entries[recording.text]]
    samples_of_noise = sum(outputs[_identity(recording)].samples for recording in noises)
    return Run(
        trials=trials,
        failures=[output.failure for output in outputs.values() if output.failure],
        seconds_a_word=sum(output.cpu_seconds for output in outputs.values()) / words,
        force_include=force_include,
        reject=options.rejects,
        hours_of_noise=samples_of_noise / audio.RATE / 3600,
    )


class _References:
    """The transcripts of a test set, in terms of what the recognizer listens for."""

    def __init__(self, graph: DecodingGraph, texts: list[str]) -> None:
        self.graph = graph
        self.lexicon = Pronouncer(graph.entries.lexicon, guess=False).pronounce_transcripts(
            texts
        )  # so that 7 is "seven"
        self.entries = {text: self._entries_in(text) for text in texts}

    def commands(self, entry: str) -> list[Command]:
        """Return what an entry can mean under the grammar, if there is one."""
        if not self.graph.grammar:
            return []
        spoken: list[str] = []
        for word in entry.split():
            readings = self.lexicon.readings.get(word, [(word,)])
            spoken += readings[0]
        return self.graph.grammar.parse(spoken)

    def sound(self, entry: str) -> Pronunciation:
        """Equal for homophones. A word with no pronunciation sounds only like itself."""
        pronunciations = self.lexicon.get(entry, [(entry,)])
        return unstressed(pronunciations[0])

    def _entries_in(self, text: str) -> list[str]:
        """Under a grammar a transcript is one command, and a taught label is one entry however it is written."""
        label = fold(" ".join(text.split()))
        if self.graph.decoder.is_taught(label):
            return [label]
        words = tokenize(text, self.lexicon)
        if not self.graph.grammar:
            return as_entries(words, self.graph.entries.phrases)
        command = " ".join(words).removeprefix(f"{self.graph.wake} ")
        return [command] if command else []


class _Output(NamedTuple):
    """What the pipeline gave for one recording."""

    detections: list[Detection]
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
    references: _References
    options: DecodeOptions
    force_include: bool
    plain: bool

    def decode_all(self, recordings: Sequence[Recording], jobs: int) -> dict[tuple, _Output]:
        """Decode each recording once, however many rows use it."""
        first_rows: dict[tuple, Recording] = {}
        for recording in recordings:
            first_rows.setdefault(_identity(recording), recording)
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
                detections = [result.detection.without_spectra() for result in pipeline.run(counted)]
        except AudioError as error:
            return _Output([], failure=str(error))
        return _Output(detections, time.thread_time() - started, fingerprint, counted.samples)

    def _options_for(self, recording: Recording) -> DecodeOptions:
        """The n-gram is left for later, since a sentence may run over several recordings."""
        said = self.references.entries[recording.text]
        is_one_entry = len(said) == 1 and not self.recognizer.graph.strings
        include = tuple(said) if is_one_entry and self.force_include else ()
        return replace(self.options, single=is_one_entry and not self.plain, lookahead=None, include=include)


class _Scorer(NamedTuple):
    graph: DecodingGraph
    references: _References
    rejects: bool

    def score(self, recording: Recording, results: list[Recognized]) -> list[Trial]:
        """Align what was heard in a recording with its transcript, and return a trial for each pair."""
        said = self.references.entries[recording.text]
        if not said:
            return [_noise_trial(recording, results)]
        heard = [_entry_of(result) for result in results]
        sounds = {entry: self.references.sound(entry) for entry in (*said, *heard)}
        trials = []
        for i, j in edit_path(said, heard, sounds):
            entry = "" if i is None else said[i]
            result = None if j is None else results[j]
            trial = self._trial(recording, entry, result)
            if result and len(said) > 1:
                trial = trial._replace(span=(result.word.start, result.word.end))
            if self.rejects and trial.refused and not trial.inside and not trial.inserted:
                trial = trial._replace(correct=True)
            trials.append(trial)
        return trials

    def _trial(self, recording: Recording, entry: str, result: Recognized | None) -> Trial:
        """`entry` is empty for an insertion, and `result` is None for a deletion."""
        commands = self.references.commands(entry)
        decoder = self.graph.decoder
        inside = bool(commands) or decoder.lists(entry) or decoder.is_taught(entry)
        trial = Trial(recording, entry, inside=inside, inserted=not entry)
        if commands and self.graph.options.grammar:
            trial = trial._replace(understood=_is_understood(result, commands))
        if not result:
            return trial
        trial = trial._replace(heard=_entry_of(result), confidence=result.word.confidence)
        return self._ranked(trial, result.detection.decoded, commands)

    def _ranked(self, trial: Trial, decoded: Decoded, commands: list[Command]) -> Trial:
        """Find the right word among the hypotheses. Homophones take one place in the ranking."""
        spellings = {trial.said, *(command.text for command in commands)}
        right_sounds = [unstressed(phones) for phones in self.references.lexicon.get(trial.said, [])]
        scores: dict[Pronunciation, float] = {}
        for hypothesis in decoded.hypotheses:
            scores.setdefault(hypothesis.sound, hypothesis.score)
            if hypothesis.word in spellings:
                right_sounds.append(hypothesis.sound)
        ranking = list(scores)
        right = [sound for sound in ranking if sound in right_sounds]
        wrong = [sound for sound in ranking if sound not in right_sounds]
        if not right:
            return trial._replace(said_phones=right_sounds[0] if right_sounds else (), heard_phones=ranking[0])
        rank = ranking.index(right[0]) + 1
        return trial._replace(
            correct=rank == 1 and not trial.refused,
            listed=trial.said not in decoded.forced,
            rank=rank,
            margin=scores[right[0]] - scores[wrong[0]] if wrong else None,
            said_phones=right[0],
            heard_phones=ranking[0],
        )


def _identity(recording: Recording) -> tuple:
    """Rows with the same identity are one recording used again."""
    return recording.audio, recording.span, recording.channel, recording.text


def _sentences(recordings: Sequence[Recording], references: _References) -> list[list[Recording]]:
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


def _in_context(graph: DecodingGraph, sentence: list[_Output], lookahead: int | None) -> list[Detection]:
    """Return the detections of a sentence's recordings, reranked by the n-gram if there is one."""
    detections = [detection for output in sentence for detection in output.detections]
    context = Context.of(graph, lookahead)
    return context(detections, last=True) if context else detections


def _entry_of(result: Recognized) -> str:
    if result.word.word == UNKNOWN:
        return UNKNOWN
    return fold(result.detection.decoded.hypotheses[0].word)


def _is_understood(result: Recognized | None, commands: list[Command]) -> bool:
    if not result:
        return False
    meanings = [(command.intent, command.slots) for command in commands]
    return (result.word.intent, result.word.slots) in meanings


def _noise_trial(recording: Recording, results: list[Recognized]) -> Trial:
    accepted = [entry for entry in map(_entry_of, results) if entry != UNKNOWN]
    surest = max((result.word.confidence for result in results), default=None)
    return Trial(recording, "", " ".join(accepted), correct=not accepted, noise_confidence=surest)


def _warn_of_training_data(recognizer: Recognizer, outputs: Iterable[_Output]) -> None:
    trained_on = set(recognizer.model.recordings.tolist())
    seen = sum(output.fingerprint in trained_on for output in outputs)
    if seen:
        log.warning("the model was trained on %d of the test recordings, so its figures are too good", seen)


def _warn_of_outside_words(trials: list[Trial]) -> None:
    outside = dict.fromkeys(trial.said for trial in trials if trial.said and not trial.inside)
    if outside:
        log.warning("%d test words are not in the vocabulary, and count as errors: %s", len(outside), some(outside))

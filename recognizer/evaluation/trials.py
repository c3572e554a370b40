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
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation, unstressed
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.language.spelling import fold
from recognizer.language.written.entries import as_entries
from recognizer.language.written.pronouncing import with_transcripts
from recognizer.language.written.words import tokenize
from recognizer.parallel import map_processes, progress
from recognizer.recognition.context import Context
from recognizer.recognition.decision import Decision
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.recognizer import Recognizer
from recognizer.recognition.results import Word
from recognizer.search.arcs import Detection
from recognizer.search.decoder import Decoded
from recognizer.units.base import number

log = logging.getLogger(__name__)


class Trial(NamedTuple):
    recording: Recording
    said: str  # empty for noise, or where a word was inserted
    heard: str = ""  # empty if no word was found
    correct: bool = False  # homophones count; so does refusing what is not in the vocabulary
    inside: bool = False  # the word said is in the vocabulary
    listed: bool = False  # the search itself offered the word, with no help from --force-include
    rank: int | None = None  # None if the word is not among the candidates
    margin: float | None = None
    confidence: float | None = None
    said_phones: Pronunciation = ()
    heard_phones: Pronunciation = ()
    span: tuple[float, float] | None = None  # within the recording, if that holds several words
    inserted: bool = False
    unreadable: bool = False
    noise_confidence: float | None = None  # of the surest word that was heard where nothing was said
    understood: bool | None = None  # of a grammar's command: its intent and slots are right


class Run(NamedTuple):
    trials: list[Trial]
    failures: list[str]  # recordings that could not be read; their words count as errors
    seconds_a_word: float
    force_include: bool
    reject: bool
    hours_of_noise: float = 0.0  # the length of the recordings in which nothing is said


class _Result(NamedTuple):
    """What one recording gave."""

    heard: list[Detection]
    cpu_seconds: float = 0.0
    fingerprint: int = 0
    failure: str = ""
    samples: int = 0


def run_trials(
    recognizer: Recognizer,
    recordings: Sequence[Recording],
    reporting: DecodeOptions,
    *,
    force_include: bool = False,
    plain: bool = False,
    jobs: int = 1,
) -> Run:
    """A recording of one entry is decoded as a single one, unless `plain` is set."""
    entries, texts = recognizer.graph.entries, [each.text for each in recordings]
    lexicon = with_transcripts(entries.lexicon, texts, guess=False)  # so that 7 is "seven"
    transcripts = {text: _entries_in(text, recognizer, lexicon) for text in texts}
    first_rows: dict[tuple, Recording] = {}
    for each in recordings:
        first_rows.setdefault(identity(each), each)

    def hear(recording: Recording) -> _Result:
        said, started, sizes = transcripts[recording.text], time.thread_time(), []
        is_one = len(said) == 1 and not recognizer.graph.strings

        def counted(blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
            for block in blocks:
                sizes.append(len(block))
                yield block

        try:
            with recording.open() as source:
                fingerprint, blocks = fingerprinted(audio.resample(source))
                include = tuple(said) if is_one and force_include else ()
                options = replace(reporting, single=is_one and not plain, lookahead=None, include=include)
                results = recognizer.pipeline(options, source.name).run(counted(blocks))
                heard = [result.detection.without_spectra() for result in results]
        except AudioError as error:
            return _Result([], failure=str(error))
        return _Result(heard, time.thread_time() - started, fingerprint, samples=sum(sizes))

    distinct = list(first_rows.values())
    hear(distinct[0])  # so that loading the kernels is not timed
    results = dict(zip(first_rows, progress(map_processes(hear, distinct, jobs), "decoding", len(distinct))))

    trials = []
    decision = Decision(recognizer.graph, reporting)
    for group in _sentences(recordings, transcripts):
        heard = [each for recording in group for each in results[identity(recording)].heard]
        context = Context.of(recognizer.graph, reporting.lookahead)
        ranked = iter(context(heard, last=True) if context else heard)
        for recording in group:
            result = results[identity(recording)]
            found = [(each.decoded, decision.word(each)) for each in islice(ranked, len(result.heard))]
            compared = _compare(recognizer, lexicon, recording, transcripts[recording.text], found, reporting.rejects)
            if result.failure:
                compared = [each._replace(correct=False, unreadable=True) for each in compared]
            trials += compared

    _warn(recognizer, trials, results.values(), reporting.rejects)
    words = sum(max(1, len(each.heard)) for each in results.values())
    failures = [each.failure for each in results.values() if each.failure]
    seconds_a_word = sum(each.cpu_seconds for each in results.values()) / words
    noise = sum(results[identity(each)].samples for each in recordings if not transcripts[each.text])
    return Run(trials, failures, seconds_a_word, force_include, reporting.rejects, noise / audio.RATE / 3600)


def _entries_in(text: str, recognizer: Recognizer, lexicon: Lexicon) -> list[str]:
    """Under a grammar a transcript is one command, and a taught label is one entry however it is written."""
    label = fold(" ".join(text.split()))
    if recognizer.graph.decoder.is_taught(label):
        return [label]
    words = tokenize(text, lexicon)
    if recognizer.graph.grammar:
        wake = recognizer.graph.wake
        return [command] if (command := " ".join(words).removeprefix(f"{wake} ")) else []
    return as_entries(words, recognizer.graph.entries.phrases)


def _commands(said: str, recognizer: Recognizer, lexicon: Lexicon) -> list[Command]:
    """Return what a transcript can mean under the grammar, if there is one."""
    grammar = recognizer.graph.grammar
    spoken = [each for word in said.split() for each in lexicon.readings.get(word, [(word,)])[0]]
    return grammar.parse(spoken) if grammar else []


def _sentences(recordings: Sequence[Recording], transcripts: dict[str, list[str]]) -> list[list[Recording]]:
    """Group one-word rows in a run that have the same `sentence`. Any other row stands alone."""
    groups: list[list[Recording]] = []
    last_sentence = ""
    for recording in recordings:
        sentence = recording.sentence if len(transcripts[recording.text]) == 1 else ""
        if not sentence or sentence != last_sentence:
            groups.append([])
        groups[-1].append(recording)
        last_sentence = sentence
    return groups


def identity(recording: Recording) -> tuple:
    """Rows with the same identity are one recording used again."""
    return recording.audio, recording.span, recording.channel, recording.text


def _compare(
    recognizer: Recognizer,
    lexicon: Lexicon,
    recording: Recording,
    said: list[str],
    found: list[tuple[Decoded, Word]],
    rejects: bool,
) -> list[Trial]:
    heard = [UNKNOWN if word.word == UNKNOWN else fold(decoded.hypotheses[0].word) for decoded, word in found]
    if not said:
        words = " ".join(word for word in heard if word != UNKNOWN)
        surest = max((word.confidence for _, word in found), default=None)
        return [Trial(recording, "", words, correct=not words, noise_confidence=surest)]
    trials = []
    # Homophones get the same number. A word with no pronunciation sounds only like itself.
    phones = {word: unstressed(lexicon.get(word, [(word,)])[0]) for word in (*said, *heard)}
    sounds = dict(zip(phones, number(phones.values()).tolist()))
    for i, j in edit_path(said, heard, sounds):
        entry = "" if i is None else said[i]
        meant = _commands(entry, recognizer, lexicon)
        inside = bool(meant) or recognizer.graph.decoder.lists(entry) or recognizer.graph.decoder.is_taught(entry)
        understood = False if meant and recognizer.graph.options.grammar else None
        trial = Trial(recording, entry, inside=inside, inserted=i is None, understood=understood)
        if j is not None:
            decoded, word = found[j]
            span = (word.start, word.end) if len(said) > 1 else None
            trial = _judge(
                lexicon, trial._replace(heard=heard[j], span=span, confidence=word.confidence), decoded, meant
            )
            if understood is not None:
                trial = trial._replace(understood=any((word.intent, word.slots) == each[1:3] for each in meant))
        if rejects and not trial.inside and not trial.inserted:
            trial = trial._replace(correct=trial.correct or trial.heard in ("", UNKNOWN))
        trials.append(trial)
    return trials


def _judge(lexicon: Lexicon, trial: Trial, decoded: Decoded, meant: list[Command]) -> Trial:
    right = list(map(unstressed, lexicon.get(trial.said, [])))
    right += [each.sound for each in decoded.hypotheses if each.word in (trial.said, *(one.text for one in meant))]
    scores: dict[Pronunciation, float] = {}  # homophones take one place in the ranking
    for each in decoded.hypotheses:
        scores.setdefault(each.sound, each.score)
    sounds = list(scores)
    rank = next((place for place, sound in enumerate(sounds, 1) if sound in right), None)
    rival = next((sound for sound in sounds if sound not in right), None)
    return trial._replace(
        correct=rank == 1 and trial.heard != UNKNOWN,
        listed=bool(rank) and trial.said not in decoded.forced,
        rank=rank,
        margin=scores[sounds[rank - 1]] - scores[rival] if rank and rival else None,
        said_phones=sounds[rank - 1] if rank else next(iter(right), ()),
        heard_phones=sounds[0],
    )


def _warn(recognizer: Recognizer, trials: list[Trial], results: Iterable[_Result], reject: bool) -> None:
    trained = set(recognizer.model.recordings.tolist())
    if seen := sum(each.fingerprint in trained for each in results):
        log.warning("the model was trained on %d of the test recordings, so its figures are too good", seen)
    outside = dict.fromkeys(trial.said for trial in trials if trial.said and not trial.inside)
    if outside and not reject:
        log.warning("%d test words are not in the vocabulary, and count as errors: %s", len(outside), some(outside))

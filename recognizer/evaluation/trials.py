"""Decoding a test set: one trial for each word that was said, and one for each that was inserted."""

import logging
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer import audio
from recognizer.corpus import Recording
from recognizer.corpus.recording import fingerprinted
from recognizer.endpointing.endpointer import find_one
from recognizer.errors import AudioError, some
from recognizer.evaluation.edits import edit_path
from recognizer.frontend.spectrum import FRAMES_A_SECOND, seconds, spectra
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation, unstressed
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.language.written.entries import as_entries
from recognizer.language.written.pronouncing import with_transcripts
from recognizer.language.written.words import tokenize
from recognizer.parallel import map_processes, progress
from recognizer.recognition.engine import Engine, Rejection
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


class Run(NamedTuple):
    trials: list[Trial]
    failures: list[str]  # recordings that could not be read; their words count as errors
    seconds_a_word: float
    force_include: bool
    reject: bool
    hours_of_noise: float = 0.0  # the length of the recordings in which nothing is said


class _Heard(NamedTuple):
    words: list[tuple[tuple[int, int], Decoded]]
    seconds: float
    fingerprint: int
    failure: str = ""
    frames: int = 0


def run_trials(
    engine: Engine,
    recordings: Sequence[Recording],
    *,
    force_include: bool = False,
    reject: bool = False,
    reject_below: float | None = None,
    jobs: int = 1,
) -> Run:
    """A recording of one entry is decoded as one; a longer transcript's recording is split at its pauses."""
    rejection = Rejection(reject, reject_below)
    lexicon = with_transcripts(engine.lexicon, [each.text for each in recordings], guess=False)  # so that 7 is "seven"
    transcripts = {each.text: as_entries(tokenize(each.text, lexicon), engine.phrases) for each in recordings}
    first_rows: dict[tuple, Recording] = {}
    for each in recordings:
        first_rows.setdefault(identity(each), each)

    def hear(recording: Recording) -> _Heard:
        words, started = transcripts[recording.text], time.thread_time()
        frames = 0

        def counted(blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
            nonlocal frames
            for block in blocks:
                frames += len(block)
                yield block

        try:
            with recording.open() as source:
                fingerprint, blocks = fingerprinted(audio.resample(source))
                power = counted(spectra(blocks))
                if len(words) != 1 or engine.strings:
                    found = [(stretch.spoken, decoded) for stretch, decoded in engine.hear(power, source.name)]
                elif speech := find_one(power, source.name):
                    include = engine.decoder.pronunciations_of(words[0]) if force_include else []
                    found = [(speech.spoken, engine.decoder(speech.power, include=include))]
                else:
                    found = []
        except AudioError as error:
            return _Heard([], 0.0, 0, str(error))
        found = [(spoken, decoded) for spoken, decoded in found if decoded.hypotheses]
        return _Heard(found, time.thread_time() - started, fingerprint, frames=frames)

    distinct = list(first_rows.values())
    hear(distinct[0])  # so that loading the kernels is not timed
    heard = dict(zip(first_rows, progress(map_processes(hear, distinct, jobs), "decoding", len(distinct))))

    trials = []
    for group in _sentences(recordings, transcripts):
        rows = [(each, heard[identity(each)].words) for each in group]
        if len(transcripts[group[0].text]) == 1:
            ranked = iter(engine.in_sentence(decoded for _, found in rows for _, decoded in found))
            rows = [(each, [(spoken, next(ranked)) for spoken, _ in found]) for each, found in rows]
        for recording, found in rows:
            compared = _compare(engine, lexicon, recording, transcripts[recording.text], found, rejection)
            failed = heard[identity(recording)].failure
            trials += [each._replace(correct=False, unreadable=True) for each in compared] if failed else compared

    _warn(engine, trials, heard.values(), bool(rejection))
    words = sum(max(1, len(each.words)) for each in heard.values())
    failures = [each.failure for each in heard.values() if each.failure]
    seconds_a_word = sum(each.seconds for each in heard.values()) / words
    noise = sum(heard[identity(each)].frames for each in recordings if not transcripts[each.text])
    return Run(trials, failures, seconds_a_word, force_include, bool(rejection), noise / FRAMES_A_SECOND / 3600)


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
    engine: Engine,
    lexicon: Lexicon,
    recording: Recording,
    said: list[str],
    found: list[tuple[tuple[int, int], Decoded]],
    rejection: Rejection,
) -> list[Trial]:
    heard = [UNKNOWN if engine.rejects(decoded, rejection) else decoded.hypotheses[0].word for _, decoded in found]
    if not said:
        words = " ".join(word for word in heard if word != UNKNOWN)
        surest = max((engine.confidence(decoded) for _, decoded in found), default=None)
        return [Trial(recording, "", words, correct=not words, noise_confidence=surest)]
    trials = []
    # Homophones get the same number. A word with no pronunciation sounds only like itself.
    phones = {word: unstressed(lexicon.get(word, [(word,)])[0]) for word in (*said, *heard)}
    sounds = dict(zip(phones, number(phones.values()).tolist()))
    for i, j in edit_path(said, heard, sounds):
        word = "" if i is None else said[i]
        trial = Trial(recording, word, inside=engine.decoder.knows(word), inserted=i is None)
        if j is not None:
            (start, end), decoded = found[j]
            span = (seconds(start), seconds(end)) if len(said) > 1 else None
            trial = _judge(engine, lexicon, trial._replace(heard=heard[j], span=span), decoded)
        if rejection and not trial.inside and not trial.inserted:
            trial = trial._replace(correct=trial.correct or trial.heard in ("", UNKNOWN))
        trials.append(trial)
    return trials


def _judge(engine: Engine, lexicon: Lexicon, trial: Trial, decoded: Decoded) -> Trial:
    right = list(map(unstressed, lexicon.get(trial.said, [])))
    scores: dict[Pronunciation, float] = {}  # homophones take one place in the ranking
    for each in decoded.hypotheses:
        scores.setdefault(unstressed(each.pronunciation), each.score)
    sounds = list(scores)
    rank = next((place for place, sound in enumerate(sounds, 1) if sound in right), None)
    rival = next((sound for sound in sounds if sound not in right), None)
    return trial._replace(
        correct=rank == 1 and trial.heard != UNKNOWN,
        listed=any(unstressed(engine.decoder.vocabulary.pronunciation(each)) in right for each in decoded.listed),
        rank=rank,
        margin=scores[sounds[rank - 1]] - scores[rival] if rank and rival else None,
        confidence=engine.confidence(decoded),
        said_phones=sounds[rank - 1] if rank else next(iter(right), ()),
        heard_phones=sounds[0],
    )


def _warn(engine: Engine, trials: list[Trial], heard: Iterable[_Heard], reject: bool) -> None:
    trained = set(engine.model.recordings.tolist())
    if seen := sum(each.fingerprint in trained for each in heard):
        log.warning("the model was trained on %d of the test recordings, so its figures are too good", seen)
    outside = dict.fromkeys(trial.said for trial in trials if trial.said and not trial.inside)
    if outside and not reject:
        log.warning("%d test words are not in the vocabulary, and count as errors: %s", len(outside), some(outside))

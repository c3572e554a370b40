"""Scoring what was heard in a recording: one trial for each word that was said, and one for each that was inserted."""

import json
from typing import NamedTuple

from recognizer.corpus import Recording
from recognizer.corpus.recording import Meaning
from recognizer.evaluation.edits import edit_path
from recognizer.language.grammars.grammar import Command
from recognizer.language.phones import Pronunciation, unstressed
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.language.spelling import fold
from recognizer.language.written.entries import as_entries
from recognizer.language.written.pronouncer import Pronouncer
from recognizer.language.written.words import tokenize
from recognizer.recognition.decision import Recognized
from recognizer.recognition.graph import DecodingGraph
from recognizer.search.decoder import Decoded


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
        return recording_key(self.recording), self.span


class References:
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


class Scorer(NamedTuple):
    graph: DecodingGraph
    references: References
    rejects: bool

    def score(self, recording: Recording, results: list[Recognized]) -> list[Trial]:
        """Align what was heard in a recording with its transcript, and return a trial for each pair."""
        said = self.references.entries[recording.text]
        if recording.meaning:
            return _meaning_trials(recording, recording.meaning, results)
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
        if commands and self.graph.options.has_grammar:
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


def recording_key(recording: Recording) -> tuple:
    """Rows with the same identity are one recording used again."""
    return recording.audio, recording.span, recording.channel, recording.text


def _entry_of(result: Recognized) -> str:
    if result.word.word == UNKNOWN:
        return UNKNOWN
    return fold(result.detection.decoded.hypotheses[0].word)


def _is_understood(result: Recognized | None, commands: list[Command]) -> bool:
    if not result:
        return False
    meanings = [(command.intent, command.slots) for command in commands]
    return (result.word.intent, result.word.slots) in meanings


def _meaning_trials(recording: Recording, meaning: Meaning, results: list[Recognized]) -> list[Trial]:
    """Score a command that has no transcript. Any further command that its recording gave is an insertion."""
    said = f"{meaning.intent or ''} {meaning.slots}".strip()
    trial = Trial(recording, said, inside=True, understood=False)
    if not results:
        return [trial]
    expected = meaning.intent, json.loads(meaning.slots)
    commands = [result for result in results if result.word.word != UNKNOWN]
    right = [result for result in commands if (result.word.intent, result.word.slots) == expected]
    chosen = (right or commands or results)[0]
    meant = [
        hypothesis.command and (hypothesis.command.intent, hypothesis.command.slots)
        for hypothesis in chosen.detection.decoded.hypotheses
    ]
    trial = trial._replace(
        heard=said if right else _entry_of(chosen),
        correct=bool(right),
        understood=bool(right),
        listed=expected in meant,
        rank=meant.index(expected) + 1 if expected in meant else None,
        confidence=chosen.word.confidence,
    )
    further = [result for result in commands if result is not chosen]
    return [trial, *(Trial(recording, "", _entry_of(result), inserted=True) for result in further)]


def _noise_trial(recording: Recording, results: list[Recognized]) -> Trial:
    accepted = [entry for entry in map(_entry_of, results) if entry != UNKNOWN]
    surest = max((result.word.confidence for result in results), default=None)
    return Trial(recording, "", " ".join(accepted), correct=not accepted, noise_confidence=surest)

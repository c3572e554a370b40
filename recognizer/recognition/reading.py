"""The speech of a recording, paired with its words."""

from typing import NamedTuple

from recognizer.corpus import Recording
from recognizer.corpus.recording import fingerprinted
from recognizer.errors import AudioError, InputError, some
from recognizer.frontend import audio
from recognizer.frontend.segmenter import Speech
from recognizer.frontend.spectrum import spectra
from recognizer.language.lexicon import Lexicon
from recognizer.language.pronouncing import advice
from recognizer.language.words import tokenize
from recognizer.models.model import Model
from recognizer.recognition.passages import find_passages
from recognizer.recognition.takes import TakeReader


class Reading(NamedTuple):
    pieces: list[tuple[list[str], Speech]]  # one, or one for each word of a take or each passage of a long recording
    fingerprint: int


class UnknownWords(InputError):
    def __init__(self, recording: Recording, words: list[str], lexicon: Lexicon) -> None:
        super().__init__(f"{recording.source}: no pronunciation for {some(map(repr, words))}; {advice(words, lexicon)}")
        self.named = [f"{word!r} ({recording.source})" for word in words]


class SpeechReader:
    def __init__(self, lexicon: Lexicon, model: Model | None = None) -> None:
        """With a `model` to cut them up, recordings may be longer than one utterance."""
        self.lexicon, self.model = lexicon, model
        self.takes = TakeReader(lexicon)

    def __call__(self, recording: Recording) -> Reading:
        if not (words := tokenize(recording.text, self.lexicon)):
            raise InputError(f"{recording.source}: the transcript is empty")
        if not recording.take and (unknown := [word for word in words if word not in self.lexicon]):
            raise UnknownWords(recording, unknown, self.lexicon)
        with recording.open() as source:
            fingerprint, blocks = fingerprinted(audio.conform(source))
            if recording.take:
                found = self.takes.match(recording, words, spectra(blocks))
                return Reading([([word], speech) for word, speech in found], fingerprint)
            if not (pieces := find_passages(self.model, spectra(blocks), words, self.lexicon, source.name)):
                raise AudioError(f"{source.name}: no speech was found in it")
            frames = sum(len(speech.power) for _, speech in pieces)
            if 2 * sum(min(map(len, self.lexicon[word])) for passage, _ in pieces for word in passage) > frames:
                raise AudioError(f"{source.name}: the speech is too short for its transcript ({recording.source})")
            return Reading(pieces, fingerprint)

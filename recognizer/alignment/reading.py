"""The speech of a recording, paired with its words."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from recognizer import audio
from recognizer.alignment.passages import check_length, find_passages
from recognizer.alignment.takes import TakeReader
from recognizer.corpus import Recording
from recognizer.corpus.recording import fingerprinted
from recognizer.endpointing.loudness import Segment
from recognizer.errors import AudioError, InputError, some
from recognizer.frontend.spectrum import spectra
from recognizer.language.lexicon import Lexicon
from recognizer.language.written.pronouncing import advice
from recognizer.language.written.words import tokenize
from recognizer.models.model import Model


class Reading(NamedTuple):
    pieces: list[tuple[list[str], Segment]]  # one, or one for each word of a take or each passage of a long recording
    fingerprint: int
    samples: np.ndarray | None  # all of them, if the reader keeps them


class UnknownWords(InputError):
    def __init__(self, recording: Recording, words: list[str], lexicon: Lexicon) -> None:
        super().__init__(f"{recording.source}: no pronunciation for {some(map(repr, words))}; {advice(words, lexicon)}")
        self.named = [f"{word!r} ({recording.source})" for word in words]


class SpeechReader:
    def __init__(self, lexicon: Lexicon, model: Model | None = None, keep_samples: bool = False) -> None:
        """With a `model` to cut them up, recordings may be longer than one utterance."""
        self.lexicon, self.model, self.keep_samples = lexicon, model, keep_samples
        self.takes = TakeReader(lexicon)

    def __call__(self, recording: Recording) -> Reading:
        if not (words := tokenize(recording.text, self.lexicon)):
            raise InputError(f"{recording.source}: the transcript is empty")
        if not recording.take and (unknown := [word for word in words if word not in self.lexicon]):
            raise UnknownWords(recording, unknown, self.lexicon)
        with recording.open() as source:
            check_length(source)
            fingerprint, blocks = fingerprinted(audio.resample(source))
            if not self.keep_samples:
                return Reading(self._pieces(recording, words, blocks, source.name), fingerprint, None)
            blocks, kept = itertools.tee(blocks)
            pieces = self._pieces(recording, words, blocks, source.name)
            return Reading(pieces, fingerprint, np.concatenate(list(kept)))

    def _pieces(
        self, recording: Recording, words: list[str], blocks: Iterable[np.ndarray], name: str
    ) -> list[tuple[list[str], Segment]]:
        if recording.take:
            return [([word], speech) for word, speech in self.takes.match(recording, words, spectra(blocks))]
        if not (pieces := find_passages(self.model, spectra(blocks), words, self.lexicon, name)):
            raise AudioError(f"{name}: no speech was found in it")
        frames = sum(len(speech.power) for _, speech in pieces)
        phones = sum(min(map(len, self.lexicon[word])) for passage, _ in pieces for word in passage)
        if frames < 2 * phones:
            raise AudioError(f"{name}: the speech is too short for its transcript ({recording.source})")
        return pieces

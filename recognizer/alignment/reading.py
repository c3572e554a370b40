"""The speech of a recording, paired with its words."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from recognizer import audio
from recognizer.alignment.passages import check_length, find_passages, whole_passage
from recognizer.alignment.phone_spelling import words_in
from recognizer.alignment.takes import TakeReader
from recognizer.corpus import Recording
from recognizer.corpus.recording import fingerprinted
from recognizer.endpointing.loudness import Segment
from recognizer.errors import AudioError, InputError, some
from recognizer.frontend.spectrum import spectra
from recognizer.language.lexicon import Lexicon
from recognizer.language.written.pronouncer import advice
from recognizer.models.model import Model

_FEWEST_FRAMES_A_PHONE = 2

Piece = tuple[list[str], Segment]


class TranscribedSpeech(NamedTuple):
    pieces: list[Piece]  # one, or one for each word of a take or each passage of a longer recording
    fingerprint: int
    samples: np.ndarray | None  # all of them, if the reader keeps them


class UnknownWords(InputError):
    def __init__(self, recording: Recording, words: list[str], lexicon: Lexicon) -> None:
        super().__init__(f"{recording.source}: no pronunciation for {some(map(repr, words))}; {advice(words, lexicon)}")
        self.named = [f"{word!r} ({recording.source})" for word in words]


class SpeechReader:
    def __init__(self, lexicon: Lexicon, model: Model | None = None, keep_samples: bool = False) -> None:
        """With a `model`, recordings may be longer than one utterance, and words that were not read are left out."""
        self.lexicon = lexicon
        self.model = model
        self.keep_samples = keep_samples
        self.takes = TakeReader(lexicon)

    def __call__(self, recording: Recording) -> TranscribedSpeech:
        words = words_in(recording.text, self.lexicon)
        if not words:
            raise InputError(f"{recording.source}: the transcript is empty")
        unknown = [word for word in words if word not in self.lexicon]
        if unknown and not recording.take:
            raise UnknownWords(recording, unknown, self.lexicon)
        with recording.open() as source:
            check_length(source)
            fingerprint, blocks = fingerprinted(audio.resample(source))
            if not self.keep_samples:
                return TranscribedSpeech(self._pieces(recording, words, blocks, source.name), fingerprint, None)
            blocks, kept = itertools.tee(blocks)
            pieces = self._pieces(recording, words, blocks, source.name)
            return TranscribedSpeech(pieces, fingerprint, np.concatenate(list(kept)))

    def _pieces(self, recording: Recording, words: list[str], blocks: Iterable[np.ndarray], name: str) -> list[Piece]:
        if recording.take:
            return [([word], speech) for word, speech in self.takes.match(recording, words, spectra(blocks))]
        if self.model:
            passages = find_passages(self.model, spectra(blocks), words, self.lexicon, name)
        else:
            passages = whole_passage(spectra(blocks), words, name)
        if not passages:
            raise AudioError(f"{name}: no speech was found in it")

        pieces = [(words[numbers.start : numbers.stop], speech) for numbers, speech in passages]
        frames = sum(len(speech.power) for _, speech in pieces)
        phones = sum(min(map(len, self.lexicon[word])) for its_words, _ in pieces for word in its_words)
        if frames < _FEWEST_FRAMES_A_PHONE * phones:
            raise AudioError(f"{name}: the speech is too short for its transcript ({recording.source})")
        return pieces

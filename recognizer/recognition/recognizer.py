"""The public face of recognition."""

from collections.abc import Iterable
from typing import Self

from recognizer.alignment.verification import verdict
from recognizer.audio import RATE, Audio, open_audio, resample
from recognizer.errors import ConfigError
from recognizer.files import PathLike
from recognizer.frontend.spectrum import spectra
from recognizer.language.written.pronouncing import with_transcripts
from recognizer.models.model import Model
from recognizer.recognition.engine import Engine, Rejection, SearchName
from recognizer.recognition.results import Transcription, Verification
from recognizer.recognition.stream import Stream


class Recognizer:
    """A model with its vocabulary and word prior. Get one from `load`; several threads may share it."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    @classmethod
    def load(
        cls,
        model: PathLike | None = None,
        *,
        vocabulary: PathLike | Iterable[str] | None = None,
        lexicon: PathLike | Iterable[PathLike] = (),
        lm: PathLike | None = None,
        search: SearchName = "fast",
        phrases: PathLike | Iterable[str] | None = None,
        connected: bool = False,
        guess: bool = True,
    ) -> Self:
        """Load a model file, or else the bundled model.

        `vocabulary` is a file of words or the words themselves; without it, the whole lexicon is used.
        `lexicon` names files of further pronunciations. `lm` is "none", "unigram", an ARPA file or a file of
        plain text; it defaults to "unigram" for the whole lexicon and to "none" for a vocabulary.
        `phrases`, a file or a list too, has entries that are each heard whole. With `connected`, entries may run
        together with no pause. Without `guess`, words that no lexicon has are left out.
        """
        loaded = Model.load(model)
        return cls(Engine(loaded, vocabulary, lexicon, lm, search, phrases=phrases, connected=connected, guess=guess))

    def decode(
        self,
        audio: Audio,
        *,
        rate: int = RATE,
        single: bool = False,
        nbest: int = 5,
        reject: bool = False,
        reject_below: float | None = None,
    ) -> Transcription:
        """Recognize a file, given as a path, as its bytes or opened in binary mode, or an array of samples at `rate`.

        Words are found by their pauses, unless `single` says that there is only one. With `reject`, speech
        that is not in the vocabulary becomes "<unk>". With `reject_below`, every word of lower confidence does.
        """
        _check_nbest(nbest)
        engine, rejection = self._engine, Rejection(reject, reject_below)
        with open_audio(audio, rate) as source:
            found = engine.hear(spectra(resample(source)), source.name, single=single)
            return Transcription(tuple(engine.word(speech, decoded, nbest, rejection) for speech, decoded in found))

    def stream(
        self, rate: int = RATE, reject: bool = False, *, reject_below: float | None = None, nbest: int = 5
    ) -> Stream:
        """Return an object that takes live audio at `rate` chunk by chunk, and gives each word soon after its end."""
        _check_nbest(nbest)
        self._engine.warm_up()
        return Stream(self._engine, rate, nbest, Rejection(reject, reject_below))

    def verify(self, audio: Audio, text: str, *, rate: int = RATE) -> Verification:
        """Check whether `text` was said, when, and which sound was off. The vocabulary plays no part."""
        engine = self._engine
        lexicon = with_transcripts(engine.lexicon, [text], engine.guess)
        with open_audio(audio, rate) as source:
            return verdict(text, engine.verifier(source, text, lexicon))


def _check_nbest(nbest: int) -> None:
    if nbest < 1:
        raise ConfigError(f"nbest must be at least 1, not {nbest}")

"""From audio to words."""

import math
import os
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Literal, Self, get_args

import numpy as np

from recognizer.errors import ConfigError, suggest
from recognizer.files import PathLike, paths
from recognizer.frontend import segmenter
from recognizer.frontend.audio import RATE, Audio, Source, conform, open_audio
from recognizer.frontend.segmenter import Speech
from recognizer.frontend.spectrum import power_spectrum, seconds, spectra
from recognizer.language.ngram import UNKNOWN, Ngram
from recognizer.language.phones import unstressed
from recognizer.language.words import listed_words, read_word_list
from recognizer.models.model import Model
from recognizer.recognition.context import in_context
from recognizer.recognition.results import Alternative, Transcription, Word
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.vocabulary import load_vocabulary

SearchName = Literal["fast", "exhaustive"]
_LOOKAHEAD = 3  # words of right context for an n-gram, unless the audio is live


class Recognizer:
    """A model with its vocabulary and word prior. Get one from `load`; several threads may share it."""

    def __init__(self, engine: "Engine") -> None:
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
    ) -> Self:
        """Load a model file, or else the bundled model.

        `vocabulary` is a file of words or the words themselves; without it, the whole lexicon is used.
        `lexicon` names files of further pronunciations. `lm` is "none", "unigram", an ARPA file or a file of
        plain text; it defaults to "unigram" for the whole lexicon and to "none" for a vocabulary.
        """
        return cls(Engine(Model.load(model), vocabulary, lexicon, lm, search))

    def decode(
        self,
        audio: Audio,
        *,
        rate: int = RATE,
        single: bool = False,
        nbest: int = 5,
        reject: bool = False,
    ) -> Transcription:
        """Recognize a file, given as a path, as its bytes or opened in binary mode, or an array of samples at `rate`.

        Words are found by their pauses, unless `single` says that there is only one. With `reject`, speech
        that is not in the vocabulary becomes "<unk>".
        """
        if nbest < 1:
            raise ConfigError(f"nbest must be at least 1, not {nbest}")
        engine = self._engine
        with open_audio(audio, rate) as source:
            found = engine.decode_all(engine.find_speech(source, single))
            return Transcription(tuple(engine.word(speech, decoded, nbest, reject) for speech, decoded in found))


class Engine:
    """The steps behind `Recognizer`, which the commands also use one by one."""

    def __init__(
        self,
        model: Model,
        vocabulary: PathLike | Iterable[str] | None = None,
        lexicons: PathLike | Iterable[PathLike] = (),
        lm: PathLike | None = None,
        search: str = "fast",
    ) -> None:
        if search not in get_args(SearchName):
            raise ConfigError(f"unknown search '{search}'; {suggest(search, get_args(SearchName))}")
        self.model = model
        self.lexicon = model.lexicon.extended(paths(lexicons))
        if isinstance(vocabulary, str | os.PathLike):
            vocabulary = read_word_list(vocabulary, self.lexicon)
        elif vocabulary is not None:
            vocabulary = [word for text in vocabulary for word in listed_words(text, self.lexicon)]
        compiled = load_vocabulary(self.lexicon, vocabulary, model.allophones)
        lm = lm or ("unigram" if vocabulary is None else "none")
        self.ngram = None if lm in ("none", "unigram") else Ngram(lm, compiled.words, compiled.log_frequency)
        unigrams = compiled.log_frequency - np.log(np.exp(compiled.log_frequency).sum()) if lm == "unigram" else None
        self.decoder = Decoder(model, compiled, self.ngram.unigrams if self.ngram else unigrams, search == "exhaustive")

    def warm_up(self) -> None:
        """Load the kernels now, so that a live stream's first word is not late."""
        power = power_spectrum(np.random.default_rng(0).normal(size=RATE // 2))
        list(segmenter.split([power]))
        self.decoder.warm_up(power)

    @staticmethod
    def find_speech(source: Source, single: bool) -> Iterable[Speech]:
        power = spectra(conform(source))
        return filter(None, [segmenter.trim(power, source.name)]) if single else segmenter.split(power)

    def decode_all(self, speech: Iterable[Speech], live: bool = False) -> Iterator[tuple[Speech, Decoded]]:
        """Yield each stretch that is more than noise, with its candidates, as soon as they are ranked."""
        waiting: deque[Speech] = deque()

        def alone() -> Iterator[Decoded]:
            for each in speech:
                if (decoded := self.decoder(each.power)).hypotheses:
                    waiting.append(each)
                    yield decoded

        return ((waiting.popleft(), decoded) for decoded in self.in_sentence(alone(), live))

    def word(self, speech: Speech, decoded: Decoded, nbest: int, reject: bool) -> Word:
        best = tuple(
            Alternative(each.word, " ".join(unstressed(each.pronunciation)), round(each.score, 2))
            for each in decoded.hypotheses[:nbest]
        )
        word = UNKNOWN if reject and self.rejects(decoded) else best[0].word
        return Word(
            word, seconds(speech.spoken[0]), seconds(speech.spoken[1]), round(self.confidence(decoded), 4), best
        )

    def in_sentence(self, words: Iterable[Decoded], live: bool = False) -> Iterable[Decoded]:
        weight = self.decoder.options.prior_weight
        return in_context(words, self.ngram, weight, 0 if live else _LOOKAHEAD) if self.ngram else words

    def confidence(self, decoded: Decoded) -> float:
        """Return the best pronunciation's share of the candidates' posterior, times the chance that any is right."""
        best, weight = decoded.hypotheses[0], self.decoder.options.prior_weight
        sound = unstressed(best.pronunciation)
        right = total = 0.0
        for each in decoded.hypotheses:
            if (share := math.exp((each.score - best.score) / weight)) < 1e-6:
                break
            total += share
            right += share * (unstressed(each.pronunciation) == sound)
        return decoded.in_vocabulary * right / total

    def rejects(self, decoded: Decoded) -> bool:
        return decoded.in_vocabulary < self.model.config.confidence.reject_below

"""From audio to words."""

import functools
import math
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
from recognizer.language.entries import Listing, gather_entries
from recognizer.language.ngram import UNKNOWN, Ngram
from recognizer.language.phones import unstressed
from recognizer.language.pronouncing import with_transcripts
from recognizer.models.model import Model
from recognizer.recognition.context import in_context
from recognizer.recognition.joining import Joiner, PhraseJoiner, StringJoiner
from recognizer.recognition.results import Alternative, Transcription, Verification, Word
from recognizer.recognition.verification import Verifier, verdict
from recognizer.search.connected import StringDecoder, check_size
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.observed import observe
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

    def verify(self, audio: Audio, text: str, *, rate: int = RATE) -> Verification:
        """Check whether `text` was said, when, and which sound was off. The vocabulary plays no part."""
        engine = self._engine
        lexicon = with_transcripts(engine.lexicon, [text], engine.guess)
        with open_audio(audio, rate) as source:
            return verdict(text, engine.verifier(source, text, lexicon))


class Engine:
    """The steps behind `Recognizer`, which the commands also use one by one."""

    def __init__(
        self,
        model: Model,
        vocabulary: Listing | None = None,
        lexicons: PathLike | Iterable[PathLike] = (),
        lm: PathLike | None = None,
        search: str = "fast",
        *,
        phrases: Listing | None = None,
        connected: bool = False,
        guess: bool = True,
    ) -> None:
        if search not in get_args(SearchName):
            raise ConfigError(f"unknown search '{search}'; {suggest(search, get_args(SearchName))}")
        self.model, self.lexicon_files, self.guess = model, paths(lexicons), guess
        wanted = gather_entries(model.lexicon.extended(self.lexicon_files), vocabulary, phrases, guess)
        self.lexicon, self.phrases = wanted.lexicon, wanted.phrases
        if connected:
            check_size(wanted.entries)
        compiled = load_vocabulary(self.lexicon, wanted.entries, model.allophones)
        lm = lm or ("unigram" if wanted.entries is None else "none")
        self.is_general = wanted.entries is None and lm == "unigram"
        self.ngram = None if lm in ("none", "unigram") else Ngram(lm, compiled.words, compiled.log_frequency)
        unigrams = compiled.log_frequency - np.log(np.exp(compiled.log_frequency).sum()) if lm == "unigram" else None
        self.most_words = compiled.most_words() if self.lexicon.derived else 1
        priors = self.ngram.unigrams if self.ngram else unigrams
        pauses = self.most_words > 1 or bool(self.phrases)
        self.decoder = Decoder(model, compiled, priors, search == "exhaustive", pauses)
        self.strings = StringDecoder(self.decoder, self.ngram) if connected else None

    @functools.cached_property
    def verifier(self) -> Verifier:
        general = self if self.is_general else Engine(self.model, lexicons=self.lexicon_files)
        return Verifier(general.decoder, lambda source: self.find_speech(source, single=False))

    def joiner(self) -> Joiner:
        """Return what turns the stretches of one recording or stream into words."""
        if self.strings:
            return StringJoiner(self.strings)
        if self.decoder.pauses:
            return PhraseJoiner(self.decoder, self.phrases, self.most_words)
        return Joiner(self.decoder)

    def warm_up(self) -> None:
        """Load the kernels now, so that a live stream's first word is not late."""
        power = power_spectrum(np.random.default_rng(0).normal(size=RATE // 2))
        list(segmenter.split([power]))
        self.decoder.warm_up(power)
        if self.strings:
            self.strings(observe(self.model, power), self.strings.grammar.start, ended=True)

    @staticmethod
    def find_speech(source: Source, single: bool) -> Iterable[Speech]:
        power = spectra(conform(source))
        return filter(None, [segmenter.trim(power, source.name)]) if single else segmenter.split(power)

    def decode_all(self, speech: Iterable[Speech], live: bool = False) -> Iterator[tuple[Speech, Decoded]]:
        """Yield the speech of each word, with its candidates, as soon as they are ranked."""
        waiting: deque[Speech] = deque()

        def alone() -> Iterator[Decoded]:
            for each, decoded in self.joiner().run(speech):
                waiting.append(each)
                yield decoded

        return ((waiting.popleft(), decoded) for decoded in self.in_sentence(alone(), live))

    def word(self, speech: Speech, decoded: Decoded, nbest: int, reject: bool) -> Word:
        best = tuple(
            Alternative(
                self.phrases.get(each.word, each.word), " ".join(unstressed(each.pronunciation)), round(each.score, 2)
            )
            for each in decoded.hypotheses[:nbest]
        )
        word = UNKNOWN if reject and self.rejects(decoded) else best[0].word
        return Word(
            word, seconds(speech.spoken[0]), seconds(speech.spoken[1]), round(self.confidence(decoded), 4), best
        )

    def in_sentence(self, words: Iterable[Decoded], live: bool = False) -> Iterable[Decoded]:
        if not self.ngram or self.strings:  # the search for connected words has applied the n-gram itself
            return words
        return in_context(words, self.ngram, self.decoder.options.prior_weight, 0 if live else _LOOKAHEAD)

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

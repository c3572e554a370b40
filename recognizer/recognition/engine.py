"""A model with its vocabulary and prior, and the steps from a recording's spectra to its words."""

import functools
import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np

from recognizer.audio import RATE, Source, resample
from recognizer.endpointing.endpointer import find_all, find_one
from recognizer.endpointing.loudness import Segment
from recognizer.errors import ConfigError, suggest
from recognizer.files import PathLike, paths
from recognizer.frontend.spectrum import power_spectrum, seconds, spectra
from recognizer.language.phones import unstressed
from recognizer.language.priors.ngram import UNKNOWN, Ngram
from recognizer.language.written.entries import Listing, gather_entries
from recognizer.models.model import Model
from recognizer.recognition.context import in_context
from recognizer.recognition.hearing import Hearing
from recognizer.recognition.joining import Joiner, PhraseJoiner, StringJoiner
from recognizer.recognition.results import Alternative, Word
from recognizer.search.connected import StringDecoder, check_size
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.observed import observe
from recognizer.search.priors import log_priors
from recognizer.search.vocabulary import load_vocabulary

if TYPE_CHECKING:
    from recognizer.alignment.verification import Verifier

SearchName = Literal["fast", "exhaustive"]
_LOOKAHEAD = 3  # words of right context for an n-gram, unless the audio is live


@dataclass(frozen=True)
class Rejection:
    """When speech becomes "<unk>"."""

    outside: bool = False  # if the model takes it for something outside the vocabulary
    below: float | None = None  # instead, if its confidence is under this

    def __post_init__(self) -> None:
        if self.below is not None and not 0 <= self.below <= 1:
            raise ConfigError(f"reject_below must be from 0 to 1, not {self.below}")

    def __bool__(self) -> bool:
        return self.outside or self.below is not None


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
        unigrams = log_priors(compiled, model.config.search) if lm == "unigram" else None
        self.most_words = compiled.most_words() if self.lexicon.derived else 1
        priors = self.ngram.unigrams if self.ngram else unigrams
        pauses = self.most_words > 1 or bool(self.phrases)
        self.decoder = Decoder(model, compiled, priors, search == "exhaustive", pauses)
        self.strings = StringDecoder(self.decoder, self.ngram) if connected else None

    @functools.cached_property
    def verifier(self) -> "Verifier":
        from recognizer.alignment.verification import Verifier

        general = self if self.is_general else Engine(self.model, lexicons=self.lexicon_files)
        return Verifier(general.decoder, _stretches)

    def joiner(self) -> Joiner:
        """Return what turns the stretches of one recording or stream into words."""
        if self.strings:
            return StringJoiner(self.strings)
        if self.decoder.pauses:
            return PhraseJoiner(self.decoder, self.phrases, self.most_words)
        return Joiner(self.decoder)

    @staticmethod
    def warm_up_finder() -> np.ndarray:
        """Look for words in a moment of noise, and return its spectra."""
        power = power_spectrum(np.random.default_rng(0).normal(size=RATE // 2))
        find_one([power], "noise")
        return power

    def warm_up(self) -> None:
        """Load the kernels now, so that a live stream's first word is not late."""
        power = self.warm_up_finder()
        self.decoder.warm_up(power)
        if self.strings:
            self.strings(observe(self.model, power), self.strings.grammar.start, ended=True)

    def hear(
        self, spectra: Iterable[np.ndarray], name: str, *, single: bool = False, live: bool = False
    ) -> Iterator[tuple[Segment, Decoded]]:
        """Yield the speech of each word, with its candidates, as soon as they are ranked."""
        if single:
            found = self.joiner().run(filter(None, [find_one(spectra, name)]))
        else:
            found = Hearing(self.joiner()).run(spectra)
        waiting: deque[Segment] = deque()

        def alone() -> Iterator[Decoded]:
            for each, decoded in found:
                waiting.append(each)
                yield decoded

        return ((waiting.popleft(), decoded) for decoded in self.in_sentence(alone(), live))

    def word(self, speech: Segment, decoded: Decoded, nbest: int, rejection: Rejection) -> Word:
        best = tuple(
            Alternative(
                self.phrases.get(each.word, each.word), " ".join(unstressed(each.pronunciation)), round(each.score, 2)
            )
            for each in decoded.hypotheses[:nbest]
        )
        word = UNKNOWN if self.rejects(decoded, rejection) else best[0].word
        return Word(
            word, seconds(speech.spoken[0]), seconds(speech.spoken[1]), round(self.confidence(decoded), 4), best
        )

    def in_sentence(self, words: Iterable[Decoded], live: bool = False) -> Iterable[Decoded]:
        if not self.ngram or self.strings:  # the search for connected words has applied the n-gram itself
            return words
        return in_context(words, self.ngram, self.decoder.options.prior_weight, 0 if live else _LOOKAHEAD)

    def confidence(self, decoded: Decoded) -> float:
        """Return the best pronunciation's share of the candidates' posterior, times the chance that any is right."""
        best, options = decoded.hypotheses[0], self.model.config.confidence
        warmer = 1 + options.warming * max(decoded.behind, 0)  # if no word fits well, their order means less
        weight = self.decoder.options.prior_weight * options.temperature * warmer
        sound = unstressed(best.pronunciation)
        right = total = 0.0
        for each in decoded.hypotheses:
            if (share := math.exp((each.score - best.score) / weight)) < 1e-6:
                break
            total += share
            if unstressed(each.pronunciation) == sound:
                right += share
        return decoded.in_vocabulary * right / total

    def rejects(self, decoded: Decoded, rejection: Rejection) -> bool:
        if rejection.below is not None:
            return round(self.confidence(decoded), 4) < rejection.below
        return rejection.outside and decoded.in_vocabulary < self.model.config.confidence.reject_below


def _stretches(source: Source) -> Iterator[Segment]:
    return find_all(spectra(resample(source)))

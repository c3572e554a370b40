"""A model with its vocabulary and prior. Every command that turns sound into words holds one of these."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self, get_args

import numpy as np

from recognizer.audio import RATE, Audio, open_audio, resample
from recognizer.endpointing.endpointer import propose_one
from recognizer.errors import ConfigError, suggest
from recognizer.files import PathLike, paths
from recognizer.frontend.spectrum import power_spectrum, seconds, spectra
from recognizer.language.phones import unstressed
from recognizer.language.priors.ngram import UNKNOWN, Ngram
from recognizer.language.written.entries import Listing, gather_entries
from recognizer.language.written.pronouncing import with_transcripts
from recognizer.models.model import Model
from recognizer.recognition.confidence import FittedConfidence, FormulaConfidence
from recognizer.recognition.context import Context
from recognizer.recognition.results import Alternative, Transcription, Word
from recognizer.recognition.stream import Reporting, Stream
from recognizer.resources import DETECTOR
from recognizer.search.connected import StringDecoder, check_size
from recognizer.search.decoder import Decoder
from recognizer.search.lattice import Heard, SegmentSearch
from recognizer.search.observed import observe
from recognizer.search.priors import log_priors
from recognizer.search.vocabulary import load_vocabulary

if TYPE_CHECKING:
    from recognizer.alignment.verification import Verification, Verifier

SearchName = Literal["fast", "exhaustive"]
LOOKAHEAD = 3  # words of right context for an n-gram, unless the audio is live


class Recognizer:
    """A model with its vocabulary and word prior. Get one from `load`; several threads may share it."""

    def __init__(
        self,
        model: Model,
        vocabulary: Listing | None = None,
        lexicon: PathLike | Iterable[PathLike] = (),
        lm: PathLike | None = None,
        search: str = "fast",
        *,
        phrases: Listing | None = None,
        connected: bool = False,
        guess: bool = True,
        detector: Path = DETECTOR,
    ) -> None:
        if search not in get_args(SearchName):
            raise ConfigError(f"unknown search '{search}'; {suggest(search, get_args(SearchName))}")
        self._model, self._detector = model, detector
        self._lexicon_files, self._search_name, self._guess = paths(lexicon), search, guess
        self._entries = entries = gather_entries(
            model.lexicon.extended(self._lexicon_files), vocabulary, phrases, guess
        )
        if connected:
            check_size(entries.names)
        compiled = load_vocabulary(entries.lexicon, entries.names, model.allophones)
        lm = lm or ("unigram" if entries.names is None else "none")
        self._is_general = entries.names is None and lm == "unigram"
        self._ngram = None if lm in ("none", "unigram") else Ngram(lm, compiled.words, compiled.log_frequency)
        unigrams = log_priors(compiled, model.config.search) if lm == "unigram" else None
        priors = self._ngram.unigrams if self._ngram else unigrams
        self._decoder = decoder = Decoder(model, compiled, priors, search == "exhaustive", entries.lexicon)
        self._strings = StringDecoder(decoder, entries.lexicon, self._ngram) if connected else None
        fitted = model.confidence if model.config.confidence.fitted else None
        self._confidence = FittedConfidence(fitted, decoder) if fitted else FormulaConfidence(decoder)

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
        settings: Iterable[str] = (),
    ) -> Self:
        """Load a model file, or else the bundled model.

        `vocabulary` is a file of words or the words themselves; without it, the whole lexicon is used.
        `lexicon` names files of further pronunciations. `lm` is "none", "unigram", an ARPA file or a file of
        plain text; it defaults to "unigram" for the whole lexicon and to "none" for a vocabulary.
        `phrases`, a file or a list too, has entries that are each heard whole. With `connected`, entries may run
        together with no pause. Without `guess`, words that no lexicon has are left out. Each of `settings` is a
        `key.path=value` for a key of `search` or `confidence`.
        """
        loaded = Model.load(model).with_settings(settings)
        return cls(loaded, vocabulary, lexicon, lm, search, phrases=phrases, connected=connected, guess=guess)

    def with_vocabulary(
        self,
        vocabulary: PathLike | Iterable[str] | None = None,
        *,
        lm: PathLike | None = None,
        phrases: PathLike | Iterable[str] | None = None,
        connected: bool = False,
    ) -> Self:
        """Return a recognizer for other entries, which shares this one's model. The arguments are as for `load`."""
        return type(self)(
            self._model,
            vocabulary,
            self._lexicon_files,
            lm,
            self._search_name,
            phrases=phrases,
            connected=connected,
            guess=self._guess,
            detector=self._detector,
        )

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
        reporting = Reporting(nbest, reject, reject_below)
        with open_audio(audio, rate) as source:
            heard = self._hear(resample(source), source.name, single=single)
            return Transcription(tuple(self._word(each, reporting) for each in heard))

    def stream(
        self, rate: int = RATE, reject: bool = False, *, reject_below: float | None = None, nbest: int = 5
    ) -> Stream:
        """Return an object that takes live audio at `rate` chunk by chunk, and gives each word soon after its end."""
        reporting = Reporting(nbest, reject, reject_below)
        self._warm_up()
        return Stream(self, rate, reporting)

    def verify(self, audio: Audio, text: str, *, rate: int = RATE) -> "Verification":
        """Check whether `text` was said, when, and which sound was off. The vocabulary plays no part."""
        from recognizer.alignment.verification import verdict

        lexicon = with_transcripts(self._entries.lexicon, [text], self._guess)
        with open_audio(audio, rate) as source:
            return verdict(text, self._verifier(source, text, lexicon))

    def _hear(
        self,
        blocks: Iterable[np.ndarray],
        name: str,
        *,
        single: bool = False,
        lookahead: int | None = LOOKAHEAD,
        include: Sequence[str] = (),
    ) -> Iterator[Heard]:
        """Yield each entry of a recording as soon as it is final. `blocks` are mono samples at 16 kHz.

        With a `lookahead` of None, the caller applies the n-gram. `include` has entries that are always candidates.
        """
        stream = Stream(self, RATE, Reporting(), lookahead)
        stream._search = self._segment_search(include, single)
        if single:
            proposal = propose_one(spectra(blocks), name, self._detector)
            stream._ready = stream._search.push(proposal) if proposal else []
        else:
            for block in blocks:
                yield from stream._hear(block, last=False)
        yield from stream._hear(np.zeros(0, np.float32), last=True)

    def _segment_search(self, include: Sequence[str] = (), single: bool = False) -> SegmentSearch:
        lexicon = self._entries.lexicon
        forced = [(entry, phones) for entry in include if self._decoder.knows(entry) for phones in lexicon[entry]]
        return SegmentSearch(self._decoder, self._strings, self._entries.phrases, forced, single)

    def _context(self, lookahead: int | None) -> Context | None:
        if not self._ngram or self._strings or lookahead is None:  # a string's search applies the n-gram itself
            return None
        return Context(self._ngram, self._decoder.options.prior_weight, lookahead)

    def _word(self, heard: Heard, reporting: Reporting) -> Word:
        written = self._entries.phrases
        nbest = tuple(
            Alternative(
                written.get(each.word, each.word), " ".join(unstressed(each.pronunciation)), round(each.score, 2)
            )
            for each in heard.decoded.hypotheses[: reporting.nbest]
        )
        confidence = round(self._confidence(heard), 4)
        if reporting.reject_below is not None:
            refused = confidence < reporting.reject_below
        else:
            least = self._model.config.confidence.reject_below
            refused = reporting.reject and self._confidence.to_reject_by(heard, confidence) < least
        start, end = map(seconds, heard.spoken)
        return Word(UNKNOWN if refused else nbest[0].word, start, end, confidence, nbest)

    @functools.cached_property
    def _verifier(self) -> "Verifier":
        from recognizer.alignment.verification import Verifier

        return Verifier((self if self._is_general else self.with_vocabulary())._decoder)

    def _warm_up(self) -> None:
        """Load the kernels now, so that a live stream's first word is not late."""
        power = power_spectrum(np.random.default_rng(0).normal(size=RATE // 2))
        propose_one([power], "noise", self._detector)
        observed, decoder = observe(self._model, power), self._decoder
        decoder.filler.fit(self._model.lexicon.phones[:1], decoder.search(observed.first_pass))  # any entry may not fit
        decoder(observed)
        if self._strings:
            self._strings(observed, None, ended=True)

"""A model with its vocabulary and prior. Every command that turns sound into words holds one of these."""

import functools
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self, get_args

import numpy as np

from recognizer.audio import RATE, Audio, open_audio, resample
from recognizer.endpointing.endpointer import propose_one
from recognizer.errors import ConfigError, suggest
from recognizer.files import PathLike, paths
from recognizer.frontend.spectrum import power_spectrum, seconds, spectra
from recognizer.language.phones import unstressed
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.language.written.pronouncing import with_transcripts
from recognizer.models.model import Model
from recognizer.recognition.confidence import FittedConfidence, FormulaConfidence
from recognizer.recognition.context import Context
from recognizer.recognition.results import Alternative, Transcription, Word
from recognizer.recognition.stream import Reporting, Stream
from recognizer.recognition.wake import Wake
from recognizer.recognition.wanted import Wanted, listed, prepare
from recognizer.resources import DETECTOR
from recognizer.search.lattice import Heard, SegmentSearch
from recognizer.search.observed import observe

if TYPE_CHECKING:
    from recognizer.alignment.responses import Verification
    from recognizer.alignment.verification import Verifier

SearchName = Literal["fast", "exhaustive"]
LOOKAHEAD = 3  # words of right context for an n-gram, unless the audio is live
_LEAST_FOR_A_COMMAND = 0.1  # even without `reject`, since programs act on commands
_GENERAL = Wanted()


class Recognizer:
    """A model with its vocabulary and word prior. Get one from `load`; several threads may share it."""

    def __init__(self, model: Model, wanted: Wanted = _GENERAL, detector: Path = DETECTOR) -> None:
        if wanted.search not in get_args(SearchName):
            raise ConfigError(f"unknown search '{wanted.search}'; {suggest(wanted.search, get_args(SearchName))}")
        self._model, self._wanted, self._detector = model, wanted, detector
        self._prepared = prepare(model, wanted)
        self._entries, self._decoder, self._strings = self._prepared[:3]
        self._formula = FormulaConfidence(self._decoder)
        is_fitted = model.config.confidence.fitted
        self._fitted = FittedConfidence(model.confidence, self._decoder) if model.confidence and is_fitted else None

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
        grammar: PathLike | None = None,
        examples: PathLike | None = None,
        wake: str | None = None,
        language: str | None = None,
        as_written: bool = False,
        settings: Iterable[str] = (),
    ) -> Self:
        """Load a model file, or "large", or else the bundled model.

        `vocabulary` is a file of words or the words themselves; without it, the whole lexicon is used.
        `lexicon` names files of further pronunciations. `lm` is "none", "unigram", an ARPA file or a file of
        plain text; it defaults to "unigram" for the whole lexicon and to "none" for a vocabulary.
        `phrases`, a file or a list too, has entries that are each heard whole. With `connected`, entries may run
        together with no pause. Without `guess`, words that no lexicon has are left out.

        `grammar` is a file of commands, and `examples` a corpus whose labels become entries. With `wake`, an entry
        counts only after that phrase. `language` is eSpeak NG's code for the entries' language. With `as_written`,
        words keep their capitals. Each of `settings` is a `key.path=value` for a key of `search` or `confidence`.
        """
        wanted = Wanted(
            vocabulary=listed(vocabulary),
            lexicon=tuple(paths(lexicon)),
            lm=lm,
            search=search,
            phrases=listed(phrases),
            grammar=grammar,
            examples=examples,
            wake=wake,
            language=language,
            connected=connected,
            as_written=as_written,
            guess=guess,
        )
        return cls(Model.load(model).with_settings(settings), wanted)

    def with_vocabulary(
        self,
        vocabulary: PathLike | Iterable[str] | None = None,
        *,
        phrases: PathLike | Iterable[str] | None = None,
        grammar: PathLike | None = None,
        examples: PathLike | None = None,
        wake: str | None = None,
        lm: PathLike | None = None,
        connected: bool = False,
    ) -> Self:
        """Return a recognizer for other entries, which shares this one's model. The other arguments of `load` stay."""
        wanted = replace(self._wanted, vocabulary=listed(vocabulary), phrases=listed(phrases), grammar=grammar)
        wanted = replace(wanted, examples=examples, wake=wake, lm=lm, connected=connected)
        return type(self)(self._model, wanted, self._detector)

    @property
    def left_out(self) -> dict[str, str]:
        """What was written in a list or grammar and is not heard, or does not come back so, each with the reason."""
        return dict(self._entries.left_out)

    def __reduce__(self) -> tuple[Callable[..., "Recognizer"], tuple]:
        return _unpickled, (self._pickled_model, self._wanted)

    @functools.cached_property
    def _pickled_model(self) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            self._model.save(path := Path(folder, "model.recog"))
            return path.read_bytes()

    def _reloaded(self) -> Self:
        return type(self)(self._model, self._wanted, self._detector)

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

    def verify(self, audio: Audio, text: str, *, rate: int = RATE, accept: Iterable[str] = ()) -> "Verification":
        """Check whether `text` or one of `accept` was said, when, and which sound was off.

        The vocabulary plays no part.
        """
        from recognizer.alignment.responses import judge

        accept = [accept] if isinstance(accept, str) else list(accept)
        lexicon = with_transcripts(self._entries.lexicon, [text, *accept], self._wanted.guess)
        with open_audio(audio, rate) as source:
            return judge(self._verifier, source, text, accept, lexicon)[0]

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
        forced = [(entry, phones) for entry in include if self._decoder.lists(entry) for phones in lexicon[entry]]
        return SegmentSearch(self._decoder, self._strings, self._entries.phrases, forced, single)

    def _context(self, lookahead: int | None) -> Context | None:
        ngram = self._prepared.ngram
        if not ngram or self._strings or lookahead is None:  # a string's search applies the n-gram itself
            return None
        return Context(ngram, self._decoder.options.prior_weight, lookahead)

    def _wake(self) -> Wake | None:
        def is_sure(heard: Heard) -> bool:
            return self._word(heard, Reporting(1, reject=True)).word != UNKNOWN

        return Wake(self._prepared.wake, is_sure) if self._prepared.wake else None

    def _word(self, heard: Heard, reporting: Reporting) -> Word:
        written, hypotheses = self._entries.written, heard.decoded.hypotheses
        nbest = tuple(
            Alternative(
                written.get(each.word, each.word), " ".join(unstressed(each.pronunciation)), round(each.score, 2)
            )
            for each in hypotheses[: reporting.nbest]
        )
        # The fit was made on English phones alone.
        judge = self._fitted if self._fitted and not heard.decoded.by_example else self._formula
        confidence, command = round(judge(heard), 4), hypotheses[0].command if self._wanted.grammar else None
        if reporting.reject_below is not None:
            refused = confidence < reporting.reject_below
        elif reporting.reject:
            refused = judge.to_reject_by(heard, confidence) < self._model.config.confidence.reject_below
        else:
            refused = bool(command) and confidence < _LEAST_FOR_A_COMMAND
        start, end = map(seconds, heard.spoken)
        if refused:
            return Word(UNKNOWN, start, end, confidence, nbest)
        word = Word(nbest[0].word, start, end, confidence, nbest)
        return replace(word, intent=command.intent, slots=command.slots) if command else word

    @functools.cached_property
    def _verifier(self) -> "Verifier":
        from recognizer.alignment.verification import Verifier

        known = self._model.lexicon.in_language(self._wanted.language).extended(self._wanted.lexicon)
        return Verifier.of(self._model, known)

    def _warm_up(self) -> None:
        """Load the kernels now, so that a live stream's first word is not late."""
        power = power_spectrum(np.random.default_rng(0).normal(size=RATE // 2))
        propose_one([power], "noise", self._detector)
        observed, decoder = observe(self._model, power), self._decoder
        decoder.filler.fit(self._model.lexicon.phones[:1], decoder.search(observed.first_pass))  # any entry may not fit
        decoder(observed)
        if self._strings:
            self._strings(observed, None, ended=True)


def _unpickled(model: bytes, wanted: Wanted) -> Recognizer:
    """A pool sends the recognizer with every task, so each process keeps the last one."""
    global _last_unpickled
    if _last_unpickled is None or _last_unpickled[:2] != (model, wanted):
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "model.recog")).write_bytes(model)
            _last_unpickled = model, wanted, Recognizer(Model.load(path), wanted)
    return _last_unpickled[2]


_last_unpickled: tuple[bytes, Wanted, Recognizer] | None = None

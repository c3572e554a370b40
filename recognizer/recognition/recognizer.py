"""What users hold: a model with what it listens for. It makes a `Pipeline` for each recording or stream."""

import functools
import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from recognizer.audio import RATE, Audio, Source, open_audio, resample
from recognizer.endpointing.endpointer import propose_one
from recognizer.files import PathLike
from recognizer.frontend.spectrum import power_spectrum
from recognizer.models.model import Model
from recognizer.recognition.decision import Recognized
from recognizer.recognition.graph import DecodingGraph
from recognizer.recognition.options import DecodeOptions, VocabularyOptions
from recognizer.recognition.pipeline import Pipeline
from recognizer.recognition.results import NBEST, Transcription
from recognizer.recognition.stream import Stream
from recognizer.resources import DETECTOR
from recognizer.search.observed import observe

if TYPE_CHECKING:
    from recognizer.alignment.verify.responses import ResponseRule, Verification
    from recognizer.alignment.verify.verifier import Verifier


class Recognizer:
    """A model with its vocabulary and word prior. Get one from `load`; several threads may share it."""

    def __init__(self, graph: DecodingGraph, detector: Path = DETECTOR) -> None:
        self.graph = graph
        self.model = graph.model
        self.detector = detector

    @classmethod
    def load(
        cls,
        model: PathLike | None = None,
        *,
        rescore: PathLike | None = None,
        settings: Iterable[str] = (),
        **options: Any,
    ) -> Self:
        """Load a model file, or "large", or else the bundled model.

        `options` say what to listen for. They are the fields of `VocabularyOptions`: vocabulary, phrases, grammar,
        examples, wake, connected, dictate, lm, lexicon, guess, language, as_written and search. `rescore` is a
        pretrained CTC model's name or folder. Each of `settings` is a `key.path=value` for a key of `search`,
        `confidence` or `ctc`.
        """
        checked = VocabularyOptions(**options)
        return cls.of(Model.load(model).with_rescorer(rescore).with_settings(settings), checked)

    @classmethod
    def of(cls, model: Model, options: VocabularyOptions | None = None, detector: Path = DETECTOR) -> Self:
        return cls(DecodingGraph.read(model, options or VocabularyOptions()), detector)

    def with_vocabulary(self, vocabulary: PathLike | Iterable[str] | None = None, **options: Any) -> Self:
        """Return a recognizer for other entries, which shares this one's model, lexicon and language."""
        others = self.graph.options.with_other_entries(vocabulary=vocabulary, **options)
        return self.of(self.model, others, self.detector)

    @property
    def left_out(self) -> dict[str, str]:
        """What was written in a list or grammar and is not heard, or does not come back so, each with the reason."""
        return dict(self.graph.entries.left_out)

    def decode(
        self,
        audio: Audio,
        *,
        rate: int = RATE,
        single: bool = False,
        nbest: int = NBEST,
        reject: bool | None = None,
        reject_below: float | None = None,
        pause: float | None = None,
    ) -> Transcription:
        """Recognize a file, given as a path, as its bytes or opened in binary mode, or an array of samples at `rate`.

        Words are found by their pauses, unless `single` says that there is only one. With a list, a grammar or
        examples, other speech becomes "<unk>", unless `reject` is False. `reject_below` is the confidence that an entry
        needs, and `pause` the longest pause inside a command, in seconds.
        """
        options = DecodeOptions(nbest, reject, reject_below, single, pause=pause)
        with open_audio(audio, rate) as source:
            return Transcription(tuple(result.word for result in self.recognize(source, options)))

    def stream(
        self,
        rate: int = RATE,
        reject: bool | None = None,
        *,
        reject_below: float | None = None,
        nbest: int = NBEST,
        pause: float | None = None,
    ) -> Stream:
        """Return an object that takes live audio at `rate` chunk by chunk, and gives each word soon after its end."""
        options = DecodeOptions(nbest, reject, reject_below, pause=pause).live()
        self.warm_up()
        return Stream(self.pipeline(options), rate)

    def verify(
        self, audio: Audio, text: str, *, rate: int = RATE, accept: Iterable[str] = (), response: "ResponseRule" = "any"
    ) -> "Verification":
        """Check whether `text` or one of `accept` was said, when, and which sound was off.

        `response` says which of several counts: "first", "last" or "any". The vocabulary plays no part.
        """
        from recognizer.alignment.phone_spelling import with_texts
        from recognizer.alignment.verify.trials import verify_trial

        answers = [text, accept] if isinstance(accept, str) else [text, *accept]
        lexicon = with_texts(self.graph.entries.lexicon.in_any_accent(), answers, self.graph.options.guess)
        with open_audio(audio, rate) as source:
            return verify_trial(self._verifier, source, answers, lexicon, response).verification

    def recognize(self, source: Source, options: DecodeOptions) -> Iterator[Recognized]:
        """Yield each entry of a recording as soon as it is final."""
        return self.pipeline(options, source.name).run(resample(source))

    def pipeline(self, options: DecodeOptions, name: str = "stream") -> Pipeline:
        return Pipeline.of(self.graph, options, self.detector, name)

    def warm_up(self) -> None:
        """Load the kernels now, so that a live stream's first word is not late."""
        power = power_spectrum(np.random.default_rng(0).normal(size=RATE // 2))
        propose_one([power], "noise", self.detector)
        observed = observe(self.model, power)
        decoder = self.graph.decoder
        one_phone = self.model.lexicon.phones[:1]  # the entries may all be too long to be fitted
        decoder.filler.fit(one_phone, decoder.first_pass(observed))
        decoded = decoder(observed)
        if decoded and self.graph.near_misses:
            self.graph.near_misses(decoded)
        if self.graph.second_opinion:
            self.graph.second_opinion.model.hear(np.zeros(RATE // 2, np.float32))
        if self.graph.strings:
            self.graph.strings(observed, None, ended=True)

    @functools.cached_property
    def _verifier(self) -> "Verifier":
        from recognizer.alignment.verify.verifier import Verifier

        options = self.graph.options
        return Verifier.of(self.model, self.model.lexicon.in_language(options.language).extended(options.lexicon))

    def __reduce__(self) -> tuple[Callable[..., "Recognizer"], tuple[bytes, bytes]]:
        return _unpickled, self._pickled

    @functools.cached_property
    def _pickled(self) -> tuple[bytes, bytes]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.recog")
            self.model.save(path)
            return path.read_bytes(), pickle.dumps(self.graph.inputs)


@functools.lru_cache(1)
def _unpickled(model: bytes, inputs: bytes) -> Recognizer:
    """A pool sends the recognizer with every task, so each process keeps the last one."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.recog")
        path.write_bytes(model)
        return Recognizer(DecodingGraph(Model.load(path), pickle.loads(inputs)))

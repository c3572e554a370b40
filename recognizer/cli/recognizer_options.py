"""The options that say what to listen for, which `decode`, `listen`, `serve` and `eval` share."""

import dataclasses
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from recognizer.cli import options

if TYPE_CHECKING:
    from recognizer.models.model import Model
    from recognizer.recognition.options import VocabularyOptions
    from recognizer.recognition.recognizer import Recognizer


@dataclasses.dataclass(frozen=True)
class RecognizerOptions:
    model: str | None
    rescore: str | None
    settings: tuple[str, ...]
    listened_for: dict[str, Any]  # fields of `VocabularyOptions`

    def vocabulary(self, **further: Any) -> "VocabularyOptions":
        """`further` are the fields that only some commands have a flag for."""
        from recognizer.recognition.options import VocabularyOptions

        return VocabularyOptions(**self.listened_for, **further)

    def load(self, **further: Any) -> "Recognizer":
        from recognizer.recognition.loading import load_recognizer

        return load_recognizer(self._load_model, self.vocabulary(**further))

    def _load_model(self) -> "Model":
        from recognizer.models.model import Model

        return Model.load(self.model).with_rescorer(self.rescore).with_settings(self.settings)


def vocabulary_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add a flag for most fields of `VocabularyOptions`. The command gets them all as its argument `chosen`."""

    @options.vocab
    @options.words
    @options.phrases
    @options.grammar
    @options.examples
    @options.wake
    @options.language
    @options.connected
    @options.as_written
    @options.search
    @options.lexicon
    @options.guess
    @options.rescore
    @options.decoding_settings
    @functools.wraps(command)
    def gathered(
        vocab: str | None, words: str | None, lexicons: tuple[str, ...], settings: tuple[str, ...], **arguments: Any
    ) -> Any:
        from recognizer.recognition.options import VocabularyOptions

        arguments |= {"vocabulary": options.vocabulary(vocab, words), "lexicon": lexicons}
        names = [field.name for field in dataclasses.fields(VocabularyOptions)]
        fields = {name: arguments.pop(name) for name in names if name in arguments}
        model = arguments.pop("model", None)
        chosen = RecognizerOptions(model, arguments.pop("rescore"), settings, fields)
        return command(chosen=chosen, **arguments)

    return gathered


def recognizer_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `vocabulary_options`, with one model and a prior that suits the vocabulary."""
    return options.model(options.lm(vocabulary_options(command)))

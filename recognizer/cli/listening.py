"""The options that say what to listen for, which `decode`, `listen`, `serve` and `eval` share."""

import dataclasses
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from recognizer.cli import options

if TYPE_CHECKING:
    from recognizer.models.model import Model
    from recognizer.recognition.recognizer import Recognizer


@dataclasses.dataclass(frozen=True)
class Listening:
    model: str | None
    vocab: str | None
    words: str | None
    settings: tuple[str, ...]
    wanted: dict[str, Any]  # the other fields of `Wanted`

    def recognizer(self) -> "Recognizer":
        from recognizer.recognition.first_run import load_recognizer

        return load_recognizer(self.model, self.with_model)

    def with_model(self, model: "Model") -> "Recognizer":
        from recognizer.recognition.recognizer import Recognizer
        from recognizer.recognition.wanted import Wanted

        wanted = Wanted(options.vocabulary(self.vocab, self.words), **self.wanted)
        return Recognizer(model.with_settings(self.settings), wanted)


def entry_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which gets their values together as its argument `listening`."""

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
    @options.decoding_settings
    @functools.wraps(command)
    def gathered(**arguments: Any) -> Any:
        names = (
            "phrases",
            "grammar",
            "examples",
            "wake",
            "language",
            "connected",
            "as_written",
            "lm",
            "search",
            "guess",
        )
        wanted = {name: arguments.pop(name) for name in names} | {"lexicon": arguments.pop("lexicons")}
        own = [arguments.pop(name, None) for name in ("model", "vocab", "words", "settings")]
        options.vocabulary(*own[1:3])
        return command(listening=Listening(*own, wanted), **arguments)  # type: ignore[call-arg]

    return gathered


def listening_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `entry_options`, with one model and a prior that suits the vocabulary."""
    return options.model(options.lm(entry_options(command)))

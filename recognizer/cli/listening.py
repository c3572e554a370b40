"""The options that say what to listen for, which `decode` and `listen` share."""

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
    phrases: str | None
    connected: bool
    lm: str | None
    search: str
    lexicons: tuple[str, ...]
    guess: bool
    settings: tuple[str, ...]

    def recognizer(self) -> "Recognizer":
        from recognizer.recognition.first_run import load_recognizer

        return load_recognizer(self.model, self.with_model)

    def with_model(self, model: "Model") -> "Recognizer":
        from recognizer.recognition.recognizer import Recognizer

        return Recognizer(
            model.with_settings(self.settings),
            options.vocabulary(self.vocab, self.words),
            self.lexicons,
            self.lm,
            self.search,
            phrases=self.phrases,
            connected=self.connected,
            guess=self.guess,
        )


def listening_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which gets their values together as its argument `listening`."""

    @options.model
    @options.vocab
    @options.words
    @options.phrases
    @options.connected
    @options.lm
    @options.search
    @options.lexicon
    @options.guess
    @options.decoding_settings
    @functools.wraps(command)
    def gathered(**arguments: Any) -> Any:
        own = {field.name: arguments.pop(field.name) for field in dataclasses.fields(Listening)}
        return command(listening=Listening(**own), **arguments)

    return gathered

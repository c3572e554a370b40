"""The options that say what to listen for, which `decode` and `listen` share."""

import dataclasses
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from recognizer.cli import options

if TYPE_CHECKING:
    from recognizer.models.model import Model
    from recognizer.recognition.engine import Engine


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

    def engine(self) -> "Engine":
        from recognizer.recognition.engine import Engine
        from recognizer.recognition.first_run import load_engine

        vocabulary = options.vocabulary(self.vocab, self.words)

        def build(model: "Model") -> Engine:
            entries: dict[str, Any] = {"phrases": self.phrases, "connected": self.connected, "guess": self.guess}
            return Engine(model, vocabulary, self.lexicons, self.lm, self.search, **entries)

        return load_engine(self.model, build)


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
    @functools.wraps(command)
    def gathered(**arguments: Any) -> Any:
        own = {field.name: arguments.pop(field.name) for field in dataclasses.fields(Listening)}
        return command(listening=Listening(**own), **arguments)

    return gathered

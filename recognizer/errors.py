"""The errors that a user can cause and mend. Each message names the file and the cause."""

import difflib
from collections.abc import Iterable


class RecogError(Exception):
    """The root of every error that `recog` raises on purpose."""


class AudioError(RecogError):
    """A recording cannot be used."""


class InputError(RecogError):
    """A manifest, transcript, word list, lexicon or language model cannot be used."""


class ConfigError(RecogError):
    """A config or an option is wrong."""


class ModelError(RecogError):
    """A model file cannot be read, or the model cannot do what was asked."""


class OutputError(RecogError):
    """A result cannot be written."""


def suggest(wrong: str, choices: Iterable[str]) -> str:
    """Return the clause of a message that names the nearest right spelling, or else all of them."""
    names = sorted(choices)
    if nearest := difflib.get_close_matches(wrong, names, n=1):
        return f"did you mean '{nearest[0]}'?"
    return "choose from " + ", ".join(names)


def some(names: Iterable[str], most: int = 10) -> str:
    """List the first few names and count the rest."""
    listed = list(names)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if len(listed) > most else "")

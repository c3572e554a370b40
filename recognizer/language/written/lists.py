"""Reading a user's list of words or phrases: plain lines, a Vosk JSON list, or a PocketSphinx keyword list."""

import json
import os
import re
from collections.abc import Iterable
from contextlib import suppress

from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.text import read_lines, without_comment

Listing = PathLike | Iterable[str]  # a file, or its entries

_THRESHOLD = re.compile(r"\s*/[0-9.]+(?:[eE][-+]?[0-9]+)?/\s*$")
_GRAMMAR = re.compile(
    r"""
      ^\s* \#JSGF | ^\s* (public\s+)? <[^<>\s]+> \s* = | ^intents:
    | \w \s* \| \s* [\w(\[<]                                   # (on|off)
    | \{ [\w.,:@-]+ \}                                         # {1..60}
    | \w \s* \[ [\w\s]+ \] | \[ [\w\s]+ \] \s* \w              # [the] lights
    """,
    re.VERBOSE,
)


def is_file(listing: Listing | None) -> bool:
    return isinstance(listing, str | os.PathLike)


def list_lines(listing: Listing | None) -> list[str]:
    """Return a list's lines. In a file, `#` starts a comment."""
    if not isinstance(listing, str | os.PathLike):
        return [_checked(line, "") for line in listing or ()]
    lines = list(read_lines(listing))
    if lines and re.match(r'\s*\[\s*("|$)', lines[0][1]):
        with suppress(ValueError, RecursionError):
            entries = json.loads("".join(line for _, line in lines))
            if all(isinstance(each, str) for each in entries):
                return [
                    _checked(each, f"{listing}: ") for text in entries if (each := text.replace("[unk]", "").strip())
                ]
    plain = [(number, without_comment(line)) for number, line in lines]
    # A lone `#` beside a comment line is an empty one. Elsewhere it is a key of a telephone.
    comments = {number for number, line in plain if not line}
    plain = [(n, line) for n, line in plain if line != "#" or comments.isdisjoint((n - 1, n + 1))]
    return [_checked(_THRESHOLD.sub("", line), f"{listing}:{number}: ") for number, line in plain]


def _checked(line: str, where: str) -> str:
    if len(line) < 1000 and _GRAMMAR.search(line):
        raise InputError(
            f"{where}'{line.strip()}' looks like a line of a grammar, and a list would take it for words to say; "
            "give the file to --grammar instead"
        )
    return line

"""Reading a user's list of words or phrases: plain lines, a Vosk JSON list, or a PocketSphinx keyword list."""

import json
import os
import re
from collections.abc import Iterable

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
_LONGEST_CHECKED_LINE = 1000  # characters; the search for a grammar's marks is slow on a longer one


def is_file(listing: Listing | None) -> bool:
    return isinstance(listing, str | os.PathLike)


def list_lines(listing: Listing | None) -> list[str]:
    """Return a list's lines. In a file, `#` starts a comment."""
    if not isinstance(listing, str | os.PathLike):
        return [_checked(line, "") for line in listing or ()]
    lines = dict(read_lines(listing))
    vosk_entries = _as_vosk_list(list(lines.values()))
    if vosk_entries is not None:
        return [_checked(entry, f"{listing}: ") for entry in vosk_entries]

    lines = {number: without_comment(line) for number, line in lines.items()}
    checked = []
    for number, line in lines.items():
        # A lone `#` beside a comment line is an empty one. Elsewhere it is a key of a telephone.
        is_empty_comment = line == "#" and "" in (lines.get(number - 1), lines.get(number + 1))
        if not is_empty_comment:
            checked.append(_checked(_THRESHOLD.sub("", line), f"{listing}:{number}: "))
    return checked


def _as_vosk_list(lines: list[str]) -> list[str] | None:
    """Return the entries without Vosk's `[unk]`, or None if the lines are not a JSON list of strings."""
    if not lines or not re.match(r'\s*\[\s*("|$)', lines[0]):
        return None
    try:
        items = json.loads("".join(lines))
    except (ValueError, RecursionError):
        return None
    if not all(isinstance(item, str) for item in items):
        return None
    entries = [item.replace("[unk]", "").strip() for item in items]
    return [entry for entry in entries if entry]


def _checked(line: str, where: str) -> str:
    if len(line) < _LONGEST_CHECKED_LINE and _GRAMMAR.search(line):
        raise InputError(
            f"{where}'{line.strip()}' looks like a line of a grammar, and a list would take it for words to say; "
            "give the file to --grammar instead"
        )
    return line

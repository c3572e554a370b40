"""One row of a corpus."""

import functools
import hashlib
import itertools
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from os.path import exists, isfile  # unlike Path's methods, these never raise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recognizer.audio import Source, open_file
from recognizer.audio.source import Span
from recognizer.errors import InputError

_NO_RECORDING_IS_LONGER = 1e9  # seconds


class Meaning(NamedTuple):
    """What a command asks for."""

    intent: str | None
    slots: str  # a JSON object


class Recording(NamedTuple):
    audio: Path
    text: str
    source: str  # the file and line that name it, for messages
    speaker: str = ""
    sentence: str = ""
    span: Span | None = None
    take: bool = False  # a list of words, one a line, read with pauses
    channel: int | None = None  # counted from 0; None for all of them together
    named_by_folder: bool = False  # the text is only the name of the folder that the audio is in
    columns: tuple[tuple[str, str], ...] = ()  # a manifest's other headings and cells, if they were asked for
    meaning: Meaning | None = None  # in place of a text

    def open(self) -> AbstractContextManager[Source]:
        """Open the part of the audio that this row is about."""
        return open_file(self.audio, self.span, self.channel)


def checked_span(start: float, end: float, source: str) -> Span:
    """An end of -1 is the recording's end."""
    good_start = 0 <= start < _NO_RECORDING_IS_LONGER
    good_end = end == -1 or start < end < _NO_RECORDING_IS_LONGER
    if not (good_start and good_end):
        raise InputError(f"{source}: the segment must end after it starts, and lie within a recording")
    return start, end


def fingerprinted(blocks: Iterator[np.ndarray]) -> tuple[int, Iterator[np.ndarray]]:
    """Return a number that tells a recording by its first samples, whatever its name or container, and its blocks."""
    first = next(blocks)
    rounded = np.round(first * 4096.0).astype(np.int64)
    digest = hashlib.blake2b(rounded.tobytes(), digest_size=7).digest()  # seven bytes always fit in an int64
    return int.from_bytes(digest), itertools.chain([first], blocks)


def locate(folder: Path, written: str) -> Path:
    """Find a path as Windows or macOS would: with backslashes, in any letter case, with accents in either form."""
    path = folder / written.replace("\\", "/")
    if exists(path):
        return path
    if exists(folder / written):
        return folder / written
    found = Path(path.anchor)
    for part in path.relative_to(found).parts:
        matches = [part] if exists(found / part) else _listing(found).get(_folded(part), [])
        if len(matches) != 1:
            return path
        found /= matches[0]
    return found


def siblings(path: Path, suffixes: Iterable[str]) -> list[Path]:
    """Return the files beside `path` that have its stem and one of `suffixes`, matched as `locate` would."""
    listing = _listing(path.parent)
    found = []
    for suffix in suffixes:
        exact = str(path).removesuffix(path.suffix) + suffix
        matches = listing.get(_folded(path.stem + suffix), [])
        if isfile(exact):
            found.append(Path(exact))
        elif len(matches) == 1 and isfile(path.parent / matches[0]):
            found.append(path.parent / matches[0])
    return found


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _listing(folder: Path) -> dict[str, list[str]]:
    try:
        return _listing_at(folder.absolute(), folder.stat().st_mtime_ns)
    except (OSError, ValueError):
        return {}


@functools.lru_cache(64)
def _listing_at(folder: Path, changed: int) -> dict[str, list[str]]:
    """Map folded names to the real ones. `changed` is only a key, so that the cache forgets a folder that changes."""
    names: dict[str, list[str]] = {}
    for path in folder.iterdir():
        names.setdefault(_folded(path.name), []).append(path.name)
    return names

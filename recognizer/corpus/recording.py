"""One row of a corpus."""

import functools
import hashlib
import itertools
import unicodedata
from collections.abc import Iterator
from contextlib import AbstractContextManager
from os.path import exists  # unlike Path.exists, it never raises
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recognizer.frontend.audio import Source, open_file


class Recording(NamedTuple):
    audio: Path
    text: str
    source: str  # the file and line that name it, for messages
    speaker: str = ""
    sentence: str = ""
    span: tuple[float, float] | None = None  # seconds
    take: bool = False  # a list of words, one a line, read with pauses
    channel: int | None = None  # counted from 0; None for all of them together

    def open(self) -> AbstractContextManager[Source]:
        """Open the part of the audio that this row is about."""
        return open_file(self.audio, self.span, self.channel)


def fingerprinted(blocks: Iterator[np.ndarray]) -> tuple[int, Iterator[np.ndarray]]:
    """Return a number that tells a recording by its first samples, whatever its name or container, and its blocks."""
    first = next(blocks)
    rounded = np.round(first * 4096.0).astype(np.int64)
    digest = hashlib.blake2b(rounded.tobytes(), digest_size=7).digest()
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


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _listing(folder: Path) -> dict[str, list[str]]:
    try:
        return _listing_at(folder.resolve(), folder.stat().st_mtime_ns)
    except (OSError, ValueError):
        return {}


@functools.lru_cache(64)
def _listing_at(folder: Path, changed: int) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for path in folder.iterdir():
        names.setdefault(_folded(path.name), []).append(path.name)
    return names

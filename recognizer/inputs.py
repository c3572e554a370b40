"""Which files a piece of work has read: so that none of them is written over, and a server sees when one changes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from recognizer.errors import OutputError


class _Stamp(NamedTuple):
    identity: tuple[int, int]  # the same under every name and link
    changed_ns: int
    size: int


class InputFiles:
    def __init__(self) -> None:
        self.stamps: dict[str, _Stamp | None] = {}  # by path; None for a file that was looked for in vain
        self.paths: dict[tuple[int, int], str] = {}  # by identity

    def add(self, path: str) -> None:
        if path not in self.stamps:
            stamp = self.stamps[path] = _stamp(path)
            if stamp:
                self.paths[stamp.identity] = path

    def have_changed(self) -> bool:
        return any(_stamp(path) != stamp for path, stamp in self.stamps.items())


_noting: ContextVar[tuple[InputFiles, ...]] = ContextVar("noting", default=())


@contextmanager
def noting_inputs() -> Iterator[InputFiles]:
    """Gather the files that this thread reads. Such blocks may be nested."""
    inputs = InputFiles()
    before = _noting.set((*_noting.get(), inputs))
    try:
        yield inputs
    finally:
        _noting.reset(before)


def note_input(path: str | os.PathLike[str]) -> None:
    """Say that a user's file is about to be read."""
    for inputs in _noting.get():
        inputs.add(os.fspath(path))


def check_not_an_input(output: str | os.PathLike[str]) -> None:
    stamp = _stamp(os.fspath(output))
    for inputs in _noting.get():
        if stamp and stamp.identity in inputs.paths:
            name = inputs.paths[stamp.identity]
            same = "" if name == os.fspath(output) else f", as {name}"
            raise OutputError(f"{output}: not replaced, because this command reads it{same}; choose another output")


def _stamp(path: str) -> _Stamp | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return _Stamp((status.st_dev, status.st_ino), status.st_mtime_ns, status.st_size)

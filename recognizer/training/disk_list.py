"""A list that lives on disk, so that training's memory does not grow with the corpus."""

import copy
import os
import pickle
import tempfile
import threading
import weakref
from array import array
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Self, TypeVar

Item = TypeVar("Item")


class _File:
    """It has no name, so it goes when the run does, however that ends, and nothing else can write to it."""

    def __init__(self, folder: Path | None) -> None:
        self.stream = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self.lock = threading.Lock()
        weakref.finalize(self, self.stream.close)

    def read(self, start: int, size: int) -> bytes:
        if hasattr(os, "pread"):  # forked processes share the file's position, so do without it
            return os.pread(self.stream.fileno(), size, start)
        with self.lock:
            self.stream.seek(start)
            return self.stream.read(size)


class DiskList(Sequence[Item]):
    """Reading an item gives a new copy of it. Threads and forked processes may all read it."""

    def __init__(self, items: Iterable[Item] = (), folder: Path | None = None) -> None:
        self.folder = folder
        self._file = _File(folder)
        self._starts = array("q")
        self._sizes = array("q")
        for item in items:
            self.append(item)

    def append(self, item: Item) -> None:
        data = pickle.dumps(item, pickle.HIGHEST_PROTOCOL)
        with self._file.lock:
            self._starts.append(self._file.stream.seek(0, 2))
            self._sizes.append(self._file.stream.write(data))
            self._file.stream.flush()

    def select(self, places: Sequence[int]) -> Self:
        """Return some of the items, without copying them."""
        chosen = copy.copy(self)
        chosen._starts = array("q", (self._starts[place] for place in places))
        chosen._sizes = array("q", (self._sizes[place] for place in places))
        return chosen

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return self.select(range(len(self))[place])
        return pickle.loads(self._file.read(self._starts[place], self._sizes[place]))

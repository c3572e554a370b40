"""Finished stages of a training run, kept in one file beside the output until the model is saved."""

import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from recognizer.emissions.base import Arrays
from recognizer.errors import ModelError
from recognizer.models.archive import nest, read_archive, unnest, write_archive

log = logging.getLogger(__name__)


class Checkpoint:
    def __init__(self, path: Path | None = None, key: str = "") -> None:
        """`key` stands for the config and the data: a file from a run with another key is ignored."""
        self.path, self.key = path, key
        self.arrays: Arrays = {}
        if path:
            with suppress(ModelError):
                header, arrays = read_archive(path)
                self.arrays = arrays if header.get("key") == key else {}

    def stage(self, name: str, run: Callable[[], Arrays]) -> Arrays:
        """Return what `run` gives, or what it gave in a run that was stopped."""
        if done := unnest(name, self.arrays):
            log.info("resuming after the stage '%s'", name)
            return done
        result = run()
        if self.path:
            self.arrays |= nest(name, result)
            write_archive(self.path, {"key": self.key}, self.arrays)
        return result

    def discard(self) -> None:
        if self.path:
            self.path.unlink(missing_ok=True)

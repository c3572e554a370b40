"""How far a training run has got, kept in one file beside the output until the model is saved."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from recognizer.archive import Arrays, nest, read_archive, unnest, write_archive
from recognizer.errors import ModelError
from recognizer.training.world import ALONE, World

log = logging.getLogger(__name__)


_SECONDS_BETWEEN_SAVES = 60


class Checkpoint:
    def __init__(self, path: Path | None = None, key: str = "", world: World = ALONE) -> None:
        """`key` stands for the config and the data: a file from a run with another key is ignored.

        Only the first process of a `world` reads and writes the file.
        """
        self.path = None if world.rank else path
        self.key = key
        self.arrays: Arrays = {}
        self.saved_at = time.monotonic()
        if self.path:
            with suppress(ModelError):
                header, arrays = read_archive(self.path)
                self.arrays = arrays if header.get("key") == key else {}
                if not self.arrays:
                    log.warning(
                        "%s is from a run with another config, corpus or number of processes; starting anew", self.path
                    )
        self.arrays = world.first(self.arrays)

    def stage(self, name: str, run: Callable[[], Arrays]) -> Arrays:
        """Return what `run` gives, or what it gave in a run that was stopped."""
        if done := unnest(name, self.arrays):
            log.info("resuming after the stage '%s'", name)
            return done
        result = run()
        self._save(nest(name, result))
        return result

    def is_due(self) -> bool:
        return time.monotonic() - self.saved_at >= _SECONDS_BETWEEN_SAVES

    def save_partial(self, name: str, arrays: Arrays) -> None:
        self._save(nest(f"partial/{name}", arrays))

    def partial(self, name: str) -> Arrays:
        """Return what an unfinished stage last saved, if anything."""
        if saved := unnest(f"partial/{name}", self.arrays):
            log.info("resuming within the stage '%s'", name)
        return saved

    def _save(self, arrays: Arrays) -> None:
        if self.path:
            finished = {name: values for name, values in self.arrays.items() if not name.startswith("partial/")}
            self.arrays = finished | arrays
            write_archive(self.path, {"key": self.key}, self.arrays)
        self.saved_at = time.monotonic()

    def discard(self) -> None:
        if self.path:
            self.path.unlink(missing_ok=True)

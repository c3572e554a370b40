"""Ctrl-C while live input is being read."""

import signal
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeVar

Block = TypeVar("Block")


class Interruption:
    """Lets Ctrl-C end live input as if it had run out, so that what was heard is still printed."""

    def __init__(self) -> None:
        self.happened = self._waiting = False

    def ending(self, blocks: Iterable[Block]) -> Iterator[Block]:
        usual = signal.signal(signal.SIGINT, self._handle)
        try:
            with suppress(KeyboardInterrupt):
                self._waiting = True
                for block in blocks:
                    self._waiting = False
                    yield block
                    self._waiting = True
                    if self.happened:
                        return
        finally:
            signal.signal(signal.SIGINT, usual)

    def _handle(self, number: int, frame: object) -> None:
        """Only a wait for input is broken off. Work on a block goes on to its end, unless the key is pressed again."""
        pressed_before = self.happened
        self.happened = True
        if self._waiting or pressed_before:
            raise KeyboardInterrupt

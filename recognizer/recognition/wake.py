"""Letting through only the commands that a wake phrase has called for."""

from collections.abc import Callable, Iterable

from recognizer.frontend.spectrum import FRAMES_A_SECOND
from recognizer.search.lattice import Heard

AWAKE_SECONDS = 5


class Wake:
    """Serves one stream. Each wake phrase admits one command, which must begin within `AWAKE_SECONDS`."""

    def __init__(self, entry: str, is_sure: Callable[[Heard], bool]) -> None:
        """Any speech is nearest to some entry, so a wake phrase counts only if it `is_sure`."""
        self.entry, self.is_sure = entry, is_sure
        self.until = -1  # a frame

    def __call__(self, found: Iterable[Heard]) -> list[Heard]:
        admitted = []
        for heard in found:
            best = heard.decoded.hypotheses[0]
            is_awake, is_sure = heard.spoken[0] <= self.until, self.is_sure(heard)
            if best.word in ("", self.entry):
                if is_sure:
                    self.until = heard.spoken[1] + AWAKE_SECONDS * FRAMES_A_SECOND
            elif is_awake or (is_sure and best.command and best.command.woken):
                admitted.append(heard)
                self.until = -1 if is_sure else self.until  # a cough does not use it up
        return admitted

"""From one recording's or stream's spectra to its words, as they arrive."""

from collections.abc import Iterable, Iterator

import numpy as np

from recognizer.endpointing.endpointer import Endpointer
from recognizer.endpointing.loudness import Segment
from recognizer.frontend.spectrum import NO_FRAMES
from recognizer.recognition.joining import Final, Joiner
from recognizer.search.decoder import Decoded


class Hearing:
    """The finder's stretches go to a joiner, which also learns how long the pause after them has lasted."""

    def __init__(self, joiner: Joiner) -> None:
        self.finder, self.joiner = Endpointer(), joiner

    @property
    def is_idle(self) -> bool:
        return not self.finder.odds and not self.joiner.waiting

    def feed(self, power: np.ndarray, last: bool = False) -> Final:
        """Return the words that these frames make final; with `last`, all that are left."""
        final = [word for speech in self.finder.feed(power, last) for word in self.joiner.push(speech)]
        return final + (self.joiner.finish() if last else self.joiner.quiet_until(self.finder.settled))

    def run(self, spectra: Iterable[np.ndarray]) -> Iterator[tuple[Segment, Decoded]]:
        for power in spectra:
            yield from self.feed(power)
        yield from self.feed(NO_FRAMES, last=True)

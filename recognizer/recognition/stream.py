"""Recognition of audio as it arrives. A file is a stream that ends."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from recognizer.audio.resampler import Resampler
from recognizer.endpointing.endpointer import Endpointer
from recognizer.errors import AudioError, ConfigError
from recognizer.frontend.spectrum import Framer
from recognizer.recognition.results import Word
from recognizer.search.lattice import Heard

if TYPE_CHECKING:
    from recognizer.recognition.recognizer import Recognizer

Chunk = np.ndarray | bytes | bytearray | memoryview

# Between words, audio is taken 120 ms at a time to save CPU. That is caught up before even a short word could end.
_IDLE_SAMPLES = 1920
_MOST_CHANNELS = 32


@dataclass(frozen=True)
class Reporting:
    """How what was heard becomes a `Word`."""

    nbest: int = 5
    reject: bool = False  # give "<unk>" if the model takes the speech for something outside the vocabulary
    reject_below: float | None = None  # instead, if its confidence is under this

    def __post_init__(self) -> None:
        if self.nbest < 1:
            raise ConfigError(f"nbest must be at least 1, not {self.nbest}")
        if self.reject_below is not None and not 0 <= self.reject_below <= 1:
            raise ConfigError(f"reject_below must be from 0 to 1, not {self.reject_below}")

    @property
    def rejects(self) -> bool:
        return self.reject or self.reject_below is not None


class Stream:
    """One live source. Get it from `Recognizer.stream`. The words do not depend on how the audio is cut into chunks."""

    def __init__(self, recognizer: "Recognizer", rate: int, reporting: Reporting, lookahead: int | None = 0) -> None:
        """`lookahead` is how many later words an n-gram may wait for."""
        self._recognizer, self._reporting = recognizer, reporting
        self._resampler, self._framer, self._endpointer = Resampler(rate), Framer(), Endpointer(recognizer._detector)
        self._search, self._context = recognizer._segment_search(), recognizer._context(lookahead)
        self._wake = recognizer._wake()
        self._ready: list[Heard] = []
        self._half_sample = b""
        self._channels_first: bool | None = None
        self._held = np.zeros(0, np.float32)
        self._finished = False

    def feed(self, chunk: Chunk) -> list[Word]:
        """Take samples, as an array or as 16-bit little-endian mono bytes, and return the words that became final.

        An array is (samples,), or has its channels on the shorter of two axes, at any scale.
        """
        return self._take(self._samples(chunk))

    def _take(self, samples: np.ndarray) -> list[Word]:
        if self._finished:
            raise AudioError("stream: it has been finished; get a new one from Recognizer.stream()")
        self._held = np.concatenate([self._held, self._resampler.feed(samples)])
        is_idle = not (self._endpointer.log_odds or self._search.unsettled or self._ready)
        return [] if is_idle and len(self._held) < _IDLE_SAMPLES else self._words(last=False)

    def finish(self) -> list[Word]:
        """End the stream, and return the words that were still under way."""
        if self._finished:
            return []
        self._finished = True
        self._held = np.concatenate([self._held, self._resampler.finish()])
        return self._words(last=True)

    def switch(self, recognizer: "Recognizer") -> None:
        """Listen with another recognizer from now on. It also hears the speech that has given no word yet."""
        unsettled, last = self._search.unsettled, self._search.last
        self._recognizer, self._search, self._context = recognizer, recognizer._segment_search(), recognizer._context(0)
        self._wake = recognizer._wake()
        heard = [each for proposal in unsettled for each in self._search.push(proposal)]
        self._ready = [each for each in heard if not last or sum(each.spoken) / 2 > last[0].spoken[1]]

    def _samples(self, chunk: Chunk) -> np.ndarray:
        if isinstance(chunk, str):
            raise AudioError("stream: expected samples or bytes, not text; `Recognizer.decode` takes a file's name")
        if isinstance(chunk, list | tuple | np.ndarray) or memoryview(chunk).itemsize > 1:
            return self._by_channel(np.asarray(chunk))
        data = self._half_sample + bytes(chunk)
        self._half_sample = data[len(data) // 2 * 2 :]
        return np.frombuffer(data, "<i2", len(data) // 2)

    def _by_channel(self, array: np.ndarray) -> np.ndarray:
        """Return (samples, channels). A chunk may be shorter than it is wide, so the first one settles the layout."""
        if array.ndim != 2 or not array.size:
            return array
        if self._channels_first is None:
            self._channels_first = array.shape[0] < array.shape[1] > _MOST_CHANNELS
        return array.T if self._channels_first else array

    def _words(self, last: bool) -> list[Word]:
        samples, self._held = self._held, self._held[:0]
        return [self._recognizer._word(each, self._reporting) for each in self._hear(samples, last)]

    def _hear(self, samples: np.ndarray, last: bool) -> list[Heard]:
        """Take samples at 16 kHz through the endpointer, the segment search and the n-gram."""
        heard, self._ready = self._ready, []
        if len(power := self._framer.feed(samples)) or last:
            heard += [each for proposal in self._endpointer.feed(power, last) for each in self._search.push(proposal)]
            heard += self._search.finish() if last else self._search.quiet_until(self._endpointer.settled)
        heard = self._context(heard, last) if self._context else heard
        return self._wake(heard) if self._wake else heard

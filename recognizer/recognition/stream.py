"""Live audio, in whatever chunks it comes, on its way into a pipeline."""

from typing import Protocol

import numpy as np

from recognizer.audio.resampler import Resampler
from recognizer.errors import AudioError
from recognizer.recognition.decision import Recognized
from recognizer.recognition.graph import DecodingGraph
from recognizer.recognition.pipeline import Pipeline
from recognizer.recognition.results import Word

Chunk = np.ndarray | bytes | bytearray | memoryview

# Between words, audio is taken in larger blocks to save CPU. That is caught up before a word of 0.3 s could be given.
_IDLE_SECONDS = 0.4
_MOST_CHANNELS = 32


class HasGraph(Protocol):
    """A `Recognizer`."""

    graph: DecodingGraph


class Stream:
    """One live source. Get it from `Recognizer.stream`. The words do not depend on how the audio is cut into chunks."""

    def __init__(self, pipeline: Pipeline, rate: int) -> None:
        self.pipeline = pipeline
        self._resampler = Resampler(rate)
        self._half_sample = b""
        self._channels_first: bool | None = None
        self._idle_samples = _IDLE_SECONDS * rate
        self._finished = False

    def feed(self, chunk: Chunk) -> list[Word]:
        """Take samples, as an array or as 16-bit little-endian mono bytes, and return the words that became final.

        An array is (samples,), or has its channels on the shorter of two axes, at any scale.
        """
        return self.feed_samples(self._samples(chunk))

    def feed_samples(self, samples: np.ndarray) -> list[Word]:
        """Do as `feed` does, for an array that is known to be (samples,) or (samples, channels)."""
        if self._finished:
            raise AudioError("stream: it has been finished; get a new one from Recognizer.stream()")
        self._resampler.hold(samples)
        if self.pipeline.is_idle and self._resampler.held < self._idle_samples:
            return []
        return _words(self.pipeline.feed(self._resampler.ready()))

    def finish(self) -> list[Word]:
        """End the stream, and return the words that were still under way."""
        if self._finished:
            return []
        self._finished = True
        return _words(self.pipeline.feed(self._resampler.finish()) + self.pipeline.finish())

    def switch(self, recognizer: HasGraph) -> None:
        """Listen with another recognizer from now on. It also hears the speech that has given no word yet."""
        self.pipeline = self.pipeline.continued_with(recognizer.graph)

    def _samples(self, chunk: Chunk) -> np.ndarray:
        if isinstance(chunk, str):
            raise AudioError("stream: expected samples or bytes, not text; `Recognizer.decode` takes a file's name")
        if isinstance(chunk, list | tuple | np.ndarray) or memoryview(chunk).itemsize > 1:
            return self._by_channel(np.asarray(chunk))
        data = self._half_sample + bytes(chunk)
        count = len(data) // 2
        self._half_sample = data[2 * count :]
        return np.frombuffer(data, "<i2", count)

    def _by_channel(self, array: np.ndarray) -> np.ndarray:
        """Return (samples, channels). A chunk may be shorter than it is wide, so the first one settles the layout."""
        if array.ndim != 2 or not array.size:
            return array
        if self._channels_first is None:
            rows, columns = array.shape
            self._channels_first = columns > rows and columns > _MOST_CHANNELS
        return array.T if self._channels_first else array


def _words(results: list[Recognized]) -> list[Word]:
    return [result.word for result in results]

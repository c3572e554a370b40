"""Recognition of audio that a program hands over as it gets it."""

from collections import deque

import numpy as np

from recognizer.audio.resampler import Resampler
from recognizer.errors import AudioError
from recognizer.frontend.spectrum import Framer
from recognizer.recognition.engine import Engine, Rejection
from recognizer.recognition.hearing import Hearing
from recognizer.recognition.results import Word
from recognizer.search.decoder import Decoded

Chunk = np.ndarray | bytes | bytearray | memoryview

# Between words, audio is taken 120 ms at a time to save CPU. That is caught up before even a short word could end.
_IDLE_SAMPLES = 1920


class Stream:
    """One live source. Get it from `Recognizer.stream`. The words do not depend on how the audio is cut into chunks."""

    def __init__(self, engine: Engine, rate: int, nbest: int, rejection: Rejection) -> None:
        self._engine, self._nbest, self._rejection = engine, nbest, rejection
        self._resampler, self._framer, self._hearing = Resampler(rate), Framer(), Hearing(engine.joiner())
        self._half_sample = b""
        self._held = np.zeros(0, np.float32)
        self._finished = False
        # A live n-gram looks at no later word, so it gives one word for each that it is given.
        self._unranked: deque[Decoded] = deque()
        self._ranked = iter(engine.in_sentence(iter(self._unranked.popleft, None), live=True))

    def feed(self, chunk: Chunk) -> list[Word]:
        """Take samples, as an array or as 16-bit little-endian mono bytes, and return the words that became final.

        An array is (samples,) or (samples, channels), at any scale.
        """
        if self._finished:
            raise AudioError("stream: it has been finished; get a new one from Recognizer.stream()")
        return self._words(self._resampler.feed(self._samples(chunk)), last=False)

    def finish(self) -> list[Word]:
        """End the stream, and return the words that were still under way."""
        if self._finished:
            return []
        self._finished = True
        return self._words(self._resampler.finish(), last=True)

    def _samples(self, chunk: Chunk) -> np.ndarray:
        if isinstance(chunk, str):
            raise AudioError("stream: expected samples or bytes, not text; `Recognizer.decode` takes a file's name")
        if isinstance(chunk, list | tuple | np.ndarray) or memoryview(chunk).itemsize > 1:
            return np.asarray(chunk)
        data = self._half_sample + bytes(chunk)
        self._half_sample = data[len(data) // 2 * 2 :]
        return np.frombuffer(data, "<i2", len(data) // 2)

    def _words(self, samples: np.ndarray, last: bool) -> list[Word]:
        self._held = np.concatenate([self._held, samples])
        if self._hearing.is_idle and len(self._held) < _IDLE_SAMPLES and not last:
            return []
        power, self._held = self._framer.feed(self._held), self._held[:0]
        words = []
        for speech, decoded in self._hearing.feed(power, last) if len(power) or last else ():
            self._unranked.append(decoded)
            words.append(self._engine.word(speech, next(self._ranked), self._nbest, self._rejection))
        return words

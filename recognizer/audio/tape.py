"""The latest samples of a stream, for a model that hears a waveform after the search has found the words."""

import math
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np


class Tape:
    def __init__(self, kept: float = math.inf, start: int = 0) -> None:
        """At least `kept` samples before the newest block stay. The first sample has the number `start`."""
        self.kept = kept
        self.blocks: deque[tuple[int, np.ndarray]] = deque()  # each with the number of its first sample
        self.end = start

    def append(self, samples: np.ndarray) -> None:
        while len(self.blocks) > 1 and self.blocks[1][0] < self.end - self.kept:
            self.blocks.popleft()
        self.blocks.append((self.end, samples.astype(np.float32)))
        self.end += len(samples)

    def recording(self, blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """Pass the blocks on, and keep them."""
        for samples in blocks:
            self.append(samples)
            yield samples

    def between(self, start: int, end: int) -> np.ndarray:
        """What is not on the tape is silence."""
        excerpt = np.zeros(end - start, np.float32)
        for first, samples in self.blocks:
            low = max(start, first)
            high = min(end, first + len(samples))
            if low < high:
                excerpt[low - start : high - start] = samples[low - first : high - first]
        return excerpt

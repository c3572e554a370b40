"""A word as the target model sees it: a row of symbols, each with its length."""

from typing import NamedTuple

import numpy as np


class Segmentation(NamedTuple):
    symbols: np.ndarray  # one a segment
    durations: np.ndarray

    def by_frame(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each frame's symbol, and whether it starts a segment."""
        starts = np.zeros(self.durations.sum(), bool)
        starts[np.cumsum(self.durations) - self.durations] = True
        return np.repeat(self.symbols, self.durations), starts

    def shifted(self, frames: int) -> "Segmentation":
        """Move every boundary, as far as leaves the first and the last segment a frame."""
        durations = self.durations.copy()
        frames = min(max(frames, 1 - durations[0]), durations[-1] - 1)
        durations[0] += frames
        durations[-1] -= frames
        return Segmentation(self.symbols, durations)

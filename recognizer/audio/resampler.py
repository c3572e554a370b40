"""From samples at any rate, on any number of channels, to mono at 16 kHz.

Two things are measured on the signal: its DC offset, and which channels oppose the loudest. Both are taken over
windows that are counted from the first sample, so the result is the same however the signal was cut into blocks.
A stored recording has windows of ten seconds. A live one cannot wait that long, and has windows of 40 ms; as each
frame of a spectrum loses its own mean, the spectra hardly show which was used.
"""

from collections.abc import Iterator

import numpy as np
import soxr

from recognizer.audio.source import LIVE_BLOCK_SECONDS, STORED_BLOCK_SECONDS, Source, check_rate
from recognizer.errors import AudioError

RATE = 16000
_SHORTEST_SECONDS = 0.1
_LOUDEST = 1e12  # a larger sample counts as infinite
_NOTHING = np.zeros(0, np.float32)


class Resampler:
    """Takes a signal block by block. `feed` and `finish` each return the samples that became ready, perhaps none."""

    def __init__(self, rate: int, name: str = "stream", *, live: bool = True) -> None:
        check_rate(rate, name)
        self.name = name
        self.count = 0  # of the samples that were fed
        self.held = 0  # of those that have not been returned
        self._window = int(rate * (LIVE_BLOCK_SECONDS if live else STORED_BLOCK_SECONDS))
        self._resampler = None if rate == RATE else soxr.ResampleStream(rate, RATE, 1, dtype="float32")
        self._channels = 0
        self._waiting: list[np.ndarray] = []
        self._offset: np.ndarray | None = None
        self._products = np.zeros(())  # of each channel with each, over all the windows so far

    def feed(self, block: np.ndarray) -> np.ndarray:
        self.hold(block)
        return self.ready()

    def hold(self, block: np.ndarray) -> None:
        """Take real numbers of any scale, as (samples,) or (samples, channels). The block is copied."""
        if block.size:
            self._waiting.append(self._checked(block))
            self.held += len(block)
            self.count += len(block)

    def ready(self) -> np.ndarray:
        if self._channels == 1 and self._offset is not None:  # nothing is left to measure
            return self.flush()
        if self.held < self._window:
            return _NOTHING
        return self._release(self.held - self.held % self._window)

    def flush(self) -> np.ndarray:
        """Stop waiting for the present window to fill."""
        return self._release(self.held) if self.held else _NOTHING

    def finish(self) -> np.ndarray:
        rest = self.flush()
        if self._resampler is None:
            return rest
        resampler, self._resampler = self._resampler, None
        return np.concatenate([rest, resampler.resample_chunk(_NOTHING, last=True)])

    def _checked(self, block: np.ndarray) -> np.ndarray:
        if block.ndim not in (1, 2) or block.dtype.kind not in "iuf":
            raise AudioError(f"{self.name}: expected real numbers in 1 or 2 dimensions, not {block.dtype}{block.shape}")
        is_bounded = block.dtype.kind != "f" and block.itemsize <= 4
        if not is_bounded and not -_LOUDEST < float(block.min()) <= float(block.max()) < _LOUDEST:
            raise AudioError(f"{self.name}: the audio holds NaN or infinite samples")
        columns = block.astype(np.float32, order="C").reshape(len(block), -1)
        if not self._channels:
            self._channels = columns.shape[1]
        if columns.shape[1] != self._channels:
            raise AudioError(f"{self.name}: a block of {columns.shape[1]} channels follows ones of {self._channels}")
        return columns

    def _release(self, count: int) -> np.ndarray:
        samples = _together(self._waiting)
        self.held -= count
        self._waiting = [samples[count:]] if self.held else []
        ready = samples[:count]
        if self._offset is None:
            self._offset = ready[: self._window].mean(axis=0)  # left in, it would make the resampler click
        ready -= self._offset
        if self._channels == 1:
            mono = ready[:, 0]
        else:
            mono = _together([self._mixed(ready[at : at + self._window]) for at in range(0, count, self._window)])
        return self._resampler.resample_chunk(mono) if self._resampler else mono

    def _mixed(self, window: np.ndarray) -> np.ndarray:
        """Add the channels. One that opposes the loudest is turned over, so that they do not cancel."""
        self._products = self._products + window.T @ window
        loudest = self._products.diagonal().argmax()
        return window @ np.sign(self._products[loudest]).astype(np.float32)


def resample(source: Source) -> Iterator[np.ndarray]:
    """Check a source and yield it as mono float32 at 16 kHz."""
    resampler = Resampler(source.rate, source.name, live=source.live)
    for block in source.blocks:
        if len(ready := resampler.feed(block)):
            yield ready
    if resampler.count == 0:
        raise AudioError(f"{source.name}: the audio has no samples")
    if resampler.count < _SHORTEST_SECONDS * source.rate:
        raise AudioError(f"{source.name}: too short for a word: {1000 * resampler.count / source.rate:.0f} ms")
    # The resampler's tail is a block of its own: the fingerprints in stored models are of the first block without it.
    for rest in (resampler.flush(), resampler.finish()):
        if len(rest):
            yield rest


def _together(blocks: list[np.ndarray]) -> np.ndarray:
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)

"""A recording as a run of blocks, and the ways to cut such a run."""

import sys
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from recognizer import limits
from recognizer.errors import AudioError

STORED_BLOCK_SECONDS = 10.0
LIVE_BLOCK_SECONDS = 0.04

Span = tuple[float, float]  # seconds; a negative end is the recording's end


class Source(NamedTuple):
    """A recording as it is stored: blocks of (samples, channels) at `rate`."""

    name: str
    rate: int
    blocks: Iterable[np.ndarray]
    live: bool = False  # the blocks arrive as they are spoken, so none may be held back for long
    seconds: float | None = None  # about how long it is, if that is known before it is read


def check_rate(rate: int, name: str) -> None:
    if not 4000 <= rate <= 384000:
        raise AudioError(f"{name}: the sample rate is {rate} Hz; it must be 4,000 to 384,000")


def check_length(seconds: float, name: str) -> None:
    if seconds > limits.RECORDING_SECONDS:
        raise AudioError(f"{name}: longer than the limit of {limits.RECORDING_SECONDS // 3600} hours")


def cut(source: Source, span: Span | None, position: int = 0) -> Source:
    """Keep a span, in blocks of ten seconds. `position` is the number of the first sample that `source` gives."""
    inside = _samples_in(source, span, position)
    block_length = int(source.rate * STORED_BLOCK_SECONDS)
    return source._replace(blocks=_in_blocks(inside, block_length))


def one_channel(source: Source, channel: int) -> Source:
    def blocks() -> Iterator[np.ndarray]:
        for block in source.blocks:
            if channel >= block.shape[1]:
                raise AudioError(f"{source.name}: no channel {channel}: it has {block.shape[1]}, counted from 0")
            yield block[:, [channel]]

    return source._replace(blocks=blocks())


def _samples_in(source: Source, span: Span | None, position: int) -> Iterator[np.ndarray]:
    """A span may end up to half a second after the recording."""
    start_seconds, end_seconds = span or (0, -1)
    has_end = end_seconds >= 0
    start = round(start_seconds * source.rate)
    end = round(end_seconds * source.rate) if has_end else sys.maxsize
    for block in source.blocks:
        check_length((position + len(block)) / source.rate, source.name)
        yield block[max(start - position, 0) : max(end - position, 0)]
        position += len(block)
        if position >= end:
            return
    ends_too_late = has_end and end > position + source.rate // 2
    if span and (start >= position or ends_too_late):
        length = position / source.rate
        raise AudioError(
            f"{source.name}: the segment {start_seconds:g}-{end_seconds:g} s is outside its {length:.2f} s"
        )


def _in_blocks(pieces: Iterable[np.ndarray], block_length: int) -> Iterator[np.ndarray]:
    """Regroup samples. The fingerprints in stored models depend on where the first block ends."""
    waiting = []
    count = 0
    for piece in pieces:
        if len(piece):
            waiting.append(piece)
            count += len(piece)
        while count >= block_length:
            samples = np.concatenate(waiting)
            yield samples[:block_length]
            waiting = [samples[block_length:]]
            count -= block_length
    if count:
        yield np.concatenate(waiting)

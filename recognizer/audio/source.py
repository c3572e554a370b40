"""A recording as a run of blocks, and the ways to cut and join such runs."""

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import soxr

from recognizer import limits
from recognizer.errors import AudioError

STORED_BLOCK_SECONDS = 10.0
LIVE_BLOCK_SECONDS = 0.04
_ENDLESS = 1 << 62  # samples

Span = tuple[float, float]  # seconds; a negative end is the recording's end


class Source(NamedTuple):
    """A recording as it is stored: blocks of (samples, channels) at `rate`."""

    name: str
    rate: int
    blocks: Iterable[np.ndarray]
    live: bool = False  # the blocks arrive as they are spoken, so none may be held back for long
    seconds: float | None = None  # its length, if a header gives that


def check_rate(rate: int, name: str) -> None:
    if not 4000 <= rate <= 384000:
        raise AudioError(f"{name}: the sample rate is {rate} Hz; it must be 4,000 to 384,000")


def check_length(samples: int, rate: int, name: str) -> None:
    if samples > limits.RECORDING_SECONDS * rate:
        raise AudioError(f"{name}: longer than the limit of {limits.RECORDING_SECONDS // 3600} hours")


def sample_range(span: Span | None, rate: int, length: int, name: str) -> tuple[int, int]:
    """Turn a span into samples. Half a second over the recording's end is let pass."""
    if span is None:
        return 0, length
    start = round(span[0] * rate)
    end = length if span[1] < 0 else round(span[1] * rate)
    if start >= min(end, length) or end > length + rate // 2:
        raise AudioError(f"{name}: the segment {span[0]:g}-{span[1]:g} s is outside its {length / rate:.2f} s")
    return start, min(end, length)


def between(source: Source, span: Span | None) -> Source:
    """Cut a span from a source whose length shows only as it is read, and hold that length to the limit."""
    name, rate = source.name, source.rate
    first, last = span or (0, -1)
    start = round(first * rate)
    end = round(last * rate) if last >= 0 else _ENDLESS

    def blocks() -> Iterator[np.ndarray]:
        at = 0
        for block in source.blocks:
            check_length(at + len(block), rate, name)
            if len(inside := block[max(start - at, 0) : end - at]):
                yield inside
            at += len(block)
            if at >= end:
                return
        sample_range(span, rate, at, name)  # raises if the recording ended too soon for the span

    return source._replace(blocks=blocks(), seconds=None)


def one_channel(source: Source, channel: int) -> Source:
    def blocks() -> Iterator[np.ndarray]:
        for block in source.blocks:
            if channel >= block.shape[1]:
                raise AudioError(f"{source.name}: no channel {channel}: it has {block.shape[1]}, counted from 0")
            yield block[:, [channel]]

    return source._replace(blocks=blocks())


def joined(parts: Iterator[Source]) -> Source:
    """Run recordings together, at the first one's rate and with its number of channels."""
    first = next(parts)

    def blocks() -> Iterator[np.ndarray]:
        channels = 0
        for part in itertools.chain([first], parts):
            at_first_rate = part.blocks if part.rate == first.rate else _resampled(part, first.rate)
            for block in at_first_rate:
                if not channels:
                    channels = block.shape[1]
                if block.shape[1] != channels:
                    block = block.mean(axis=1, keepdims=True).repeat(channels, axis=1)
                yield block

    return first._replace(blocks=blocks(), seconds=None)


def _resampled(source: Source, rate: int) -> Iterator[np.ndarray]:
    check_rate(source.rate, source.name)
    resampler = None
    for block in source.blocks:
        if resampler is None:
            resampler = soxr.ResampleStream(source.rate, rate, block.shape[1], dtype="float32")
        yield resampler.resample_chunk(block)
    if resampler:
        yield resampler.resample_chunk(block[:0], last=True)

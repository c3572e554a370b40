"""Uncompressed WAV, from a file or as it arrives. libsndfile misreads one whose header has no true length."""

import io
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
import soundfile

from recognizer.audio.containers import Stored, is_placeholder
from recognizer.audio.source import STORED_BLOCK_SECONDS, Source, Span, check_length, check_rate, sample_range
from recognizer.errors import AudioError

MP3 = 0x55
_EXTENSIBLE = 0xFFFE
_SUBTYPES = {  # libsndfile's name for each (codec, bits)
    (1, 8): "PCM_U8",
    (1, 16): "PCM_16",
    (1, 24): "PCM_24",
    (1, 32): "PCM_32",
    (3, 32): "FLOAT",
    (3, 64): "DOUBLE",
    (6, 8): "ALAW",
    (7, 8): "ULAW",
}
_LONGEST_CHUNK = 1 << 24
_ENDLESS = 1 << 62  # bytes
_LOOK_AHEAD = 16  # bytes after the samples, to tell what follows them
_TAG_OR_CHUNK = re.compile(rb"\0?(TAG|ID3|APET|RIFF|RF64|[\w ]{4}...\0)", re.DOTALL)


class Layout(NamedTuple):
    """How samples lie in a stream."""

    rate: int
    channels: int = 1
    bits: int = 16
    subtype: str | None = "PCM_16"  # None if they are compressed
    size: int | None = None  # in bytes; None if they run to the stream's end
    codec: int = 1

    @property
    def frame_size(self) -> int:
        return self.channels * self.bits // 8


class Replay:
    """A stream that cannot seek, but can take back what was read from it."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._returned = b""
        self.copy: bytearray | None = None  # gathers all that is read

    def read(self, count: int) -> bytes:
        data, self._returned = self._returned[:count], self._returned[count:]
        while len(data) < count and (more := self._stream.read(count - len(data))):
            data += more
        if self.copy is not None:
            self.copy += data
        return data

    def unread(self, data: bytes) -> None:
        self._returned = data + self._returned

    def peek(self, count: int) -> bytes:
        data = self.read(count)
        self.unread(data)
        return data


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64") and start[8:12] == b"WAVE"


def read_header(stream: BinaryIO | Replay) -> Layout | None:
    """Read from the start to the first sample. Return None if the header makes no sense."""
    passed = len(stream.read(12))  # "RIFF", a size and "WAVE"
    form = b""  # the body of the format chunk
    long_size = 0  # RF64 gives the size of the samples in a chunk of its own
    while len(chunk := stream.read(8)) == 8:
        kind, size = struct.unpack("<4sI", chunk)
        if kind == b"data" and len(form) >= 16:
            codec, channels, rate, _, frame_size, bits = struct.unpack("<HHIIHH", form[:16])
            if codec == _EXTENSIBLE:
                codec = int.from_bytes(form[24:26], "little")
            if not 0 < channels <= 256:
                return None
            padded = bits == 24 and frame_size == 4 * channels
            subtype = None if padded else _SUBTYPES.get((codec, bits))
            size = long_size or size
            return Layout(rate, channels, bits, subtype, None if is_placeholder(size) else size, codec)
        passed += 8 + size
        if passed > _LONGEST_CHUNK:
            return None
        body = stream.read(size + size % 2)
        if kind == b"fmt ":
            form = body
        elif kind == b"ds64":
            long_size = int.from_bytes(body[8:16], "little")
    return None


def damaged_header(name: str) -> AudioError:
    return AudioError(f"{name}: truncated or damaged WAV header")


def stored_layout(stored: Stored) -> Layout | None:
    """Return the layout with the true size of the samples, and leave the stream at the first."""
    stream = stored.stream
    stream.seek(stored.start)
    if not (layout := read_header(stream)):
        return None
    start = stream.tell()
    present = stored.size - start
    if layout.size == present:
        return layout
    if layout.size is not None:
        _check_size(present, layout.size, stored.name)
        after = stored.read(start + layout.size, _LOOK_AHEAD)
        stream.seek(start)
        if not _are_samples(after):
            return layout
    return layout._replace(size=present)


def open_stored(stored: Stored, layout: Layout, span: Span | None) -> Source:
    """Read a file for which `stored_layout` has just been called."""
    check_rate(layout.rate, stored.name)
    length = (layout.size or 0) // layout.frame_size
    check_length(length, layout.rate, stored.name)
    start, end = sample_range(span, layout.rate, length, stored.name)
    stored.stream.seek(start * layout.frame_size, io.SEEK_CUR)
    part = layout._replace(size=(end - start) * layout.frame_size)
    blocks = read_samples(stored.stream, part, stored.name, STORED_BLOCK_SECONDS)
    return Source(stored.name, layout.rate, blocks, seconds=(end - start) / layout.rate)


def streamed_parts(stream: Replay, first: Layout, name: str, seconds: float) -> Iterator[Source]:
    """Yield the WAV whose header has been read, and any that follow it. Use up each before taking the next."""
    layout: Layout | None = first
    while layout and layout.subtype:
        check_rate(layout.rate, name)
        yield Source(name, layout.rate, read_samples(stream, layout, name, seconds))
        if _are_samples(stream.peek(_LOOK_AHEAD)):
            layout = layout._replace(size=None)
        elif _find_next(stream):
            layout = read_header(stream)
        else:
            return
    raise AudioError(f"{name}: the stream goes on with a WAV that is compressed or damaged; give it as a file")


def read_samples(stream: BinaryIO | Replay, layout: Layout, name: str, seconds: float) -> Iterator[np.ndarray]:
    """Yield blocks of (samples, channels), each as soon as it has arrived."""
    block_size = layout.frame_size * int(layout.rate * seconds)
    size = _ENDLESS if layout.size is None else layout.size
    done = 0
    while done < size and (data := stream.read(min(size - done, block_size))):
        done += len(data)
        if len(data) >= layout.frame_size:
            yield _decoded(data, layout)
    _check_size(done, layout.size or 0, name)


def _decoded(data: bytes, layout: Layout) -> np.ndarray:
    if layout.subtype == "PCM_16":
        count = len(data) // layout.frame_size * layout.channels
        return np.frombuffer(data, "<i2", count).reshape(-1, layout.channels) * np.float32(1 / 32768)
    form = {"subtype": layout.subtype, "samplerate": layout.rate, "channels": layout.channels}
    return soundfile.read(io.BytesIO(data), dtype="float32", always_2d=True, format="RAW", endian="LITTLE", **form)[0]


def _check_size(present: int, stated: int, name: str) -> None:
    if present < stated:
        raise AudioError(f"{name}: truncated: {present:,} of {stated:,} bytes of samples are there")


def _are_samples(after: bytes) -> bool:
    """More samples, and not another chunk, mean that the recorder stopped before it updated the header."""
    return len(after) == _LOOK_AHEAD and not _TAG_OR_CHUNK.match(after)


def _find_next(stream: Replay) -> bool:
    """Pass over the chunks after the samples, and tell whether another WAV follows them."""
    while len(start := stream.peek(12)) == 12 and not is_wav(start):
        size = int.from_bytes(start[4:8], "little")
        if start[0] == 0:  # the padding after an odd number of bytes
            stream.read(1)
        elif size > _LONGEST_CHUNK:
            return False
        else:
            stream.read(8 + size)
    return is_wav(start)

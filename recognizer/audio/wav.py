"""Raw samples and uncompressed WAV, read as they arrive. PyAV would hold back seconds of a pipe."""

import io
import re
import struct
import sys
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from recognizer.audio.source import STORED_BLOCK_SECONDS, Source, Span, check_rate, cut
from recognizer.errors import AudioError

_EXTENSIBLE = 0xFFFE  # the codec is then given later in the format chunk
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
_MOST_CHANNELS = 256
_LONGEST_HEADER = 1 << 24  # bytes
_LOOK_AHEAD = 16  # bytes after the samples, to tell what follows them
_TAG_OR_CHUNK = re.compile(rb"\0?(TAG|ID3|APET|RIFF|RF64|[\w ]{4}...\0)", re.DOTALL)


class Layout(NamedTuple):
    """How samples lie in a stream."""

    rate: int
    channels: int = 1
    frame_size: int = 2  # bytes for one sample of every channel
    subtype: str = "PCM_16"
    size: int = sys.maxsize  # bytes of samples, if the header knows
    order: str = "<"  # of the bytes, as `struct` writes it
    is_padded: bool = False  # 24 bits are stored in 32


class Pipe:
    """A stream that cannot seek, but can take back what was read from it."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._returned = b""

    def read(self, count: int) -> bytes:
        data = self._returned[:count]
        self._returned = self._returned[count:]
        while len(data) < count and (more := self._stream.read(count - len(data))):
            data += more
        return data

    def unread(self, data: bytes) -> None:
        self._returned = data + self._returned

    def peek(self, count: int) -> bytes:
        data = self.read(count)
        self.unread(data)
        return data


def is_next(pipe: Pipe) -> bool:
    """Tell whether a WAV starts here."""
    start = pipe.peek(12)
    return start[:4] in (b"RIFF", b"RIFX", b"RF64") and start[8:] == b"WAVE"


def read_header(pipe: Pipe) -> Layout | None:
    """Read up to the first sample. If this is no uncompressed WAV, return None and leave the pipe as it was."""
    if not is_next(pipe):
        return None
    header = bytearray(pipe.read(12))
    order = ">" if header.startswith(b"RIFX") else "<"
    chunks: dict[bytes, bytes] = {}
    while len(pipe.peek(8)) == 8:
        header += pipe.read(8)
        kind, size = struct.unpack(order + "4sI", header[-8:])
        if kind == b"data" and (layout := _layout(chunks, size, order)):
            return layout
        if kind == b"data" or len(header) + size > _LONGEST_HEADER:
            break
        chunks[kind] = pipe.read(size + size % 2)
        header += chunks[kind]
    pipe.unread(bytes(header))
    return None


def open_samples(pipe: Pipe, layout: Layout, name: str, block_seconds: float) -> Source:
    """Read from the first sample to the pipe's end, through any further WAVs."""
    check_rate(layout.rate, name)
    return Source(name, layout.rate, _blocks_to_end(pipe, layout, name, block_seconds))


def open_stored(file: BinaryIO, name: str, span: Span | None) -> Source:
    """Read a file for which `is_misread_by_pyav` holds, seeking as near to the span as its header allows."""
    file_size = file.seek(0, io.SEEK_END)
    file.seek(0)
    layout = read_header(Pipe(file))
    assert layout is not None
    stated_length = min(layout.size, file_size - file.tell()) // layout.frame_size
    position = min(int(span[0] * layout.rate), stated_length) if span else 0
    file.seek(position * layout.frame_size, io.SEEK_CUR)
    rest = layout._replace(size=layout.size - position * layout.frame_size)
    return cut(open_samples(Pipe(file), rest, name, STORED_BLOCK_SECONDS), span, position)


def is_misread_by_pyav(file: BinaryIO) -> bool:
    """Tell the few WAV files that are better read as a stream.

    PyAV drops any sound past the length that a header states, finds none in an RF64 that states no length, and
    turns big-endian or padded samples into noise.
    """
    file.seek(0)
    pipe = Pipe(file)
    is_rf64 = pipe.peek(4) == b"RF64"
    layout = read_header(pipe)
    if layout is None:
        return False
    if layout.order == ">" or layout.is_padded:
        return True
    if layout.size == sys.maxsize:
        return is_rf64
    file.seek(file.tell() + layout.size)
    rest = Pipe(file)
    return _samples_follow(rest) or _skip_to_next_wav(rest)


def _layout(chunks: dict[bytes, bytes], size: int, order: str) -> Layout | None:
    description = chunks.get(b"fmt ", b"")
    if len(description) < 16:
        return None
    codec, channels, rate, _, frame_size, bits = struct.unpack_from(order + "HHIIHH", description)
    used_bits = bits
    if codec == _EXTENSIBLE and len(description) >= 26:
        used_bits, _, codec = struct.unpack_from(order + "HIH", description, 18)
    is_padded = used_bits == 24 and frame_size == 4 * channels
    if is_padded:
        bits = 32
    if (codec, bits) not in _SUBTYPES or not 0 < channels <= _MOST_CHANNELS:
        return None
    if b"ds64" in chunks:  # RF64 gives the size in a chunk of its own
        size = int.from_bytes(chunks[b"ds64"][8:16], "little")
    if _is_placeholder(size):
        size = sys.maxsize
    return Layout(rate, channels, channels * bits // 8, _SUBTYPES[codec, bits], size, order, is_padded)


def _is_placeholder(size: int) -> bool:
    """Tell a size that a program wrote to a pipe before it knew the real one: 0, or about 2 or 4 GiB, or -1."""
    return size == 0 or 0x7F000000 <= size <= 0x80000100 or 0xFFFF0000 <= size <= 0xFFFFFFFF or size >= 1 << 40


def _blocks_to_end(pipe: Pipe, layout: Layout, name: str, block_seconds: float) -> Iterator[np.ndarray]:
    while True:
        yield from _blocks(pipe, layout, block_seconds)
        if _samples_follow(pipe):
            layout = layout._replace(size=sys.maxsize)
        elif _skip_to_next_wav(pipe):
            following = read_header(pipe)
            if following is None or (following.rate, following.channels) != (layout.rate, layout.channels):
                raise AudioError(f"{name}: it goes on with a WAV of another rate or format; give each as a file")
            layout = following
        else:
            return


def _blocks(pipe: Pipe, layout: Layout, block_seconds: float) -> Iterator[np.ndarray]:
    """Yield (samples, channels), each block as soon as it has arrived."""
    block_size = layout.frame_size * int(layout.rate * block_seconds)
    left = layout.size
    while data := pipe.read(min(left, block_size)):
        left -= len(data)
        if len(data) >= layout.frame_size:
            yield _decoded(data, layout)


def _decoded(data: bytes, layout: Layout) -> np.ndarray:
    if layout.subtype == "PCM_16":  # the usual case, and NumPy is several times faster at it
        count = len(data) // layout.frame_size * layout.channels
        return np.frombuffer(data, layout.order + "i2", count).reshape(-1, layout.channels) * np.float32(1 / 32768)
    import soundfile  # slow to import, and seldom needed

    samples, _ = soundfile.read(
        io.BytesIO(data),
        dtype="float32",
        always_2d=True,
        format="RAW",
        subtype=layout.subtype,
        endian="BIG" if layout.order == ">" else "LITTLE",
        samplerate=layout.rate,
        channels=layout.channels,
    )
    return samples


def _samples_follow(pipe: Pipe) -> bool:
    """More samples, and not another chunk, mean that the recorder stopped before it updated the header."""
    following = pipe.peek(_LOOK_AHEAD)
    return len(following) == _LOOK_AHEAD and not _TAG_OR_CHUNK.match(following)


def _skip_to_next_wav(pipe: Pipe) -> bool:
    """Pass over the chunks after the samples, and tell whether another WAV follows them."""
    while not is_next(pipe):
        start = pipe.peek(8)
        size = int.from_bytes(start[4:], "little")
        if start.startswith(b"\0"):  # the padding after an odd number of bytes
            pipe.read(1)
        elif len(start) < 8 or size > _LONGEST_HEADER:
            return False
        else:
            pipe.read(8 + size)
    return True

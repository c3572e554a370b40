"""WAV that was written to a pipe, whose header could not know the length. libsndfile misreads it."""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
import soundfile

from recognizer.errors import AudioError

_EXTENSIBLE = 0xFFFE
_SUBTYPES = {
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


@dataclass(frozen=True)
class Layout:
    """How samples lie in a stream. `size` is in bytes, and None if they run to the stream's end."""

    rate: int
    channels: int = 1
    bits: int = 16
    subtype: str | None = "PCM_16"
    size: int | None = None


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64") and start[8:12] == b"WAVE"


def read_header(stream: BinaryIO, name: str) -> Layout:
    """Read from just after the first twelve bytes to the first sample."""
    form, long_size = b"", 0
    while len(chunk := stream.read(8)) == 8:
        kind, size = struct.unpack("<4sI", chunk)
        if kind == b"data" and len(form) >= 16:
            tag, channels, rate, _, _, bits = struct.unpack("<HHIIHH", form[:16])
            if tag == _EXTENSIBLE:
                tag = int.from_bytes(form[24:26], "little")
            if not 0 < channels <= 256:
                break
            size = long_size or size
            # Recorders write 0, -1 or about 2 GiB (less a part of a frame) for "unknown".
            unknown = size in (0, 0xFFFFFFFF, (1 << 64) - 1) or 0x7FFFE000 <= size <= 0x80000000
            return Layout(rate, channels, bits, _SUBTYPES.get((tag, bits)), None if unknown else size)
        if size > _LONGEST_CHUNK:
            break
        body = stream.read(size + size % 2)
        if kind == b"fmt ":
            form = body
        elif kind == b"ds64":
            long_size = int.from_bytes(body[8:16], "little")
    raise AudioError(f"{name}: truncated or damaged WAV header")


def read_samples(stream: BinaryIO, layout: Layout, name: str, seconds: float) -> Iterator[np.ndarray]:
    """Yield blocks of (samples, channels), each as soon as it has arrived."""
    if layout.subtype is None:
        raise AudioError(f"{name}: compressed WAV cannot be read as a stream; convert it to PCM")
    frame = layout.channels * layout.bits // 8
    left = layout.size if layout.size is not None else 1 << 62
    while len(data := stream.read(min(left, frame * int(layout.rate * seconds)))) >= frame:
        left -= len(data)
        yield soundfile.read(
            io.BytesIO(data),
            dtype="float32",
            always_2d=True,
            format="RAW",
            endian="LITTLE",
            subtype=layout.subtype,
            samplerate=layout.rate,
            channels=layout.channels,
        )[0]

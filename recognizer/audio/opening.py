"""Opening any recording: a file, a file's bytes, a live stream or an array."""

import io
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import BinaryIO, cast

import numpy as np

from recognizer.audio import decoding, wav
from recognizer.audio.resampler import RATE, resample
from recognizer.audio.source import LIVE_BLOCK_SECONDS, STORED_BLOCK_SECONDS, Source, Span, cut, one_channel
from recognizer.errors import AudioError
from recognizer.files import PathLike

Audio = PathLike | bytes | bytearray | memoryview | BinaryIO | np.ndarray

_IN_MEMORY = 1 << 24  # bytes; a longer copy goes to a temporary file
_PROBED_BYTES = 1 << 14  # of a pipe; half a second of raw samples


def read_audio(path: PathLike, span: Span | None = None, channel: int | None = None) -> np.ndarray:
    """Return a whole recording, or the part between two times in seconds, as mono at 16 kHz."""
    with open_file(path, span, channel) as source:
        return np.concatenate(list(resample(source)))


def duration(path: PathLike) -> float:
    """Return the length of a recording in seconds."""
    with open_file(path) as source:
        return sum(map(len, source.blocks)) / source.rate


@contextmanager
def open_audio(audio: Audio, rate: int = RATE) -> Iterator[Source]:
    """Open a path, a file's bytes or a binary file, which state their own rate, or else samples at `rate`."""
    with ExitStack() as stack:
        if isinstance(audio, str | os.PathLike):
            yield stack.enter_context(open_file(audio))
        elif isinstance(audio, bytes | bytearray) or (isinstance(audio, memoryview) and audio.itemsize == 1):
            yield _open_stored(io.BytesIO(bytes(audio)), "bytes", None, stack)
        elif hasattr(audio, "read"):
            yield _open_file_object(cast(BinaryIO, audio), stack)
        else:
            yield open_array(np.asarray(audio), rate)


@contextmanager
def open_file(path: PathLike, span: Span | None = None, channel: int | None = None) -> Iterator[Source]:
    """Open a file, or a span or a channel of it."""
    name = os.fspath(path)
    with ExitStack() as stack:
        with _errors_naming(name):
            file = stack.enter_context(open(name, "rb"))
            if file.seekable():
                source = _open_stored(file, name, span, stack)
            else:
                source = cut(_open_pipe(file, None, name, STORED_BLOCK_SECONDS), span)
        yield source if channel is None else one_channel(source, channel)


def open_stream(stream: BinaryIO, rate: int | None, name: str = "-") -> Source:
    """Open live WAV or, given its rate, raw 16-bit little-endian mono. Other formats are first read to their end."""
    return _open_pipe(stream, rate, name, LIVE_BLOCK_SECONDS)._replace(live=True)


def open_array(samples: np.ndarray, rate: int) -> Source:
    """Take samples of any scale, as (samples,) or with channels on the shorter of two axes."""
    if samples.ndim not in (1, 2) or samples.dtype.kind not in "iuf":
        raise AudioError(f"array: expected real numbers in 1 or 2 dimensions, not {samples.dtype}{samples.shape}")
    columns = samples[:, None] if samples.ndim == 1 else samples
    if 0 < columns.shape[0] < columns.shape[1]:
        columns = columns.T
    block_length = max(1, int(rate * STORED_BLOCK_SECONDS))
    blocks = (columns[start : start + block_length] for start in range(0, len(columns), block_length))
    return Source("array", rate, blocks, seconds=len(columns) / rate if rate else None)


@contextmanager
def _errors_naming(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise AudioError(f"{name}: cannot read: {getattr(error, 'strerror', None) or error}") from None


def _open_stored(file: BinaryIO, name: str, span: Span | None, stack: ExitStack) -> Source:
    """Open a file that can seek. `stack` closes whatever that takes."""
    if not file.seek(0, os.SEEK_END):
        raise AudioError(f"{name}: empty file")
    if wav.is_misread_by_pyav(file):
        return wav.open_stored(file, name, span)
    return stack.enter_context(decoding.decode(file, name, span))


def _open_file_object(file: BinaryIO, stack: ExitStack) -> Source:
    """Read from where the file stands to its end, and leave it open."""
    name = file.name if isinstance(getattr(file, "name", None), str) else "file object"
    with _errors_naming(name):
        if isinstance(file.read(0), str):
            raise AudioError(f"{name}: the file is open as text; open it with mode 'rb'")
        copy = _seekable_copy(file, stack)
    if not copy.tell():
        raise AudioError(f"{name}: empty file, or one that was already read to its end")
    return _open_stored(copy, name, None, stack)


def _open_pipe(stream: BinaryIO, rate: int | None, name: str, block_seconds: float) -> Source:
    pipe = wav.Pipe(stream)
    if not pipe.peek(1):
        raise AudioError(f"{name}: empty input")
    if layout := wav.read_header(pipe):
        return wav.open_samples(pipe, layout, name, block_seconds)
    if rate is not None and not wav.is_next(pipe):
        return wav.open_samples(pipe, wav.Layout(rate), name, block_seconds)
    if not decoding.starts_a_file(pipe.peek(_PROBED_BYTES)):  # asked now, because a microphone's pipe never ends
        raise AudioError(f"{name}: not a WAV stream or a known audio file; for raw 16-bit mono samples, give --rate")
    with ExitStack() as stack:
        source = _open_stored(_seekable_copy(pipe, stack), name, None, stack)
        return source._replace(blocks=_closing_after(source, stack.pop_all()))


def _closing_after(source: Source, stack: ExitStack) -> Iterator[np.ndarray]:
    with stack:
        yield from source.blocks


def _seekable_copy(stream: BinaryIO | wav.Pipe, stack: ExitStack) -> BinaryIO:
    copy = cast(BinaryIO, stack.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY)))  # noqa: SIM115
    shutil.copyfileobj(cast(BinaryIO, stream), copy)
    return copy

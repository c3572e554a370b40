"""Opening any recording: a file, a file's bytes, a live stream or an array."""

import io
import os
import re
import shutil
import tempfile
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np
import soundfile

from recognizer.audio import containers, ffmpeg, sndfile, wav
from recognizer.audio.containers import Stored
from recognizer.audio.resampler import RATE, Resampler, resample
from recognizer.audio.source import (
    LIVE_BLOCK_SECONDS,
    STORED_BLOCK_SECONDS,
    Source,
    Span,
    between,
    joined,
    one_channel,
)
from recognizer.errors import AudioError
from recognizer.files import PathLike

__all__ = ["RATE", "Resampler", "Source", "resample", "open_array", "open_audio", "open_file", "open_stream"]

Audio = PathLike | bytes | bytearray | memoryview | BinaryIO | np.ndarray

SUFFIXES = frozenset(
    {".wav", ".wave", ".rf64", ".w64", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc"}
    | {".sph", ".nist", ".au", ".caf", ".m4a", ".mp4", ".aac", ".webm", ".mka", ".3gp", ".amr", ".wma"}
    | {".spx", ".mp2", ".m4b", ".3ga", ".awb", ".ac3", ".wv", ".ape", ".tta", ".shn", ".voc", ".gsm", ".g722"}
    | {".mov", ".mkv", ".avi", ".flv", ".mpg", ".wmv"}
)
# The first bytes of audio files. Raw samples never start as a sure one does, but may by chance start as the others do.
_SURELY_A_FILE = re.compile(
    rb"fLaC|OggS|ID3[\2-\4]|FORM|NIST|....ftyp|RIF[FX]|RF64|riff|caff|\.snd|#!AMR|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75"
    rb"|wvpk|TTA1|MAC |FLV\x01|Creative Voi|nut/multimed",
    re.DOTALL,
)
_PERHAPS_A_FILE = re.compile(rb"\xff[\xe2\xe3\xf0-\xf5\xf8-\xfd][\x10-\xef]|\x0b\x77|\x47\x40|\0\0\x01\xba")
_IN_MEMORY = 1 << 24  # bytes; a longer copy goes to a temporary file


def audio_files(folder: Path) -> list[Path]:
    """Return the recordings under a folder, sorted, without hidden files such as macOS's `._x.wav`."""
    return [path for path in visible_files(folder) if path.suffix.lower() in SUFFIXES]


def visible_files(folder: Path) -> list[Path]:
    found, seen = [], set()
    for root, folders, names in os.walk(folder, followlinks=True):
        seen.add(Path(root).resolve())
        folders[:] = sorted(name for name in folders if name[0] != "." and Path(root, name).resolve() not in seen)
        found += [Path(root, name) for name in names if name[0] != "."]
    return sorted(found)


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
            yield _open_stored(containers.inspect(io.BytesIO(bytes(audio)), "bytes"), None, stack)
        elif hasattr(audio, "read"):
            yield _open_file_object(cast(BinaryIO, audio), stack)
        else:
            yield open_array(np.asarray(audio), rate)


@contextmanager
def open_file(path: PathLike, span: Span | None = None, channel: int | None = None) -> Iterator[Source]:
    name = os.fspath(path)
    with ExitStack() as stack:
        try:
            stream = stack.enter_context(open(path, "rb"))
        except (OSError, ValueError) as error:
            raise _unreadable(name, error) from None
        try:
            if stream.seekable():
                source = _open_stored(containers.inspect(stream, name, name), span, stack)
            else:
                source = between(_open_pipe(stream, None, name, STORED_BLOCK_SECONDS), span)
        except OSError as error:
            raise _unreadable(name, error) from None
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
    step = max(1, int(rate * STORED_BLOCK_SECONDS))
    blocks = (columns[at : at + step] for at in range(0, len(columns), step))
    return Source("array", rate, blocks, seconds=len(columns) / rate if rate else None)


def _unreadable(name: str, error: Exception) -> AudioError:
    return AudioError(f"{name}: cannot read: {getattr(error, 'strerror', None) or error}")


def _open_file_object(stream: BinaryIO, stack: ExitStack) -> Source:
    """Read from where the stream stands to its end, and leave it open."""
    name = stream.name if isinstance(getattr(stream, "name", None), str) else "file object"
    try:
        if isinstance(stream.read(0), str):
            raise AudioError(f"{name}: the file is open as text; open it with mode 'rb'")
        copy = _copy(stream, stack)
    except (OSError, ValueError) as error:
        raise _unreadable(name, error) from None
    if not copy.tell():
        raise AudioError(f"{name}: empty file, or one that was already read to its end")
    return _open_stored(containers.inspect(copy, name), None, stack)


def _temporary(stack: ExitStack) -> BinaryIO:
    return cast(BinaryIO, stack.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY)))  # noqa: SIM115


def _copy(stream: BinaryIO | wav.Replay, stack: ExitStack) -> BinaryIO:
    copy = _temporary(stack)
    shutil.copyfileobj(cast(BinaryIO, stream), copy)
    return copy


def _open_pipe(pipe: BinaryIO, rate: int | None, name: str, block_seconds: float) -> Source:
    stream = wav.Replay(pipe)
    if not (start := stream.peek(12)):
        raise AudioError(f"{name}: empty input")
    if wav.is_wav(start):
        stream.copy = header = bytearray()
        layout = wav.read_header(stream)
        stream.copy = None
        if layout and layout.subtype:
            return joined(wav.streamed_parts(stream, layout, name, block_seconds))
        stream.unread(bytes(header))
    elif not _SURELY_A_FILE.match(start):
        if rate is not None:
            return Source(name, rate, wav.read_samples(stream, wav.Layout(rate), name, block_seconds))
        if not _PERHAPS_A_FILE.match(start):
            raise AudioError(
                f"{name}: not a WAV stream or a known audio file; for raw 16-bit mono samples, give --rate"
            )

    def only_part() -> Iterator[Source]:  # `joined` runs a generator to its end, which deletes the copy
        with ExitStack() as stack:
            yield _open_stored(containers.inspect(_copy(stream, stack), name), None, stack)

    return joined(only_part())


def _open_stored(stored: Stored, span: Span | None, stack: ExitStack) -> Source:
    """Open a file, or several that were run together. `stack` closes whatever that takes."""
    if joins := containers.joins(stored):
        return between(joined(stack.enter_context(closing(_parts(stored, joins)))), span)
    return _open_part(stored, span, stack)


def _parts(stored: Stored, joins: list[int]) -> Generator[Source, None, None]:
    for start, end in zip([0, *joins], [*joins, stored.size]):
        with ExitStack() as stack:
            copy = _temporary(stack)
            for at in range(start, end, _IN_MEMORY):
                copy.write(stored.read(at, min(_IN_MEMORY, end - at)))
            yield _open_part(containers.inspect(copy, stored.name), None, stack)


def _open_part(stored: Stored, span: Span | None, stack: ExitStack) -> Source:
    """Choose the decoder: our own for plain WAV, then libsndfile, then ffmpeg."""
    name = stored.name
    layout = wav.stored_layout(stored) if stored.kind == "wav" else None
    if layout and layout.subtype:
        return wav.open_stored(stored, layout, span)
    containers.check_whole(stored)

    refusal = AudioError(f"{name}: not an audio file, or a damaged one")
    mp3_in_wav = layout is not None and layout.codec == wav.MP3
    prefers_ffmpeg = mp3_in_wav or ffmpeg.is_better(stored)
    if not prefers_ffmpeg or not ffmpeg.installed():
        try:
            sound = stack.enter_context(sndfile.open_sound(stored))
        except soundfile.SoundFileError as error:
            if stored.kind == "wav" and not layout:
                raise wav.damaged_header(name) from None
            refusal = AudioError(
                f"{name}: not an audio file, or a damaged one: {getattr(error, 'error_string', error)}"
            )
        else:
            if sound.frames:
                return sndfile.read(sound, stored, span)
            refusal = AudioError(f"{name}: the audio has no samples")

    if not ffmpeg.installed():
        if ffmpeg.is_needed(stored):
            raise AudioError(f"{name}: this format needs ffmpeg: {ffmpeg.HOW_TO_CONVERT}")
        raise refusal
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    if not (converted := ffmpeg.convert(stored, span, folder)):
        raise refusal
    return _open_part(containers.inspect(stack.enter_context(converted.open("rb")), name), span, stack)

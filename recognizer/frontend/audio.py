"""Any recording, as blocks of mono samples at 16 kHz."""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import soundfile
import soxr

from recognizer import limits
from recognizer.errors import AudioError
from recognizer.files import PathLike
from recognizer.frontend import ffmpeg, wav

Audio = PathLike | bytes | bytearray | memoryview | BinaryIO | np.ndarray

RATE = 16000
SUFFIXES = frozenset(
    {".wav", ".wave", ".rf64", ".w64", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc"}
    | {".sph", ".nist", ".au", ".caf", ".m4a", ".mp4", ".aac", ".webm", ".mka", ".3gp", ".amr", ".wma"}
)
_FILE_BLOCK_SECONDS = 10.0
_LIVE_BLOCK_SECONDS = 0.04
_SHORTEST_SECONDS = 0.1
_UNKNOWN_LENGTH = 1 << 62

# libsndfile mends a short file in silence, and says so only in its log.
_SHORT_CHUNK = re.compile(r"(?:SSND|data|Data Size|Riff size|riff) *: (\d+) \(should be (\d+)\)")
_SHORT_STREAM = re.compile(r"lacks an end-of-stream|ended unexpectedly|Junk after the last page")


class Source(NamedTuple):
    """A recording as it is stored: blocks of (samples, channels) at `rate`."""

    name: str
    rate: int
    blocks: Iterable[np.ndarray]


class _Sequential(soundfile.SoundFile):
    """soundfile seeks after every read of a seekable file, which makes FLAC decode a block again."""

    def seekable(self) -> bool:
        return False


def audio_files(folder: Path) -> list[Path]:
    """Return the recordings under a folder, sorted, without hidden files such as macOS's `._x.wav`."""
    found, seen = [], set()
    for root, folders, names in os.walk(folder, followlinks=True):
        seen.add(Path(root).resolve())
        folders[:] = sorted(name for name in folders if name[0] != "." and Path(root, name).resolve() not in seen)
        found += [Path(root, name) for name in names if name[0] != "." and Path(name).suffix.lower() in SUFFIXES]
    return sorted(found)


def read_audio(path: PathLike, span: tuple[float, float] | None = None) -> np.ndarray:
    """Return a whole recording, or the part between two times in seconds."""
    with open_file(path, span) as source:
        return np.concatenate(list(conform(source)))


def duration(path: PathLike) -> float:
    """Return the length of a recording in seconds."""
    with open_file(path) as source:
        return sum(map(len, source.blocks)) / source.rate


@contextmanager
def open_audio(audio: Audio, rate: int) -> Iterator[Source]:
    """Open a path, a file's contents or a binary file, which state their own rate, or else samples at `rate`."""
    if isinstance(audio, str | os.PathLike):
        with open_file(audio) as source:
            yield source
    elif isinstance(audio, bytes | bytearray | memoryview) or hasattr(audio, "read"):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "audio")
            path.write_bytes(audio.read() if hasattr(audio, "read") else audio)
            with _open_path(path, None, "bytes") as source:
                yield source
    else:
        yield open_array(np.asarray(audio), rate)


@contextmanager
def open_file(path: PathLike, span: tuple[float, float] | None = None, channel: int | None = None) -> Iterator[Source]:
    with _open_path(path, span, str(path)) as source:
        yield source if channel is None else source._replace(blocks=(each[:, [channel]] for each in source.blocks))


@contextmanager
def _open_path(path: PathLike, span: tuple[float, float] | None, name: str) -> Iterator[Source]:
    with ExitStack() as stack:
        try:
            stream = stack.enter_context(Path(path).open("rb"))
            start = stream.read(12)
        except (OSError, ValueError) as error:
            raise AudioError(f"{name}: cannot read: {getattr(error, 'strerror', error)}") from None
        if not start:
            raise AudioError(f"{name}: empty file")
        if wav.is_wav(start):
            layout = _checked_layout(stream, name)
            if layout.size is None or not stream.seekable():
                blocks = wav.read_samples(stream, layout, name, _FILE_BLOCK_SECONDS)
                yield Source(name, layout.rate, _between(blocks, layout.rate, span, name))
                return
        elif not stream.seekable():
            raise AudioError(f"{name}: only WAV can be read from a pipe")
        elif demuxer := ffmpeg.find_demuxer(stream):
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            stream = stack.enter_context(ffmpeg.convert(str(path), demuxer, Path(folder, "audio.wav")).open("rb"))
        try:
            os.lseek(stream.fileno(), 0, os.SEEK_SET)
            sound = stack.enter_context(_Sequential(stream.fileno(), closefd=False))
        except (soundfile.SoundFileError, OSError) as error:
            cause = getattr(error, "error_string", error)
            raise AudioError(f"{name}: not an audio file, or a damaged one: {cause}") from None
        _check_whole(sound, name)
        yield Source(name, sound.samplerate, _sound_blocks(sound, span, name))


def open_stream(stream: BinaryIO, rate: int | None, name: str = "-") -> Source:
    """Open live WAV, or, given its rate, raw 16-bit little-endian mono."""
    start = stream.read(12)
    if wav.is_wav(start):
        layout = wav.read_header(stream, name)
        return Source(name, layout.rate, wav.read_samples(stream, layout, name, _LIVE_BLOCK_SECONDS))
    if not start:
        raise AudioError(f"{name}: empty input")
    if re.match(rb"fLaC|OggS|ID3[\2-\4]|FORM|NIST|....ftyp", start):
        raise AudioError(f"{name}: only WAV and raw samples can be read as a stream; give this one as a file")
    if rate is None:
        raise AudioError(f"{name}: not a WAV stream; for raw 16-bit mono samples, give --rate")

    def blocks() -> Iterator[np.ndarray]:
        yield np.frombuffer(start, "<i2", len(start) // 2)[:, None] / np.float32(32768)
        yield from wav.read_samples(stream, wav.Layout(rate), name, _LIVE_BLOCK_SECONDS)

    return Source(name, rate, blocks())


def open_array(samples: np.ndarray, rate: int) -> Source:
    """Take samples of any scale, as (samples,) or with channels on the shorter of two axes."""
    if samples.ndim not in (1, 2) or samples.dtype.kind not in "iuf":
        raise AudioError(f"array: expected real numbers in 1 or 2 dimensions, not {samples.dtype}{samples.shape}")
    columns = samples[:, None] if samples.ndim == 1 else samples
    if 0 < columns.shape[0] < columns.shape[1]:
        columns = columns.T
    step = max(1, int(rate * _FILE_BLOCK_SECONDS))
    blocks = (columns[at : at + step].astype(np.float32) for at in range(0, len(columns) if columns.size else 0, step))
    return Source("array", rate, blocks)


def conform(source: Source) -> Iterator[np.ndarray]:
    """Check a source and yield it as mono float32 at 16 kHz."""
    name, rate, blocks = source
    if not 4000 <= rate <= 384000:
        raise AudioError(f"{name}: the sample rate is {rate} Hz; it must be 4,000 to 384,000")
    resampler = None if rate == RATE else soxr.ResampleStream(rate, RATE, 1, dtype="float32")
    count, offset, products = 0, None, np.zeros(())
    for block in blocks:
        if not np.abs(block).max() < 1e12:
            raise AudioError(f"{name}: the audio holds NaN or infinite samples")
        count += len(block)
        if offset is None:
            offset = block.mean(axis=0)  # left in, it would make the resampler click at both ends
        block = block - offset
        mono = block[:, 0]
        if block.shape[1] > 1:  # a channel that opposes the loudest one is turned over, not cancelled
            products = products + block.T @ block
            mono = block @ np.sign(products[products.diagonal().argmax()]).astype(np.float32)
        yield resampler.resample_chunk(mono) if resampler else mono
    if count == 0:
        raise AudioError(f"{name}: the audio has no samples")
    if count < _SHORTEST_SECONDS * rate:
        raise AudioError(f"{name}: too short for a word: {1000 * count / rate:.0f} ms")
    if resampler:
        yield resampler.resample_chunk(np.zeros(0, np.float32), last=True)


def _checked_layout(stream: BinaryIO, name: str) -> wav.Layout:
    layout = wav.read_header(stream, name)
    if layout.size is None or not stream.seekable():
        return layout
    start = stream.tell()
    if (present := os.fstat(stream.fileno()).st_size - start) < layout.size:
        raise AudioError(f"{name}: truncated: {present:,} of {layout.size:,} bytes of samples are there")
    stream.seek(start + layout.size)
    after = stream.read(16)
    stream.seek(start)
    # More samples, and not another chunk, mean that the recorder stopped before it updated the header.
    stale = len(after) == 16 and layout.subtype and not re.match(rb"\0?(TAG|ID3|[\w ]{4})", after)
    return replace(layout, size=None) if stale else layout


def _check_whole(sound: soundfile.SoundFile, name: str) -> None:
    log = sound.extra_info
    short = any(int(said) > int(real) + 8 for said, real in _SHORT_CHUNK.findall(log))
    if sound.format == "NIST":
        with Path(name).open("rb") as stream:
            declared = re.search(rb"sample_count -i (\d+)", stream.read(1024))
        short = declared is not None and int(declared[1]) > sound.frames
    if short or _SHORT_STREAM.search(log):
        raise AudioError(f"{name}: truncated: the file ends before its audio does")
    if limits.RECORDING_SECONDS * sound.samplerate < sound.frames < _UNKNOWN_LENGTH:
        raise AudioError(f"{name}: longer than the limit of {limits.RECORDING_SECONDS // 3600} hours")


def _sound_blocks(sound: soundfile.SoundFile, span: tuple[float, float] | None, name: str) -> Iterator[np.ndarray]:
    rate, mp3 = sound.samplerate, sound.format == "MP3"
    whole_numbers = sound.subtype == "PCM_16"  # NumPy scales them several times faster than libsndfile does
    at, end = (0, sound.frames) if span is None else _sample_range(span, rate, sound.frames, name)
    try:
        if at:
            sound.seek(at)
        while at < end:
            count = min(end - at, int(rate * _FILE_BLOCK_SECONDS))
            block = sound.read(count, "int16" if whole_numbers else "float32", always_2d=True)
            if not len(block):
                break
            at += len(block)
            yield block * np.float32(1 / 32768) if whole_numbers else block
    except soundfile.SoundFileError as error:
        raise AudioError(f"{name}: truncated or damaged: {getattr(error, 'error_string', error)}") from None
    if mp3 and span is None and _unread_share(sound) > 0.05:
        raise AudioError(f"{name}: the length of this MP3 cannot be told: {ffmpeg.HOW_TO_CONVERT}")
    # An MP3 without a length tag has only an estimated length, so small shortfalls pass.
    if end < _UNKNOWN_LENGTH and at < end * (0.9 if mp3 else 1):
        raise AudioError(f"{name}: truncated: {at / rate:.2f} of {end / rate:.2f} seconds are there")


def _unread_share(sound: soundfile.SoundFile) -> float:
    """A few kilobytes at the end may be tags."""
    size = os.fstat(sound.name).st_size
    return (size - os.lseek(sound.name, 0, os.SEEK_CUR) - 4096) / size


def _between(
    blocks: Iterator[np.ndarray], rate: int, span: tuple[float, float] | None, name: str
) -> Iterator[np.ndarray]:
    if span is None:
        yield from blocks
        return
    samples = np.concatenate(list(blocks) or [np.zeros((0, 1), np.float32)])
    yield samples[slice(*_sample_range(span, rate, len(samples), name))]


def _sample_range(span: tuple[float, float], rate: int, length: int, name: str) -> tuple[int, int]:
    """Turn a span into samples. A negative end is the recording's end, and half a second over it is let pass."""
    start, end = round(span[0] * rate), length if span[1] < 0 else round(span[1] * rate)
    if start >= min(end, length) or end > length + rate // 2:
        raise AudioError(f"{name}: the segment {span[0]:g}-{span[1]:g} s is outside its {length / rate:.2f} s")
    return start, min(end, length)

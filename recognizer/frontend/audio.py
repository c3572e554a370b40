"""Any recording, as blocks of mono samples at 16 kHz."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import soundfile
import soxr

from recognizer import limits
from recognizer.errors import AudioError
from recognizer.files import PathLike
from recognizer.frontend import wav

RATE = 16000
SUFFIXES = frozenset(
    {".wav", ".wave", ".rf64", ".w64", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc"}
    | {".sph", ".nist", ".au", ".caf", ".m4a", ".mp4", ".aac", ".webm", ".mka", ".3gp", ".amr", ".wma"}
)
_FILE_BLOCK_SECONDS = 10.0
_LIVE_BLOCK_SECONDS = 0.04
_SHORTEST_SECONDS = 0.1
_UNKNOWN_LENGTH = 1 << 62

# The start of each container that only ffmpeg reads, with the name of its demuxer.
_FFMPEG_FORMATS = {
    "mov": rb"....ftyp",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "amr": rb"#!AMR",
    "asf": rb"\x30\x26\xb2\x75",
    "aac": rb"\xff[\xf0\xf1\xf8\xf9]",
}
# libsndfile mends a short file in silence, and says so only in its log.
_SHORT_CHUNK = re.compile(r"(?:SSND|data|Data Size|Riff size|riff) *: (\d+) \(should be (\d+)\)")
_SHORT_STREAM = re.compile(r"lacks an end-of-stream|ended unexpectedly|Junk after the last page")


class Source(NamedTuple):
    """A recording as it is stored: blocks of (samples, channels) at `rate`."""

    name: str
    rate: int
    blocks: Iterable[np.ndarray]


def audio_files(folder: Path) -> list[Path]:
    """Return the recordings under a folder, sorted, without hidden files such as macOS's `._x.wav`."""
    found = (path for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES and not path.is_dir())
    return sorted(p for p in found if not any(part.startswith(".") for part in p.relative_to(folder).parts))


def read_audio(path: PathLike, span: tuple[float, float] | None = None) -> np.ndarray:
    """Return a whole recording, or the part between two times in seconds."""
    with open_file(path, span) as source:
        return np.concatenate(list(conform(source)))


@contextmanager
def open_file(path: PathLike, span: tuple[float, float] | None = None) -> Iterator[Source]:
    name = str(path)
    with ExitStack() as stack:
        try:
            stream = stack.enter_context(Path(path).open("rb"))
            start = stream.read(12)
        except (OSError, ValueError) as error:
            raise AudioError(f"{name}: cannot read: {getattr(error, 'strerror', error)}") from None
        if not start:
            raise AudioError(f"{name}: empty file")
        if wav.is_wav(start) and (start[:4] == b"RIFF" or not stream.seekable()):
            layout = _checked_layout(stream, name)
            if layout.size is None or not stream.seekable():
                blocks = wav.read_samples(stream, layout, name, _FILE_BLOCK_SECONDS)
                yield Source(name, layout.rate, _between(blocks, layout.rate, span, name))
                return
        demuxer = next((key for key, mark in _FFMPEG_FORMATS.items() if re.match(mark, start, re.S)), None)
        if demuxer:
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            stream = stack.enter_context(_convert(name, demuxer, Path(folder) / "audio.wav").open("rb"))
        try:
            with open(stream.fileno(), "rb", buffering=0, closefd=False) as raw:
                raw.seek(0)
            sound = stack.enter_context(soundfile.SoundFile(stream.fileno(), closefd=False))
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
    blocks = (columns[at : at + step].astype(np.float32) for at in range(0, len(columns), step))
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
    if layout.size is not None and stream.seekable():
        present = Path(name).stat().st_size - stream.tell()
        if present < layout.size:
            raise AudioError(f"{name}: truncated: {present:,} of {layout.size:,} bytes of samples are there")
    return layout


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
    rate = sound.samplerate
    at, end = (0, sound.frames) if span is None else _sample_range(span, rate, sound.frames, name)
    try:
        if at:
            sound.seek(at)
        while at < end:
            block = sound.read(min(end - at, int(rate * _FILE_BLOCK_SECONDS)), "float32", always_2d=True)
            if not len(block):
                break
            at += len(block)
            yield block
    except soundfile.SoundFileError as error:
        raise AudioError(f"{name}: truncated or damaged: {getattr(error, 'error_string', error)}") from None
    # An MP3 without a length tag has only an estimated length, so small shortfalls pass.
    if end < _UNKNOWN_LENGTH and at < end * (0.9 if sound.format == "MP3" else 1):
        raise AudioError(f"{name}: truncated: {at / rate:.2f} of {end / rate:.2f} seconds are there")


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


def _convert(name: str, demuxer: str, output: Path) -> Path:
    if not (ffmpeg := shutil.which("ffmpeg")):
        raise AudioError(
            f"{name}: this format needs ffmpeg: install it, or convert the file elsewhere with "
            "`ffmpeg -i INPUT OUTPUT.wav`"
        )
    # Naming the demuxer and the protocol keeps ffmpeg from following a playlist or a URL.
    command = [ffmpeg, "-nostdin", "-v", "error", "-xerror", "-protocol_whitelist", "file", "-f", demuxer]
    command += [
        "-i",
        f"file:{name}",
        "-vn",
        "-t",
        str(limits.RECORDING_SECONDS + 1),
        "-rf64",
        "auto",
        str(output),
    ]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode or done.stderr.strip():
        cause = done.stderr.strip().partition("\n")[0].rpartition("] ")[2]
        raise AudioError(f"{name}: truncated or damaged: ffmpeg says: {cause}")
    return output

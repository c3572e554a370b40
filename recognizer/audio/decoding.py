"""Sound and video files, decoded by PyAV."""

import errno
import functools
import io
import itertools
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import BinaryIO, cast

import av
import numpy as np
from av.container import InputContainer

from recognizer import limits
from recognizer.audio.source import Source, Span, check_length, check_rate, cut
from recognizer.errors import AudioError

# The formats that hold their sound in the one file. Playlists, devices and network streams are left out.
_FORMATS = (
    "aa,aac,ac3,act,aiff,alaw,amr,ape,asf,au,avi,avr,caf,codec2,dsf,dss,dts,dtshd,dv,eac3,epaf,flac,flv,g722,g723_1,"
    "g729,gsm,iff,ilbc,ircam,loas,matroska,mlp,mmf,mov,mp3,mpc,mpc8,mpeg,mpegts,mulaw,mxf,nistsphere,nsp,nut,ogg,oma,"
    "pvf,qcp,qoa,rm,sbc,sds,shn,sln,sox,swf,tak,truehd,tta,voc,w64,wav,wtv,wv,wve,xwma"
)
_OPTIONS = {
    "format_whitelist": _FORMATS,
    "protocol_whitelist": "none",  # PyAV is handed an open file, and may open no other
    "max_probe_packets": "1",  # halves the time to open a WAV
}
# These decoders refuse some packets of ordinary files: the tags between joined MP3 files, and the pauses of AMR.
_CODECS_WITH_GAPS = ("mp2", "mp3", "amr_nb", "amr_wb")
_G721 = "@\0\0\0"  # its tag in a WAV; PyAV takes it for G.726, and gives noise
_WARM_UP_SECONDS = 1.0  # decoded before a span, because a lossy frame depends on those before it

Frames = Iterator[av.AudioFrame]


@contextmanager
def decode(file: BinaryIO, name: str, span: Span | None = None) -> Iterator[Source]:
    """Open the first sound track of a file that can seek. A span needs `name` to be the file's path."""
    with ExitStack() as stack:
        container = stack.enter_context(_open(file, name))
        seconds = _stated_seconds(container, span)
        if span is None and seconds > limits.TAKE_SECONDS:
            # A stated length may be a guess or a placeholder, so one that a limit would refuse is counted.
            seconds = _counted_seconds(container, name)
            check_length(seconds, name)
            container = stack.enter_context(_open(file, name))
        first, frames = _first_and_all(_frames(container, name), name)
        check_rate(first.sample_rate, name)
        position = 0
        if span and span[0] > 2 * _WARM_UP_SECONDS and _has_true_timestamps(container, name):
            if landing := _seek(container, first, span[0] - _WARM_UP_SECONDS, name):
                position, frames = landing
            else:
                container = stack.enter_context(_open(file, name))
                frames = _frames(container, name)
        if container.format.name == "flac":
            frames = _without_gaps(frames, name)
        source = Source(name, first.sample_rate, _samples(frames, first, name), seconds=seconds or None)
        yield cut(source, span, position)


def starts_a_file(start: bytes) -> bool:
    """Tell whether PyAV knows a format by these first bytes."""
    try:
        av.open(io.BytesIO(start), "r", container_options=_OPTIONS | {"format_whitelist": "none"}).close()
    except av.FFmpegError as error:
        return error.errno == errno.EINVAL  # it found a format, which the empty whitelist then refused
    return True


@contextmanager
def _errors_naming(name: str) -> Iterator[None]:
    try:
        yield
    except (av.FFmpegError, OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise AudioError(f"{name}: not an audio file, or a truncated or damaged one: {cause}") from None


@contextmanager
def _open(file: BinaryIO, name: str) -> Iterator[InputContainer]:
    with _errors_naming(name):
        file.seek(0)
        container = av.open(file, "r", container_options=_OPTIONS, metadata_errors="replace")
    with container:
        if not container.streams.audio:
            raise AudioError(f"{name}: the file has no sound track")
        codec = container.streams.audio[0].codec_context
        if codec is None or codec.codec_tag == _G721:
            raise AudioError(f"{name}: there is no decoder for its sound; convert it to WAV or FLAC")
        yield container


def _stated_seconds(container: InputContainer, span: Span | None = None) -> float:
    """Return the length that the file states for itself or for a span, or 0 if it states none."""
    whole = (container.duration or 0) / av.time_base
    start, end = span or (0, -1)
    if end >= 0:
        return max(min(end, whole) - start, 0)
    return max(whole - start, 0)


def _counted_seconds(container: InputContainer, name: str) -> float:
    """Add up the packets' lengths, which takes no decoding."""
    with _errors_naming(name):
        ticks = sum(packet.duration or 0 for packet in container.demux(audio=0))
    return float(ticks * (container.streams.audio[0].time_base or 0))


def _first_and_all(frames: Frames, name: str) -> tuple[av.AudioFrame, Frames]:
    first = next(frames, None)
    if first is None:
        raise AudioError(f"{name}: the audio has no samples")
    return first, itertools.chain([first], frames)


def _frames(container: InputContainer, name: str) -> Frames:
    """Decode from where the container stands. Only the last packet may be bad, as in a file that was cut short."""
    track = container.streams.audio[0]
    has_gaps = track.codec_context.codec.canonical_name in _CODECS_WITH_GAPS
    failure = None
    with _errors_naming(name):
        for packet in container.demux(track):
            if failure and packet.size:
                raise failure
            try:
                yield from track.decode(packet)
            except av.FFmpegError as error:
                if not has_gaps:
                    failure = error
                elif packet.duration and track.rate:
                    yield _silence(track, packet)


def _silence(track: av.AudioStream, packet: av.Packet) -> av.AudioFrame:
    """Stand in for a packet, so that the words after it keep their times."""
    length = round((packet.duration or 0) * packet.time_base * track.rate)
    frame = av.AudioFrame(track.format, track.layout, length)
    for plane in frame.planes:
        plane.update(bytes(plane.buffer_size))
    frame.sample_rate = track.rate
    frame.time_base = packet.time_base
    frame.pts = packet.pts
    return frame


def _without_gaps(frames: Frames, name: str) -> Frames:
    """FLAC's decoder drops a damaged frame without an error, which would move every later word."""
    expected = None
    for frame in frames:
        if frame.pts is not None:
            if expected is not None and frame.pts > expected:
                raise AudioError(f"{name}: damaged: sound is missing at {expected / frame.sample_rate:.2f} s")
            expected = frame.pts + frame.samples
        yield frame


def _has_true_timestamps(container: InputContainer, path: str) -> bool:
    """In a compressed WAV they are estimated from the bit rate. In joined FLAC or Ogg files they start again."""
    if container.format.name == "wav":
        return container.streams.audio[0].codec_context.name.startswith(("pcm_", "gsm"))
    if container.format.name in ("flac", "ogg"):
        return not _is_joined(path, os.stat(path).st_mtime_ns)
    return True


@functools.lru_cache(4096)
def _is_joined(path: str, changed: int) -> bool:
    """Cached, because a corpus opens a file once for each row. `changed` is only a key."""
    with open(path, "rb") as file, _open(file, path) as container:
        stated = _stated_seconds(container)
        return stated > 0 and _counted_seconds(container, path) > stated + _WARM_UP_SECONDS


def _seek(container: InputContainer, first: av.AudioFrame, seconds: float, name: str) -> tuple[int, Frames] | None:
    """Return the frames from a little before a time, with their first sample's number. Not every format can."""
    origin = first.time or 0.0
    tick = first.time_base or 1  # seconds
    try:
        container.seek(round((origin + seconds) / tick), stream=container.streams.audio[0])
        landing, frames = _first_and_all(_frames(container, name), name)
    except (av.FFmpegError, AudioError):
        return None
    if landing.time is None or landing.time - origin > seconds + _WARM_UP_SECONDS:
        return None
    position = round((landing.time - origin) * first.sample_rate)
    # Matroska's clock counts only milliseconds. Where the frames are of one length, that gives the very sample.
    whole_frames = round(position / first.samples) * first.samples
    if abs(whole_frames - position) < tick * first.sample_rate:
        position = whole_frames
    return position, frames


def _samples(frames: Frames, first: av.AudioFrame, name: str) -> Iterator[np.ndarray]:
    """Yield float32 (samples, channels). Files that were joined take the first one's rate and channels."""
    with _errors_naming(name):
        for _, run in itertools.groupby(frames, _form):
            converter = av.AudioResampler(first.format, first.layout, first.sample_rate)
            for frame in itertools.chain(_by_the_second(run), [None]):  # None flushes the converter
                for converted in converter.resample(frame):
                    yield _as_floats(converted)


def _by_the_second(frames: Frames) -> Frames:
    """Join frames of one form. Each is too short to be worth an array of its own."""
    waiting = av.AudioFifo()
    for frame in frames:
        frame.pts = None  # or PyAV would refuse any gap between them
        waiting.write(frame)
        if waiting.samples >= frame.sample_rate:
            yield cast(av.AudioFrame, waiting.read())
    if rest := waiting.read():
        yield rest


def _as_floats(frame: av.AudioFrame) -> np.ndarray:
    """Scale samples to lie between -1 and 1. To set up PyAV's converter for this takes longer than to decode a word."""
    stored = frame.to_ndarray()
    stored = stored.T if frame.format.is_planar else stored.reshape(frame.samples, -1)
    samples = stored.astype(np.float32)
    if stored.dtype.kind == "u":
        samples -= 128
    if stored.dtype.kind != "f":
        samples /= 2 ** (frame.format.bits - 1)
    return samples


def _form(frame: av.AudioFrame) -> tuple[str, str, int]:
    return frame.format.name, frame.layout.name, frame.sample_rate

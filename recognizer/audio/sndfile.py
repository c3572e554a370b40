"""Reading through libsndfile, with the checks that it leaves out."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator

import numpy as np
import soundfile

from recognizer.audio.containers import Stored, is_placeholder, truncated
from recognizer.audio.ffmpeg import HOW_TO_CONVERT
from recognizer.audio.source import (
    STORED_BLOCK_SECONDS,
    Source,
    Span,
    between,
    check_length,
    check_rate,
    sample_range,
)
from recognizer.errors import AudioError

_UNKNOWN_LENGTH = 1 << 62
_FRAMED = ("flac", "ogg", "mpeg")  # runs of frames, with no chunks whose sizes could be wrong
_TAG_BYTES = 4096  # at the end of an MP3
_UNREAD_SHARE = 0.05  # of an MP3, besides its tags; if more is left over, the decoder stopped too soon
# libsndfile mends a short file in silence, and says so only in its log.
_SHORT_CHUNK = re.compile(r"(?:SSND|data|Data Size|Riff size|riff) *: (\d+) \(should be (\d+)\)")


class Sound(soundfile.SoundFile):
    def seekable(self) -> bool:
        """soundfile seeks after every read of a seekable file, which makes FLAC decode a block again."""
        return False


def open_sound(stored: Stored) -> Sound:
    """Raise `soundfile.SoundFileError` if libsndfile does not know the format."""
    if stored.path is not None:
        return _from_descriptor(stored.stream.fileno())
    stored.stream.seek(0)
    if stored.kind in _FRAMED:
        return Sound(stored.stream)
    with tempfile.TemporaryFile() as copy:  # in other formats it may seek where only a real file lets it
        shutil.copyfileobj(stored.stream, copy)
        copy.flush()
        return _from_descriptor(copy.fileno())


def _from_descriptor(descriptor: int) -> Sound:
    # It gets a descriptor of its own, as some releases close it after a failure even when told not to.
    os.lseek(descriptor, 0, os.SEEK_SET)
    return Sound(os.dup(descriptor), closefd=True)


def read(sound: Sound, stored: Stored, span: Span | None) -> Source:
    name, rate = stored.name, sound.samplerate
    check_rate(rate, name)
    if _is_cut(sound, stored):
        raise truncated(name)
    if sound.frames >= _UNKNOWN_LENGTH:
        return between(Source(name, rate, _blocks(sound, stored, 0, sound.frames)), span)
    check_length(sound.frames, rate, name)
    start, end = sample_range(span, rate, sound.frames, name)
    return Source(name, rate, _blocks(sound, stored, start, end), seconds=(end - start) / rate)


def _is_cut(sound: Sound, stored: Stored) -> bool:
    if stored.kind in _FRAMED:
        return False
    if stored.kind == "sphere":
        declared = re.search(rb"sample_count -i (\d+)", stored.head)
        return declared is not None and int(declared[1]) > sound.frames
    sizes = [(int(said), int(real)) for said, real in _SHORT_CHUNK.findall(sound.extra_info)]
    return any(said > real + 8 and not is_placeholder(said) for said, real in sizes)


def _blocks(sound: Sound, stored: Stored, at: int, end: int) -> Iterator[np.ndarray]:
    name, rate = stored.name, sound.samplerate
    subtype = sound.subtype
    whole_numbers = subtype == "PCM_16"  # NumPy scales them several times faster than libsndfile does
    try:
        if at:
            sound.seek(at)
        while at < end:
            count = min(end - at, int(rate * STORED_BLOCK_SECONDS))
            block = sound.read(count, "int16" if whole_numbers else "float32", always_2d=True)
            if not len(block):
                break
            at += len(block)
            yield block * np.float32(1 / 32768) if whole_numbers else block
    except soundfile.SoundFileError as error:
        raise AudioError(f"{name}: truncated or damaged: {getattr(error, 'error_string', error)}") from None
    if subtype.startswith("MPEG"):  # its length may be only libsndfile's guess, too long or too short
        if at == sound.frames and stored.size - _position(stored) > _TAG_BYTES + _UNREAD_SHARE * stored.size:
            raise AudioError(f"{name}: the length of this MP3 cannot be told: {HOW_TO_CONVERT}")
    elif at < end < _UNKNOWN_LENGTH:
        raise AudioError(f"{name}: truncated: {at / rate:.2f} of {end / rate:.2f} seconds are there")


def _position(stored: Stored) -> int:
    return stored.stream.tell() if stored.path is None else os.lseek(stored.stream.fileno(), 0, os.SEEK_CUR)

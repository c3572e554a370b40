"""What a file's bytes say before any decoder runs: where files were joined, and whether the last was cut short.

Decoders are no guide to either. Most stop at a join, and most mend a cut, without a word.
"""

import functools
import logging
import os
import re
from typing import BinaryIO, NamedTuple

from recognizer.errors import AudioError

log = logging.getLogger(__name__)

# How a file of each kind starts. None of these turns up by chance, so a second one marks a join.
_STARTS = {
    "flac": rb"fLaC[\0\x80]\0\0\x22",
    "wav": rb"R(?:IFF|F64)....WAVE",
    "ogg": rb"OggS\0\x02\0{8}",
    "aiff": rb"FORM....AIF[FC]",
    "sphere": rb"NIST_1A\n",
    "amr": rb"#!AMR(?:-WB)?\n",
    "mp4": rb"\0\0\0.ftyp",
    "matroska": rb"\x1a\x45\xdf\xa3.{1,40}?\x42\x82.{1,8}?(?:webm|matroska)",
    "asf": rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
    "au": rb"\.snd\0\0\0.{5}\0\0\0",
    "rifx": rb"RIFX....WAVE",
    "caf": rb"caff\0\x01\0\0desc",
    "flv": rb"FLV\x01[\x04\x05]\0\0\0\x09",
    "tta": rb"TTA1\x01\0[\x01-\x08]\0",
    "nut": rb"nut/multimedia container",
}
_PATTERNS = {kind: re.compile(start, re.DOTALL) for kind, start in _STARTS.items()}
_MPEG_FRAME = re.compile(rb"\xff[\xe2-\xe7\xf2-\xf7\xfa-\xff]")
_HEAD = 1024
_SCAN_BLOCK = 1 << 20
_ID3_HEADER = 10  # bytes; the last four give the tag's size, seven bits in each
_ID3V1_TAG = 128
# An Ogg page is a header that ends with the number of segments, a byte for the size of each, and the segments.
_OGG_HEADER = 27
_LONGEST_OGG_HEADER = _OGG_HEADER + 255
_LONGEST_OGG_PAGE = _LONGEST_OGG_HEADER + 255 * 255


class Stored(NamedTuple):
    """The bytes of a recording, in a stream that can seek."""

    name: str
    stream: BinaryIO
    path: str | None  # if the stream is that whole file
    size: int
    start: int  # of the audio, which is after any ID3 tag
    head: bytes  # the first bytes from there
    kind: str | None  # a key of `_STARTS`, or "mpeg"

    def read(self, at: int, count: int) -> bytes:
        self.stream.seek(at)
        return self.stream.read(count)


def inspect(stream: BinaryIO, name: str, path: str | None = None) -> Stored:
    size = stream.seek(0, os.SEEK_END)
    if not size:
        raise AudioError(f"{name}: empty file")
    start = stream.seek(0)
    while (head := stream.read(_HEAD)).startswith(b"ID3"):
        tag_size = sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:10])))
        start = stream.seek(start + _ID3_HEADER + tag_size)
    kind = next((kind for kind, pattern in _PATTERNS.items() if pattern.match(head)), None)
    return Stored(name, stream, path, size, start, head, "mpeg" if _MPEG_FRAME.match(head) else kind)


def is_placeholder(size: int) -> bool:
    """Tell a size that a program wrote to a pipe before it knew the real one: 0, or about 2 or 4 GiB, or -1."""
    return size == 0 or 0x7F000000 <= size <= 0x80000100 or 0xFFFF0000 <= size <= 0xFFFFFFFF or size >= 1 << 62


def joins(stored: Stored) -> list[int]:
    """Return the places where another file of the same kind begins."""
    if stored.kind not in _PATTERNS:
        return []
    if stored.kind == "wav" and int.from_bytes(stored.head[4:8], "little") + 8 == stored.size:
        return []
    if stored.path and stored.size > _SCAN_BLOCK:  # a corpus may open a long file once for each of its segments
        status = os.fstat(stored.stream.fileno())
        return _joins_of_file(stored.path, (status.st_ino, status.st_size, status.st_mtime_ns))
    return _scan(stored)


@functools.lru_cache(64)
def _joins_of_file(path: str, version: tuple[int, ...]) -> list[int]:
    with open(path, "rb") as stream:
        return _scan(inspect(stream, path))


def _scan(stored: Stored) -> list[int]:
    pattern = _PATTERNS[str(stored.kind)]
    starts: list[int] = []
    for at in range(stored.start, stored.size, _SCAN_BLOCK):
        block = stored.read(at, min(_SCAN_BLOCK + _HEAD, stored.size - at))
        starts += [at + found.start() for found in pattern.finditer(block) if found.start() < _SCAN_BLOCK]
    if stored.kind == "ogg":  # first pages in a row are streams that play together, such as sound and picture
        return [
            at
            for before, at in zip(starts, starts[1:])
            if before + _page_size(stored.read(before, _LONGEST_OGG_HEADER)) != at
        ]
    if stored.kind == "caf" and _caf_is_empty(stored):  # libsndfile, writing to a pipe, repeats the header
        return []
    return starts[1:]


def mpeg_end(stored: Stored) -> int | None:
    """Return where an MP3's length tag says that its audio ends, if it has such a tag."""
    tag = re.search(rb"(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f]....(....)", stored.head[:64], re.DOTALL)
    return stored.start + int.from_bytes(tag[1]) if tag else None


def check_whole(stored: Stored) -> None:
    if stored.kind == "ogg":
        cut = _ogg_is_cut(stored)
    elif stored.kind == "mpeg":  # some encoders count the ID3 tags too
        end = mpeg_end(stored)
        cut = end is not None and end - stored.start - _ID3V1_TAG > stored.size
    else:
        cut = stored.kind == "caf" and _caf_is_cut(stored)
    if cut:
        raise truncated(stored.name)


def truncated(name: str) -> AudioError:
    return AudioError(f"{name}: truncated: the file ends before its audio does")


def _page_size(page: bytes) -> int:
    segments = page[_OGG_HEADER - 1] if len(page) >= _OGG_HEADER else 0
    return _OGG_HEADER + segments + sum(page[_OGG_HEADER : _OGG_HEADER + segments])


def _ogg_is_cut(stored: Stored) -> bool:
    tail = stored.read(max(0, stored.size - _LONGEST_OGG_PAGE), _LONGEST_OGG_PAGE)
    if (at := tail.rfind(b"OggS\0")) < 0:
        return False
    page = tail[at:]
    if len(page) < _page_size(page):
        return True
    marked_last = page[5] & 4
    if not marked_last and len(page) == _page_size(page):  # as recorders that stream their pages leave it
        log.warning("%s: the Ogg stream has no end mark, so it may have been cut short", stored.name)
        return False
    return not marked_last


def _caf_is_empty(stored: Stored) -> bool:
    """A data chunk of four bytes holds its edit count and no audio."""
    return b"data" + (4).to_bytes(8) in stored.read(0, 8192)


def _caf_is_cut(stored: Stored) -> bool:
    at = 8  # after the file's header; a chunk's header is four bytes of type and eight of size
    while len(chunk := stored.read(at, 12)) == 12 and chunk[:4] != b"caff":
        size = int.from_bytes(chunk[4:], signed=True)
        if size <= 0:  # not known when it was written
            return False
        at += 12 + size
        if at > stored.size:
            return chunk[:4] in (b"data", b"pakt")
    return False

"""What libsndfile cannot read, or reads wrongly, goes through ffmpeg."""

import re
import shutil
import subprocess
from pathlib import Path
from typing import BinaryIO

from recognizer import limits
from recognizer.errors import AudioError

# How each such file starts, under the name of ffmpeg's demuxer.
_MARKS = {
    "mov": rb"....ftyp",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "amr": rb"#!AMR",
    "asf": rb"\x30\x26\xb2\x75",
    "aac": rb"\xff[\xf0\xf1\xf8\xf9]",
    "ogg": rb"OggS.{24}(\x7fFLAC|Speex)",
    "caf": rb"caff.{24}(aac |alac)",
    "flac": rb"fLaC.{18}\0\0\0\0",  # written to a pipe, so with no length
}
_ANY_MARK = re.compile(b"|".join(b"(?P<%b>%b)" % (name.encode(), mark) for name, mark in _MARKS.items()), re.DOTALL)
_MPEG_FRAME = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
_HEAD = 200
HOW_TO_CONVERT = "install ffmpeg, or convert the file elsewhere with `ffmpeg -i INPUT OUTPUT.wav`"


def find_demuxer(stream: BinaryIO) -> str | None:
    """Return the demuxer for a file that should go through ffmpeg."""
    stream.seek(0)
    head = stream.read(_HEAD)
    if head.startswith(b"ID3"):
        stream.seek(10 + sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:10]))))
        head = stream.read(_HEAD)
    # libsndfile stops at its guess of an untagged MP3's length, which can be half of it.
    if _MPEG_FRAME.match(head) and not re.search(rb"Xing|Info", head) and shutil.which("ffmpeg"):
        return "mp3"
    return found.lastgroup if (found := _ANY_MARK.match(head)) else None


def convert(name: str, demuxer: str, output: Path) -> Path:
    if not (ffmpeg := shutil.which("ffmpeg")):
        raise AudioError(f"{name}: this format needs ffmpeg: {HOW_TO_CONVERT}")
    # Naming the demuxer and the protocol keeps ffmpeg from following a playlist or a URL.
    command = [ffmpeg, "-nostdin", "-v", "error", "-xerror", "-protocol_whitelist", "file", "-f", demuxer]
    command += ["-i", f"file:{name}", "-vn", "-t", str(limits.RECORDING_SECONDS + 1), "-rf64", "auto", str(output)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode or done.stderr.strip():
        cause = done.stderr.strip().partition("\n")[0].rpartition("] ")[2]
        raise AudioError(f"{name}: truncated or damaged: ffmpeg says: {cause}")
    return output

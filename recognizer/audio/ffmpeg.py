"""What libsndfile cannot read, or reads wrongly, goes through ffmpeg."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from recognizer import limits
from recognizer.audio.containers import Stored, mpeg_end
from recognizer.audio.source import Span
from recognizer.errors import AudioError

HOW_TO_CONVERT = "install ffmpeg, or convert the file elsewhere with `ffmpeg -i INPUT OUTPUT.wav`"

# The demuxers that read sound from the one file that they are given. Playlists and devices are left out.
_DEMUXERS = (
    "aa aac ac3 ace acm act adx aea aiff alaw amr amrnb amrwb apc ape apm aptx aptx_hd asf ast au avi avr bfstm binka "
    "brstm caf codec2 daud dfpwm dsf dss dts dtshd dv eac3 epaf flac flv fsb g722 g723_1 g729 gsm gxf hca hcom iff "
    "ilbc ircam kvag loas matroska mlp mmf mov mp3 mpc mpc8 mpeg mpegts mulaw mxf nistsphere nsp nsv nut ogg oma pvf "
    "qcp qoa rm rso sbc sds shn sln sox spdif swf tak truehd tta vag voc vqf w64 wav wsaud wsd wtv wv wve xwma"
)
_ONLY_FFMPEG = re.compile(
    rb"....ftyp|\x1a\x45\xdf\xa3|#!AMR|\x30\x26\xb2\x75|\xff[\xf0\xf1\xf8\xf9]|OggS.{24}(\x7fFLAC|Speex)"
    rb"|caff.{24}(aac |opus)|RIFF....(AVI |WAVE)|FLV\x01|wvpk|MAC |TTA1|\x0b\x77",
    re.DOTALL,
)
# Apple Lossless in CAF, and FLAC whose header gives no length.
_BETTER_WITH_FFMPEG = re.compile(rb"caff.{24}alac|fLaC.{17}[\0\x10\x30\x70\xf0]\0\0\0\0", re.DOTALL)
_END_TAGS = 256  # bytes

# ffmpeg reads on after damage, and also grumbles about sound files, so its exit status and its silence prove nothing.
_DECODING_FAILED = re.compile(r"Error while decoding|Decoding error|Error submitting packet to decoder")
_CUT = re.compile(
    r"partial file|ended prematurely|PES packet size mismatch|read_timestamp failed|Input/output error"
    r"|\[(avi|flv|voc|mpeg|mov\S*) @.*Packet corrupt"
)
_PAUSE_IN_AMR = re.compile(r"\[amr[nw]b @.*(dtx|SID|Corrupt bitstream|bad or corrupted frame)")
_TAG_IN_MP3 = re.compile(r"\[mp[123]\w* @.*Header missing")


def installed() -> bool:
    return shutil.which("ffmpeg") is not None


def is_needed(stored: Stored) -> bool:
    """Tell whether a file that libsndfile refused is audio all the same."""
    return bool(_ONLY_FFMPEG.match(stored.head))


def is_better(stored: Stored) -> bool:
    """Tell whether libsndfile would open a file and then misread it, as it does those that state no length."""
    if stored.kind == "mpeg":
        end = mpeg_end(stored)
        return end is None or stored.size - end > _END_TAGS
    return bool(_BETTER_WITH_FFMPEG.match(stored.head))


def convert(stored: Stored, span: Span | None, folder: Path) -> Path | None:
    """Write the audio, up to the span's end, as a WAV in `folder`. Return None if ffmpeg does not know the format."""
    output = folder / "audio.wav"
    given = _path(stored, folder)
    seconds: float = limits.RECORDING_SECONDS
    if span and span[1] >= 0:
        seconds = min(span[1], seconds)
    # One second more, so that a recording over the limit still shows as such.
    as_wav = ["-t", f"{seconds + 1:.3f}", "-rf64", "auto", f"file:{output}"]
    done = _run(given, as_wav)
    paused = _PAUSE_IN_AMR.search(done.stderr)
    if paused:  # AMR does not store silence, and ffmpeg drops the frames that stand for it
        listing = _run(given, ["-c:a", "copy", "-f", "null", "-progress", "pipe:1", os.devnull]).stdout
        microseconds = max(map(int, re.findall(r"out_time_us=(\d+)", listing)), default=0)
        filling = f"aresample=async=1:min_hard_comp=0.01:first_pts=0,apad=whole_dur={microseconds}us"
        done = _run(given, ["-af", filling, *as_wav])

    messages = done.stderr
    if re.search(r"(does not contain any|matches no) stream", messages):
        raise AudioError(f"{stored.name}: the file has no sound track")
    surely_audio = stored.kind not in (None, "mpeg") or is_needed(stored)  # UTF-16 text starts as an MPEG frame does
    if done.returncode and not surely_audio:
        return None
    explained = paused or _TAG_IN_MP3.search(messages)
    if done.returncode or _CUT.search(messages) or (_DECODING_FAILED.search(messages) and not explained):
        raise _failure(done, stored.name, given)
    return output


def _path(stored: Stored, folder: Path) -> str:
    if stored.path is not None:
        return os.path.realpath(stored.path)  # such as /dev/stdin, which would be another file to ffmpeg
    with (folder / "given").open("wb") as copy:
        stored.stream.seek(0)
        shutil.copyfileobj(stored.stream, copy)
    return copy.name


def _run(path: str, output: list[str]) -> subprocess.CompletedProcess[str]:
    command = ["ffmpeg", "-nostdin", "-y", "-v", "level+warning", "-max_error_rate", "1"]
    command += ["-protocol_whitelist", "file", "-format_whitelist", _DEMUXERS.replace(" ", ",")]
    command += ["-i", f"file:{path}", "-vn", "-sn", "-dn", *output]
    return subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)


def _failure(done: subprocess.CompletedProcess[str], name: str, path: str) -> AudioError:
    lines = done.stderr.splitlines()
    grave = [line for line in lines if _CUT.search(line) or re.search(r"\[(error|fatal)\]", line)]
    cause = grave[0].rpartition("] ")[2].removeprefix(f"file:{path}: ") if grave else f"exit status {done.returncode}"
    if re.search(r"No space left|Decoder.*not found|no decoder found", done.stderr):
        return AudioError(f"{name}: ffmpeg cannot convert it: {cause}")
    return AudioError(f"{name}: truncated or damaged: ffmpeg says: {cause}")

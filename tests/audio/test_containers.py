"""Whole files are read whole, and cut ones refused, by every way in."""

import io
import os
import shutil
import struct
import subprocess

import numpy as np
import pytest
import soundfile
from helpers import audio_of, samples_of

from recognizer import AudioError, Recognizer, audio, limits

WORD = np.tile(samples_of("seven") * 0.9, 4)
SECONDS = len(WORD) / 16000
needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")


def encoded(form="WAV", subtype=None, samples=WORD, rate=16000):
    stream = io.BytesIO()
    soundfile.write(stream, samples, rate, subtype, format=form)
    return stream.getvalue()


def piped(arguments):
    command = ["ffmpeg", "-v", "error", "-i", "-", *arguments.split(), "-"]
    return subprocess.run(command, input=encoded(), capture_output=True, check=True).stdout


def seconds_of(source):
    return sum(map(len, audio.resample(source))) / 16000


@pytest.fixture(params=["path", "bytes", "stream"])
def seconds(request, tmp_path):
    def read(data):
        if request.param == "stream":
            return seconds_of(audio.open_stream(io.BytesIO(data), None))
        (tmp_path / "a").write_bytes(data)
        with audio.open_audio(tmp_path / "a" if request.param == "path" else data) as source:
            return seconds_of(source)

    return read


@pytest.mark.parametrize("form", ["WAV", "RF64", "FLAC", "OGG", "AIFF", "NIST", "AU", "CAF"])
def test_whole_joined_and_cut_files(seconds, form):
    data = encoded(form)
    assert seconds(data) == SECONDS
    assert seconds(data * 3) == pytest.approx(3 * SECONDS)
    for cut in (data, data * 2):
        with pytest.raises(AudioError, match="truncated"):
            seconds(cut[: -len(data) // 3])


def test_joined_files_may_differ_in_rate_and_channels(seconds):
    slow_stereo = encoded(samples=np.stack([WORD, WORD], 1), rate=8000)
    assert seconds(encoded() + slow_stereo) == pytest.approx(3 * SECONDS)


def test_a_span_reaches_across_a_join(tmp_path):
    (tmp_path / "a").write_bytes(encoded("FLAC") * 2)
    part = audio.read_audio(tmp_path / "a", (SECONDS - 0.5, SECONDS + 0.5))
    np.testing.assert_allclose(np.diff(part), np.diff(np.r_[WORD[-8000:], WORD[:8000]]), atol=1e-4)


@pytest.mark.parametrize("form", ["WAV", "FLAC", "OGG", "MP3"])
def test_a_tag_at_the_end_is_not_damage(seconds, form):
    assert seconds(encoded(form) + b"TAG" + bytes(125)) == SECONDS


def test_samples_after_a_header_that_was_not_updated(seconds):
    data = bytearray(encoded())
    struct.pack_into("<I", data, 40, 8000)
    assert seconds(bytes(data)) == SECONDS


def test_aiff_that_sox_wrote_to_a_pipe(seconds):
    data = bytearray(encoded("AIFF"))
    struct.pack_into(">I", data, data.index(b"SSND") + 4, 0x7F000008)
    assert seconds(bytes(data)) == SECONDS


@needs_ffmpeg
@pytest.mark.parametrize(
    "arguments",
    ["-c:a g722 -f wav", "-c:a libmp3lame -f wav", "-c:a adpcm_ms -f wav", "-f caf", "-f mpegts", "-f wv", "-f adts"],
)
def test_what_ffmpeg_writes_is_read(arguments):
    with audio.open_audio(piped(arguments)) as source:
        assert seconds_of(source) == pytest.approx(SECONDS, abs=0.15)


@needs_ffmpeg
def test_joined_mp3(seconds, capfd):
    assert seconds(encoded("MP3") * 2) == pytest.approx(2 * SECONDS, abs=0.2)
    assert capfd.readouterr().err == ""


@needs_ffmpeg
def test_amr_keeps_the_silence_that_it_does_not_store():
    speech, no_data = b"\x3c" + bytes(range(31)), b"\x7c"  # frames of 20 ms
    with audio.open_audio(b"#!AMR\n" + (speech * 20 + no_data * 30) * 2) as source:
        assert seconds_of(source) == pytest.approx(2.0, abs=0.03)


@needs_ffmpeg
def test_a_playlist_is_not_followed(tmp_path):
    shutil.copy(audio_of("seven"), tmp_path / "b.flac")
    (tmp_path / "a.wav").write_text("ffconcat version 1.0\nfile b.flac\n")
    with pytest.raises(AudioError, match="not an audio file"):
        audio.read_audio(tmp_path / "a.wav")


@pytest.mark.parametrize("form", ["WAV", "FLAC"])
def test_the_limit_holds_when_the_header_gives_no_length(tmp_path, monkeypatch, form):
    data = bytearray(encoded(form))
    data[slice(40, 44) if form == "WAV" else slice(22, 26)] = bytes(4)
    (tmp_path / "a").write_bytes(data)
    monkeypatch.setattr(limits, "RECORDING_SECONDS", 1)
    for path in (os.environ["PATH"], ""):  # with ffmpeg and without
        monkeypatch.setenv("PATH", path)
        with pytest.raises(AudioError, match="longer than the limit"):
            audio.read_audio(tmp_path / "a")


def test_a_libsndfile_that_closes_what_it_cannot_read(tmp_path, monkeypatch):
    def refuse(descriptor, **options):
        os.close(descriptor)
        raise soundfile.SoundFileError("not recognised")

    monkeypatch.setattr("recognizer.audio.sndfile.Sound", refuse)
    (tmp_path / "a.wav").write_text("some notes")
    with pytest.raises(AudioError, match="not an audio file"):
        audio.read_audio(tmp_path / "a.wav")


def test_one_channel(tmp_path):
    (tmp_path / "a").write_bytes(encoded(samples=np.stack([0 * WORD, WORD], 1)))
    assert [audio.read_audio(tmp_path / "a", channel=channel).any() for channel in (0, 1)] == [False, True]
    with pytest.raises(AudioError, match="no channel 2"):
        audio.read_audio(tmp_path / "a", channel=2)


def test_decode_takes_bytes_and_open_files():
    decode, path = Recognizer.load(vocabulary=["seven", "two"]).decode, audio_of("seven")
    data, expected = path.read_bytes(), decode(path)
    assert expected.text == "seven"
    with path.open("rb") as stream, path.open() as text:
        for given in (data, bytearray(data), memoryview(data), io.BytesIO(data), stream):
            assert decode(given) == expected
        for wrong, cause in [
            (stream, "already read"),
            (text, "'rb'"),
            (bytearray(9000), "not an audio"),
            (b"", "empty"),
        ]:
            with pytest.raises(AudioError, match=cause):
                decode(wrong)
    assert decode(memoryview(samples_of("seven"))).text == "seven"

import io
import shutil
import struct
import subprocess

import numpy as np
import pytest
import soundfile
from helpers import audio_of, samples_of

from recognizer import AudioError, audio, limits
from recognizer.audio import decoding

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


def test_joined_mp3(seconds, capfd):
    assert seconds(encoded("MP3") * 2) == pytest.approx(2 * SECONDS, abs=0.2)
    assert capfd.readouterr().err == ""


def test_amr_keeps_the_silence_that_it_does_not_store():
    speech, no_data = b"\x3c" + bytes(range(31)), b"\x7c"  # frames of 20 ms
    with audio.open_audio(b"#!AMR\n" + (speech * 20 + no_data * 30) * 2) as source:
        assert seconds_of(source) == pytest.approx(2.0, abs=0.03)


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
    with pytest.raises(AudioError, match="longer than the limit"):
        audio.read_audio(tmp_path / "a")


def test_one_channel(tmp_path):
    (tmp_path / "a").write_bytes(encoded(samples=np.stack([0 * WORD, WORD], 1)))
    assert [audio.read_audio(tmp_path / "a", channel=channel).any() for channel in (0, 1)] == [False, True]
    with pytest.raises(AudioError, match="no channel 2"):
        audio.read_audio(tmp_path / "a", channel=2)


@pytest.mark.parametrize("form", ["WAV", "RF64", "FLAC", "OGG", "AIFF", "NIST", "AU", "CAF", "W64", "MP3"])
def test_a_file_is_read_as_far_as_it_goes(seconds, form):
    data = encoded(form)
    assert seconds(data) == SECONDS
    assert 0.3 * SECONDS < seconds(data[: len(data) * 2 // 3]) < 0.7 * SECONDS


@pytest.mark.parametrize("form", ["WAV", "RF64", "FLAC"])
def test_joined_files(seconds, form):
    assert seconds(encoded(form) * 3) == pytest.approx(3 * SECONDS)


def test_joined_vorbis_files_keep_the_encoders_padding_at_each_join(seconds):
    assert seconds(encoded("OGG") * 3) == pytest.approx(3 * SECONDS + 2 * 0.024)


def test_joined_mp3s_may_differ_in_rate_and_channels(seconds):
    slow_stereo = encoded("MP3", samples=np.stack([WORD, WORD], 1), rate=8000)
    assert seconds(encoded("MP3") + slow_stereo) == pytest.approx(3 * SECONDS, abs=0.3)


@pytest.mark.parametrize("span", [None, (3.3, 15.1)])
@pytest.mark.parametrize(
    ("form", "subtype"),
    [
        *(("WAV", subtype) for subtype in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW")),
        *(("FLAC", subtype) for subtype in ("PCM_16", "PCM_24")),
        ("AIFF", "PCM_16"),
        ("NIST", "PCM_16"),
    ],
)
def test_lossless_samples_are_exact_and_come_in_blocks_of_ten_seconds(tmp_path, form, subtype, span):
    noise = np.random.default_rng(0).uniform(-0.9, 0.9, (16 * 8000, 2))
    (tmp_path / "a").write_bytes(encoded(form, subtype, noise, 8000))
    start, end = span or (0, 16)
    expected = soundfile.read(tmp_path / "a", dtype="float32")[0][round(start * 8000) : round(end * 8000)]
    with audio.open_file(tmp_path / "a", span) as source:
        first, rest = source.blocks
    np.testing.assert_array_equal(first, expected[:80_000])
    np.testing.assert_array_equal(rest, expected[80_000:])


@pytest.mark.parametrize("form", ["WAV", "FLAC", "OGG", "MP3"])
def test_a_late_span_decodes_little_but_itself(tmp_path, monkeypatch, form):
    (tmp_path / "a").write_bytes(encoded(form, samples=np.tile(WORD, 8)))
    whole = audio.read_audio(tmp_path / "a")
    decoded = []
    form_of = decoding._form
    monkeypatch.setattr(decoding, "_form", lambda frame: decoded.append(frame.samples) or form_of(frame))
    part = audio.read_audio(tmp_path / "a", (20, 21))
    np.testing.assert_allclose(np.diff(part), np.diff(whole[320_000:336_000]), atol=1e-4)
    assert sum(decoded) < 5 * 16000


def test_a_damaged_flac_is_refused(seconds):
    data = bytearray(encoded("FLAC", samples=np.tile(WORD, 4)))
    data[len(data) // 2 : len(data) // 2 + 200] = range(200)
    with pytest.raises(AudioError, match="damaged"):
        seconds(bytes(data))


def test_a_length_over_the_limit_is_refused_on_opening(monkeypatch):
    monkeypatch.setattr(limits, "TAKE_SECONDS", 1)
    monkeypatch.setattr(limits, "RECORDING_SECONDS", 2)
    with pytest.raises(AudioError, match="longer than the limit"), audio.open_audio(encoded("FLAC")):
        pass


@needs_ffmpeg
def test_a_video_with_no_sound_is_named_as_such(tmp_path):
    subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "color=s=32x32:d=1", tmp_path / "a.mp4"], check=True)
    with pytest.raises(AudioError, match="a.mp4: the file has no sound track"):
        audio.read_audio(tmp_path / "a.mp4")

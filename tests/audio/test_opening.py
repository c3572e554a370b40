import io
import shutil
import subprocess

import numpy as np
import pytest
import soundfile
import soxr
from helpers import VOCABULARY, audio_of, samples_of

from recognizer import AudioError, Recognizer, audio

WORD = "seventeen"


CLEAN = samples_of(WORD) * 0.9


needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")


@pytest.fixture(scope="module")
def hear():
    recognizer = Recognizer.load(vocabulary=VOCABULARY)
    return lambda source, **options: recognizer.decode(source, **options).text


def encoded(samples=CLEAN, rate=16000, form="WAV", subtype="PCM_16"):
    stream = io.BytesIO()
    soundfile.write(stream, samples, rate, subtype, format=form)
    return stream.getvalue()


def saved(folder, data, name="a.wav"):
    (folder / name).write_bytes(data)
    return folder / name


@pytest.mark.parametrize(
    ("form", "subtype", "rate"),
    [
        *(("WAV", "PCM_16", rate) for rate in (8000, 11025, 22050, 44100, 96000)),
        *(("WAV", subtype, 16000) for subtype in ("PCM_U8", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW")),
        *((form, "PCM_16", 48000) for form in ("WAVEX", "RF64", "FLAC", "AIFF", "NIST")),
        ("OGG", "VORBIS", 44100),
        ("OGG", "OPUS", 48000),
        ("MP3", "MPEG_LAYER_III", 44100),
    ],
)
def test_every_format_gives_the_word(hear, tmp_path, form, subtype, rate):
    data = encoded(soxr.resample(CLEAN, 16000, rate), rate, form, subtype)
    assert hear(saved(tmp_path, data, f"mon café 1.{form}")) == WORD


FORMS = {
    "silent channel": np.stack([0 * CLEAN, CLEAN], 1),
    "inverted channel": np.stack([CLEAN, -CLEAN], 1),
    "channels first": np.stack([CLEAN, CLEAN]),
    "offset": CLEAN * 0.3 + 0.5,
    "very quiet": CLEAN * 1e-5,
    "integers": (CLEAN * 32767).astype(np.int16),
    "clipped": np.clip(CLEAN * 3, -1, 1),
    "no leading silence": CLEAN[np.argmax(np.abs(CLEAN) > 0.02) :],
    "digital zeros": np.pad(CLEAN, 200_000),
    "long noisy silence": np.pad(CLEAN, 100_000) + np.random.default_rng(0).normal(0, 3e-4, len(CLEAN) + 200_000),
}


@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize("name", FORMS)
def test_every_ordinary_signal_gives_the_word(hear, name, single):
    assert hear(FORMS[name], single=single) == WORD


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty file"),
        (b"hello, this is text" * 9, "not an audio file"),
        ("some notes".encode("utf-16") * 9, "not an audio file"),
        (encoded()[:30], "truncated or damaged"),
        (encoded(CLEAN[:0]), "no samples"),
        (encoded(CLEAN[:500]), "too short for a word: 31 ms"),
        (encoded(CLEAN * np.nan, subtype="FLOAT"), "NaN"),
        (encoded(rate=100), "sample rate is 100 Hz"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_fault_has_its_own_message(tmp_path, data, cause):
    with pytest.raises(AudioError, match=f"a.wav: .*{cause}"):
        audio.read_audio(saved(tmp_path, data))


def test_a_span_is_cut_out_or_refused():
    part = audio.read_audio(audio_of(WORD), (0.25, 0.5))
    np.testing.assert_allclose(np.diff(part), np.diff(samples_of(WORD)[4000:8000]), atol=1e-6)
    with pytest.raises(AudioError, match="segment 0.5-9 s is outside"):
        audio.read_audio(audio_of(WORD), (0.5, 9))


@needs_ffmpeg
@pytest.mark.parametrize(
    "arguments", ["-q:a 4 -write_xing 0 -f mp3", "-f flac", "-f wav -rf64 always", "-c:a flac -f ogg"], ids=str
)
def test_files_with_no_length_are_read_whole(tmp_path, arguments):
    source = saved(tmp_path, encoded(np.concatenate([CLEAN, np.zeros(16000)] * 9)))
    command = ["ffmpeg", "-v", "error", "-ss", "0.2", "-i", source, *arguments.split(), "-"]
    path = saved(tmp_path, subprocess.run(command, capture_output=True, check=True).stdout, "piped")
    assert len(audio.read_audio(path)) == pytest.approx(9 * (len(CLEAN) + 16000) - 3200, abs=2500)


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


@needs_ffmpeg
@pytest.mark.parametrize("suffix", ["m4a", "webm", "mp4"])
def test_phone_recordings_and_video_need_no_other_program(hear, tmp_path, monkeypatch, suffix):
    path = tmp_path / f"-voice memo.{suffix}"
    picture = ["-f", "lavfi", "-i", "color=s=32x32:d=1"] if suffix == "mp4" else []
    subprocess.run(["ffmpeg", "-v", "error", *picture, "-i", audio_of(WORD), "-ar", "48000", path], check=True)
    monkeypatch.setenv("PATH", "")
    assert hear(path) == hear(path.read_bytes()) == WORD


@pytest.mark.parametrize("name", ["take:1.wav", "concat:a|b.wav", "100%d.wav", "really a wav.mp3"])
def test_a_name_is_only_a_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, encoded(), name)
    assert len(audio.read_audio(name)) == len(CLEAN)


def test_raw_samples_with_no_rate_are_refused_before_their_pipe_ends():
    pipe = io.BytesIO((np.tile(CLEAN, 9) * 30000).astype("<i2").tobytes())
    with pytest.raises(AudioError, match="give --rate"):
        audio.open_stream(pipe, None)
    assert pipe.tell() < 32000

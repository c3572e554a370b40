import io
import shutil
import struct
import subprocess

import numpy as np
import pytest
import soundfile
import soxr
from helpers import VOCABULARY, audio_of, samples_of
from hypothesis import given
from hypothesis import strategies as st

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


@pytest.mark.parametrize("size", [0, 0xFFFFFFFF, 0x7FFFF000])
@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
def test_piped_wav_is_read_to_its_end(tmp_path, size, subtype):
    data = bytearray(encoded(subtype=subtype))
    expected = audio.read_audio(saved(tmp_path, data))
    struct.pack_into("<I", data, 4, size)
    struct.pack_into("<I", data, data.index(b"data") + 4, size)
    np.testing.assert_array_equal(audio.read_audio(saved(tmp_path, data)), expected)
    streamed = np.concatenate(list(audio.resample(audio.open_stream(io.BytesIO(data), None))))
    np.testing.assert_allclose(streamed - streamed.mean(), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty file"),
        (b"hello, this is text" * 9, "not an audio file"),
        ("some notes".encode("utf-16") * 9, "not an audio file"),
        (encoded()[:30], "truncated or damaged WAV header"),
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


@pytest.mark.parametrize("form", ["WAV", "WAVEX", "RF64", "AIFF", "NIST", "FLAC", "OGG", "MP3", "AU", "W64", "CAF"])
def test_a_truncated_file_is_refused(tmp_path, form):
    data = encoded(np.tile(CLEAN, 8), form=form, subtype=None)
    with pytest.raises(AudioError, match="truncated|damaged"):
        audio.read_audio(saved(tmp_path, data[: len(data) * 2 // 3]))


@needs_ffmpeg
@pytest.mark.parametrize("suffix", ["m4a", "webm"])
def test_phone_recordings_go_through_ffmpeg(hear, tmp_path, monkeypatch, suffix):
    path = tmp_path / f"-voice memo.{suffix}"
    subprocess.run(["ffmpeg", "-v", "error", "-i", audio_of(WORD), "-ar", "48000", path], check=True)
    assert hear(path) == WORD
    with pytest.raises(AudioError, match="truncated or damaged"):
        hear(saved(tmp_path, path.read_bytes()[:3000]))
    monkeypatch.setenv("PATH", "")
    with pytest.raises(AudioError, match="needs ffmpeg.*ffmpeg -i"):
        hear(path)


def test_a_span_is_cut_out_or_refused():
    part = audio.read_audio(audio_of(WORD), (0.25, 0.5))
    np.testing.assert_allclose(np.diff(part), np.diff(samples_of(WORD)[4000:8000]), atol=1e-6)
    with pytest.raises(AudioError, match="segment 0.5-9 s is outside"):
        audio.read_audio(audio_of(WORD), (0.5, 9))


@given(st.lists(st.tuples(st.integers(0, 43), st.integers(0, 255)), max_size=4), st.integers(0, 6000))
def test_a_mangled_wav_stream_is_read_or_refused(changes, length):
    data = bytearray(encoded(CLEAN[:3000]))
    for place, value in changes:
        data[place] = value
    try:
        blocks = list(audio.resample(audio.open_stream(io.BytesIO(data[:length]), None, "pipe")))
    except AudioError as error:
        assert str(error).startswith("pipe: ")
    else:
        assert np.isfinite(np.concatenate(blocks)).all()


@needs_ffmpeg
@pytest.mark.parametrize(
    "arguments", ["-q:a 4 -write_xing 0 -f mp3", "-f flac", "-f wav -rf64 always", "-c:a flac -f ogg"], ids=str
)
def test_files_with_no_length_are_read_whole(tmp_path, arguments):
    source = saved(tmp_path, encoded(np.concatenate([CLEAN, np.zeros(16000)] * 9)))
    command = ["ffmpeg", "-v", "error", "-ss", "0.2", "-i", source, *arguments.split(), "-"]
    path = saved(tmp_path, subprocess.run(command, capture_output=True, check=True).stdout, "piped")
    assert len(audio.read_audio(path)) == pytest.approx(9 * (len(CLEAN) + 16000) - 3200, abs=2500)


def test_a_header_that_was_not_updated_does_not_cut_the_audio(tmp_path):
    data = bytearray(encoded())
    assert len(audio.read_audio(saved(tmp_path, data + b"LIST" + struct.pack("<I", 40) + bytes(40)))) == len(CLEAN)
    struct.pack_into("<I", data, 40, 8000)
    assert len(audio.read_audio(saved(tmp_path, data))) == len(CLEAN)

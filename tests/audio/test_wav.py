import io
import struct

import numpy as np
import pytest
import soundfile
from helpers import samples_of
from hypothesis import given
from hypothesis import strategies as st

from recognizer import AudioError, audio

WORD = "seventeen"


CLEAN = samples_of(WORD) * 0.9


def encoded(samples=CLEAN, rate=16000, form="WAV", subtype="PCM_16"):
    stream = io.BytesIO()
    soundfile.write(stream, samples, rate, subtype, format=form)
    return stream.getvalue()


def saved(folder, data, name="a.wav"):
    (folder / name).write_bytes(data)
    return folder / name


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


def test_a_header_that_was_not_updated_does_not_cut_the_audio(tmp_path):
    data = bytearray(encoded())
    assert len(audio.read_audio(saved(tmp_path, data + b"LIST" + struct.pack("<I", 40) + bytes(40)))) == len(CLEAN)
    struct.pack_into("<I", data, 40, 8000)
    assert len(audio.read_audio(saved(tmp_path, data))) == len(CLEAN)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24"])
def test_big_endian_wav(tmp_path, subtype):
    for endian in ("BIG", "LITTLE"):
        soundfile.write(tmp_path / f"{endian}.wav", CLEAN, 16000, subtype, endian)
    np.testing.assert_array_equal(audio.read_audio(tmp_path / "BIG.wav"), audio.read_audio(tmp_path / "LITTLE.wav"))


def test_joined_wavs_of_different_rates_are_refused(tmp_path):
    with pytest.raises(AudioError, match="a.wav: it goes on with a WAV of another rate"):
        audio.read_audio(saved(tmp_path, encoded() + encoded(rate=8000)))


def test_24_bits_stored_in_32(tmp_path):
    data = bytearray(encoded((CLEAN * 2**23).astype(np.int32), subtype="PCM_32"))
    struct.pack_into("<H", data, 34, 24)
    np.testing.assert_allclose(256 * audio.read_audio(saved(tmp_path, data)), CLEAN, atol=1e-6)


def test_a_span_of_an_extensible_wav_that_uses_24_of_its_32_bits(tmp_path):
    data = bytearray(encoded(form="WAVEX", subtype="PCM_32"))
    expected = audio.read_audio(saved(tmp_path, data), (0.25, 0.5))
    struct.pack_into("<H", data, 38, 24)
    np.testing.assert_array_equal(audio.read_audio(saved(tmp_path, data), (0.25, 0.5)), expected)

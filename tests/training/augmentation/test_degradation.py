import io
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from helpers import EXAMPLES, samples_of

import recognizer
from recognizer import InputError
from recognizer.emissions.training_options import Degradation
from recognizer.training.augmentation.degradation import Degrader, by_telephone


def test_the_telephone_keeps_the_speech_in_time_and_drops_the_high_band():
    clean = samples_of("sixty")
    coded = by_telephone(clean, np.random.default_rng(0))
    spectrum = np.abs(np.fft.rfft(coded)) ** 2
    assert np.corrcoef(clean, coded)[0, 1] > 0.85
    assert spectrum[int(0.55 * len(spectrum)) :].sum() < 1e-5 * spectrum.sum()


def test_the_telephone_takes_a_sound_whose_code_spells_the_mark_of_another_format(monkeypatch):
    code = io.BytesIO(b"wvpk" + bytes(range(256)))
    samples = soundfile.read(code, dtype="float32", samplerate=8000, channels=1, subtype="ULAW", format="RAW")[0]
    monkeypatch.setattr("soxr.resample", lambda samples, *_: samples)
    draws = SimpleNamespace(uniform=lambda *_: np.log10(np.abs(samples).max()), choice=lambda options: options[-1])
    assert by_telephone(samples, draws) == pytest.approx(samples, abs=1e-4)


def test_a_room_adds_its_echo_without_its_delay(tmp_path):
    response = np.zeros(8000)
    response[[1000, 1800]] = 0.8, 0.3
    soundfile.write(tmp_path / "room.wav", response, 16000, "FLOAT")
    heard = Degrader(Degradation(room_folder=str(tmp_path))).in_a_room(np.eye(1, 4000)[0], np.random.default_rng(0))
    assert np.argsort(-np.abs(heard))[:2].tolist() == [8, 808]


def test_an_empty_noise_folder_is_refused_before_training(tmp_path):
    (tmp_path / "Noise").mkdir()
    settings = f"emissions.augmentation.waveform={{share: 0.5, noise_folder: {tmp_path}/Noise}}"
    with pytest.raises(InputError, match="Noise: no recordings were found in the config's noise_folder"):
        recognizer.train(EXAMPLES / "train.tsv", tmp_path / "m", settings=settings)

import numpy as np
import pytest
from helpers import samples_of
from scipy.signal import lfilter

from recognizer.audio import RATE
from recognizer.frontend.spectrum import HOP
from recognizer.training.augmentation import hardships, sounds, vocoder


def vowel(pitch=125, formant=1200, seconds=0.5):
    pulses = (np.arange(int(seconds * RATE)) % (RATE // pitch) == 0).astype(float)
    return sounds.unit(lfilter([1], [1, -1.84 * np.cos(2 * np.pi * formant / RATE), 0.92**2], pulses))


def periodicity(samples, pitch):
    middle, lag = samples[len(samples) // 4 : -len(samples) // 4], RATE // pitch
    return np.corrcoef(middle[lag:], middle[:-lag])[0, 1]


def peak_hz(samples):
    power = np.abs(np.fft.rfft(samples)) ** 2
    return np.convolve(power, np.hanning(len(samples) // 30), "same").argmax() * RATE / len(samples)


def test_retiming_keeps_the_pitch_and_the_formant():
    slower = vocoder.retimed(vowel(), np.arange(0, 50, 0.4) * HOP)
    assert len(slower) == 125 * HOP
    assert periodicity(slower, 125) > 0.95
    assert peak_hz(slower) == pytest.approx(1200, rel=0.05)


def test_formants_move_and_the_pitch_stays():
    lower = vocoder.with_formants(vowel(), 0.8)
    assert periodicity(lower, 125) > 0.95
    assert peak_hz(lower) == pytest.approx(960, rel=0.06)


def test_a_whisper_has_the_formant_and_no_pitch():
    whisper = vocoder.whisper(vowel(), np.random.default_rng(0))
    assert abs(periodicity(whisper, 125)) < 0.3
    assert peak_hz(whisper) == pytest.approx(1260, rel=0.12)


@pytest.mark.parametrize("hardship", hardships.OF_A_WORD, ids=lambda each: each.__name__)
@pytest.mark.parametrize("seed", range(3))
def test_labels_follow_the_speech(hardship, seed):
    samples = np.concatenate([np.zeros(20 * HOP), vowel(), np.zeros(20 * HOP)], dtype=np.float32)
    spoken = hardships.Spoken(samples, 20, 70, lambda: samples_of("seven"))
    spoiled, source = hardship(spoken, np.random.default_rng(seed))
    levels = spoiled[: len(source) * HOP].reshape(-1, HOP).std(axis=1)
    assert (np.diff(source) >= 0).all()
    assert levels[(source > 22) & (source < 68)].min() > 0.3
    assert levels[source > 74].max() < 0.45

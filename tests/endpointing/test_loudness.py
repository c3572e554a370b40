import numpy as np
import pytest
from helpers import samples_of

from recognizer.endpointing import loudness
from recognizer.errors import AudioError
from recognizer.frontend.spectrum import power_spectrum

RANDOM = np.random.default_rng(0)


def sound(*parts):
    """Join (seconds, dB) stretches of noise, over a floor at -60 dB."""
    return np.concatenate(
        [RANDOM.normal(0, 10 ** (max(level, -60) / 20), int(16000 * length)) for length, level in parts]
    )


def test_a_weak_fricative_and_a_release_are_kept():
    samples = sound((1, -60), (0.2, -36), (0.3, 0), (0.15, -60), (0.05, -28), (1, -60))
    start, end = loudness.trim([power_spectrum(samples)], "x").spoken
    assert 96 <= start <= 101
    assert 168 <= end <= 172


def test_silence_round_a_word_does_not_change_it():
    word = samples_of("seven")
    padded = np.concatenate([np.zeros(48000), word, np.zeros(32000)])
    alone, within = (loudness.trim([power_spectrum(each)], "x").spoken for each in (word, padded))
    np.testing.assert_allclose(np.subtract(within, 300), alone, atol=3)


@pytest.mark.parametrize("level", [0, 1e-3, 0.3])
def test_steady_noise_is_no_word(level):
    samples = RANDOM.normal(0, level, 32000)
    assert loudness.trim([power_spectrum(samples)], "x") is None


def test_an_overlong_utterance_is_refused():
    with pytest.raises(AudioError, match="long.wav: longer than the limit of 60 s"):
        loudness.trim([np.ones((1000, 257), np.float32)] * 7, "long.wav")


def test_a_clipped_word_gets_enough_frames_for_its_states():
    power = power_spectrum(sound((0.14, 0)))
    speech = loudness.trim([power], "x")
    assert (len(speech.power), speech.spoken) == (loudness.FEWEST_FRAMES, (0, len(power)))
    np.testing.assert_array_equal(speech.power[: len(power)], power)


@pytest.mark.parametrize(
    ("parts", "alone"),
    [
        ([(0.5, -60), (0.4, 0), (0.5, -60)], True),
        ([(0.5, -60), (0.1, -20), (0.08, -60), (0.3, 0), (0.5, -60)], True),  # the closure of "stop"
        ([(0.5, -60), (0.02, -10), (0.2, -60), (0.3, 0), (0.5, -60)], False),  # a click before it
        ([(0.5, -20), (0.4, 0), (0.5, -20)], False),  # noise that could hide a weak sound
    ],
)
def test_loudness_is_trusted_only_for_one_sound_in_a_quiet_recording(parts, alone):
    power = power_spectrum(sound(*parts))
    assert loudness.stands_alone(power, loudness.trim([power], "x")) is alone

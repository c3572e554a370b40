import numpy as np
import pytest

from recognizer.emissions.training_options import Degradation
from recognizer.frontend.spectrum import FREQUENCIES
from recognizer.training.augmentation import microphones


def test_the_wiener_filter_on_a_worked_example():
    power = np.array([[9.0, 0.5], [9.0, 0.5]], np.float32)
    # First frame: speech is (9 - 1) / 2 = 4, so the gain is 4/5. Second: (5.76 + 8) / 2 = 6.88.
    expected = [[9 * 0.8**2, 0.5 * 0.1**2], [9 * (6.88 / 7.88) ** 2, 0.5 * 0.1**2]]
    assert microphones.wiener(power, np.ones(2, np.float32), 0.5, 0.1) == pytest.approx(np.array(expected), rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_suppression_turns_the_noise_down_and_leaves_a_loud_sound(seed):
    random = np.random.default_rng(seed)
    power = random.exponential(size=(90, len(FREQUENCIES))).astype(np.float32)
    power[40:60, 20:40] += 1e4
    result = microphones.suppress_noise(power, random)
    assert result[:40].mean() < power[:40].mean() / 3
    assert result[42:60, 20:40] == pytest.approx(power[42:60, 20:40], rel=0.01)


def test_digital_silence_stays_silent():
    assert not microphones.suppress_noise(np.zeros((3, len(FREQUENCIES)), np.float32), np.random.default_rng(0)).any()


def test_small_microphones_differ_and_lack_bass():
    random = np.random.default_rng(0)
    decibels = 10 * np.log10([microphones.small_microphone(random) for _ in range(200)])
    bass, middle = (decibels[:, FREQUENCIES.searchsorted(hertz)] for hertz in (60, 1500))
    assert bass.mean() < -8
    assert abs(middle.mean()) < 2 < middle.std()


def test_a_config_without_devices_changes_neither_the_power_nor_later_draws():
    power, random = np.ones((5, len(FREQUENCIES)), np.float32), np.random.default_rng(0)
    assert microphones.through(power, Degradation(), random) is power
    assert random.random() == np.random.default_rng(0).random()
    for key in ("microphone", "suppression"):
        assert not np.allclose(microphones.through(power, Degradation(**{key: 1}), random), power)

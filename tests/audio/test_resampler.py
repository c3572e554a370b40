import numpy as np
import pytest
import soxr
from helpers import samples_of
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer import AudioError
from recognizer.audio import Resampler, Source, resample
from recognizer.frontend.spectrum import power_spectrum


def pushed(blocks, rate, **options):
    resampler = Resampler(rate, **options)
    return np.concatenate([*map(resampler.feed, blocks), resampler.finish()])


@settings(max_examples=25)
@given(
    st.sampled_from([8000, 16000, 22050]),
    st.integers(1, 2),
    st.booleans(),
    st.lists(st.floats(0, 1), max_size=6).map(sorted),
)
def test_the_samples_do_not_depend_on_the_cuts(rate, channels, live, cuts):
    signal = np.random.default_rng(0).normal(0.3, 0.1, (rate // 2 if live else 11 * rate, channels))
    blocks = np.split(signal, [int(cut * len(signal)) for cut in cuts])
    whole = pushed([signal], rate, live=live)
    np.testing.assert_array_equal(pushed(blocks, rate, live=live), whole)
    np.testing.assert_array_equal(np.concatenate(list(resample(Source("a", rate, blocks, live)))), whole)


def test_a_file_loses_the_mean_of_its_first_ten_seconds():
    signal = np.linspace(0, 1, 12 * 8000, dtype=np.float32)
    expected = soxr.resample(signal - signal[:80_000].mean(), 8000, 16000)
    np.testing.assert_allclose(pushed([signal], 8000, live=False), expected, atol=1e-6)


def test_a_live_signal_has_the_spectra_of_its_file():
    signal = samples_of("seven") + 0.2
    live, stored = (power_spectrum(pushed([signal], 16000, live=live)) for live in (True, False))
    np.testing.assert_allclose(live, stored, atol=1e-5 * stored.max())


def test_a_live_signal_waits_only_for_its_first_40_ms_and_its_buffer_may_be_reused():
    resampler, buffer, ready = Resampler(16000), np.zeros(160, np.float32), []
    for level in range(6):
        buffer[:] = level
        ready.append(resampler.feed(buffer))
    assert list(map(len, ready)) == [0, 0, 0, 640, 160, 160]
    assert np.concatenate(ready)[::160].tolist() == [-1.5, -0.5, 0.5, 1.5, 2.5, 3.5]


def test_nothing_fed_gives_nothing():
    assert len(Resampler(8000).finish()) == 0


@pytest.mark.parametrize(
    ("block", "cause"), [(np.full(9, np.nan), "NaN"), (np.ones((9, 2)), "2 channels"), (np.ones(9, complex), "real")]
)
def test_a_bad_block_is_refused(block, cause):
    with pytest.raises(AudioError, match=cause):
        pushed([np.ones(9), block], 16000)

import numpy as np
import pytest
import scipy.fft
import scipy.linalg
import scipy.signal
from helpers import power_of, samples_of
from scipy.spatial.distance import pdist

from recognizer.frontend import lpc
from recognizer.frontend.features import FeatureOptions, Frontend
from recognizer.frontend.spectrum import BINS, power_spectrum, spectra

KINDS = ["cepstra", "bands", "lpc-cepstra 0-12", "bilinear-cepstra 0-12", "log-area-ratios", "centroids"]


def frontend(*streams, **options):
    return Frontend.create(FeatureOptions(streams=streams, **options))


def test_the_spectrum_equals_scipys():
    samples = samples_of("seven")
    expected = scipy.signal.spectrogram(samples, window=np.hamming(410), noverlap=250, nfft=512)[2].T[:, 1:-1]
    power = power_spectrum(samples)[:, 1:-1]
    np.testing.assert_allclose(power / power.max(), expected / expected.max(), atol=1e-5)


def test_a_stream_gives_the_same_frames_however_it_is_cut():
    samples = samples_of("seven")
    pieces = np.split(samples, [1, 300, 301, 2000, 2411])
    np.testing.assert_array_equal(np.concatenate(list(spectra(pieces))), power_spectrum(samples))


def test_the_papers_features_are_cepstra_and_their_differences_over_40_ms():
    power = power_of("seven")
    cepstra = scipy.fft.dct(frontend("bands").raw(power), axis=1) / 2
    features = Frontend.create(FeatureOptions()).raw(power)
    assert features.shape == (len(power), 15)
    np.testing.assert_allclose(features[:, :7], cepstra[:, 1:8], atol=1e-3)
    np.testing.assert_allclose(features[2:-2, 7:], cepstra[4:, :8] - cepstra[:-4, :8], atol=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_level_does_not_matter_and_digital_silence_is_finite(kind):
    analyse, power = frontend(kind, f"delta {kind}").raw, power_of("seven")
    np.testing.assert_allclose(analyse(power * np.float32(1e-7)), analyse(power), atol=2e-2)
    assert np.isfinite(analyse(np.zeros((9, BINS), np.float32))).all()


def test_a_centroid_finds_a_tone():
    tone = np.sin(2 * np.pi * 1200 * np.arange(4000) / 16000)
    assert frontend("centroids 3").raw(power_spectrum(tone))[5, 0] == pytest.approx(1200, abs=10)


def test_principal_components_decorrelate_each_stream():
    unfitted = frontend("bilinear-cepstra 1-6", principal_components=True)
    raw = [unfitted.raw(power_of(word)) for word in ("seven", "zero")]
    np.testing.assert_allclose(
        np.cov(unfitted.fitted(raw).standardize(np.concatenate(raw)).T, bias=True), np.eye(6), atol=1e-2
    )


def test_levinson_solves_the_normal_equations():
    signal = np.random.default_rng(0).normal(size=200)
    autocorrelation = np.correlate(signal, signal, "full")[199:208]
    predictor, reflection, error = lpc.levinson(autocorrelation[None])
    solutions = [scipy.linalg.solve_toeplitz(autocorrelation[:n], autocorrelation[1 : n + 1]) for n in range(1, 9)]
    np.testing.assert_allclose(predictor[0], solutions[-1])
    np.testing.assert_allclose(reflection[0], [each[-1] for each in solutions])
    assert error[0] == pytest.approx(autocorrelation[0] - solutions[-1] @ autocorrelation[1:])


@pytest.mark.parametrize("warp", [0.0, 0.6])
def test_the_cepstrum_of_one_pole_has_a_closed_form(warp):
    # The all-pass filter moves the pole to (pole - warp) / (1 - pole * warp), and adds a zero at -warp.
    pole, n = 0.7, np.arange(1, 9)
    expected = (((pole - warp) / (1 - pole * warp)) ** n - (-warp) ** n) / n
    np.testing.assert_allclose(lpc.cepstra(np.array([[pole]]), np.ones(1), 9, warp)[0, 1:], expected, atol=1e-9)


def test_bands_are_triangles_evenly_spaced_in_mels_over_the_emphasized_spectrum():
    power, frequencies = power_of("seven").astype(np.float64), np.arange(BINS) * 16000 / 512
    power *= np.abs(scipy.signal.freqz([1, -0.97], worN=frequencies, fs=16000)[1]) ** 2
    power = power / power.mean(axis=1).max() + 1e-6
    corners = 700 * (np.geomspace(1 + 60 / 700, 1 + 8000 / 700, 26) - 1)
    triangles = np.array([np.interp(frequencies, corners[band : band + 3], [0, 1, 0]) for band in range(24)])
    expected = np.log(power @ triangles.T / triangles.sum(axis=1))
    np.testing.assert_allclose(frontend("bands").raw(power_of("seven")), expected, atol=1e-3)


def test_a_regression_difference_is_the_slope_of_a_fitted_line_over_40_ms():
    features = frontend("cepstra 3", "delta cepstra 3", difference="regression").raw(power_of("seven"))
    slopes = scipy.signal.savgol_filter(features[:, 0], 5, 1, deriv=1, mode="nearest")
    np.testing.assert_allclose(features[:, 1], 4 * slopes, atol=1e-3)


# A vowel with three formants, as the poles of its filter.
POLES = np.exp(np.pi * (2j * np.array([700, 1200, 2600]) - [250, 300, 400]) / 16000)
POLES = np.concatenate([POLES, POLES.conj()])


def of_the_vowel(stream):
    """Return the features of one glottal pulse, whose spectrum is the filter's own."""
    pulse = scipy.signal.lfilter([1], np.poly(POLES), scipy.signal.unit_impulse(512))
    power = np.abs(np.fft.rfft(pulse))[None].astype(np.float32) ** 2
    return frontend(stream, lpc_order=6, emphasis=False, floor_db=120).raw(power)[0]


@pytest.mark.parametrize(("kind", "warp"), [("lpc-cepstra", 0.0), ("bilinear-cepstra", 0.6)])
def test_the_cepstra_of_a_vowel_are_the_power_sums_of_its_poles(kind, warp):
    # The all-pass filter moves each pole to (pole - warp) / (1 - pole * warp), and adds a zero at -warp.
    moved, n = (POLES[:, None] - warp) / (1 - POLES[:, None] * warp), np.arange(1, 13)
    expected = (moved**n - (-warp) ** n).sum(axis=0).real / n
    np.testing.assert_allclose(of_the_vowel(f"{kind} 1-12"), expected, atol=0.01)


def test_the_log_area_ratios_of_a_vowel_give_a_tube_with_its_poles():
    ratios = np.exp(of_the_vowel("log-area-ratios").astype(np.float64))
    polynomial = np.ones(1)
    for reflection in (ratios - 1) / (ratios + 1):  # each junction of the tube reflects a wave back
        polynomial = np.append(polynomial, 0) + reflection * np.append(polynomial, 0)[::-1]
    np.testing.assert_allclose(np.sort_complex(np.roots(polynomial)), np.sort_complex(POLES), atol=0.005)


@pytest.mark.parametrize("rotated", [False, True])
def test_one_scale_a_stream_keeps_the_proportions_of_distances(rotated):
    unfitted = frontend("cepstra 1-12", "delta cepstra 0-3", scaling="stream", principal_components=rotated)
    raw = unfitted.raw(power_of("seven"))
    features = unfitted.fitted([raw]).standardize(raw)
    for columns in unfitted.streams:
        scale = raw[:, columns].var(axis=0).mean() ** -0.5
        np.testing.assert_allclose(pdist(features[:, columns]), scale * pdist(raw[:, columns]), atol=1e-3)

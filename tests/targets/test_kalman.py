import numpy as np
import pytest
from helpers import LEXICON, ROOT, power_of
from scipy.linalg import block_diag
from scipy.special import logsumexp
from scipy.stats import multivariate_normal, poisson

from recognizer.models.model import Model
from recognizer.models.targets import SILENCE_SYMBOL
from recognizer.targets.kalman import Filter, System
from recognizer.targets.sampling import simulate
from recognizer.targets.segmentation import Segmentation
from recognizer.units.transcript import TranscriptGraph

PLANTED = System(
    target=np.array([[2.0, -1.0], [-2.0, 0.5], [0.0, 2.0]]),
    spread=np.array([[0.1, 0.2], [0.05, 0.1], [0.2, 0.1]]),
    retention=np.array([[0.5, 0.8], [0.7, 0.4], [0.85, 0.6]]),
    noise=np.full((3, 2), 0.02),
    centres=np.zeros((1, 2)),
    maps=np.array([[[1.0, 0.3, 0.5], [-0.4, 1.0, 0.0], [0.5, 0.5, -1.0]]]),
    residuals=np.array([[[0.03, 0.01, 0.0], [0.01, 0.02, 0.0], [0.0, 0.0, 0.04]]]),
)


def test_with_a_linear_map_the_filter_equals_the_closed_form():
    # Every x is a linear function of independent draws: the start, each target, and each step's noise.
    segmentation = Segmentation(np.array([0, 2, 1]), np.array([3, 1, 4]))
    symbols, starts = segmentation.by_frame()
    means = np.concatenate([np.zeros(2), *PLANTED.target[segmentation.symbols], np.zeros(16)])
    variances = np.concatenate([np.ones(2), *PLANTED.spread[segmentation.symbols], *PLANTED.noise[symbols]])
    draws, rows = np.eye(24).reshape(12, 2, 24), []
    x = draws[0]
    for t, (symbol, segment) in enumerate(zip(symbols, np.cumsum(starts))):
        keep = PLANTED.retention[symbol, :, None]
        rows.append(x := keep * x + (1 - keep) * draws[segment] + draws[4 + t])
    hidden, linear = np.vstack(rows), block_diag(*[PLANTED.maps[0, :, :2]] * 8)
    spread = hidden * variances @ hidden.T
    mean = linear @ hidden @ means + np.tile(PLANTED.maps[0, :, 2], 8)
    covariance = linear @ spread @ linear.T + block_diag(*[PLANTED.residuals[0]] * 8)

    features = simulate(PLANTED, segmentation, np.random.default_rng(0)).features
    kalman = Filter(PLANTED)
    expected = multivariate_normal(mean, covariance).logpdf(features.ravel())
    assert kalman.log_likelihood(kalman.whiten(features), symbols, starts) == pytest.approx(expected)


def test_a_shift_keeps_the_length_and_every_segment():
    segmentation = Segmentation(np.arange(3), np.array([2, 5, 4]))
    assert [segmentation.shifted(by).durations.tolist() for by in (-3, 1, 9)] == [[1, 5, 5], [3, 5, 3], [5, 5, 1]]


def test_with_maps_that_differ_the_likelihood_is_the_textbook_extended_filters():
    random = np.random.default_rng(1)
    bent = PLANTED._replace(
        centres=PLANTED.target.copy(),
        maps=PLANTED.maps + random.normal(0, 0.2, (3, 3, 3)),
        residuals=PLANTED.residuals * np.array([1.0, 3.0, 0.5])[:, None, None],
    )
    segmentation = Segmentation(np.array([0, 1, 2]), np.array([6, 7, 9]))
    features = simulate(bent, segmentation, random).features
    mean, covariance, expected, used = np.zeros(4), np.eye(4), 0.0, set()
    for symbol, starts, frame in zip(*segmentation.by_frame(), features):
        if starts:
            mean = np.concatenate([mean[:2], bent.target[symbol]])
            covariance = block_diag(covariance[:2, :2], np.diag(bent.spread[symbol]))
        keep = np.diag(bent.retention[symbol])
        step = np.block([[keep, np.eye(2) - keep], [np.zeros((2, 2)), np.eye(2)]])
        mean, covariance = step @ mean, step @ covariance @ step.T + np.diag([*bent.noise[symbol], 0, 0])
        used.add(k := np.linalg.norm(bent.centres - mean[:2], axis=1).argmin())
        linear = np.hstack([bent.maps[k, :, :2], np.zeros((3, 2))])
        predicted, doubt = linear @ mean + bent.maps[k, :, 2], linear @ covariance @ linear.T + bent.residuals[k]
        expected += multivariate_normal(predicted, doubt).logpdf(frame)
        gain = covariance @ linear.T @ np.linalg.inv(doubt)
        mean, covariance = mean + gain @ (frame - predicted), covariance - gain @ linear @ covariance
    kalman = Filter(bent)
    assert len(used) == 3
    assert kalman.log_likelihood(kalman.whiten(features), *segmentation.by_frame()) == pytest.approx(expected)


def test_an_aligned_score_sums_the_filter_and_the_poisson_durations_over_the_shifts():
    model = Model.load(ROOT / "tests/models/format-1/targets.recog")
    targets, power, word = model.rescorers[0], power_of("tick"), LEXICON["tick"][0]
    observed, whitened = model.main.observe(power), targets.filter.whiten(targets.frontend(power))
    aligned = targets.symbols.segment(model.main.align(observed, TranscriptGraph(model.main.units, [[word]])))
    joint = {}
    for each in map(aligned.shifted, (-2, 0)):
        lengths = poisson.logpmf(each.durations - 1, targets.rates[each.symbols])[each.symbols != SILENCE_SYMBOL]
        joint[tuple(each.durations)] = targets.filter.log_likelihood(whitened, *each.by_frame()) + lengths.sum()
    assert targets.likelihoods(power, observed, [word])[0] == pytest.approx(logsumexp(list(joint.values())))

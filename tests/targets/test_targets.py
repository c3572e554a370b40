import functools

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal

from recognizer.emissions.base import add_arrays
from recognizer.models.targets import Segmentation, simulate
from recognizer.targets import estimation
from recognizer.targets.kalman import Filter, System

PLANTED = System(
    target=np.array([[2.0, -1.0], [-2.0, 0.5], [0.0, 2.0]]),
    spread=np.array([[0.1, 0.2], [0.05, 0.1], [0.2, 0.1]]),
    retention=np.array([[0.5, 0.8], [0.7, 0.4], [0.85, 0.6]]),
    noise=np.full((3, 2), 0.02),
    centres=np.zeros((1, 2)),
    maps=np.array([[[1.0, 0.3, 0.5], [-0.4, 1.0, 0.0], [0.5, 0.5, -1.0]]]),
    residuals=np.array([[[0.03, 0.01, 0.0], [0.01, 0.02, 0.0], [0.0, 0.0, 0.04]]]),
)


def test_with_a_linear_map_the_filter_and_smoother_equal_the_closed_form():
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
    smoothed, gain = (
        kalman.smooth(kalman.whiten(features), symbols, starts),
        spread @ linear.T @ np.linalg.inv(covariance),
    )
    posterior = spread - gain @ linear @ spread
    np.testing.assert_allclose(smoothed.means[1:, :2].ravel(), hidden @ means + gain @ (features.ravel() - mean))
    np.testing.assert_allclose(smoothed.covariances[3, :2, :2], posterior[4:6, 4:6], atol=1e-10)
    np.testing.assert_allclose(smoothed.lagged[3, :2, :2], posterior[6:8, 4:6], atol=1e-10)


def test_em_recovers_planted_targets_time_constants_and_durations():
    random, rates = np.random.default_rng(0), np.array([6.0, 9.0, 14.0])
    orders = [np.concatenate([random.permutation(3) for _ in range(4)]) for _ in range(30)]
    segmentations = [Segmentation(order, 1 + random.poisson(rates[order])) for order in orders]
    data = [(simulate(PLANTED, each, random).features, each) for each in segmentations]
    # The hidden space is fixed only up to a change of scale, so start at the right map and compare through it.
    system = PLANTED._replace(target=np.zeros((3, 2)), spread=np.ones((3, 2)), retention=np.full((3, 2), 0.6))
    history = []
    for _ in range(25):
        totals = functools.reduce(add_arrays, (estimation.statistics(Filter(system), *each) for each in data))
        history.append(totals["log_likelihood"])
        system = estimation.update(system, totals)
    assert np.diff(history[:8]).min() > 0
    heard = [np.hstack([each.target, np.ones((3, 1))]) @ each.maps[0].T for each in (system, PLANTED)]
    np.testing.assert_allclose(*heard, atol=0.15)
    np.testing.assert_allclose(system.retention, PLANTED.retention, atol=0.04)
    np.testing.assert_allclose(estimation.duration_rates(segmentations, 3), rates, rtol=0.1)


def test_each_frame_takes_the_map_nearest_to_its_prediction():
    two = PLANTED._replace(
        centres=PLANTED.target[:2].copy(),
        maps=np.stack([PLANTED.maps[0]] * 2),
        residuals=np.stack([PLANTED.residuals[0]] * 2),
    )
    segmentation, kalman = Segmentation(np.array([0, 1]), np.array([10, 10])), Filter(two)
    features = simulate(two, segmentation, np.random.default_rng(0)).features
    assert kalman.smooth(kalman.whiten(features), *segmentation.by_frame()).chosen[[8, 18]].tolist() == [0, 1]


def test_a_shift_keeps_the_length_and_every_segment():
    segmentation = Segmentation(np.arange(3), np.array([2, 5, 4]))
    assert [segmentation.shifted(by).durations.tolist() for by in (-3, 1, 9)] == [[1, 5, 5], [3, 5, 3], [5, 5, 1]]

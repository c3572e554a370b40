import numpy as np
import pytest
from helpers import PHONES, plain_frontend, statistics_of, with_arrays
from scipy.stats import multivariate_normal

from recognizer.emissions.discrete import Discrete, DiscreteOptions
from recognizer.emissions.semicontinuous import Semicontinuous, SemicontinuousOptions
from recognizer.units.phones import PhoneOptions, Phones

UNITS = Phones(PhoneOptions(), PHONES)
FRONTEND = plain_frontend("cepstra 1-2", "cepstra 0")
RANDOM = np.random.default_rng(0)
STATES = np.repeat([3, 4], 6000)
# State 3 uses the high codeword a fifth of the time, and state 4 seven tenths.
HIGH = RANDOM.random((12_000, 2)) < np.where(STATES == 3, 0.2, 0.7)[:, None]
FEATURES = (RANDOM.normal(size=(12_000, 3)) + 2.5 * HIGH[:, [0, 0, 1]]).astype(np.float32)


def trained(model, steps):
    model = with_arrays(model, model.prepare([FEATURES], 0))
    for step in range(steps + 1):
        model = with_arrays(model, model.update(statistics_of(model, FEATURES, STATES), step / steps))
    return model


def test_discrete_outputs_are_smoothed_shares_of_the_nearest_codewords():
    model = trained(Discrete(DiscreteOptions(codewords=16, neighbour_share=0), UNITS, FRONTEND, {}), 1)
    expected = 0
    for stream, columns in enumerate(FRONTEND.streams):
        outputs = model.arrays[f"outputs{stream}"]
        nearest = np.linalg.norm(FEATURES[:, None, columns] - model.arrays[f"codewords{stream}"], axis=2).argmin(axis=1)
        np.testing.assert_allclose(outputs[3], np.bincount(nearest[:6000], minlength=16) / 6000, atol=2e-3)
        np.testing.assert_allclose(outputs.sum(axis=1), 1, atol=1e-5)
        assert outputs.min() > 0
        expected += np.log(outputs[3, nearest[:20]])
    np.testing.assert_allclose(model.score(model.observe(FEATURES[:20]), STATES[:1])[0], expected, atol=1e-5)


def test_joint_reestimation_recovers_overlapping_codewords_and_their_weights():
    model = trained(Semicontinuous(SemicontinuousOptions(codewords=2, neighbour_share=0), UNITS, FRONTEND, {}), 40)
    order = model.arrays["codewords1"][:, 0].argsort()
    np.testing.assert_allclose(model.arrays["codewords1"][order, 0], [0, 2.5], atol=0.08)
    np.testing.assert_allclose(model.arrays["covariances1"], 1, atol=0.08)
    np.testing.assert_allclose(model.arrays["outputs1"][[3, 4], order[1]], [0.2, 0.7], atol=0.025)


@pytest.mark.parametrize("covariance", ["diagonal", "full"])
@pytest.mark.parametrize("top", [1, 3, 8])
def test_the_score_is_equation_12_over_the_top_codewords(top, covariance):
    model = trained(
        Semicontinuous(SemicontinuousOptions(codewords=8, top=top, covariance=covariance), UNITS, FRONTEND, {}), 2
    )
    expected = 1
    for stream, columns in enumerate(FRONTEND.streams):
        gaussians = zip(
            model.arrays[f"codewords{stream}"], model.moments[stream].matrices(model.arrays[f"covariances{stream}"])
        )
        densities = np.array([multivariate_normal(*each).pdf(FEATURES[:20, columns]) for each in gaussians])
        expected *= model.arrays[f"outputs{stream}"][4] @ (densities * (densities >= np.sort(densities, axis=0)[-top]))
    np.testing.assert_allclose(model.score(model.observe(FEATURES[:20]), STATES[-1:])[0], np.log(expected), atol=1e-3)

import numpy as np
import pytest
from helpers import PHONES, plain_frontend, statistics_of, with_arrays
from scipy.stats import multivariate_normal

from recognizer.emissions.gaussian import Gaussian, GaussianOptions
from recognizer.emissions.interpolated import Interpolated, InterpolatedOptions
from recognizer.emissions.mixture import Mixture, MixtureOptions
from recognizer.emissions.mllr import adapt_means
from recognizer.emissions.predictive import Predictive, PredictiveOptions
from recognizer.units.loci import Loci, LocusOptions, has_transitions
from recognizer.units.phones import PhoneOptions, Phones

UNITS = Phones(PhoneOptions(), PHONES)
FRONTEND = plain_frontend("cepstra 1-2", "delta cepstra 1")
EXACT = {"mean_shrinkage": 0, "covariance_shrinkage": 0}
COVARIANCE = np.array([[1.0, 0.5, 0.1], [0.5, 0.8, -0.2], [0.1, -0.2, 0.6]])


def states_of(model, units=UNITS):
    return np.array([index for index, state in enumerate(units.states) if state.model == model])


def noise(count):
    return np.random.default_rng(0).multivariate_normal(np.zeros(3), COVARIANCE, count)


def fitted(emissions, features, states, progress=1.0):
    return with_arrays(emissions, emissions.update(statistics_of(emissions, features, states), progress))


def test_a_gaussian_recovers_planted_parameters_and_scores_as_scipy_does():
    states = np.resize(states_of("M"), 30_000)
    features = noise(30_000) + states[:, None] % 3
    model = fitted(Gaussian(GaussianOptions(), UNITS, FRONTEND, {}), features, states)
    mean, covariance = model.arrays["means"][states[0]], model.arrays["covariances"][model.groups[states[0]]]
    np.testing.assert_allclose(mean, states[0] % 3, atol=0.03)
    np.testing.assert_allclose(covariance, COVARIANCE, atol=0.03)
    expected = multivariate_normal(mean, covariance).logpdf(features[:9])
    np.testing.assert_allclose(model.score(model.observe(features[:9]), states[:1])[0], expected, atol=1e-3)


def test_an_unheard_phone_backs_off_to_its_class():
    states = np.resize([*states_of("M"), *states_of("S")], 7000)
    features = noise(7000) + np.where(np.isin(states, states_of("M")), 4, -4)[:, None]
    means = fitted(Gaussian(GaussianOptions(), UNITS, FRONTEND, {}), features, states).arrays["means"]
    np.testing.assert_allclose(means[states_of("NG")], 4, atol=0.1)
    np.testing.assert_allclose(means[states_of("F")], -4, atol=0.1)


@pytest.mark.parametrize("covariance", ["full", "diagonal"])
def test_a_mixture_finds_two_planted_clusters_where_the_data_allows(covariance):
    state, thin = states_of("M")[:2]
    features = noise(4020) + np.where(np.arange(4020) % 4, 3, -3)[:, None]
    states = np.repeat([state, thin], [4000, 20])
    model = Mixture(MixtureOptions(covariance=covariance, components=2), UNITS, FRONTEND, {})
    model = with_arrays(model, model.prepare([], 0))
    for step in range(21):
        model = fitted(model, features, states, step / 20)
    mine = model.arrays["owners"] == state
    assert (model.arrays["owners"] == thin).sum() == 1
    np.testing.assert_allclose(sorted(model.arrays["shares"][mine]), [0.25, 0.75], atol=0.01)
    np.testing.assert_allclose(sorted(model.arrays["means"][mine, 0]), [-3, 3], atol=0.1)
    parts = zip(*(model.arrays[name][mine] for name in ("shares", "means", "covariances")))
    density = sum(w * multivariate_normal(m, model.moments.matrices(c)).pdf(features[:9]) for w, m, c in parts)
    np.testing.assert_allclose(
        model.score(model.observe(features[:9]), np.array([thin, state]))[1], np.log(density), atol=1e-3
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"vowel_covariance": "two"},
        {"locus_by_state": True},
        {"locus_by_vowel_class": True},
        {"weights": (0.8, 0.3)},
    ],
)
def test_planted_loci_are_recovered_even_for_pairs_never_seen(options):
    units, random = Loci(LocusOptions(), PHONES), np.random.default_rng(1)
    weights = options.get("weights", (2 / 3, 1 / 3))
    loci = {(phone, side): random.normal(0, 3, 3) for phone in PHONES for side in (True, False)}
    steady = random.normal(0, 3, (len(PHONES), 8, 3))

    def planted(state):
        leading, step = state.position < 2, min(state.position, state.length - 1 - state.position)
        own = steady[PHONES.index(state.phone), np.clip(state.position, 2, state.length - 3)]
        return weights[step] * loci[state.context, leading] + (1 - weights[step]) * own if state.context else own

    vowels = [index for index, state in enumerate(units.states) if has_transitions(state)]
    seen = [index for index in vowels if (units.states[index].phone, units.states[index].context) != ("IY", "G")]
    means = np.array([planted(units.states[index]) for index in seen])
    features, states = np.repeat(means, 20, axis=0) + 0.05 * noise(20 * len(seen)), np.repeat(seen, 20)
    model = Interpolated(InterpolatedOptions(**EXACT, **options), units, FRONTEND, {})
    for _ in range(2):
        model = fitted(model, features, states)
    assert len(seen) < len(vowels)
    np.testing.assert_allclose(model.arrays["means"][vowels], [planted(units.states[i]) for i in vowels], atol=0.04)


def test_two_blocks_interpolate_only_the_static_features():
    units = Loci(LocusOptions(), PHONES)
    states = np.resize(np.arange(len(units.states)), 20_000)
    model = fitted(
        Interpolated(InterpolatedOptions(vowel_covariance="two-blocks"), units, FRONTEND, {}), noise(20_000), states
    )
    first = [i for i in states_of("IY", units) if units.states[i].position == 0]
    assert np.ptp(model.arrays["means"][first, 2]) == 0 < np.ptp(model.arrays["means"][first, 0])
    covariance = model.arrays["covariances"][model.groups[first[0]]]
    np.testing.assert_allclose(covariance, COVARIANCE * [[1, 1, 0], [1, 1, 0], [0, 0, 1]], atol=0.05)


@pytest.mark.parametrize("covariance", ["full", "diagonal"])
def test_planted_regressions_are_recovered(covariance):
    mask = np.ones((3, 3)) if covariance == "full" else np.eye(3)
    near, far = np.array([[0.4, 0.2, 0], [-0.1, 0.3, 0.1], [0, 0.2, -0.3]]) * mask, 0.25 * np.eye(3)
    states = np.repeat(np.resize(states_of("M"), 4000), 10)
    features = noise(40_000)
    for t in range(5, len(features)):
        features[t] += states[t] % 3 + near @ features[t - 2] + far @ features[t - 5]
    model = fitted(
        Predictive(PredictiveOptions(lags=(2, 5), covariance=covariance), UNITS, FRONTEND, {}), features, states
    )
    state, group = states[0], model.groups[states[0]]
    intercept, regression, spread = (
        model.arrays["intercepts"][state],
        model.arrays["regressions"][group],
        model.arrays["covariances"][group],
    )
    np.testing.assert_allclose(regression, np.hstack([near, far]), atol=0.02)
    np.testing.assert_allclose(intercept, state % 3, atol=0.06)
    np.testing.assert_allclose(spread, COVARIANCE * mask, atol=0.03)
    expected = multivariate_normal(intercept + regression @ [*features[7], *features[4]], spread).logpdf(features[9])
    assert model.score(model.observe(features[:10]), states[:1])[0, 9] == pytest.approx(expected, abs=1e-3)


def test_with_no_regression_the_predictive_model_is_the_gaussian_one():
    states, features = np.resize(np.arange(len(UNITS.states)), 5000), noise(5000)
    gaussian = fitted(Gaussian(GaussianOptions(), UNITS, FRONTEND, {}), features, states)
    covariances = gaussian.arrays["covariances"]
    arrays = {"intercepts": gaussian.arrays["means"], "covariances": covariances, "regressions": 0 * covariances}
    predictive = Predictive(PredictiveOptions(), UNITS, FRONTEND, arrays)
    scores = [model.score(model.observe(features[:20]), states[:50]) for model in (gaussian, predictive)]
    np.testing.assert_allclose(*scores, atol=1e-4)


def test_mllr_moves_unheard_means_by_a_planted_transform():
    random = np.random.default_rng(0)
    means, counts = random.normal(size=(60, 3)), np.repeat([5000.0, 0.0], 30)
    moved = means @ (np.eye(3) + random.normal(0, 0.3, (3, 3))) + [1, -2, 0.5]
    found = adapt_means(means, random.uniform(0.5, 2, (60, 3)), counts, counts[:, None] * moved, 10.0)
    np.testing.assert_allclose(found, moved, atol=0.01)

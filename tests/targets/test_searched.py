"""The target model with independent axes, against one joint Gaussian and against trying every path."""

import itertools

import numpy as np
import pytest
from helpers import LEXICON, PHONES, plain_frontend
from scipy.optimize import minimize
from scipy.stats import multivariate_normal, poisson

from recognizer.hmm import graph
from recognizer.models.config import HmmOptions
from recognizer.models.hmm import Hmm
from recognizer.models.targets import SearchedTargets
from recognizer.targets import boundaries, fitting
from recognizer.targets.options import TargetOptions
from recognizer.targets.sampling import simulate_axes
from recognizer.targets.segmentation import Segmentation
from recognizer.targets.tracking import BEFORE, START_VARIANCE, Dynamics, Path, U, X, hear, smooth
from recognizer.units.phones import PhoneOptions, Phones
from recognizer.units.transcript import TranscriptGraph

PLANTED = Dynamics(
    log_shares=np.log([[0.3, 0.7], [0.5, 0.5], [0.8, 0.2]]),
    target=np.array([[[9.0, -5], [9, 5]], [[-9, 3], [-9, -7]], [[0, 12], [0, -12]]]),
    spread=np.array([0.2, 0.4]) * np.ones((3, 2, 1)),
    retention=np.array([[0.3, 0.6], [0.5, 0.2], [0.7, 0.4]]),
    noise=np.array([[0.1, 0.2], [0.3, 0.1], [0.2, 0.2]]),
    pieces=np.array([0, 1, 0]),
    maps=np.array([[[2.0, 0.5, 1.0], [-0.3, 1.0, 0.0]], [[1.0, -0.4, -2.0], [0.6, 3.0, 0.5]]]),
)
RATES = np.array([2.0, 4.0, 3.0])
LINEAGE = [np.arange(3)]


def path_of(symbols, components, durations):
    by_frame, starts = Segmentation(np.array(symbols), np.array(durations)).by_frame()
    return Path(by_frame, np.repeat(components, durations), starts)


def spoken(symbols, durations, seed=0):
    return simulate_axes(PLANTED, Segmentation(np.array(symbols), np.array(durations)), np.random.default_rng(seed))


def search(symbols, features, dynamics=PLANTED, beam=np.inf):
    arcs = graph.chain(symbols, [graph.SHARES] * len(symbols)).arcs
    chain = boundaries.Chain(np.zeros(graph.SHARES + 2), *boundaries.poisson_hazards(RATES))
    return boundaries.best_path(arcs, chain, dynamics, hear(dynamics.maps, features), beam)


def test_the_filter_and_smoother_equal_conditioning_one_joint_gaussian():
    path, features = path_of([0, 1, 2], [1, 1, 1], [3, 1, 4]), spoken([0, 1, 2], [3, 1, 4]).features
    total, means, covariances = smooth(PLANTED, hear(PLANTED.maps, features), path)

    maps = PLANTED.maps[PLANTED.pieces[path.symbols]]
    positions = np.array([each @ [*frame, 1] for each, frame in zip(maps, features)])
    expected_total = np.log(np.linalg.det(maps[:, :, :2])).sum()
    for axis in range(2):
        mean, covariance, states = joint_gaussian(path, axis)
        seen = states[:, X]
        spread = seen @ covariance @ seen.T + np.eye(len(seen))
        expected_total += multivariate_normal(seen @ mean, spread).logpdf(positions[:, axis])
        gain = covariance @ seen.T @ np.linalg.inv(spread)
        np.testing.assert_allclose(means[..., axis], states @ (mean + gain @ (positions[:, axis] - seen @ mean)))
        posterior = covariance - gain @ seen @ covariance
        np.testing.assert_allclose(covariances[..., axis], states @ posterior @ states.swapaxes(1, 2), atol=1e-9)
    assert total == pytest.approx(expected_total)


def joint_gaussian(path, axis):
    """Return the mean and covariance of independent causes, and each frame's state as a linear function of them.

    The causes are the first position, and then a target and a noise for each frame.
    """
    causes = np.eye(1 + 2 * len(path.symbols))
    means, variances = [0.0], [START_VARIANCE]
    states = np.zeros((len(path.symbols), 3, len(causes)))
    position, target = causes[0], None
    for t, symbol in enumerate(path.symbols):
        means += [PLANTED.target[symbol, 1, axis], 0.0]
        variances += [PLANTED.spread[symbol, 1, axis], PLANTED.noise[symbol, axis]]
        if path.starts[t]:
            target = causes[1 + 2 * t]
        retention = PLANTED.retention[symbol, axis]
        states[t, BEFORE] = position
        position = retention * position + (1 - retention) * target + causes[2 + 2 * t]
        states[t, X], states[t, U] = position, target
    return np.array(means), np.diag(variances), states


def test_the_search_finds_the_best_of_all_boundaries_and_components():
    features = spoken([0, 1, 2], [3, 5, 3]).features
    heard, tried = hear(PLANTED.maps, features), []
    for cuts, components in itertools.product(itertools.combinations(range(1, 11), 2), np.ndindex(2, 2, 2)):
        durations = np.diff([0, *cuts, 11])
        path = path_of([0, 1, 2], components, durations)
        prior = poisson.logpmf(durations - 1, RATES).sum() + PLANTED.log_shares[[0, 1, 2], components].sum()
        tried.append((smooth(PLANTED, heard, path)[0] + prior, path))
    best, expected = max(tried, key=lambda pair: pair[0])
    score, path = search([0, 1, 2], features)
    assert score == pytest.approx(best)
    np.testing.assert_equal(path, expected)


def test_a_wrong_word_is_scored_despite_the_beam_unless_it_has_too_few_frames():
    features = spoken([0], [6]).features
    assert search([0, 1, 2], features, beam=0.01)[0] == pytest.approx(search([0, 1, 2], features)[0])
    assert search([0, 1, 2], features[:2]) is None


def test_a_words_score_has_poisson_phones_and_skipped_silences():
    units, frontend = Phones(PhoneOptions(states=1), PHONES), plain_frontend("cepstra 1-2")
    count, word = len(units.states), LEXICON["me"][0]
    m, iy = (model.states[1] for model in units.expand(word))
    planted = np.select([np.arange(count) == m, np.arange(count) == iy], [0, 1], 2)
    dynamics = Dynamics(*(values[planted] for values in PLANTED[:-1]), PLANTED.maps)
    model = SearchedTargets(TargetOptions(), Hmm.untrained(HmmOptions(), frontend, units), dynamics, RATES[planted])
    model.frontend, features = np.asarray, spoken([0, 1], [4, 6]).features
    assert model.best_path(features, TranscriptGraph(units, [[word]])).symbols.tolist() == [m] * 4 + [iy] * 6
    assert model.likelihoods(features, None, [word])[0] == pytest.approx(search([0, 1], features)[0] + np.log(0.25))


def test_a_map_is_the_one_that_an_optimizer_finds():
    random = np.random.default_rng(0)
    y = random.normal(size=(200, 2)) @ [[1, 0.5], [0, 2]] + 1
    x = y @ [[1, -2], [0.5, 1]] + random.normal(3, 1, (200, 2))
    joint = np.hstack([np.ones((200, 1)), y, x])

    def loss(values):
        linear, offset = values[:4].reshape(2, 2), values[4:]
        return ((y @ linear.T + offset - x) ** 2).sum(axis=1).mean() / 2 - np.linalg.slogdet(linear)[1]

    best = minimize(loss, [1, 0, 0, 1, 0, 0]).x
    found = fitting.best_maps((joint.T @ joint)[None])[0]
    np.testing.assert_allclose([*found[:, :2].ravel(), *found[:, 2]], best, atol=1e-3)


def fitted(options, iterations):
    random = np.random.default_rng(0)
    orders = [np.concatenate([random.permutation(3) for _ in range(10)]) for _ in range(30)]
    data = [spoken(order, 1 + random.poisson(RATES[order]), seed).features for seed, order in enumerate(orders)]
    dynamics = PLANTED._replace(
        log_shares=np.log(np.full((3, 2), 0.5)), target=0.85 * PLANTED.target, retention=np.full((3, 2), 0.4)
    )
    for _ in range(iterations):
        paths = [search(order, features, dynamics)[1] for order, features in zip(orders, data)]
        totals = fitting.statistics(dynamics, data, paths)
        dynamics = fitting.update(options, dynamics, totals, LINEAGE)
    return dynamics, fitting.duration_rates(totals["frames"], totals["segments"].sum(axis=1), LINEAGE)


@pytest.mark.slow
def test_training_recovers_planted_mixtures_time_constants_and_durations(monkeypatch):
    # The planted values lie far further apart than those of speech, so shrinkage would bias them.
    for name in ("_MAP_SHRINKAGE", "_TARGET_SHRINKAGE", "_STEP_SHRINKAGE"):
        monkeypatch.setattr(fitting, name, 0.0)
    dynamics, rates = fitted(TargetOptions(most_spread=1, most_noise=1), 100)

    def sounds(each):
        maps = each.maps[each.pieces]
        return np.linalg.solve(maps[:, :, :2], each.target.swapaxes(1, 2) - maps[:, :, 2:])

    np.testing.assert_allclose(sounds(dynamics), sounds(PLANTED), atol=0.25)
    np.testing.assert_allclose(np.exp(dynamics.log_shares), np.exp(PLANTED.log_shares), atol=0.06)
    np.testing.assert_allclose(dynamics.retention, PLANTED.retention, atol=0.06)
    np.testing.assert_allclose(rates, RATES, rtol=0.1)


def test_the_spread_and_the_noise_stop_at_their_caps():
    dynamics, _ = fitted(TargetOptions(most_spread=0.05, most_noise=0.02), 3)
    assert (dynamics.spread.max(), dynamics.noise.max()) == (0.05, 0.02)

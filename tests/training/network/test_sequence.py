import itertools

import numpy as np
import pytest
from helpers import tied_network
from scipy.special import logsumexp

from recognizer.emissions.training_options import SequenceOptions
from recognizer.nn.autograd import Autograd
from recognizer.training.network import sequence
from recognizer.training.network.sequence import Chain, SequenceLoss, occupancy
from recognizer.training.network.trainer import loss_and_gradients

LABELS = [np.array([0, 0, 4, 4, 4, 4, 5, 5, 2]), np.array([1, 1, 3, 3, 4, 4, 4]), np.array([3, 3, 3, 3, 2, 2])]


def dense(chain):
    matrix = np.zeros((len(chain.start),) * 2)
    matrix[np.repeat(np.arange(len(matrix)), np.diff(chain.first)), chain.target] = chain.probability
    return matrix


def every_path(chain, steps):
    """Return the paths that the chain allows, and their probabilities."""
    paths = np.array(list(itertools.product(range(len(chain.start)), repeat=steps)))
    chances = (
        chain.start[paths[:, 0]] * dense(chain)[paths[:, :-1], paths[:, 1:]].prod(axis=1) * chain.end[paths[:, -1]]
    )
    return paths[chances > 0], chances[chances > 0]


def test_occupancy_equals_a_sum_over_every_path():
    random = np.random.default_rng(0)
    source, target = np.nonzero(random.random((4, 4)) < 0.7)
    chain = Chain(np.searchsorted(source, np.arange(5)), target, random.random(len(target)), *random.random((2, 4)))
    likelihoods = random.random((5, 4))
    paths, chances = every_path(chain, 5)
    chances *= likelihoods[np.arange(5), paths].prod(axis=1)
    expected = [np.bincount(column, chances, 4) / chances.sum() for column in paths.T]
    np.testing.assert_allclose(occupancy(chain, likelihoods, 0.0), expected, atol=1e-12)
    assert not occupancy(chain._replace(end=np.zeros(4)), likelihoods, 0.0).any()


def test_the_denominator_is_the_bigram_of_the_labels(monkeypatch):
    monkeypatch.setattr(sequence, "_OTHER_TEMPO", 0.0)
    graph = SequenceLoss(tied_network(stride=1), LABELS).denominator
    np.testing.assert_allclose(dense(graph)[3], np.array([0, 0, 1, 4, 1, 0]) / 6)
    np.testing.assert_allclose(graph.start, np.array([2, 2, 0, 2, 1, 0]) / 7)


@pytest.mark.parametrize(("states", "possible"), [("0445", True), ("0554", False), ("5552", False), ("0011", False)])
def test_a_string_that_the_bigram_rules_out_gives_no_gradient(states, possible):
    model = tied_network(stride=1, sequence=SequenceOptions(weight=1))
    gradient = np.zeros((4, model.heads[1].stop))
    SequenceLoss(model, LABELS).add_gradient(gradient, np.zeros_like(gradient), [np.array([*map(int, states)])])
    assert gradient.any() == possible


@pytest.mark.parametrize("boost", [0.0, 0.2])
def test_the_gradient_is_that_of_the_loss_over_every_path(boost, monkeypatch):
    monkeypatch.setattr(sequence, "_NEGLIGIBLE", 0.0)
    model = tied_network(dropout=0.0, sequence=SequenceOptions(weight=3, scale=0.4, boost=boost))
    random = np.random.default_rng(1)
    slow = [states.repeat(3) for states in LABELS]  # so that no state's loop is raised to its floor
    criterion = SequenceLoss(model, LABELS + slow)
    labels = [np.pad(states, (0, 9 - len(states)), "edge") for states in LABELS]  # a batch's are equally long
    batch = [(random.normal(size=(9, 3)), states[:, None]) for states in labels]
    phones = np.array([state.phone for state in model.units.states])
    graph = [every_path(criterion.denominator, len(states[::2])) for states in labels]

    def string(path):
        return [state for state, _ in itertools.groupby(path.tolist())]

    def loss():
        total = loss_and_gradients(model, batch, random)[0]
        for (features, _), states, (paths, chances) in zip(batch, labels, graph):
            hidden = model.forward(Autograd(model.arrays, 0.0, random), features[None])[0]
            scores = model.mix(model.softmax(model.logits(hidden))[0] - model.arrays["log_priors"])
            logs = np.log(chances) + 2 * 0.4 * scores[np.arange(len(scores)), paths].sum(axis=1)
            wrong = (phones[paths] != phones[states[::2]]).sum(axis=1)
            own = [string(path) == string(states[::2]) for path in paths]
            total += 3 * (logsumexp(logs + 2 * boost * wrong) - logsumexp(logs[own]))
        return total

    for name, gradient in loss_and_gradients(model, batch, random, sequence=criterion)[1].items():
        values = model.arrays[name]
        for index in random.permutation(values.size)[:5]:
            values.flat[index] += 1e-6
            above = loss()
            values.flat[index] -= 2e-6
            assert gradient.flat[index] == pytest.approx((above - loss()) / 2e-6, abs=1e-4), name
            values.flat[index] += 1e-6

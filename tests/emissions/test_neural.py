import numpy as np
import pytest
from helpers import plain_frontend, tied_network, with_arrays

from recognizer.emissions import tdnn
from recognizer.emissions.neural import Neural, NeuralOptions
from recognizer.training.network.descent import loss_and_gradients
from recognizer.units.phones import PhoneOptions, Phones


def network(seed, **options):
    random = np.random.default_rng(seed)
    model = Neural(
        NeuralOptions(delays=(1, 2), **options), Phones(PhoneOptions(), ("a", "b")), plain_frontend("bands 1-3"), {}
    )
    return with_arrays(
        model, {name: random.normal(0, 0.4, values.shape) for name, values in model.initial(6, random).items()}
    )


@pytest.mark.parametrize(
    "options", [{"stride": 1, "dropout": 0.0}, {"stride": 2, "dropout": 0.3}, {"stride": 3, "summary": True}]
)
def test_every_gradient_equals_a_finite_difference(options):
    model, teacher, random = network(0, **options), network(1, **options), np.random.default_rng(2)
    batch = [(random.normal(size=(frames, 3)), random.integers(9, size=frames)) for frames in (7, 12)]

    def loss():
        return loss_and_gradients(model, batch, np.random.default_rng(3), teacher, 0.3)

    gradients = loss()[1]
    assert gradients.keys() == model.arrays.keys()
    for name, values in model.arrays.items():
        for index in random.permutation(values.size)[:12]:
            values.flat[index] += 1e-6
            above = loss()[0]
            values.flat[index] -= 2e-6
            assert gradients[name].flat[index] == pytest.approx((above - loss()[0]) / 2e-6, abs=1e-5), name
            values.flat[index] += 1e-6


def test_scores_differ_from_the_heads_mean_scaled_posterior_by_one_number_a_frame():
    model = tied_network(dependent_weight=0.3, prior_weight=0.7)
    features = np.random.default_rng(1).normal(size=(7, 3))
    hidden = tdnn.forward(model.arrays, model.options.shape, [features])
    scaled = (model.log_posteriors(hidden) - 0.7 * model.arrays["log_priors"]).repeat(2, axis=0)[:7].T
    independent, dependent = (scaled[head] for head in model.heads)
    observed, states = model.observe(features), np.array([len(dependent) - 1, 4, 0])
    assert model.parents[states[0]] != states[0]
    for found, expected in (
        (model.score(observed, states), 0.3 * dependent[states] + 0.7 * independent[model.parents[states]]),
        (model.search_scores(observed, len(independent)), independent),
    ):
        np.testing.assert_allclose(found - found[0], expected - expected[0], atol=1e-9)


@pytest.mark.parametrize("name", ["bias0", "bias1", "weights2"])
def test_a_layer_of_the_wrong_width_is_an_error(name):
    model = network(0)
    with pytest.raises(ValueError, match="differ in width"):
        tdnn.forward(model.arrays | {name: model.arrays[name][..., 1:].copy()}, model.options.shape, [np.ones((4, 3))])


def test_utterances_in_a_batch_do_not_see_each_other():
    model, random = network(0, summary=True), np.random.default_rng(1)
    utterances = [random.normal(size=(frames, 3)) for frames in (7, 1, 12)]
    alone = [tdnn.forward(model.arrays, model.options.shape, [each]) for each in utterances]
    np.testing.assert_allclose(tdnn.forward(model.arrays, model.options.shape, utterances), np.concatenate(alone))

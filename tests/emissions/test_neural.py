import msgspec
import numpy as np
import pytest
from helpers import plain_frontend, tied_network, with_arrays

from recognizer.emissions.neural import Neural, NeuralOptions
from recognizer.training.network.trainer import loss_and_gradients, trace
from recognizer.units.phones import PhoneOptions, Phones

ATTENTION = {"design": "attention", "blocks": 2, "dropout": 0.25}


def network(seed, **options):
    random = np.random.default_rng(seed)
    options = NeuralOptions(delays=(1, 2), **{"bfloat16": False} | options)
    model = Neural(options, Phones(PhoneOptions(), ("a", "b")), plain_frontend("bands 1-3"), {})
    return with_arrays(
        model, {name: random.normal(0, 0.4, values.shape) for name, values in model.initial(8, random).items()}
    )


@pytest.mark.parametrize(
    "options", [{"stride": 1, "dropout": 0.0}, {"stride": 2, "dropout": 0.3}, {"stride": 3}, ATTENTION]
)
def test_every_gradient_equals_a_finite_difference(options):
    model, teacher, random = network(0, **options), network(1, **options), np.random.default_rng(2)
    batch = [(random.normal(size=(11, 3)), random.integers(9, size=(11, 3))) for _ in range(2)]

    def loss():
        return loss_and_gradients(model, batch, np.random.default_rng(3), teacher, 0.3)

    gradients = loss()[1]
    assert gradients.keys() == model.arrays.keys()
    for name, values in model.arrays.items():
        for index in random.permutation(values.size)[:8]:
            values.flat[index] += 1e-6
            above = loss()[0]
            values.flat[index] -= 2e-6
            assert gradients[name].flat[index] == pytest.approx((above - loss()[0]) / 2e-6, abs=1e-5), name
            values.flat[index] += 1e-6


def test_scores_differ_from_the_heads_mean_scaled_posterior_by_one_number_a_frame():
    model = tied_network(dependent_weight=0.3, prior_weight=0.7)
    features = np.random.default_rng(1).normal(size=(7, 3))
    hidden = model.hidden(features)
    scaled = (model.softmax(model.logits(hidden))[0] - 0.7 * model.arrays["log_priors"]).repeat(2, axis=0)[:7].T
    independent, dependent = (scaled[head] for head in model.heads)
    observed, states = model.observe(features), np.array([len(dependent) - 1, 4, 0])
    assert model.parents[states[0]] != states[0]
    for found, expected in (
        (model.score(observed, states), 0.3 * dependent[states] + 0.7 * independent[model.parents[states]]),
        (model.search_scores(observed, len(independent)), independent),
    ):
        np.testing.assert_allclose(found - found[0], expected - expected[0], atol=1e-6)


@pytest.mark.parametrize("name", ["bias.0", "bias.1", "weights.2"])
def test_a_layer_of_the_wrong_width_is_an_error(name):
    model = network(0)
    with pytest.raises(ValueError, match="differ in width"):
        with_arrays(model, model.arrays | {name: model.arrays[name][..., 1:].copy()}).hidden(np.ones((4, 3)))


@pytest.mark.parametrize("options", [{}, ATTENTION])
def test_decoding_and_training_run_the_same_network_and_keep_utterances_apart(options):
    model, random = network(0, **options | {"dropout": 0.0}), np.random.default_rng(1)
    utterances = list(random.normal(size=(2, 21, 3)))
    alone = [model.logits(model.hidden(each)) for each in utterances]
    np.testing.assert_allclose(trace(model, utterances, random)[0], np.concatenate(alone), atol=1e-4)


@pytest.mark.parametrize("options", [{}, ATTENTION])
def test_rough_products_give_nearly_the_exact_gradients(options):
    exact, random = network(0, **options), np.random.default_rng(1)
    rough = with_arrays(exact, {name: values.astype(np.float32) for name, values in exact.arrays.items()})
    batch = [(random.standard_normal((12, 3), np.float32), random.integers(9, size=(12, 1))) for _ in range(2)]
    loss, gradients = loss_and_gradients(rough, batch, np.random.default_rng(2))
    batch = [(features.astype(float), states) for features, states in batch]
    exact_loss, exact_gradients = loss_and_gradients(exact, batch, np.random.default_rng(2))
    assert loss == pytest.approx(exact_loss, rel=0.01)
    for name, gradient in exact_gradients.items():
        assert np.linalg.norm(gradients[name] - gradient) < 0.1 * np.linalg.norm(gradient), name


@pytest.mark.parametrize("frames", [201, 304, 305, 555])
def test_long_speech_is_read_in_windows_that_keep_time(frames):
    model = network(0, **ATTENTION | {"blocks": 1})
    model.arrays["weights.first"][1::2] = 0  # without attention or the mean, a step depends only on what is near it
    features = np.random.default_rng(1).normal(size=(frames, 3))
    whole = trace(network_without_dropout(model), [features], np.random.default_rng(0))[0]
    np.testing.assert_allclose(model.logits(model.hidden(features)), whole, atol=1e-4)


def network_without_dropout(model):
    return Neural(msgspec.structs.replace(model.options, dropout=0.0), model.units, model.frontend, model.arrays)

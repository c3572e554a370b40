import dataclasses

import click
import numpy as np
import pytest

from recognizer.models.config_files import load_config
from recognizer.models.model import Model
from recognizer.resources import BUNDLED_MODEL
from scripts.recipe.confidence import fit
from scripts.recipe.plan import PLAN
from scripts.recipe.rounds import averaged


def changed(model, change):
    arrays = {name: change(values.astype(np.float32)) for name, values in model.main.emissions.arrays.items()}
    main = model.main.updated(arrays, model.main.weights - 2)
    return dataclasses.replace(model, main=main, first_pass=main)


@pytest.mark.parametrize(("earlier", "share"), [(0, 1), (1, 1 / 2), (2, 1 / 3)])
def test_every_model_has_an_equal_share_of_the_average(earlier, share):
    model = Model.load(BUNDLED_MODEL)
    mean = averaged([*[model] * earlier, changed(model, lambda values: values + 1)], [1] * (earlier + 1))
    assert mean.first_pass is mean.main
    np.testing.assert_allclose(mean.main.weights, model.main.weights - 2 * share, atol=1e-5)
    for name, values in model.main.emissions.arrays.items():
        np.testing.assert_allclose(mean.main.emissions.arrays[name], values.astype(np.float32) + share, atol=1e-5)


def test_another_network_is_not_averaged():
    model = Model.load(BUNDLED_MODEL)
    with pytest.raises(click.UsageError, match="same states and network"):
        averaged([model, changed(model, lambda values: values[:1]), model], [1, 1, 1])


def test_the_plan_starts_from_no_weights_and_names_only_earlier_rounds_and_real_keys():
    earlier = {""}
    for name, round_ in PLAN.rounds.items():
        assert {round_.start, round_.aligner} <= earlier
        load_config(round_.config, round_.settings)
        earlier.add(name)
    assert {*PLAN.bundled, PLAN.large, PLAN.detector} <= PLAN.rounds.keys()


def test_the_confidence_recovers_planted_probabilities():
    random = np.random.default_rng(0)
    evidence = random.normal([5, -3, 0], [2, 0.1, 1], (6000, 3))
    chances = 1 / (1 + np.exp(5 - evidence[:, 0])) / (1 + np.exp(20 * (evidence[:, 1] + 2.9)))
    arrays = fit(evidence, random.random(len(chances)) < chances)
    log_odds = np.tanh(evidence @ arrays["hidden"] + arrays["hidden_bias"]) @ arrays["output"] + arrays["output_bias"]
    assert np.abs(1 / (1 + np.exp(-log_odds)) - chances).mean() < 0.03

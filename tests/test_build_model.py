import dataclasses

import click
import numpy as np
import pytest
from build_model import averaged

from recognizer.models.model import Model
from recognizer.resources import BUNDLED_MODEL


def changed(model, change):
    arrays = {name: change(values.astype(np.float32)) for name, values in model.main.emissions.arrays.items()}
    main = model.main.updated(arrays, model.main.weights - 2)
    return dataclasses.replace(model, main=main, first_pass=main)


@pytest.mark.parametrize(("earlier", "share"), [(0, 1), (1, 1 / 2), (2, 1 / 3)])
def test_every_model_has_an_equal_share_of_the_average(earlier, share):
    model = Model.load(BUNDLED_MODEL)
    mean = averaged(changed(model, lambda values: values + 1), [model] * earlier)
    assert mean.first_pass is mean.main
    np.testing.assert_allclose(mean.main.weights, model.main.weights - 2 * share, atol=1e-5)
    for name, values in model.main.emissions.arrays.items():
        np.testing.assert_allclose(mean.main.emissions.arrays[name], values.astype(np.float32) + share, atol=1e-5)


def test_another_network_is_not_averaged():
    model = Model.load(BUNDLED_MODEL)
    with pytest.raises(click.UsageError, match="same states and network"):
        averaged(model, [model, changed(model, lambda values: values[:1])])

import numpy as np
import pytest
from helpers import LEXICON, PHONES, plain_frontend

from recognizer import ConfigError
from recognizer.emissions.gaussian import Gaussian, GaussianOptions
from recognizer.hmm import graph, trellis
from recognizer.hmm.batch import GraphBatch
from recognizer.models.config_files import load_config
from recognizer.units.phones import PhoneOptions, Phones

UNITS = Phones(PhoneOptions(outputs="arcs", length_factor=1.25), PHONES)


def outputs_of(model, units=UNITS):
    return [index for index, state in enumerate(units.states) if state.model == model]


@pytest.mark.parametrize("states", [1, 2, 5])
def test_the_likelihood_is_the_papers_forward_recursion_over_transitions(states):
    units, random = Phones(PhoneOptions(outputs="arcs", states=states), PHONES), np.random.default_rng(0)
    weights = graph.estimate_weights(random.uniform(1, 9, len(units.even_weights())), 0)
    scores = random.normal(size=(len(units.states), 7)).astype(np.float32)

    transitions, outputs = np.zeros((states + 1, states + 1)), np.zeros((states + 1, states + 1), int)
    for state in range(states):
        arcs = outputs_of("M", units)[3 * state : 3 * state + 3]
        stay, step = np.exp(weights[units.loops[arcs[:2]]])
        chances = [stay, (1 - stay) * step, (1 - stay) * (1 - step)] if len(arcs) == 3 else [stay, 1 - stay]
        transitions[state, state : state + 3], outputs[state, state : state + 3] = chances, arcs
    alpha = np.eye(states + 1)[0]
    for frame in np.exp(scores.T):
        alpha = alpha @ (transitions * frame[outputs])

    model, expected = units.models["M"], pytest.approx(np.log(alpha[-1]), abs=1e-5)
    assert trellis.forward(model.arcs, weights, scores, model.states) == expected
    batch = GraphBatch.of([model.packed], len(units.states))
    assert batch.likelihoods(weights, scores[batch.states])[0] == expected


def test_a_diphthong_has_29_outputs_and_can_be_passed_in_five_frames():
    assert len(outputs_of("AY")) == 29
    (model,), scores = UNITS.expand(LEXICON["eye"][0]), np.zeros((len(UNITS.states), 5))
    totals = [trellis.forward(model.arcs, UNITS.even_weights(), scores[:, :n], model.states) for n in (4, 5)]
    assert totals == pytest.approx([-np.inf, 5 * np.log(0.25)])


def test_pooling_by_state_joins_the_arcs_that_leave_one():
    groups = Gaussian(GaussianOptions(pooling="state"), UNITS, plain_frontend("cepstra 1"), {}).groups
    assert (groups[outputs_of("M")] - groups[outputs_of("M")[0]]).tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3]
    assert len(set(groups[UNITS.silence.states[1:-1]])) == 3


@pytest.mark.parametrize(
    ("config", "setting", "cause"),
    [
        ("baseline", "units.outputs=arcs", "fast search cannot use outputs on arcs"),
        ("diphones", "bootstrap=baseline-arcs", "fast search cannot use outputs on arcs"),
        ("interpolation", "units.outputs=arcs", "'loci' units interpolate states"),
        ("triphones-tied", "units.outputs=arcs", "'tied-triphones' units tie states"),
        ("default", "units={kind: phones, outputs: arcs}", "'neural' emissions score states"),
        ("baseline", "rescorers=[{targets: {units: {kind: phones, outputs: arcs}}}]", "a target lasts for a segment"),
    ],
)
def test_arcs_are_refused_where_they_make_no_sense(config, setting, cause):
    with pytest.raises(ConfigError, match=cause):
        load_config(config, [setting])

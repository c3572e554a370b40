import numpy as np
import pytest
from helpers import LEXICON, PHONES, paths_through, plain_frontend

from recognizer.emissions.gaussian import Gaussian, GaussianOptions
from recognizer.hmm import trellis
from recognizer.units.microsegments import MicrosegmentOptions, Microsegments


def layouts(word, place, **options):
    graph = Microsegments(MicrosegmentOptions(**options), PHONES).expand(LEXICON[word][0])[place]
    return {" ".join(path) for path in paths_through(graph)}


def test_bib():
    assert layouts("bib", 0) == {"B-burst", "voice-bar B-burst"}
    assert layouts("bib", 2) == {"voice-bar", "voice-bar B-burst", "voice-bar B-burst voiced-aspiration"}


def test_pep():
    assert layouts("pep", 0) == {"P-burst+aspiration"}
    assert layouts("pep", 2) == {"closure", "P-burst+aspiration", "closure P-burst+aspiration"}


def test_sky_and_other_medial_stops():
    assert layouts("sky", 1) == {"closure G-burst"}
    assert layouts("leaky", 2) == {"K"}


@pytest.mark.parametrize(
    ("word", "before", "after"),
    [
        ("kick", "front", "front"),
        ("coke", "nonfront", "nonfront"),
        ("kite", "nonfront", "front"),
        ("tout", "nonfront", "nonfront"),
        ("coit", "nonfront", "front"),
    ],
)
def test_releases_follow_the_vowel(word, before, after):
    for place, context in ((0, before), (2, after)):
        assert max(layouts(word, place, contexts=True), key=len).endswith(f"aspiration.{context}")


@pytest.mark.parametrize(("contexts", "count"), [(False, 9), (True, 15)])
def test_the_papers_units_and_state_counts(contexts, count):
    states = Microsegments(MicrosegmentOptions(contexts=contexts), PHONES)
    units = {(s.model, s.context): s.length for s in states.states[states.independent_states :]}
    assert len(units) == count
    assert {model: length for (model, _), length in units.items()} == {
        "voice-bar": 2,
        "closure": 2,
        "voiced-aspiration": 3,
        **{f"{stop}-burst": 2 for stop in "BDG"},
        **{f"{stop}-burst+aspiration": 4 for stop in "PTK"},
    }


def test_the_medial_analysis_leaves_only_flaps_whole():
    assert layouts("leaky", 2, medial=True) == {"closure K-burst+aspiration"}
    assert layouts("act", 1, medial=True) == {"closure", "closure K-burst+aspiration"}
    assert layouts("scream", 1, medial=True) == {"closure G-burst"}
    assert layouts("bitter", 2, medial=True) == {"T"}


@pytest.mark.parametrize("word", ["bib", "pep"])
def test_the_paths_of_a_final_stop_have_probabilities_that_sum_to_one(word):
    units = Microsegments(MicrosegmentOptions(), PHONES)
    graph, weights = units.expand(LEXICON[word][0])[2], units.even_weights()
    totals = [
        trellis.forward(graph.arcs, weights, np.zeros((len(units.states), n)), graph.states) for n in range(1, 70)
    ]
    assert np.exp(totals).sum() == pytest.approx(1)


@pytest.mark.parametrize(("separate", "models"), [(False, 9), (True, 15)])
def test_separate_releases_have_their_own_covariances_and_transitions(separate, models):
    units = Microsegments(MicrosegmentOptions(contexts=True, separate=separate), PHONES)
    groups = Gaussian(GaussianOptions(), units, plain_frontend("cepstra 1"), {}).groups
    firsts = [
        index for index, state in enumerate(units.states) if index >= units.independent_states and not state.position
    ]
    assert len(set(groups[units.independent_states :])) == len(set(units.loops[firsts])) == models


def test_outputs_on_arcs_leave_the_layouts_as_they_are():
    for word, place in (("bib", 0), ("bib", 2), ("pep", 2), ("sky", 1)):
        expected = layouts(word, place, contexts=True)
        assert layouts(word, place, contexts=True, separate=True, outputs="arcs") == expected

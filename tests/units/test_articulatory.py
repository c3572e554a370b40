import numpy as np
import pytest
from helpers import LEXICON, PHONES, paths_through

from recognizer.hmm import trellis
from recognizer.hmm.graph import estimate_weights
from recognizer.units import articulatory
from recognizer.units.articulatory import Articulatory, ArticulatoryOptions
from recognizer.units.base import Token


def bundles(word, span=1):
    windows = [window for phone in articulatory.windows(LEXICON[word][0], span) for window in phone]
    return [[articulatory.bundle(each, sources) for sources in articulatory.enumerate_states(each)] for each in windows]


def units_for(*words, **options):
    options = ArticulatoryOptions(least_tokens=1, **options)
    tokens = [Token(LEXICON[word][0], place, None, None) for word in words for place in range(len(LEXICON[word][0]))]
    return Articulatory(options, PHONES, Articulatory.learn(options, PHONES, tokens))


TEN = [
    "U l:alpha eta alpha l:beta",
    "U U eta alpha l:beta",
    "U l:alpha eta alpha alpha",
    "U U eta alpha alpha",
    "U r:alpha eta alpha alpha",
    "U U eta r:beta alpha",
    "U r:alpha eta r:beta alpha",
]


def test_eh_in_ten_has_the_papers_seven_states():
    assert sorted(bundles("ten")[1]) == sorted(TEN)


def test_beaming_has_the_papers_state_counts():
    assert list(map(len, bundles("beaming"))) == [2, 5, 7, 7, 4]


def test_transitions_follow_the_partial_order_with_skips():
    paths = {
        tuple(TEN.index(label) + 1 for label in path)
        for path in paths_through(units_for("ten").expand(LEXICON["ten"][0])[1])
    }
    assert paths == {(1, *a, *b, *c, 7) for a in ((), (2,), (3,)) for b in ((), (4,)) for c in ((), (5,), (6,))}


def test_a_segments_paths_have_probabilities_that_sum_to_one():
    units = units_for("ten", home_states=2)
    graph, weights = units.expand(LEXICON["ten"][0])[1], units.even_weights()
    totals = [
        trellis.forward(graph.arcs, weights, np.zeros((len(units.states), n)), graph.states) for n in range(1, 70)
    ]
    assert np.exp(totals).sum() == pytest.approx(1)


def test_the_table_covers_every_phone_and_tells_them_apart():
    table = articulatory.segments()
    assert len({tuple(table[phone]) for phone in PHONES}) == len(PHONES)
    assert {phone for phone in PHONES if len(table[phone]) == 2} == {"AW", "AY", "EY", "OW", "OY", "CH", "JH"}


def test_a_wider_span_reaches_further_but_not_across_an_unspecified_value():
    assert not any("r:beta" in name for name in bundles("ban", span=1)[0])
    assert "alpha U U r:beta alpha" in bundles("ban", span=2)[0]
    assert not any(name.split()[1] != "U" for name in bundles("ban", span=2)[0])


def test_equal_bundles_are_shared_and_unseen_ones_back_off():
    units = units_for("ten")

    def vowel(word):
        return {units.states[state].model for state in units.expand(LEXICON[word][0])[1].states if state >= 0}

    assert vowel("den") == set(TEN[2:])
    assert vowel("hem") == {TEN[1], TEN[3], TEN[5]}


def test_trained_branches_learn_which_way_the_frames_take():
    units = units_for("ten", trained_branches=True)
    vowel, weights = units.expand(LEXICON["ten"][0])[1], units.even_weights()
    assert paths_through(vowel) == paths_through(units_for("ten").expand(LEXICON["ten"][0])[1])

    def frames_in(*places):
        return np.array([[0.0 if state.model == TEN[place] else -50.0 for place in places] for state in units.states])

    taken, other = frames_in(0, 2, 3, 6), frames_in(0, 1, 3, 6)
    weights = estimate_weights(100 * trellis.posteriors(vowel.arcs, weights, taken, vowel.states).counts, 1.0)
    odds = trellis.forward(vowel.arcs, weights, taken, vowel.states)
    odds -= trellis.forward(vowel.arcs, weights, other, vowel.states)
    assert odds > np.log(50)
    totals = [
        trellis.forward(vowel.arcs, weights, np.zeros((len(units.states), n)), vowel.states) for n in range(1, 50)
    ]
    assert np.exp(totals).sum() == pytest.approx(1)

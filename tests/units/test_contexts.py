import numpy as np
import pytest
from helpers import LEXICON, PHONES

from recognizer.models.model import Model
from recognizer.units.base import Token
from recognizer.units.generalized import Generalized, GeneralizedOptions
from recognizer.units.loci import Loci, LocusOptions
from recognizer.units.phones import Allophones
from recognizer.units.tied import TiedOptions, TiedTriphones


def contexts(units, word, place):
    return [units.states[state].context for state in units.expand(LEXICON[word][0])[place].states if state >= 0]


def test_allophones():
    name = Allophones(("liquids", "schwa", "stop-positions"), PHONES)
    assert name(LEXICON["trailer"][0]) == ["T.initial", "R", "EY", "L", "ER"]
    assert name(LEXICON["alert"][0]) == ["AH.weak", "L", "ER", "T.final"]
    assert name(LEXICON["felt"][0]) == ["F", "EH", "L.coda", "T.final"]


def test_loci_are_neutral_at_edges_and_beside_h_and_schwa_is_plain():
    units = Loci(LocusOptions(), PHONES)
    assert contexts(units, "bed", 1) == ["B", "B", "", "D", "D"]
    assert contexts(units, "he", 1) == [""] * 5
    assert contexts(units, "banana", 1) == [""] * 4


def test_a_thin_triphone_backs_off():
    options = GeneralizedOptions(least_tokens=2)
    tokens = [Token(LEXICON[word][0], 1, None, None) for word in ("bad", "pat", "cat", "that", "tag")]
    units = Generalized(options, PHONES, Generalized.learn(options, PHONES, tokens))
    assert [contexts(units, word, 1)[0] for word in ("mass", "sad", "tag")] == ["labial_alveolar", "_alveolar", ""]


def test_the_tree_finds_a_planted_class_and_covers_unseen_contexts():
    random, options = np.random.default_rng(0), TiedOptions(states=3, most_splits=1, frames_a_split=1, least_frames=5)
    tokens = []
    for word in ("can", "cam", "cat", "cab", "cad", "cap", "cass", "cal") * 5:
        features = random.normal(size=(9, 2))
        features[6:] += 5 * (word in ("can", "cam"))
        tokens.append(Token(LEXICON[word][0], 1, features, (np.arange(9) + 0.5) / 9))
    units = TiedTriphones(options, PHONES, TiedTriphones.learn(options, PHONES, tokens))
    assert len(units.states) == units.independent_states + 1
    assert contexts(units, "bang", 1) == contexts(units, "can", 1) != contexts(units, "cat", 1)
    assert contexts(units, "can", 1)[:2] == ["", ""]


@pytest.mark.parametrize("split", [(), ("liquids", "schwa", "stop-positions"), ("stress", "positions")])
def test_a_batch_of_tied_words_has_each_words_own_graph(split):
    learned = Model.load().main.units.learned
    allophones = Allophones(split, PHONES).phone_of
    trees = {
        f"{name} {i}": learned["trees"].get(f"{phone} {i}", 0) for name, phone in allophones.items() for i in range(3)
    }
    units = TiedTriphones(TiedOptions(split=split), PHONES, learned | {"trees": trees})
    assert len(units.states) > 2 * units.independent_states
    pronunciations = [("AH0",), *(LEXICON[word][-1] for word in list(LEXICON)[::200]), ("T",), ("AH", "L")]
    batch = units.batch(pronunciations)
    graphs = [arcs.tobytes() for arcs in np.split(batch.arcs, batch.bounds[1:-1])]
    assert graphs == list(map(units.word, pronunciations))

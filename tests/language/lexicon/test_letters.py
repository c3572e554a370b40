import pytest

from recognizer.language.lexicon.letters import WEIGHTS, shipped_network


def test_a_word_is_read_alike_alone_and_among_others():
    words = ["flimber", "quazzle", "zo"]
    for word, together in zip(words, shipped_network().read(words)):
        (alone,) = shipped_network().read([word])
        assert alone[0] == (together[0][0], pytest.approx(together[0][1], abs=1e-3))
    assert WEIGHTS.stat().st_size <= 5e6

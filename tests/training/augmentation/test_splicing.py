import numpy as np

from recognizer.training.augmentation.examples import Labelled
from recognizer.training.augmentation.splicing import Splicer


def labelled(*states):
    """Frames whose one band is their state's number, so that a wrong label shows."""
    states = np.repeat(states, 10)
    return Labelled(states[:, None].astype(np.float32), states[:, None])


def test_a_splice_joins_two_words_at_a_shared_state():
    words, random = [labelled(0, 5, 6, 7, 0), labelled(0, 8, 6, 9, 0)], np.random.default_rng(0)
    results = [Splicer(words)(words[0], random) for _ in range(100)]
    assert all((each.bands[:, 0] == each.states).all() for each in results)
    assert {tuple(dict.fromkeys(each.states[each.states > 0])) for each in results} == {(5, 6, 7), (5, 6, 9), (8, 6, 7)}

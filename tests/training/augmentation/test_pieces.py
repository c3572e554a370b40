import numpy as np

from recognizer.training.augmentation.examples import Labelled
from recognizer.training.augmentation.pieces import cut_into_words


def labelled(*states):
    """Frames whose one band is their state's number, so that a wrong label shows."""
    states = np.repeat(states, 10)
    return Labelled(states[:, None].astype(np.float32), states[:, None])


def test_a_sentence_is_cut_at_words_and_padded_with_its_own_silence():
    pieces = cut_into_words(
        labelled(0, 5, 6, 6, 6, 7, 7, 7, 0), [(10, 20), (20, 50), (50, 80)], np.random.default_rng(0)
    )
    assert [set(each.states[each.states > 2]) for each in pieces] == [{5, 6}, {7}]
    assert all((each.bands[:, 0] == np.where(each.states > 2, each.states, 0)).all() for each in pieces)


def test_a_word_that_is_left_out_parts_its_neighbours_and_takes_only_scraps_with_it():
    sentence = labelled(0, 5, 5, 6, 7, 7, 8, 9, 6, 0)
    words = [(10, 30), (30, 40), (40, 60), (60, 70), (70, 80), (80, 90)]
    pieces = cut_into_words(sentence, words, np.random.default_rng(0), left_out={1, 3, 5})
    assert [set(each.states[each.states > 2]) for each in pieces] == [{5}, {7}]
    assert all(set(each.bands[:, 0]) <= {0, *each.states} for each in pieces)

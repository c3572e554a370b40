import numpy as np

from recognizer.alignment.lining_up import Match, line_up


def test_a_word_may_be_skipped_or_take_two_sounds_and_a_sound_may_be_left_over():
    rewards = np.zeros((4, 2, 3))
    rewards[0, 0, 0] = 5
    rewards[1, 0, 0] = 4
    rewards[3, 0, 2] = 3
    rewards[3, 1, 2] = 6
    assert line_up(rewards) == [Match(range(1), 0), Match(range(2, 4), 2)]


def test_nothing_is_matched_without_a_reward():
    assert line_up(np.zeros((2, 1, 2))) == line_up(np.zeros((0, 1, 2))) == []

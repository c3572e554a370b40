"""Lining up the sounds of a take with the words of its list, so that a skipped or repeated word costs only itself."""

from typing import NamedTuple

import numpy as np


class Match(NamedTuple):
    sounds: range
    word: int


def line_up(rewards: np.ndarray) -> list[Match]:
    """Return the matches, in the order of both, whose positive rewards have the greatest sum.

    `rewards[sound, extra, word]` is for taking a word as that sound together with the `extra` sounds before it.
    """
    sounds, longest, words = rewards.shape
    best = np.zeros((sounds + 1, words + 1))  # for so many sounds and so many words
    lengths = np.zeros(best.shape, np.int8)  # of the match that ends there, if one gains anything
    for end in range(1, sounds + 1):
        totals = best[end - 1].copy()
        for length in range(1, min(longest, end) + 1):
            with_match = best[end - length, :-1] + rewards[end - 1, length - 1]
            gains = 1 + np.flatnonzero(with_match > totals[1:])
            totals[gains] = with_match[gains - 1]
            lengths[end, gains] = length
        best[end] = np.maximum.accumulate(totals)

    matches = []
    end = sounds
    word = words
    while end and word:
        length = lengths.item(end, word)
        if best[end, word] == best[end, word - 1]:
            word -= 1
        elif not length:
            end -= 1
        else:
            word -= 1
            matches.append(Match(range(end - length, end), word))
            end -= length
    return matches[::-1]

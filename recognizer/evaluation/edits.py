"""The cheapest alignment of two sequences, with sclite's costs."""

from collections.abc import Mapping, Sequence

import numpy as np

_SUBSTITUTION, _GAP = 4000, 3000  # sclite's 4 and 3, scaled up to leave room for breaking ties
_HOMOPHONE = _SUBSTITUTION - 1


def edit_path(
    said: Sequence[str], heard: Sequence[str], sounds: Mapping[str, int] | None = None
) -> list[tuple[int | None, int | None]]:
    """Return pairs of places; None on the left is an insertion, and on the right a deletion.

    Among equally cheap alignments, one that pairs words with equal `sounds` wins.
    """
    heard_words = np.array(heard, object)
    heard_sounds = np.array([sounds[word] for word in heard] if sounds else [], int)
    gaps = _GAP * np.arange(len(heard) + 1, dtype=np.int32)

    def pairing(word: str, places: int | slice) -> np.ndarray:
        """Return the cost of pairing a word that was said with the heard words at `places`."""
        same_sound = heard_sounds[places] == sounds[word] if sounds else False
        return np.where(heard_words[places] == word, 0, np.where(same_sound, _HOMOPHONE, _SUBSTITUTION))

    cost = np.empty((len(said) + 1, len(heard) + 1), np.int32)
    cost[0] = gaps
    for i, word in enumerate(said, 1):
        row = cost[i - 1] + _GAP
        row[1:] = np.minimum(row[1:], cost[i - 1, :-1] + pairing(word, slice(None)))
        cost[i] = np.minimum.accumulate(row - gaps) + gaps  # allows any run of insertions, in one pass
    path: list[tuple[int | None, int | None]] = []
    i, j = len(said), len(heard)
    while i or j:
        if i and j and cost[i, j] == cost[i - 1, j - 1] + pairing(said[i - 1], j - 1):
            i, j = i - 1, j - 1
            path.append((i, j))
        elif j and cost[i, j] == cost[i, j - 1] + _GAP:
            j -= 1
            path.append((None, j))
        else:
            i -= 1
            path.append((i, None))
    return path[::-1]

"""The cheapest alignment of two sequences, with sclite's costs."""

from collections.abc import Mapping, Sequence

import numpy as np

_SUBSTITUTION, _GAP = 4000, 3000


def edit_path(
    said: Sequence[str], heard: Sequence[str], sounds: Mapping[str, int] | None = None
) -> list[tuple[int | None, int | None]]:
    """Return pairs of places; None on the left is an insertion, and on the right a deletion.

    Among equally cheap alignments, one that pairs words with equal `sounds` wins.
    """
    columns, gaps = np.array(heard, object), _GAP * np.arange(len(heard) + 1, dtype=np.int32)
    heard_sounds = np.array([sounds[word] if sounds else -1 for word in heard], int)

    def pairing(word: str, places: int | slice) -> np.ndarray:
        return (columns[places] != word) * (_SUBSTITUTION - (heard_sounds[places] == (sounds[word] if sounds else 0)))

    cost = np.empty((len(said) + 1, len(heard) + 1), np.int32)
    cost[0] = gaps
    for i, word in enumerate(said, 1):
        row = cost[i - 1] + _GAP
        row[1:] = np.minimum(row[1:], cost[i - 1, :-1] + pairing(word, slice(None)))
        cost[i] = np.minimum.accumulate(row - gaps) + gaps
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

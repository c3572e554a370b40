"""The cheapest alignment of two sequences, with sclite's costs."""

from collections.abc import Sequence

import numpy as np

_SUBSTITUTION, _GAP = 4, 3


def edit_path(said: Sequence[str], heard: Sequence[str]) -> list[tuple[int | None, int | None]]:
    """Return pairs of places; None on the left is an insertion, and on the right a deletion."""
    columns, gaps = np.array(heard, object), _GAP * np.arange(len(heard) + 1, dtype=np.int32)
    cost = np.empty((len(said) + 1, len(heard) + 1), np.int32)
    cost[0] = gaps
    for i, word in enumerate(said, 1):
        row = cost[i - 1] + _GAP
        row[1:] = np.minimum(row[1:], cost[i - 1, :-1] + _SUBSTITUTION * (columns != word))
        cost[i] = np.minimum.accumulate(row - gaps) + gaps
    path: list[tuple[int | None, int | None]] = []
    i, j = len(said), len(heard)
    while i or j:
        if i and j and cost[i, j] == cost[i - 1, j - 1] + _SUBSTITUTION * (said[i - 1] != heard[j - 1]):
            i, j = i - 1, j - 1
            path.append((i, j))
        elif j and cost[i, j] == cost[i, j - 1] + _GAP:
            j -= 1
            path.append((None, j))
        else:
            i -= 1
            path.append((i, None))
    return path[::-1]

"""The cheapest alignment of two sequences, with sclite's costs."""

import itertools
from collections.abc import Hashable, Mapping, Sequence

import kaldialign

Pair = tuple[int | None, int | None]  # an index into what was said, and one into what was heard

_GAP = -1


def edit_path(said: Sequence[str], heard: Sequence[str], sounds: Mapping[str, Hashable] | None = None) -> list[Pair]:
    """Return pairs of indices; None on the left is an insertion, and on the right a deletion.

    Words with equal `sounds` are homophones. They are paired with each other where that adds no error.
    """
    path = _align(dict(enumerate(said)), dict(enumerate(heard)))
    if not sounds:
        return path
    matches = {(i, j) for i, j in path if i is not None and j is not None and said[i] == heard[j]}
    paired = []
    for is_match, pairs in itertools.groupby(path, matches.__contains__):
        stretch = list(pairs)
        if not is_match:
            said_sounds = {i: sounds[said[i]] for i, _ in stretch if i is not None}
            heard_sounds = {j: sounds[heard[j]] for _, j in stretch if j is not None}
            by_sound = _align(said_sounds, heard_sounds)
            if len(by_sound) == len(stretch):
                stretch = by_sound
        paired += stretch
    return paired


def _align(said: Mapping[int, Hashable], heard: Mapping[int, Hashable]) -> list[Pair]:
    """Align the values of two mappings, and return their keys. kaldialign gets numbers, so no word can be its gap."""
    numbers = {symbol: number for number, symbol in enumerate([*said.values(), *heard.values()])}
    reference = [numbers[symbol] for symbol in said.values()]
    hypothesis = [numbers[symbol] for symbol in heard.values()]
    # Given the sequences backwards, it breaks a tie by putting the gap first: "spit" heard as "bit" has lost its s.
    backwards = kaldialign.align(reference[::-1], hypothesis[::-1], _GAP, sclite_mode=True)
    said_indices = iter(said)
    heard_indices = iter(heard)
    path = []
    for left, right in reversed(backwards):
        i = None if left == _GAP else next(said_indices)
        j = None if right == _GAP else next(heard_indices)
        path.append((i, j))
    return path

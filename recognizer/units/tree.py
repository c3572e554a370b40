"""Decision trees that tie the contexts of a state, grown best split first (Young, Odell and Woodland, 1994).

A question asks whether the left or the right neighbour is in a set of phones. A split's gain is the rise in
the log likelihood of its frames under one diagonal Gaussian a leaf.
"""

import heapq
from typing import NamedTuple

import numpy as np

_VARIANCE_FLOOR = 0.05  # features have unit variance

# A leaf is its number. A branch is [side, question, subtree if yes, subtree if no]; side 0 is the left.
Tree = int | list
_YES, _NO = 2, 3  # the places of a branch's subtrees


class Contexts(NamedTuple):
    """What was seen of one state."""

    neighbours: np.ndarray  # (contexts, 2) phone numbers
    moments: np.ndarray  # (contexts, 1 + 2 * size): count, sums, sums of squares


def grow(roots: list[Contexts], questions: np.ndarray, most_splits: int, least_frames: float) -> list[Tree]:
    """Return a tree for each root. `questions` is (questions, phones), true where a phone is in the set."""
    trees: list[Tree] = [0] * len(roots)
    queue: list[tuple[float, int, int, int, list, int, Contexts]] = []
    offered = 0  # breaks ties between equal gains

    def offer(parent: list, slot: int, leaf: Contexts) -> None:
        """Queue the best split of the leaf that is at `parent[slot]`."""
        nonlocal offered
        offered += 1
        gain, side, question = _best_split(leaf, questions, least_frames)
        if gain > 0:
            heapq.heappush(queue, (-gain, offered, side, question, parent, slot, leaf))

    for index, root in enumerate(roots):
        offer(trees, index, root)
    for split in range(1, most_splits + 1):
        if not queue:
            break
        _, _, side, question, parent, slot, leaf = heapq.heappop(queue)
        branch = [side, question, split, parent[slot]]  # "yes" is a new leaf, and "no" keeps the old one's number
        parent[slot] = branch
        yes = questions[question, leaf.neighbours[:, side]]
        offer(branch, _YES, Contexts(leaf.neighbours[yes], leaf.moments[yes]))
        offer(branch, _NO, Contexts(leaf.neighbours[~yes], leaf.moments[~yes]))
    return trees


def leaves(tree: Tree) -> list[int]:
    return [tree] if isinstance(tree, int) else leaves(tree[_YES]) + leaves(tree[_NO])


def tabulate(tree: Tree, questions: np.ndarray) -> np.ndarray:
    """Return the leaf for every left and right neighbour, (phones, phones)."""
    if isinstance(tree, int):
        return np.full((questions.shape[1],) * 2, tree, np.int32)
    side, question, yes, no = tree
    in_set = questions[question]
    answers = in_set[:, None] if side == 0 else in_set[None, :]
    return np.where(answers, tabulate(yes, questions), tabulate(no, questions))


def _best_split(leaf: Contexts, questions: np.ndarray, least_frames: float) -> tuple[float, int, int]:
    total = leaf.moments.sum(axis=0)
    yes = np.concatenate([questions[:, leaf.neighbours[:, side]] @ leaf.moments for side in (0, 1)])
    no = total - yes
    gains = _log_likelihood(yes) + _log_likelihood(no) - _log_likelihood(total[None])
    gains[np.minimum(yes[:, 0], no[:, 0]) < least_frames] = 0
    best = int(gains.argmax())
    side, question = divmod(best, len(questions))
    return float(gains[best]), side, question


def _log_likelihood(moments: np.ndarray) -> np.ndarray:
    means, squares = np.split(moments[:, 1:] / np.maximum(moments[:, :1], 1e-9), 2, axis=1)
    return -0.5 * moments[:, 0] * np.log(np.maximum(squares - means**2, _VARIANCE_FLOOR)).sum(axis=1)

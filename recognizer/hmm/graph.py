"""Left-to-right state graphs with null transitions.

The integer ids, here and everywhere:

- *state*: an output distribution, one row of an emission model's scores.
- *node*: a place in a graph. It emits from a state, or it is null and takes no time.
- *weight*: a place in a model's table of log transition probabilities. The table starts with the fixed
  shares 1/1 to 1/SHARES. After them come trained pairs that sum to one: loop and leave, or take and skip.

A graph is a table of arcs, grouped by the node that they enter. Node 0 is an implied null start, the last
node is a null end, and no arc runs backwards. An arc says how far back its source is, not where, so
graphs are put in sequence by joining their bytes.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

STATE, BACK, WEIGHT, OPENS = range(4)  # an arc's columns; OPENS is 1 on the first arc of a node
NULL = -1
SHARES = 256
CERTAIN = 0
_START = np.array([NULL])


class Node(NamedTuple):
    state: int
    arcs: Sequence[tuple[int, int]]  # (nodes back to the source, weight); 0 back is a loop


class Graph(NamedTuple):
    """A graph without its start node, and a name for each node."""

    packed: bytes
    labels: tuple[str, ...]

    @property
    def arcs(self) -> np.ndarray:
        return unpack(self.packed)

    @property
    def states(self) -> np.ndarray:
        """The state of each node, the start included."""
        return node_states(self.arcs)


def node_states(arcs: np.ndarray) -> np.ndarray:
    return np.concatenate([_START, arcs[arcs[:, OPENS].nonzero()[0], STATE]])


def unpack(packed: bytes) -> np.ndarray:
    return np.frombuffer(packed, np.int32).reshape(-1, 4)


def share(ways: int) -> int:
    """Return the weight of one of several equally likely ways."""
    return min(ways, SHARES) - 1


def from_nodes(nodes: Sequence[Node], label: str = "") -> Graph:
    rows = [(state, back, weight, i == 0) for state, arcs in nodes for i, (back, weight) in enumerate(arcs)]
    return Graph(np.array(rows, np.int32).tobytes(), (label,) * len(nodes))


def chain(states: Sequence[int], loops: Sequence[int], label: str = "") -> Graph:
    """Return states in a row. `loops` has each one's loop weight; the weight after it is that of leaving."""
    entries = [CERTAIN, *(loop + 1 for loop in loops)]
    nodes = [Node(state, [(0, loop), (1, entry)]) for state, loop, entry in zip(states, loops, entries)]
    return from_nodes([*nodes, Node(NULL, [(1, entries[-1])])], label)


def sequence(graphs: Sequence[Graph]) -> Graph:
    return Graph(b"".join(g.packed for g in graphs), tuple(itertools.chain(*(g.labels for g in graphs))))


def optional(graph: Graph, take: int) -> Graph:
    """Return `graph` with a null transition round it. The weight after `take` is that of skipping."""
    fork = from_nodes([Node(NULL, [(1, take)])])
    join = from_nodes([Node(NULL, [(1, CERTAIN), (len(graph.labels) + 2, take + 1)])])
    return sequence([fork, graph, join])


def either(graphs: Sequence[Graph]) -> Graph:
    """Return graphs side by side, each behind a null node of its own, and a last node that joins them."""
    parts, ends = [], [0]
    for graph in graphs:
        parts += [from_nodes([Node(NULL, [(ends[-1] + 1, share(len(graphs)))])]), graph]
        ends.append(ends[-1] + 1 + len(graph.labels))
    return sequence([*parts, from_nodes([Node(NULL, [(ends[-1] + 1 - end, CERTAIN) for end in ends[1:]])])])


def even_weights(pairs: int) -> np.ndarray:
    """Return the table before training."""
    return np.concatenate([-np.log(np.arange(1.0, SHARES + 1)), np.full(2 * pairs, np.log(0.5))])


def estimate_weights(counts: np.ndarray, smoothing: float) -> np.ndarray:
    """Return the table for these arc counts, with `smoothing` counts added so that no arc is ruled out."""
    pairs = counts[SHARES:].reshape(-1, 2) + max(smoothing, 1e-9)
    return np.concatenate([even_weights(0), np.log(pairs / pairs.sum(axis=1, keepdims=True)).ravel()])

"""Models that emit on their transitions (Kenny, Lennig and Mermelstein, 1990, section II).

Each state has three arcs: a loop, a step to the next state and a skip over it. Every arc has an output
distribution of its own, so the frame that leaves a state need not look like those that stay in it. The last state
has no skip, which gives a diphthong of ten states 29 distributions; the paper has up to 30.

Our graphs emit from nodes, so each arc becomes a node. Whatever arrives at a state goes on either to its loop or
to a null node, and from there to its step or its skip.
"""

from collections.abc import Sequence

from recognizer.hmm import graph
from recognizer.hmm.graph import CERTAIN, NULL, Graph, Node

ARCS_A_STATE = 3


def arc_count(states: int) -> int:
    return ARCS_A_STATE * states - 1


def arc_model(outputs: Sequence[int], pairs: Sequence[int], label: str = "") -> Graph:
    """Return the graph of a model whose arcs have these `outputs`: each state's loop, step and skip in turn.

    `pairs` has a pair of weights for each arc. A loop's are those of staying and leaving, and a step's are those of
    stepping and skipping.
    """
    nodes: list[Node] = []

    def add(output: int, sources: list[int], weight: int) -> int:
        number = len(nodes) + 1
        nodes.append(Node(output, [(number - source, weight) for source in sources]))
        return number

    arriving: list[int] = [0]  # the nodes that lead into the state at hand
    passing: list[int] = []  # the skip that goes over it
    for loop in range(0, len(outputs), ARCS_A_STATE):
        step, skip = loop + 1, loop + 2
        arriving.append(len(nodes) + 1)  # the loop itself
        add(outputs[loop], arriving, pairs[loop])
        leaving = [add(NULL, arriving, pairs[loop] + 1)]
        if skip < len(outputs):
            arriving = [*passing, add(outputs[step], leaving, pairs[step])]
            passing = [add(outputs[skip], leaving, pairs[step] + 1)]
        else:
            arriving = [*passing, add(outputs[step], leaving, CERTAIN)]
    add(NULL, arriving, CERTAIN)
    return graph.from_nodes(nodes, label)

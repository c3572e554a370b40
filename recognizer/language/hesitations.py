"""What people say in and between commands without meaning anything by it: "um", and "and"."""

import copy
import itertools
import math
from collections.abc import Sequence

from recognizer.language.phones import Pronunciation
from recognizer.language.word_graph import END, START, Arc, WordGraph

# These are words of a graph. No list or grammar can spell them.
HESITATION = "<um>"
JOINER = "<and>"
PRONUNCIATIONS: dict[str, list[Pronunciation]] = {
    HESITATION: [("AH1", "M"), ("AH1",)],
    JOINER: [("AE1", "N", "D"), ("AH0", "N", "D")],
}
WEIGHTS = {HESITATION: math.log(0.001), JOINER: math.log(0.01)}  # of each at any one place


def joins_commands(words: Sequence[str]) -> bool:
    """Whether a path's words have an "and" after a command."""
    said = itertools.dropwhile(PRONUNCIATIONS.__contains__, words)
    return JOINER in said


def with_hesitations(graph: WordGraph) -> tuple[WordGraph, int]:
    """Return a graph in which "um" may stand before or after any word, and "and" before any command.

    Also return the state after an "and" that follows a command.
    """
    extended = copy.copy(graph)
    extended.lexicon = graph.lexicon.including(PRONUNCIATIONS, {})
    after_words = sorted({arc.target for arc in graph.arcs if arc.word})
    hesitations = [Arc(state, state, HESITATION, WEIGHTS[HESITATION], None) for state in [START, *after_words]]
    joined = extended.state()
    joiners = [
        Arc(START, START, JOINER, WEIGHTS[JOINER], None),
        Arc(END, joined, JOINER, WEIGHTS[JOINER], None),
        Arc(joined, START, "", 0.0, None),
    ]
    extended.arcs = [*graph.arcs, *hesitations, *joiners]
    return extended, joined

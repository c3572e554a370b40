"""The compiled half of token passing: the beam search over flat arrays, which leaves a word lattice."""

from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm.graph import NULL

FEWEST_ACTIVE = 100  # arcs in a frame, whatever the beam
OPENING = 0  # the model, and the arc, of the silence before the first word
NONE = -1


class WordModels(NamedTuple):
    """Each pronunciation's graph, with an optional pause after it. Nodes are numbered across them all."""

    first_node: np.ndarray  # for each model; its nodes run from its null start up to the next model's
    first_arc: np.ndarray  # for each node; its arcs run up to the next node's
    row: np.ndarray  # for each node: of the scores, or NULL
    back: np.ndarray  # for each arc: how many nodes back its source is
    weight: np.ndarray


class ArcTable(NamedTuple):
    """The word graph with an arc for each pronunciation, in the order of their sources."""

    first_arc: np.ndarray  # for each state; its arcs run up to the next state's
    # For each arc:
    target: np.ndarray
    model: np.ndarray  # or NONE
    weight: np.ndarray  # on the scale of acoustic scores
    first_token: np.ndarray  # it has one for each node of its model


class WordLattice(NamedTuple):
    """What the search leaves. Arrivals are numbered in the order of their frames."""

    first_at_end: int  # the first arrival at the last frame
    # For each arrival:
    state: np.ndarray
    score: np.ndarray  # of its best link
    newest_link: np.ndarray
    links: np.ndarray  # `_LINK` records


_LINK = np.dtype([("arc", np.int32), ("source", np.int32), ("older", np.int32), ("score", np.float64)], align=True)


@kernel
def pass_tokens(
    arcs: ArcTable,
    models: WordModels,
    scores: np.ndarray,
    starts: np.ndarray,
    start_scores: np.ndarray,
    beam: float,
    most_active: int,
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the fields of a `WordLattice`.

    A link has its arc, the arrival that it comes from, the link before it to the same arrival, and its score.
    """
    first_arc, target, model, weight, first_token = arcs
    tokens = np.empty(first_token[-1])  # their scores
    origins = np.empty(first_token[-1], np.int64)  # and the arrivals that they set out from
    is_active = np.zeros(len(model), np.bool_)
    arrival_at = np.full(len(first_arc), NONE)  # each state's latest
    # The lattice. numba takes an empty list's type from such a slice.
    state = [0][:0]
    best = [0.0][:0]
    newest = [0][:0]
    links = [(0, 0, 0, 0.0)][:0]

    def arrive(at: int, arc: int, source: int, score: float, fresh: int) -> bool:
        """Add a link, and return whether it is its arrival's best."""
        if arrival_at[at] < fresh:
            arrival_at[at] = len(state)
            state.append(at)
            best.append(-np.inf)
            newest.append(NONE)
        arrival = arrival_at[at]
        links.append((arc, source, newest[arrival], score))
        newest[arrival] = len(links) - 1
        is_best = score > best[arrival]
        best[arrival] = max(best[arrival], score)
        return is_best

    active = [OPENING]
    least = -np.inf  # any lower score is pruned
    fresh = 0  # the first arrival of this frame
    tokens[: first_token[1]] = -np.inf
    tokens[0] = 0.0
    origins[: first_token[1]] = NONE
    for t in range(len(scores) + 1):
        # Tokens at the end of a word arrive at its arc's target.
        fresh = len(state)
        for arc in active:
            end = first_token[arc + 1] - 1
            if arc == OPENING and (t == 0 or tokens[end] > least):
                for k in range(len(starts)):
                    arrive(starts[k], arc, NONE, start_scores[k] + (tokens[end] if t else 0.0), fresh)
            elif tokens[end] > least:
                arrive(target[arc], arc, int(origins[end]), tokens[end], fresh)
        waiting = list(range(fresh, len(state)))
        while waiting:  # arcs with no word take no time
            arrival = waiting.pop()
            for arc in range(first_arc[state[arrival]], first_arc[state[arrival] + 1]):
                score = best[arrival] + weight[arc]
                if model[arc] == NONE and score > least and arrive(target[arc], arc, arrival, score, fresh):
                    waiting.append(arrival_at[target[arc]])
        if t == len(scores):
            break

        # Each new arrival starts the words that leave its state.
        for arrival in range(fresh, len(state)):
            for arc in range(first_arc[state[arrival]], first_arc[state[arrival] + 1]):
                if model[arc] != NONE and best[arrival] + weight[arc] > least:
                    if not is_active[arc]:
                        is_active[arc] = True
                        tokens[first_token[arc] : first_token[arc + 1]] = -np.inf
                        active.append(arc)
                    tokens[first_token[arc]] = best[arrival] + weight[arc]
                    origins[first_token[arc]] = arrival

        # Every active word takes the frame, and the worst are pruned.
        tops = np.empty(len(active))
        for place, arc in enumerate(active):
            tops[place] = _advance(models, model[arc], scores[t], tokens, origins, first_token[arc])
        by_beam = min(tops.max() - beam, _threshold(tops, FEWEST_ACTIVE))
        least = max(_threshold(tops, most_active), by_beam)
        if t + 1 == len(scores):
            least = -np.inf
        for place, arc in enumerate(active):
            is_active[arc] = tops[place] > least
        active = [arc for arc in active if is_active[arc]]

    table = np.empty(len(links), _LINK)
    for number, (arc, source, older, score) in enumerate(links):
        table[number].arc = arc
        table[number].source = source
        table[number].older = older
        table[number].score = score
    return fresh, np.array(state), np.array(best), np.array(newest), table


@kernel
def _threshold(scores: np.ndarray, most: int) -> float:
    """Return a score that about `most` are above, by bisection. Equal scores are kept together."""
    if len(scores) <= most:
        return -np.inf
    high = low = scores.max()
    for score in scores:
        low = min(low, score) if score > -np.inf else low
    low -= 1.0
    for _ in range(12):
        middle = (low + high) / 2
        above = 0
        for score in scores:
            above += score > middle
        if above > most:
            low = middle
        else:
            high = middle
    return low


@kernel
def _advance(
    models: WordModels, model: int, scores: np.ndarray, tokens: np.ndarray, origins: np.ndarray, first: int
) -> float:
    """Take one arc's tokens through one frame, in place, and return the best."""
    first_node, first_arc, row, back, weight = models
    start = first_node[model]
    size = first_node[model + 1] - start
    top = -np.inf

    def gather(place: int) -> None:
        best = -np.inf
        origin = 0
        for arc in range(first_arc[start + place], first_arc[start + place + 1]):
            source = first + place - back[arc]
            if tokens[source] + weight[arc] > best:
                best = tokens[source] + weight[arc]
                origin = origins[source]
        tokens[first + place] = best
        origins[first + place] = origin

    if tokens[first] > -np.inf:  # a token that has just entered may pass null nodes before it emits
        for place in range(1, size):
            if row[start + place] == NULL:
                gather(place)
    for place in range(size - 1, 0, -1):  # backwards, so that each node reads the frame before
        if row[start + place] != NULL:
            gather(place)
            tokens[first + place] += scores[row[start + place]]
            top = max(top, tokens[first + place])
    tokens[first] = -np.inf
    for place in range(1, size):
        if row[start + place] == NULL:
            gather(place)
    return top

"""The compiled half of token passing: the beam search over flat arrays, which leaves a word lattice.

A rule that several sentences call stands once in the arrays. When a token first comes to a call, the search makes an
*instance* of that rule: room for tokens of its own, and a note of where they go at its end. So the result is that of a
graph with every rule written out, but only the parts that the speech leads to take any time or memory.

A token is judged by its *prospect*: its score, plus the most that any string of the graph's words could earn from the
rest of the speech. So a word that will fit badly is never begun.
"""

from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm.graph import NULL

FEWEST_ACTIVE = 30  # arcs in a frame; to keep so many, the beam may be widened
_MOST_WIDENING = 3.0
OPENING = 0  # the model, and the arc, of the silence before the first word
NONE = -1
_FIRST_TOKENS = 4096  # their room is doubled whenever it runs out


class WordModels(NamedTuple):
    """Each pronunciation's graph, with an optional pause after it. Nodes are numbered across them all."""

    first_node: np.ndarray  # for each model; its nodes run from its null start up to the next model's
    first_arc: np.ndarray  # for each node; its arcs run up to the next node's
    row: np.ndarray  # for each node: of the scores, or NULL
    back: np.ndarray  # for each arc: how many nodes back its source is
    weight: np.ndarray


class ArcTable(NamedTuple):
    """The word graph with an arc for each pronunciation, in the order of their sources."""

    # For each state:
    first_arc: np.ndarray  # its arcs run up to the next state's
    ends_rule: np.ndarray
    # For each arc:
    target: np.ndarray
    model: np.ndarray  # or NONE
    weight: np.ndarray  # on the scale of acoustic scores
    call: np.ndarray  # the number of a rule, or NONE
    # For each rule:
    rule_start: np.ndarray  # its first state
    rule_stop: np.ndarray  # the state after its last


class WordBounds(NamedTuple):
    """The most that a free string of words can earn from the rest of the speech, by the frames that are past."""

    entering: np.ndarray  # (frames + 1, models): if it starts with that word
    between: np.ndarray  # if it starts with any
    within: np.ndarray  # from any node of any word
    calling: np.ndarray  # (frames + 1, rules): if it starts as that rule can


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
def word_bounds(models: WordModels, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return three fields of a `WordBounds`, by a backward Viterbi pass in which any word may follow any other."""
    first_node, first_arc, row, back, weight = models
    frames = len(scores)
    entering = np.empty((frames + 1, len(first_node) - 1), np.float32)
    between = np.zeros(frames + 1)
    within = np.zeros(frames + 1)

    to_end = np.full(len(row), -np.inf)  # the best way from each node to its word's end that takes no frame
    for model in range(len(first_node) - 1):
        to_end[first_node[model + 1] - 1] = 0.0
    for node in range(len(row) - 1, -1, -1):
        for arc in range(first_arc[node], first_arc[node + 1] if row[node] == NULL else 0):
            to_end[node - back[arc]] = max(to_end[node - back[arc]], to_end[node] + weight[arc])

    later = np.full(len(row), -np.inf)  # from each node, a frame later, unless its word ends at once
    now = np.empty(len(row))
    entering[frames] = -np.inf
    for t in range(frames - 1, -1, -1):
        now[:] = -np.inf
        top = -np.inf
        for step in range(len(row)):
            node = np.uintp(len(row) - 1 - step)  # unsigned indices need no test for wrapping
            onward = now[node]
            if row[node] != NULL:
                onward = scores[t, np.uintp(row[node])] + max(later[node], to_end[node] + between[t + 1])
                top = max(top, onward)
            for arc in range(np.uintp(first_arc[node]), np.uintp(first_arc[node + np.uintp(1)])):
                source = node - np.uintp(back[arc])
                now[source] = max(now[source], onward + weight[arc])
        between[t] = -np.inf
        for model in range(len(first_node) - 1):
            entering[t, model] = now[first_node[model]]
            between[t] = max(between[t], now[first_node[model]])
        within[t] = top
        later, now = now, later
    return entering, between, within


@kernel
def pass_tokens(
    arcs: ArcTable,
    models: WordModels,
    scores: np.ndarray,
    bounds: WordBounds,
    starts: np.ndarray,
    start_scores: np.ndarray,
    beam: float,
    most_active: int,
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the fields of a `WordLattice`.

    A link has its arc, the arrival that it comes from, the link before it to the same arrival, and its score.
    """
    first_arc, ends_rule, target, model, weight, call, rule_start, rule_stop = arcs
    # The instances. The first is the whole graph. A state's or an arc's number, plus the offset, is its *cell*.
    caller = [NONE]
    return_state = [NONE]
    state_offset = [0]
    arc_offset = [0]
    arrival_at = [NONE] * len(ends_rule)  # for each state's cell: its latest
    room = [NONE] * len(target)  # for each arc's cell: a word's first token, or a call's instance
    prospect = [-np.inf] * len(target)  # likewise: the best of a word's tokens when they entered, if it is active
    # The lattice. numba takes an empty list's type from such a slice.
    state = [0][:0]
    instance_of = [0][:0]
    best = [0.0][:0]
    newest = [0][:0]
    links = [(0, 0, 0, 0.0)][:0]

    def arrive(at: int, instance: int, arc: int, source: int, score: float, fresh: int) -> int:
        """Add a link. Return its arrival if it is that one's best, and else NONE."""
        while ends_rule[at]:
            at = return_state[instance]
            instance = caller[instance]
        cell = state_offset[instance] + at
        if arrival_at[cell] < fresh:
            arrival_at[cell] = len(state)
            state.append(at)
            instance_of.append(instance)
            best.append(-np.inf)
            newest.append(NONE)
        arrival = arrival_at[cell]
        links.append((arc, source, newest[arrival], score))
        newest[arrival] = len(links) - 1
        is_best = score > best[arrival]
        best[arrival] = max(best[arrival], score)
        return arrival if is_best else NONE

    def called(arc: int, instance: int) -> int:
        """Return the instance that a call leads into, and make it if there is none yet."""
        cell = arc_offset[instance] + arc
        if room[cell] == NONE:
            room[cell] = len(caller)
            caller.append(instance)
            return_state.append(target[arc])
            state_offset.append(len(arrival_at) - rule_start[call[arc]])
            arc_offset.append(len(room) - first_arc[rule_start[call[arc]]])
            for _ in range(rule_start[call[arc]], rule_stop[call[arc]]):
                arrival_at.append(NONE)
            for _ in range(first_arc[rule_start[call[arc]]], first_arc[rule_stop[call[arc]]]):
                room.append(NONE)
                prospect.append(-np.inf)
        return room[cell]

    sizes = models.first_node[1:] - models.first_node[:-1]  # an arc has a token for each node of its model
    tokens = np.full(_FIRST_TOKENS + sizes.max(), -np.inf)  # their scores
    origins = np.full(len(tokens), NONE)  # and the arrivals that they set out from
    tokens[0] = 0.0
    tokens_used = sizes[OPENING]
    active = [(OPENING, 0, 0)]  # each is an arc, its instance and its first token
    prospect[OPENING] = np.inf
    least = bounds.between[0] + start_scores.max() - _MOST_WIDENING * beam  # any lower prospect is pruned
    fresh = 0  # the first arrival of this frame
    for t in range(len(scores) + 1):
        # Tokens at the end of a word arrive at its arc's target.
        fresh = len(state)
        least_score = least - bounds.between[t] if t < len(scores) else -np.inf
        for arc, instance, first in active:
            end = first + sizes[model[arc]] - 1
            if arc == OPENING and (t == 0 or tokens[end] > least_score):
                for k in range(len(starts)):
                    arrive(starts[k], 0, arc, NONE, start_scores[k] + (tokens[end] if t else 0.0), fresh)
            elif tokens[end] > least_score:
                arrive(target[arc], instance, arc, int(origins[end]), tokens[end], fresh)

        # Arcs with no word take no time.
        waiting = list(range(fresh, len(state)))
        while waiting:
            arrival = waiting.pop()
            for arc in range(first_arc[state[arrival]], first_arc[state[arrival] + 1]):
                score = best[arrival] + weight[arc]
                if model[arc] != NONE or score <= least_score:
                    continue
                at = target[arc]
                instance = instance_of[arrival]
                if call[arc] != NONE:
                    if t < len(scores) and score + bounds.calling[t, call[arc]] <= least:
                        continue
                    at = rule_start[call[arc]]
                    instance = called(arc, instance)
                improved = arrive(at, instance, arc, arrival, score, fresh)
                if improved != NONE:
                    waiting.append(improved)
        if t == len(scores):
            break

        # Each new arrival starts the words that leave its state.
        for arrival in range(fresh, len(state)):
            instance = instance_of[arrival]
            for arc in range(first_arc[state[arrival]], first_arc[state[arrival] + 1]):
                score = best[arrival] + weight[arc]
                if model[arc] == NONE or score + bounds.entering[t, model[arc]] <= least:
                    continue
                cell = arc_offset[instance] + arc
                if room[cell] == NONE:
                    room[cell] = tokens_used
                    tokens_used += sizes[model[arc]]
                if tokens_used > len(tokens):
                    tokens = np.concatenate((tokens, tokens))
                    origins = np.concatenate((origins, origins))
                first = room[cell]
                if prospect[cell] == -np.inf:
                    tokens[first : first + sizes[model[arc]]] = -np.inf
                    active.append((arc, instance, first))
                prospect[cell] = max(prospect[cell], score + bounds.entering[t, model[arc]])
                tokens[first] = score
                origins[first] = arrival

        # Every active word takes the frame, and the worst are pruned.
        tops = np.empty(len(active))
        for place, (arc, instance, first) in enumerate(active):
            top = _advance(models, model[arc], scores[t], tokens, origins, first)
            tops[place] = min(top + bounds.within[t + 1], prospect[arc_offset[instance] + arc])
        least = _least_kept(tops, beam, most_active) if t + 1 < len(scores) else -np.inf
        for place, (arc, instance, _) in enumerate(active):
            if tops[place] <= least:
                prospect[arc_offset[instance] + arc] = -np.inf
        active = [word for place, word in enumerate(active) if tops[place] > least]

    table = np.empty(len(links), _LINK)
    for number, (arc, source, older, score) in enumerate(links):
        table[number].arc = arc
        table[number].source = source
        table[number].older = older
        table[number].score = score
    return fresh, np.array(state), np.array(best), np.array(newest), table


@kernel
def _least_kept(prospects: np.ndarray, beam: float, most_active: int) -> float:
    best = -np.inf
    for prospect in prospects:
        best = max(best, prospect)
    widened = max(_threshold(prospects, FEWEST_ACTIVE), best - _MOST_WIDENING * beam)
    return max(_threshold(prospects, most_active), min(best - beam, widened))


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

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
from recognizer.search.word_models import WordBounds, WordModels, advance

FEWEST_ACTIVE = 30  # arcs in a frame; to keep so many, the beam may be widened
_MOST_WIDENING = 3.0
OPENING = 0  # the model, and the arc, of the silence before the first word
NONE = -1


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


def _record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


# A state's or an arc's number, plus its instance's offset, is its *cell*.
_INSTANCE = _record(caller=np.int32, return_state=np.int32, state_offset=np.int32, arc_offset=np.int32)
# `held` is a word's first token, or a call's instance. `prospect` is the best with which an active word was begun.
_ARC_CELL = _record(held=np.int32, prospect=np.float32)
_ACTIVE = _record(arc=np.int32, instance=np.int32, first_token=np.int32, cell=np.int32)
_ARRIVAL = _record(state=np.int32, instance=np.int32, newest_link=np.int32, score=np.float64)  # of its best link
_LINK = _record(arc=np.int32, source=np.int32, older=np.int32, score=np.float64)  # `older` is to the same arrival
# How much of each array is in use. `earlier` counts the arrivals before this frame's.
_COUNTS = "arrivals", "earlier", "links", "instances", "state_cells", "arc_cells", "active", "tokens", "waiting"
_USED = _record(**dict.fromkeys(_COUNTS, np.int64))


class Workspace(NamedTuple):
    """The search makes no arrays of its own. It leaves its lattice in the first two, in the order of the frames."""

    arrivals: np.ndarray
    links: np.ndarray
    instances: np.ndarray  # the first is the whole graph
    latest_arrival: np.ndarray  # for each state's cell
    arc_cells: np.ndarray
    active: np.ndarray  # the words that have tokens
    prospects: np.ndarray  # of each of those
    tokens: np.ndarray  # their scores; a word has one for each node of its model
    origins: np.ndarray  # the arrivals that they set out from
    waiting: np.ndarray  # arrivals whose arcs with no word have yet to be followed
    used: np.ndarray  # one record

    @classmethod
    def of_size(cls, size: int) -> "Workspace":
        """Memory that is never written costs nothing."""
        kinds = _ARRIVAL, _LINK, _INSTANCE, np.int32, _ARC_CELL, _ACTIVE, np.float64, np.float64, np.int32, np.int32
        return cls._make([*(np.empty(size, kind) for kind in kinds), np.zeros(1, _USED)])


class OutOfRoom(Exception):
    """The search needs a larger `Workspace`."""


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
    workspace: Workspace,
) -> tuple[int, int]:
    """Return the first of the arrivals at the last frame, and the number of all arrivals."""
    first_arc, ends_rule, target, model, weight, call, rule_start, rule_stop = arcs
    arrivals, links, instances, latest_arrival, arc_cells, active, prospects, tokens, origins, waiting = workspace[:10]
    entering, between, within, calling = bounds
    first_node = models.first_node
    room = len(links)
    used = workspace.used[0]

    def add_instance(first_state: int, stop_state: int, caller: int, return_state: int) -> None:
        new_arcs = first_arc[stop_state] - first_arc[first_state]
        if max(used.state_cells + stop_state - first_state, used.arc_cells + new_arcs) > room:
            raise OutOfRoom
        instances[used.instances].caller = caller
        instances[used.instances].return_state = return_state
        instances[used.instances].state_offset = used.state_cells - first_state
        instances[used.instances].arc_offset = used.arc_cells - first_arc[first_state]
        used.instances += 1
        for _ in range(first_state, stop_state):
            latest_arrival[used.state_cells] = NONE
            used.state_cells += 1
        for _ in range(new_arcs):
            arc_cells[used.arc_cells].held = NONE
            arc_cells[used.arc_cells].prospect = -np.inf
            used.arc_cells += 1

    def arrive(state: int, instance: int, arc: int, source: int, score: float) -> None:
        """Add a link. If it is its arrival's best, that waits to be followed."""
        if used.links == room:
            raise OutOfRoom
        while ends_rule[state]:
            state = instances[instance].return_state
            instance = instances[instance].caller
        cell = instances[instance].state_offset + state
        if latest_arrival[cell] < used.earlier:
            latest_arrival[cell] = used.arrivals
            arrivals[used.arrivals].state = state
            arrivals[used.arrivals].instance = instance
            arrivals[used.arrivals].newest_link = NONE
            arrivals[used.arrivals].score = -np.inf
            used.arrivals += 1
        arrival = latest_arrival[cell]
        links[used.links].arc = arc
        links[used.links].source = source
        links[used.links].older = arrivals[arrival].newest_link
        links[used.links].score = score
        arrivals[arrival].newest_link = used.links
        used.links += 1
        if score > arrivals[arrival].score:
            arrivals[arrival].score = score
            waiting[used.waiting] = arrival
            used.waiting += 1

    def begin_word(arc: int, instance: int, origin: int, score: float, prospect: float) -> None:
        cell = instances[instance].arc_offset + arc
        size = first_node[model[arc] + 1] - first_node[model[arc]]
        if arc_cells[cell].held == NONE:
            arc_cells[cell].held = used.tokens
            used.tokens += size
        if used.tokens > room:
            raise OutOfRoom
        first = arc_cells[cell].held
        if arc_cells[cell].prospect == -np.inf:
            for token in range(first, first + size):
                tokens[token] = -np.inf
            active[used.active].arc = arc
            active[used.active].instance = instance
            active[used.active].first_token = first
            active[used.active].cell = cell
            used.active += 1
        arc_cells[cell].prospect = max(arc_cells[cell].prospect, prospect)
        tokens[first] = score
        origins[first] = origin

    arc_cells[OPENING].held = NONE  # it leaves no state, and so is of no instance
    arc_cells[OPENING].prospect = -np.inf
    used.arc_cells = 1
    add_instance(0, len(ends_rule), NONE, NONE)
    begin_word(OPENING, 0, NONE, 0.0, np.inf)
    least = between[0] + start_scores.max() - _MOST_WIDENING * beam  # any lower prospect is pruned
    for t in range(len(scores) + 1):
        is_last = t == len(scores)
        least_score = -np.inf if is_last else least - between[t]

        # Tokens at the end of a word arrive at its arc's target.
        used.earlier = used.arrivals
        for place in range(used.active):
            arc = active[place].arc
            end = active[place].first_token + first_node[model[arc] + 1] - first_node[model[arc]] - 1
            score = tokens[end] if t else 0.0
            if arc == OPENING and score > least_score:
                for k in range(len(starts)):
                    arrive(starts[k], 0, arc, NONE, start_scores[k] + score)
            elif score > least_score:
                arrive(target[arc], active[place].instance, arc, origins[end], score)

        # Arcs with no word take no time.
        while used.waiting:
            used.waiting -= 1
            arrival = waiting[used.waiting]
            state = arrivals[arrival].state
            instance = arrivals[arrival].instance
            for arc in range(first_arc[state], first_arc[state + 1]):
                score = arrivals[arrival].score + weight[arc]
                rule = call[arc]
                if model[arc] != NONE or score <= least_score:
                    continue
                if rule == NONE:
                    arrive(target[arc], instance, arc, arrival, score)
                elif score + calling[t, rule] > least:
                    cell = instances[instance].arc_offset + arc
                    if arc_cells[cell].held == NONE:
                        arc_cells[cell].held = used.instances
                        add_instance(rule_start[rule], rule_stop[rule], instance, target[arc])
                    arrive(rule_start[rule], arc_cells[cell].held, arc, arrival, score)
        if is_last:
            break

        # Each new arrival begins the words that leave its state.
        for arrival in range(used.earlier, used.arrivals):
            state = arrivals[arrival].state
            for arc in range(first_arc[state], first_arc[state + 1]):
                score = arrivals[arrival].score + weight[arc]
                if model[arc] != NONE and score + entering[t, model[arc]] > least:
                    begin_word(arc, arrivals[arrival].instance, arrival, score, score + entering[t, model[arc]])

        # Every active word takes the frame, and the worst are pruned.
        advance(models, model, active[: used.active], scores[t], tokens, origins, prospects)
        for place in range(used.active):
            prospects[place] = min(prospects[place] + within[t + 1], arc_cells[active[place].cell].prospect)
        least = _least_kept(prospects[: used.active], beam, most_active) if t + 1 < len(scores) else -np.inf
        kept = 0
        for place in range(used.active):
            if prospects[place] > least:
                active[kept] = active[place]
                kept += 1
            else:
                arc_cells[active[place].cell].prospect = -np.inf
        used.active = kept
    return used.earlier, used.arrivals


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

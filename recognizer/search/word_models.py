"""The HMMs of a graph's words as flat arrays: one frame of one word, and bounds on what any words can earn."""

from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.hmm.batch import GraphBatch
from recognizer.hmm.graph import BACK, NULL, OPENS, STATE, WEIGHT
from recognizer.language.phones import Pronunciation
from recognizer.units.base import Units
from recognizer.units.phrases import PhraseGraphs


class WordModels(NamedTuple):
    """Each pronunciation's graph, with an optional pause after it. Nodes are numbered across them all."""

    first_node: np.ndarray  # for each model; its nodes run from its null start up to the next model's
    first_arc: np.ndarray  # for each node; its arcs run up to the next node's
    row: np.ndarray  # for each node: of the scores, or NULL
    back: np.ndarray  # for each arc: how many nodes back its source is
    weight: np.ndarray


class WordBounds(NamedTuple):
    """The most that a free string of words can earn from the rest of the speech, by the frames that are past."""

    entering: np.ndarray  # (frames + 1, models): if it starts with that word
    between: np.ndarray  # if it starts with any
    within: np.ndarray  # from any node of any word
    calling: np.ndarray  # (frames + 1, rules): if it starts as that rule can


def build_models(units: Units, weights: np.ndarray, words: list[Pronunciation]) -> tuple[WordModels, np.ndarray]:
    """Also return the states that the models use."""
    graphs = PhraseGraphs(units)
    packed = [units.silence.packed, *(graphs.bare(phones) + units.pause.packed for phones in words)]
    batch = GraphBatch.of(packed, len(units.states))
    model_of_arc = np.repeat(np.arange(len(packed)), np.diff(batch.bounds))
    target = np.cumsum(batch.arcs[:, OPENS]) + model_of_arc  # each model also has a start, which no arc enters
    row = np.full(target[-1] + 1, NULL)
    row[target] = batch.rows[batch.arcs[:, STATE]]
    first_node = np.append(target[batch.bounds[:-1]] - 1, len(row))
    first_arc = np.searchsorted(target, np.arange(len(row) + 1))
    back = batch.arcs[:, BACK].astype(np.int64)
    return WordModels(first_node, first_arc, row, back, weights[batch.arcs[:, WEIGHT]].astype(float)), batch.states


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
    for null in range(len(row) - 1, -1, -1):
        if row[null] == NULL:
            for arc in range(first_arc[null], first_arc[null + 1]):
                to_end[null - back[arc]] = max(to_end[null - back[arc]], to_end[null] + weight[arc])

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
def advance(
    models: WordModels,
    model_of_arc: np.ndarray,
    words: np.ndarray,
    scores: np.ndarray,
    tokens: np.ndarray,
    origins: np.ndarray,
    best: np.ndarray,
) -> None:
    """Take the tokens of some words through one frame, in place, and write each word's best into `best`.

    `words` are records with an `arc` and a `first_token`.
    """
    first_node, first_arc, row, back, weight = models

    def gather(node: int, token: int) -> None:
        score = -np.inf
        origin = 0
        for arc in range(np.uintp(first_arc[node]), np.uintp(first_arc[node + 1])):
            source = np.uintp(token - back[arc])
            if tokens[source] + weight[arc] > score:
                score = tokens[source] + weight[arc]
                origin = origins[source]
        tokens[token] = score
        origins[token] = origin

    for word in range(len(words)):
        first = words[word].first_token
        start = first_node[model_of_arc[words[word].arc]]
        size = first_node[model_of_arc[words[word].arc] + 1] - start
        if tokens[first] > -np.inf:  # a token that has just entered may pass null nodes before it emits
            for place in range(1, size):
                if row[start + place] == NULL:
                    gather(start + place, first + place)
        top = -np.inf
        for place in range(size - 1, 0, -1):  # backwards, so that each node reads the frame before
            if row[start + place] != NULL:
                gather(start + place, first + place)
                tokens[first + place] += scores[row[start + place]]
                top = max(top, tokens[first + place])
        best[word] = top
        tokens[first] = -np.inf
        for place in range(1, size):
            if row[start + place] == NULL:
                gather(start + place, first + place)

"""Where an untrained model's states should lie, before it has scores of its own.

A guide gives each node of a transcript's graph a made-up score at each frame. Forward-backward on those
scores gives the occupancy for the first update, whatever the graph's shape.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.hmm.graph import NULL
from recognizer.language.phones import SILENCE, Pronunciation
from recognizer.models.hmm import Hmm
from recognizer.parallel import map_threads, progress
from recognizer.training.data import Utterance
from recognizer.units.base import Token, Units
from recognizer.units.transcript import PAUSE, TranscriptGraph

_PULL = 8.0  # log score lost at a frame for each phone that a node lies away from it

# A flat guide takes a frame for silence if it lies this share of the way down from the loudest to the quietest.
_QUIET_SHARE = 0.7
_QUIETEST_DB = -50.0  # a frame that is quieter still does not lower that level
_DB_A_SCORE = 4  # silence gains 1 in log score for each so many dB under that level
_SILENCE_SCORES = (-4, 1)  # the least and the most, where every phone has 0
_PHONE_ROW, _SILENCE_ROW = range(2)


class Guide(NamedTuple):
    graph: TranscriptGraph
    scores: np.ndarray
    rows: np.ndarray


class Timing(NamedTuple):
    """What a simpler model found in an utterance."""

    pronunciations: list[Pronunciation]
    position: np.ndarray  # for each frame: the number of its phone or pause, plus how far through that it is


def flat_guide(units: Units, utterance: Utterance) -> Guide:
    """Treat all phones alike, and only draw silence toward the quiet frames."""
    graph = TranscriptGraph(units, utterance.words)
    quiet = _QUIET_SHARE * max(float(utterance.loudness.min()), _QUIETEST_DB)
    scores = np.zeros((2, len(utterance.loudness)), np.float32)
    scores[_SILENCE_ROW] = np.clip((quiet - utterance.loudness) / _DB_A_SCORE, *_SILENCE_SCORES)
    rows = np.where(np.array(graph.labels) == SILENCE, _SILENCE_ROW, _PHONE_ROW)
    return Guide(graph, scores, np.where(graph.states == NULL, NULL, rows))


def timed_guide(units: Units, utterance: Utterance, timing: Timing) -> Guide:
    """Draw each node toward the frames that were as far through the same phone."""
    graph = TranscriptGraph(units, [[phones] for phones in timing.pronunciations])
    position = (graph.slot_of + graph.progress).astype(np.float32)
    scores = -np.float32(_PULL) * np.abs(position[:, None] - timing.position)
    return Guide(graph, scores, np.where(graph.states == NULL, NULL, np.arange(len(position))))


def find_timings(hmm: Hmm, utterances: Sequence[Utterance], jobs: int) -> list[Timing | None]:
    """Align each utterance; None marks one that is too short for its transcript."""

    def find(utterance: Utterance) -> Timing | None:
        graph = TranscriptGraph(hmm.units, utterance.words)
        alignment = hmm.align(hmm.emissions.observe(utterance.features(hmm.frontend)), graph)
        if not alignment:
            return None
        chosen = [pronunciation for pronunciation, _, _ in alignment.words()]
        # Number the slots as a graph of only the chosen pronunciations would: a pause, a word's phones, a pause...
        pauses = np.cumsum([0, *(len(phones) + 1 for phones in chosen)])
        numbers = np.array([pauses[slot.word] + slot.place - PAUSE for slot in graph.slots])
        position = numbers[graph.slot_of[alignment.nodes]] + graph.progress[alignment.nodes]
        return Timing(chosen, position.astype(np.float32))

    return list(progress(map_threads(find, utterances, jobs), "aligning", len(utterances)))


def tokens(hmm: Hmm, utterances: Sequence[Utterance], timings: Sequence[Timing]) -> Iterator[Token]:
    """Yield every phone that `hmm` aligned, with that model's features."""
    for utterance, timing in zip(utterances, timings):
        features = utterance.features(hmm.frontend)
        slots = [(word, place) for word in timing.pronunciations for place in range(PAUSE, len(word))]
        edges = np.searchsorted(timing.position, np.arange(len(slots) + 1))
        for (word, place), start, end in zip(slots, edges, edges[1:]):
            if place != PAUSE:
                yield Token(word, place, features[start:end], timing.position[start:end] % 1)

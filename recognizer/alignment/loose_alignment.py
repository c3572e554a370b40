"""Aligning speech with a transcript that it may depart from: words may be unread, and speech may be untranscribed.

The graph has the words in a row. Before each word is a gap, which may hold a garbage state. At each frame, that
scores as the state of a fixed rank does, so it loses to the right word and beats a wrong one on any model's scale.
Beside the words runs a lane of null nodes, by which a path can skip any number of them for one cost.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from recognizer.hmm import graph, trellis
from recognizer.hmm.graph import CERTAIN, NULL, Graph, Node
from recognizer.language.phones import SILENCE, Pronunciation, unstressed, words_of
from recognizer.models.model import Model
from recognizer.units.base import SILENCE_STATES
from recognizer.units.phones import Phones
from recognizer.units.transcript import runs

_GARBAGE_RANK = 0.05  # the share of the states that beat the garbage state

# Costs, in units of `confidence.ratio_threshold`, so that they follow the scale of the model's scores.
_GARBAGE_ENTRY = 15.0  # of each stretch of untranscribed speech
_SKIP = 10.0  # of each run of unread words
_LOOP = 0.5  # of staying in a phone's state, or one vague phone could be stretched over any amount of other speech

_SHORTEST_PHONE = 3  # frames
_NO_WORD = -1

Variants = Sequence[Pronunciation]


class WordSpan(NamedTuple):
    number: int  # in the transcript, from 0
    start: int  # frames
    end: int


class LooseAlignment(NamedTuple):
    spans: list[WordSpan]  # of the words that were read
    is_untranscribed: np.ndarray  # for each frame


class LooseAligner:
    """Serves one stretch of speech."""

    def __init__(self, model: Model, power: np.ndarray) -> None:
        hmm = model.first_pass
        units = cast(Phones, hmm.units)
        self.units = units.independent
        threshold = model.config.confidence.ratio_threshold

        # The speech may be single words or running speech, and a network has a way of listening to each.
        as_words = hmm.emissions.search_scores(hmm.observe(power), units.independent_states).copy()
        as_running = hmm.emissions.search_scores(hmm.observe(power, running=True), units.independent_states)
        scores = (as_words + as_running) / 2
        self.best_states = scores.argmax(axis=0)
        as_silence = scores[:SILENCE_STATES].max(axis=0)
        rank = int(_GARBAGE_RANK * len(scores))
        as_garbage = -np.partition(-scores, rank, axis=0)[rank]
        self.is_speech = as_garbage > as_silence
        self.scores = np.vstack([scores, np.maximum(as_silence, as_garbage)])
        self.garbage_state = len(scores)

        self.weights = np.append(hmm.weights, [-_GARBAGE_ENTRY * threshold, -_SKIP * threshold])
        self.weights[self.units.loops[SILENCE_STATES:]] -= _LOOP * threshold
        self.garbage_entry = len(hmm.weights)
        self.skip = len(hmm.weights) + 1
        # The garbage state pays for a loop as silence does, or it would be the cheaper way through a pause.
        self.garbage_loop = int(min(self.units.loops[:SILENCE_STATES], key=hmm.weights.item))

    def align(self, transcript: Sequence[Variants], numbers: Sequence[int], open_ended: bool) -> LooseAlignment:
        """Align the words of the transcript that have these `numbers`. If `open_ended`, the path may stop anywhere."""
        whole, word_of_node = self._graph(transcript, numbers)
        states = whole.states
        finished = None if open_ended else trellis.viterbi(whole.arcs, self.weights, self.scores, states)
        if finished:
            _, path = finished
        else:
            path = trellis.unfinished_viterbi(whole.arcs, self.weights, self.scores, states)
        words = word_of_node[path]
        spans = [WordSpan(words.item(start), start, end) for start, end in runs(words) if words[start] != _NO_WORD]
        return LooseAlignment(spans, (states[path] == self.garbage_state) & self.is_speech)

    def likeliest_place(self, transcript: Sequence[Variants], first: int) -> int:
        """Return the number of the word, from `first` on, round which the transcript is most like the speech.

        This only compares triples of phones, so it is quick enough for a transcript of hours.
        """
        heard = self._best_phones()
        phones: list[str] = []
        word_of_phone: list[int] = []
        for number in range(first, len(transcript)):
            pronunciation = unstressed(transcript[number][0])
            phones += pronunciation
            word_of_phone += [number] * len(pronunciation)
        triples = _triples(phones)
        if not heard or not triples:
            return first
        heard_triples = set(_triples(heard))
        counts = Counter(triples)
        votes = [counts[triple] ** -0.5 if triple in heard_triples else 0.0 for triple in triples]  # rare ones say more
        weights = np.bartlett(min(len(heard), len(votes)) + 2)[1:-1]
        return word_of_phone[int(np.convolve(votes, weights, "same").argmax())]

    def _best_phones(self) -> list[str]:
        phone_of_state = np.array([state.phone for state in self.units.states])
        by_frame = phone_of_state[self.best_states]
        lasting = [str(by_frame[start]) for start, end in runs(by_frame) if end - start >= _SHORTEST_PHONE]
        return [phone for phone in lasting if phone != SILENCE]

    def _graph(self, transcript: Sequence[Variants], numbers: Sequence[int]) -> tuple[Graph, np.ndarray]:
        """Return the graph, and the number of the word that each node is in."""
        gap = self._gap()
        parts = [gap]
        word_of_node = [_NO_WORD] * (1 + len(gap.labels))
        to_last_lane_node = 0
        for number in numbers:
            word = graph.either([self._pronounced(phones) for phones in transcript[number]])
            into_lane = [(1, self.skip)]
            if to_last_lane_node:
                into_lane.append((to_last_lane_node, CERTAIN))
            fork = graph.from_nodes([Node(NULL, into_lane), Node(NULL, [(2, CERTAIN)])])
            join = graph.from_nodes([Node(NULL, [(1, CERTAIN), (len(word.labels) + 2, CERTAIN)])])
            parts += [fork, word, join, gap]
            word_of_node += [_NO_WORD] * 2 + [number] * len(word.labels) + [_NO_WORD] * (1 + len(gap.labels))
            to_last_lane_node = 3 + len(word.labels) + len(gap.labels)
        return graph.sequence(parts), np.array(word_of_node)

    def _gap(self) -> Graph:
        garbage = Node(self.garbage_state, [(0, self.garbage_loop), (1, self.garbage_entry)])
        join = Node(NULL, [(1, CERTAIN), (2, CERTAIN)])
        return graph.sequence([self.units.pause, graph.from_nodes([garbage, join]), self.units.pause])

    def _pronounced(self, pronunciation: Pronunciation) -> Graph:
        """The words of a number such as "42" may have pauses between them."""
        parts: list[Graph] = []
        for word in words_of(pronunciation):
            if parts:
                parts.append(self.units.pause)
            parts += self.units.expand(word)
        return graph.sequence(parts)


def _triples(phones: Sequence[str]) -> list[tuple[str, str, str]]:
    return list(zip(phones, phones[1:], phones[2:]))

"""The pipeline's stage that takes an entry that is in doubt to a pretrained CTC model."""

from collections.abc import Iterable
from typing import Self

from recognizer import limits
from recognizer.audio import RATE
from recognizer.audio.tape import Tape
from recognizer.recognition.graph import DecodingGraph
from recognizer.search.arcs import Detection, Found
from recognizer.search.second_opinion import SecondOpinion

_KEPT_SECONDS = 2 * limits.UTTERANCE_SECONDS  # longer than any speech waits to be final


class Doubts:
    """Serves one recording or stream, whose samples it is given on its `tape`."""

    def __init__(self, graph: DecodingGraph, second_opinion: SecondOpinion, tape: Tape) -> None:
        self.graph = graph
        self.second_opinion = second_opinion
        self.tape = tape

    @classmethod
    def of(cls, graph: DecodingGraph, earlier: "Doubts | None" = None) -> Self | None:
        """Return None if the model has no such rescorer. An `earlier` stage has heard the stream's start."""
        if not graph.second_opinion:
            return None
        return cls(graph, graph.second_opinion, earlier.tape if earlier else Tape(_KEPT_SECONDS * RATE))

    def __call__(self, found: Iterable[Found]) -> list[Found]:
        return [self._settled(sound) if isinstance(sound, Detection) else sound for sound in found]

    def _settled(self, detection: Detection) -> Detection:
        detection = self.graph.with_near_misses(detection)
        if self.graph.confidence(detection) > self.second_opinion.options.ask_below:
            return detection
        opinion = self.second_opinion(detection.decoded, self.tape)
        if not opinion:
            return detection
        return detection._replace(decoded=opinion.decoded, ctc_gap=opinion.gap, near_misses=None)

"""The pipeline's stage that takes an entry that is in doubt to a pretrained CTC model."""

from collections.abc import Iterable
from typing import Self

from recognizer import limits
from recognizer.audio import RATE
from recognizer.audio.tape import Tape
from recognizer.recognition.graph import DecodingGraph
from recognizer.recognition.hidden_speech import hides_speech
from recognizer.search.arcs import Detection, Found
from recognizer.search.pieces import Piece
from recognizer.search.second_opinion import SecondOpinion

_KEPT_SECONDS = 2 * limits.UTTERANCE_SECONDS  # longer than any speech waits to be final


class Doubts:
    """Serves one recording or stream, whose samples it is given on its `tape`."""

    def __init__(self, graph: DecodingGraph, second_opinion: SecondOpinion, tape: Tape, single: bool) -> None:
        """`single` says that the recording is known to hold an entry."""
        self.graph = graph
        self.second_opinion = second_opinion
        self.tape = tape
        self.single = single

    @classmethod
    def of(cls, graph: DecodingGraph, single: bool, earlier: "Doubts | None" = None) -> Self | None:
        """Return None if the model has no such rescorer. An `earlier` stage has heard the stream's start."""
        if not graph.second_opinion:
            return None
        tape = earlier.tape if earlier else Tape(_KEPT_SECONDS * RATE)
        return cls(graph, graph.second_opinion, tape, single)

    def __call__(self, found: Iterable[Found]) -> list[Found]:
        return [self._entry(sound) if isinstance(sound, Detection) else self._passed_over(sound) for sound in found]

    def _entry(self, detection: Detection) -> Found:
        detection = self.graph.with_near_misses(detection)
        is_sure = self.graph.confidence(detection) > self.second_opinion.options.ask_below
        if is_sure and not hides_speech(detection, self.graph):
            return detection
        opinion = self.second_opinion(detection.decoded, self.tape)
        if not opinion:
            return detection
        decoded, verdict, _ = opinion
        if not self.single and self.second_opinion.prefers_silence(decoded, verdict):
            return Piece(decoded.observed, detection.proposed, detection.log_odds, noise_cost=0.0, is_speech=False)
        detection = self.graph.with_near_misses(detection._replace(decoded=decoded, verdict=verdict, near_misses=None))
        if not detection.near_misses:
            return detection
        return detection._replace(near_misses=self.second_opinion.on_contrasts(opinion, detection.near_misses))

    def _passed_over(self, piece: Piece) -> Piece:
        """A clatter that is taken for other speech would have the command beside it refused."""
        if piece.is_speech and self.graph.has_commands and self.second_opinion.hears_nothing(piece.observed, self.tape):
            return piece._replace(is_speech=False)
        return piece

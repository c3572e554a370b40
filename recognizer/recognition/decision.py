"""The pipeline's last stage: whether an entry that was found is given, refused as "<unk>", or ignored."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from recognizer.frontend.spectrum import FRAMES_A_SECOND, seconds
from recognizer.language.phones import unstressed
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.recognition.graph import DecodingGraph
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.results import Alternative, Word
from recognizer.search.arcs import Detection

AWAKE_SECONDS = 5  # after a wake phrase, in which a command must begin
_LEAST_FOR_A_COMMAND = 0.1  # a confidence; even without `reject`, since programs act on commands


class Recognized(NamedTuple):
    word: Word  # what the user gets
    detection: Detection  # what it rests on


class Decision:
    """Serves one recording or stream."""

    def __init__(self, graph: DecodingGraph, options: DecodeOptions, awake_until: int = -1) -> None:
        self.graph = graph
        self.options = options
        self.awake_until = awake_until  # a frame

    def __call__(self, detections: Iterable[Detection]) -> list[Recognized]:
        if self.graph.wake:
            detections = filter(self._was_called_for, detections)
        return [Recognized(self.word(detection), detection) for detection in detections]

    def word(self, detection: Detection) -> Word:
        hypotheses = detection.decoded.hypotheses
        written = self.graph.entries.written
        nbest = tuple(
            Alternative(written.get(entry, entry), " ".join(unstressed(pronunciation)), round(score, 2))
            for entry, pronunciation, _, score, _ in hypotheses[: self.options.nbest]
        )
        confidence = self.graph.confidence(detection)
        start, end = map(seconds, detection.spoken)
        word = Word(nbest[0].word, start, end, confidence, nbest)
        # A list with a wake phrase is searched as a grammar too, but its entries have no intents.
        command = hypotheses[0].command if self.graph.options.grammar else None
        if self._is_refused(detection, confidence, is_command=bool(command)):
            return replace(word, word=UNKNOWN)
        if command:
            return replace(word, intent=command.intent, slots=command.slots)
        return word

    def _is_refused(self, detection: Detection, confidence: float, is_command: bool) -> bool:
        if self.options.reject and not self.graph.confidence.accepts(detection, confidence):
            return True
        if self.options.reject_below is not None:
            return confidence < self.options.reject_below
        return is_command and confidence < _LEAST_FOR_A_COMMAND

    def _was_called_for(self, detection: Detection) -> bool:
        """Each wake phrase admits one command. Any speech is nearest to some entry, so the phrase must be sure."""
        best = detection.decoded.hypotheses[0]
        start, end = detection.spoken
        is_sure = self.graph.confidence.accepts(detection, self.graph.confidence(detection))
        if best.word in ("", self.graph.wake):  # the phrase alone, heard by its phones or by its examples
            if is_sure:
                self.awake_until = end + AWAKE_SECONDS * FRAMES_A_SECOND
            return False
        began_with_the_phrase = is_sure and best.command and best.command.woken
        if start > self.awake_until and not began_with_the_phrase:
            return False
        if is_sure:  # a cough does not use the call up
            self.awake_until = -1
        return True

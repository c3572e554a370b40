"""An *utterance* is what the main speaker says without a real stop. Its commands stand only if they explain all of it.

So "do not … unlock the door" and "press seven, no, nine" give nothing to act on.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from recognizer.endpointing.loudness import MARGIN, PAUSE_FRAMES
from recognizer.recognition.graph import DecodingGraph
from recognizer.recognition.hidden_speech import BACKGROUND_LEVEL, hides_speech
from recognizer.recognition.options import DecodeOptions
from recognizer.search.arcs import Detection, Found
from recognizer.search.observed import Observed
from recognizer.search.pieces import Piece

_WEIGHTY = ("scratch", "choose", "wake", "break")  # kinds of dictation's words; a break presses Enter
_SURELY_OTHER = 0.1  # a confidence. A listed word that is only in doubt does not discredit the words beside it


class Part(NamedTuple):
    """One sound of an utterance, judged by itself."""

    frames: tuple[int, int]
    level: float  # the log of its power
    stop: float  # a pause of so many frames after it ends the utterance
    detection: Detection | None = None  # None for a sound that the search passed over
    confidence: float = 0.0
    is_sure: bool = False  # it is the entry that it was taken for
    is_other_speech: bool = False  # it is speech, and no entry or hesitation
    is_hesitation: bool = False


def stands(part: Part, utterance: Sequence[Part]) -> bool:
    others = [other for other in utterance if other.is_other_speech]
    return part.is_sure and all(other.level - part.level < BACKGROUND_LEVEL for other in others)


class Judge:
    """Turns each sound that the search has found into a `Part`."""

    def __init__(self, graph: DecodingGraph, options: DecodeOptions) -> None:
        self.graph = graph
        self.options = options
        self.is_limited = graph.options.is_limited
        # The words of a plain list stand for themselves, unless the whole recording is known to be one request.
        self.expects_commands = graph.has_commands or options.one_utterance
        self.longest_pause = options.pause_frames(graph.decoder.options.segments)

    def __call__(self, found: Found) -> Part:
        if isinstance(found, Piece):
            return self._passed_over(found)
        return self._entry(found) if self.is_limited else self._word_of_the_lexicon(found)

    def _passed_over(self, piece: Piece) -> Part:
        is_other_speech = self.is_limited and piece.is_speech and not self._is_hesitation(piece.observed)
        return Part(piece.spoken, piece.level, self._stop(is_other_speech), is_other_speech=is_other_speech)

    def _entry(self, detection: Detection) -> Part:
        detection = self.graph.with_near_misses(detection)
        part = self._with_confidence(detection)
        if part.is_sure and not hides_speech(detection, self.graph):
            return part
        part = part._replace(is_sure=False)
        if self._is_hesitation(detection.decoded.observed):
            return part._replace(is_hesitation=True)
        if detection.is_speech and (self.expects_commands or part.confidence < _SURELY_OTHER):
            return part._replace(stop=self._stop(may_go_on=True), is_other_speech=True)
        return part

    def _word_of_the_lexicon(self, detection: Detection) -> Part:
        """Any one word is given, unless the user has asked for sure ones. Running speech is not."""
        part = self._with_confidence(self.graph.with_near_misses(detection))
        best = detection.decoded.hypotheses[0]
        if best.command and not part.is_sure and len(best.words) == 1:
            return self._word_of_the_lexicon(_as_a_plain_word(detection))
        kind = self.graph.dictation[best.word].kind if best.word in self.graph.dictation else "word"
        if best.command or kind in _WEIGHTY:  # what does more than write a word is done only if it is sure
            return part
        if kind == "sleep":  # were it missed, talk that is not meant for the page would be written
            return part._replace(is_sure=True)
        if part.confidence < 0.5 and self.graph.confidence.is_running_speech(detection):
            return part._replace(is_sure=False, is_other_speech=True)
        return part if self.options.rejects(self.graph.options) else part._replace(is_sure=True)

    def _with_confidence(self, detection: Detection) -> Part:
        confidence = self.graph.confidence(detection)
        if self.options.reject_below is None:
            is_sure = self.graph.confidence.accepts(detection, confidence)
        else:
            is_sure = confidence >= self.options.reject_below
        stop = self._stop(detection.may_go_on)
        return Part(detection.proposed, detection.decoded.level, stop, detection, confidence, is_sure)

    def _stop(self, may_go_on: bool) -> float:
        """Other speech might go on in any way, and so might a command that is the start of a longer one."""
        if self.options.one_utterance:
            return math.inf
        if not self.is_limited:
            return MARGIN  # for which the endpointer has waited already
        return self.longest_pause if may_go_on and self.expects_commands else PAUSE_FRAMES

    def _is_hesitation(self, observed: Observed) -> bool:
        """Words that an n-gram ranks are dictation, in which "and" is a word."""
        return not self.graph.ngram and self.graph.decoder.is_hesitation(observed)


def _as_a_plain_word(detection: Detection) -> Detection:
    best, *others = detection.decoded.hypotheses
    decoded = detection.decoded._replace(hypotheses=[best._replace(command=None), *others])
    return detection._replace(decoded=decoded, near_misses=None)

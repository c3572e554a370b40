"""The pipeline's last stage: whether an entry that was found is given, refused as "<unk>", or ignored."""

import logging
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from recognizer.endpointing.loudness import PAUSE_FRAMES
from recognizer.frontend.spectrum import FRAMES_A_SECOND, seconds
from recognizer.language.phones import unstressed
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.recognition.graph import DecodingGraph
from recognizer.recognition.options import DecodeOptions, VocabularyOptions
from recognizer.recognition.results import Alternative, Word
from recognizer.recognition.utterances import Judge, Part, stands
from recognizer.search.arcs import Detection, Found

log = logging.getLogger(__name__)

AWAKE_SECONDS = 5  # after a wake phrase, in which a command must begin
_LONGEST_HELD_FRAMES = 2000  # speech that goes on for longer is answered in parts
_CARRIED_OVER = 5  # of its sounds, which still bear on what follows


class Recognized(NamedTuple):
    word: Word  # what the user gets
    detection: Detection  # what it rests on


class RunningSpeechNotice:
    """Where only running speech is refused, this says why, once."""

    def __init__(self, vocabulary: VocabularyOptions, options: DecodeOptions) -> None:
        self.is_due = not options.rejects(vocabulary)

    def give(self) -> None:
        if self.is_due:
            log.warning("running speech gives <unk>: pause between words, or list whole commands with --grammar")
        self.is_due = False


class Decision:
    """Serves one recording or stream. It holds back what is found until the utterance has ended."""

    def __init__(self, graph: DecodingGraph, options: DecodeOptions, awake_until: int = -1) -> None:
        self.graph = graph
        self.options = options
        self.awake_until = awake_until  # a frame
        self.judge = Judge(graph, options)
        self.utterance: list[Part] = []
        self.answered = 0  # how many of its parts
        self.answered_until = 0  # a frame

    def __call__(self, found: Iterable[Found], next_start: float) -> list[Recognized]:
        """Take what the search has made final. Nothing further will start before the frame `next_start`."""
        results = []
        for sound in found:
            part = self.judge(sound)
            if not (part.detection or part.is_other_speech):  # a breath neither counts nor prolongs the utterance
                continue
            results += self._answer_before(part.frames[0], is_a_call=self._is_a_call(part))
            self.utterance.append(part)
        return results + self._answer_before(next_start)

    @property
    def waiting_from(self) -> float:
        """The first frame of what is held back."""
        return self.utterance[self.answered].frames[0] if len(self.utterance) > self.answered else math.inf

    def _answer_before(self, frame: float, is_a_call: bool = False) -> list[Recognized]:
        """Answer the utterance if it has ended by `frame`. A wake phrase after any real pause begins a new one."""
        if not self.utterance:
            return []
        last = self.utterance[-1]
        stop = min(last.stop, PAUSE_FRAMES) if is_a_call else last.stop
        if frame - last.frames[1] >= stop:
            results = self._answer()
            self.utterance = []
            self.answered = 0
            return results
        if last.frames[1] - self.waiting_from > _LONGEST_HELD_FRAMES and not self.options.one_utterance:
            results = self._answer()
            self.utterance = self.utterance[-_CARRIED_OVER:]
            self.answered = len(self.utterance)
            return results
        return []

    def _answer(self) -> list[Recognized]:
        self.answered_until = self.utterance[-1].frames[1]
        has_a_command = any(part.is_sure for part in self.utterance)
        results = []
        for part in self.utterance[self.answered :]:
            if not part.detection or (part.is_hesitation and has_a_command):
                continue
            does_stand = stands(part, self.utterance)
            if self.graph.wake and not self._was_called_for(part.detection, does_stand):
                continue
            word = self._word(part.detection, part.confidence, is_refused=not (does_stand or self.options.is_forced))
            results.append(Recognized(word, part.detection))
        return results

    def _word(self, detection: Detection, confidence: float, is_refused: bool) -> Word:
        hypotheses = detection.decoded.hypotheses
        written = self.graph.entries.written
        nbest = []
        for hypothesis in hypotheses[: self.options.nbest]:
            phones = " ".join(unstressed(hypothesis.pronunciation))
            nbest.append(Alternative(written.get(hypothesis.word, hypothesis.word), phones, round(hypothesis.score, 2)))
        start, end = map(seconds, detection.spoken)
        word = Word(UNKNOWN if is_refused else nbest[0].word, start, end, confidence, tuple(nbest))
        # A list with a wake phrase is searched as a grammar too, but its entries have no intents.
        command = hypotheses[0].command if self.graph.options.has_grammar else None
        if command and not is_refused:
            return replace(word, intent=command.intent, slots=command.slots)
        return word

    def _is_a_call(self, part: Part) -> bool:
        if not (self.graph.wake and part.detection and part.is_sure):
            return False
        best = part.detection.decoded.hypotheses[0]
        return best.word in ("", self.graph.wake) or bool(best.command and best.command.woken)

    def _was_called_for(self, detection: Detection, does_stand: bool) -> bool:
        """Each wake phrase admits one command. Any speech is nearest to some entry, so the phrase must stand."""
        best = detection.decoded.hypotheses[0]
        start, end = detection.spoken
        if best.word in ("", self.graph.wake):  # the phrase alone, heard by its phones or by its examples
            if does_stand:
                self.awake_until = end + AWAKE_SECONDS * FRAMES_A_SECOND
            return False
        began_with_the_phrase = does_stand and best.command and best.command.woken
        if start > self.awake_until and not began_with_the_phrase:
            return False
        if does_stand:  # a cough does not use the call up
            self.awake_until = -1
        return True

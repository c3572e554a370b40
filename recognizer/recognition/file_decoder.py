"""Recognizing the inputs that a user names, files and standard input alike, and printing their words."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from os.path import isdir, isfile
from pathlib import Path
from typing import Protocol

from recognizer import audio
from recognizer.audio import Source
from recognizer.errors import AudioError, some
from recognizer.inputs import note_input
from recognizer.interruption import Interruption
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.models.model import Model
from recognizer.parallel import map_processes, progress
from recognizer.recognition import health
from recognizer.recognition.decision import Recognized, RunningSpeechNotice
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.output import Printer
from recognizer.recognition.recognizer import Recognizer
from recognizer.recognition.results import Word

log = logging.getLogger(__name__)

STANDARD_INPUT = "-"
_HARDLY_A_WORD = 0.2  # a confidence


class Picture(Protocol):
    def watch(self, source: Source) -> Source: ...

    def add(self, result: Recognized, model: Model) -> None: ...


@dataclass
class _Outcome:
    """What became of one input."""

    lines: list[str] = field(default_factory=list)  # that are still to be shown
    error: str = ""
    clipped: set[str] = field(default_factory=set)  # its name, if it is
    has_unknown_speech: bool = False

    def noting(self, words: Iterable[Word]) -> Iterator[Word]:
        for word in words:
            self.has_unknown_speech |= word.word == UNKNOWN
            yield word


def with_folders_opened(inputs: Iterable[str]) -> list[str]:
    """An empty folder stays in the list, to be reported in its turn."""
    names = []
    for name in inputs:
        inside = audio.audio_files(Path(name)) if isdir(name) else []
        names += [str(path) for path in inside] or [name]
    for name in names:
        note_input(name)
    return names


@dataclass
class FileDecoder:
    recognizer: Recognizer
    options: DecodeOptions
    printer: Printer
    raw_rate: int | None = None  # of standard input, if that has no header
    picture: Picture | None = None
    interruption: Interruption = field(default_factory=Interruption)

    def run(self, names: Sequence[str], jobs: int, show: Callable[[str], None]) -> bool:
        """Show the lines of each input in turn, and return whether all could be read."""
        outcomes: Iterable[_Outcome]
        if self.picture or STANDARD_INPUT in names or len(names) == 1 or jobs == 1:
            outcomes = (self._decode(name, show) for name in names)
        else:
            outcomes = map_processes(self._decode, names, jobs)
        if not sys.stdout.isatty():
            outcomes = progress(outcomes, "decoding", len(names))

        all_read = True
        clipped: set[str] = set()
        notice = RunningSpeechNotice(self.recognizer.graph.options, self.options)
        for outcome in outcomes:
            for line in outcome.lines:
                show(line)
            if outcome.error:
                log.error("%s", outcome.error)
                all_read = False
            clipped |= outcome.clipped
            if outcome.has_unknown_speech:
                notice.give()
            if self.interruption.happened:
                raise KeyboardInterrupt
        if clipped:
            named = some(sorted(clipped), 3)
            log.warning("the input is clipped, which costs accuracy; record at a lower level: %s", named)
        return all_read

    def _decode(self, name: str, show: Callable[[str], None] | None = None) -> _Outcome:
        """Without `show`, as in another process, the lines wait in the outcome."""
        outcome = _Outcome()
        show = show or outcome.lines.append
        words = self._from_standard_input() if name == STANDARD_INPUT else self._from_file(name, outcome.clipped)
        try:
            for line in self.printer.lines(name, outcome.noting(words)):
                show(line)
        except AudioError as error:
            outcome.error = str(error)
            outcome.lines += self.printer.failure(name, outcome.error)
        return outcome

    def _from_standard_input(self) -> Iterator[Word]:
        self.recognizer.warm_up()
        source = audio.open_stream(sys.stdin.buffer, self.raw_rate)
        source = source._replace(blocks=self.interruption.ending(source.blocks))
        source = health.watched(source, doubt_rate=self.raw_rate == source.rate)
        yield from self._words(source, self.options.live())

    def _from_file(self, name: str, clipped: set[str]) -> Iterator[Word]:
        if isdir(name):
            raise AudioError(f"{name}: no audio files in this folder")
        surest = 0.0
        with audio.open_file(name) as source:
            for word in self._words(health.noting_clipping(source, clipped), self.options):
                if word.word != UNKNOWN:
                    surest = max(surest, word.confidence)
                yield word
        if surest < _HARDLY_A_WORD and isfile(name):
            with audio.open_file(name) as source:
                health.check_header_rate(source)

    def _words(self, source: Source, options: DecodeOptions) -> Iterator[Word]:
        if self.picture:
            source = self.picture.watch(source)
        for result in self.recognizer.recognize(source, options):
            if self.picture:
                self.picture.add(result, self.recognizer.model)
            yield result.word

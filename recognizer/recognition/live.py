"""Listening to a microphone or a pipe until it ends, or until Ctrl-C."""

import logging
from collections.abc import Iterable, Iterator

from recognizer.audio import Source
from recognizer.errors import AudioError
from recognizer.interruption import Interruption
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.recognition import health
from recognizer.recognition.decision import RunningSpeechNotice
from recognizer.recognition.keyboard import Keyboard
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.recognizer import Recognizer
from recognizer.recognition.results import Word
from recognizer.recognition.stream import Stream

log = logging.getLogger(__name__)

_SHOWN_CHARACTERS = 40


def listen(recognizer: Recognizer, source: Source, options: DecodeOptions, doubt_rate: bool) -> Iterator[Word]:
    """Yield each word as soon as it is final. `doubt_rate` says that the source's rate is only the user's word."""
    notice = RunningSpeechNotice(recognizer.graph.options, options)
    for word in _words(recognizer, source, options, doubt_rate):
        yield word
        if word.word == UNKNOWN:
            notice.give()


def shown_as_dictated(words: Iterable[Word], keyboard: Keyboard | None) -> Iterator[Word]:
    """Pass the words on. Type each, and tell the speaker how the text now ends, and what "choose two" would give."""
    text = ""
    for word in words:
        if keyboard:
            keyboard.type(word)
        text = word.applied_to(text)
        choices = "  ".join(f"{number} {choice}" for number, choice in enumerate(word.choices, 1))
        log.info("%s | %s | %s", word.word, text[-_SHOWN_CHARACTERS:].replace("\n", "¶"), choices)
        yield word


def _words(recognizer: Recognizer, source: Source, options: DecodeOptions, doubt_rate: bool) -> Iterator[Word]:
    stream = Stream(recognizer.pipeline(options.live()), source.rate)
    source = source._replace(blocks=Interruption().ending(source.blocks))
    try:
        for block in health.watched(source, doubt_rate).blocks:
            yield from stream.feed(block)
    except AudioError:
        yield from stream.finish()  # the last word before the microphone went
        raise
    yield from stream.finish()

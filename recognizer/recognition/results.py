"""What `Recognizer.decode` returns. `--format jsonl` prints the same fields."""

from dataclasses import dataclass, field
from typing import Any

from recognizer.language.spelling import in_running_text

NBEST = 5  # the alternatives that a word comes with, unless more or fewer are asked for


@dataclass(frozen=True)
class Alternative:
    word: str
    phones: str
    score: float  # the total log score: acoustic and duration, plus the weighted prior


@dataclass(frozen=True)
class Word:
    word: str  # "<unk>" for rejected speech
    start: float  # seconds
    end: float
    confidence: float  # the probability that the best alternative, or a homophone of it, was said
    nbest: tuple[Alternative, ...]
    intent: str | None = None  # of a grammar's command
    slots: dict[str, Any] | None = field(default=None, hash=False)  # None for anything but such a command
    # In dictation, what it does to the text so far:
    erase: int = 0  # characters at the end
    insert: str | None = None  # after that; None if this is no dictation
    choices: tuple[str, ...] = ()  # for the last word of the text, as "choose two" counts them

    def applied_to(self, text: str) -> str:
        return text[: len(text) - self.erase] + (self.insert or "")


def as_plain(word: Word) -> dict[str, Any]:
    """Return a word as JSON has it. Only a grammar's command has an intent there, and only dictation an edit."""
    fields = vars(word) | {"nbest": list(map(vars, word.nbest))}
    if word.slots is None:
        del fields["intent"], fields["slots"]
    if word.insert is None:
        del fields["erase"], fields["insert"], fields["choices"]
    return fields


@dataclass(frozen=True)
class Transcription:
    words: tuple[Word, ...]

    @property
    def text(self) -> str:
        if all(word.insert is None for word in self.words):
            return in_running_text(word.word for word in self.words)
        text = ""
        for word in self.words:
            text = word.applied_to(text)
        return text

"""What `Recognizer.decode` returns. `--format jsonl` prints the same fields."""

from dataclasses import dataclass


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


@dataclass(frozen=True)
class Transcription:
    words: tuple[Word, ...]

    @property
    def text(self) -> str:
        return " ".join(word.word for word in self.words)

"""What `Recognizer.decode` and `Recognizer.verify` return. `--format jsonl` prints the same fields."""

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


@dataclass(frozen=True)
class PhoneCheck:
    phone: str  # the expected one
    start: float
    end: float
    confidence: float  # the probability that it was said
    heard: str  # the likeliest sound there: empty if it was left out, and two phones if one was added


@dataclass(frozen=True)
class Verification:
    text: str
    confidence: float  # the probability that `text` was said; of several words, that of the least sure
    heard: str  # the likeliest words; what is no word is given as "/P IH M/"
    start: float | None  # None if there was no speech
    end: float | None
    phones: tuple[PhoneCheck, ...]

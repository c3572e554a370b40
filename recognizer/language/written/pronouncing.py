# OLD
from collections.abc import Iterable, Sequence

from recognizer.language.lexicon import Lexicon
from recognizer.language.written.pronouncer import Pronouncer, advice, announce_guesses

__all__ = ["advice", "announce_guesses", "with_entries", "with_transcripts", "with_words"]


def with_words(lexicon: Lexicon, words: Iterable[str], written: Iterable[str], guess: bool) -> Lexicon:
    return Pronouncer(lexicon, guess=guess).pronounce_words(words, written)


def with_transcripts(lexicon: Lexicon, texts: Iterable[str], guess: bool) -> Lexicon:
    return Pronouncer(lexicon, guess=guess).pronounce_transcripts(texts)


def with_entries(lexicon: Lexicon, entries: Sequence[tuple[list[str], str]], guess: bool) -> Lexicon:
    return Pronouncer(lexicon, guess=guess).pronounce_entries([text for _, text in entries])

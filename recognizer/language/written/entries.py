"""What to listen for: a user's words and phrases, with a pronunciation for each."""

import os
import shlex
from collections.abc import Container, Iterable
from typing import NamedTuple

from recognizer import limits
from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.language.lexicon import Lexicon
from recognizer.language.written.pronouncing import announce_guesses, with_phrases, with_words
from recognizer.language.written.words import entry_words, list_lines, listed_words

Listing = PathLike | Iterable[str]  # a file, or its entries


class Entries(NamedTuple):
    lexicon: Lexicon
    names: list[str] | None  # as the lexicon spells them; None is the whole lexicon
    phrases: dict[str, str]  # the entries that were given as phrases, and how the user wrote each


def gather_entries(lexicon: Lexicon, vocabulary: Listing | None, phrases: Listing | None, guess: bool) -> Entries:
    if vocabulary is None and phrases is None:
        return Entries(lexicon, None, {})
    word_lines, phrase_lines = _lines(vocabulary), _lines(phrases)
    words = [word for line in word_lines for word in listed_words(line, lexicon)]
    if isinstance(vocabulary, str | os.PathLike) and not words:
        raise InputError(f"{vocabulary}: the word list is empty")
    phrases_in_file = isinstance(phrases, str | os.PathLike)
    written = _phrases(phrase_lines, lexicon, f"{phrases}: " if phrases_in_file else "")
    if phrases_in_file and not written:
        raise InputError(f"{phrases}: the list of phrases is empty")

    spoken = [phrase.split() for phrase in written]
    every_word = [*words, *(word for phrase in spoken for word in phrase)]
    lexicon = with_words(lexicon, every_word, [*word_lines, *phrase_lines], guess)
    announce_guesses(lexicon.guessed, " ".join(_arguments(vocabulary, phrases)))
    return Entries(with_phrases(lexicon, spoken), [*words, *written], written)


def as_entries(words: list[str], phrases: Container[str]) -> list[str]:
    """Join the words of a transcript that make up a phrase, the longest that fits first."""
    entries, start = [], 0
    while start < len(words):
        ends = range(min(len(words), start + limits.PHRASE_WORDS), start + 1, -1)
        end = next((end for end in ends if " ".join(words[start:end]) in phrases), start + 1)
        entries.append(" ".join(words[start:end]))
        start = end
    return entries


def _arguments(vocabulary: Listing | None, phrases: Listing | None) -> list[str]:
    """Return the arguments that give the same lists to `recog pronounce`."""
    arguments = []
    for option, listing in (("--vocab", vocabulary), ("--phrases", phrases)):
        if isinstance(listing, str | os.PathLike):
            arguments += [option, shlex.quote(os.fspath(listing))]
        elif listing is not None and "WORD..." not in arguments:
            arguments.append("WORD...")
    return arguments


def _lines(listing: Listing | None) -> list[str]:
    if listing is None:
        return []
    return list_lines(listing) if isinstance(listing, str | os.PathLike) else list(listing)


def _phrases(lines: list[str], lexicon: Lexicon, source: str) -> dict[str, str]:
    written: dict[str, str] = {}
    for line in lines:
        words = entry_words(line, lexicon)
        if len(words) > limits.PHRASE_WORDS:
            raise InputError(
                f"{source}'{' '.join(words[:5])} ...' has {len(words)} words, over the limit of "
                f"{limits.PHRASE_WORDS} for a phrase; write one phrase a line"
            )
        if words:
            written.setdefault(" ".join(words), " ".join(line.split()))
    return written

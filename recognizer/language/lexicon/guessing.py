"""Guessing how words of plain letters are said: from known parts, by the letter network, and as letters."""

from collections.abc import Container, Sequence

from recognizer.language.lexicon.letters import Guess, LetterNetwork, shipped_network
from recognizer.language.lexicon.stems import Known, from_parts
from recognizer.language.lexicon.variants import distinct
from recognizer.language.phones import Pronunciation, is_vowel, unstressed

MOST_GUESSES = 4  # of a word, besides its letters
_MOST_FROM_PARTS = 2
_LEAST_SHARE = 0.05  # of the probability of the network's best reading
_PARTS_FAVOUR = 2.0  # what the probability of a reading is multiplied by if known parts give it too
_MOST_LETTERS = 8  # of a word in capitals that may be spelled out
_FEW_LETTERS = 4  # so few may be spelled out even in lower case


def guess_words(
    words: Sequence[str], known: Known, capitals: Container[str] = (), network: LetterNetwork | None = None
) -> list[list[Pronunciation]]:
    """Return each word's guesses, the likeliest first. `capitals` has those that were written in capitals."""
    if not words:
        return []
    readings = (network or shipped_network()).read(words)
    return [
        _with_letters(word, _ranked(word, known, reading), known, word in capitals)
        for word, reading in zip(words, readings)
    ]


def _ranked(word: str, known: Known, reading: list[Guess]) -> list[Pronunciation]:
    """Known parts come first, unless the network finds them far-fetched, as "fat" and "her" are in "father".

    Then they come second. Before an apostrophe, a known stem is beyond doubt.
    """
    built = from_parts(word, known)[:_MOST_FROM_PARTS]
    totals = dict.fromkeys(map(unstressed, built), 0.0)
    for phones, probability in reading:
        totals[unstressed(phones)] = totals.get(unstressed(phones), 0.0) + probability
    least = _LEAST_SHARE * max(totals.values(), default=0.0)
    likely = [phones for phones, _ in reading if totals[unstressed(phones)] >= least]
    for sound in set(map(unstressed, built)):
        totals[sound] *= _PARTS_FAVOUR
    ranked = sorted([*built, *likely], key=lambda phones: -totals[unstressed(phones)])
    first = built if word.rpartition("'")[0] in known else []
    return distinct([*first, *ranked[:1], *built, *ranked])[:MOST_GUESSES]


def _with_letters(word: str, guesses: list[Pronunciation], known: Known, in_capitals: bool) -> list[Pronunciation]:
    """Add the reading letter by letter, as of "BBC", to a word that may be an abbreviation."""
    has_vowel = any(letter in "aeiouy" for letter in word)
    most = _MOST_LETTERS if in_capitals or not has_vowel else _FEW_LETTERS
    if not word.isalpha() or (len(word) > most and guesses):
        return guesses
    letters = tuple(phone for letter in word for phone in known[letter + "."][0])
    guesses = [phones for phones in guesses if any(map(is_vowel, phones))]
    if not has_vowel or (in_capitals and len(word) <= _FEW_LETTERS):
        return distinct([letters, *guesses])
    return distinct([*guesses, letters])

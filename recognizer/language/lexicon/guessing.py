"""Guessing how words of plain letters are said: from known parts, by the letter network, and as letters."""

from collections.abc import Container, Sequence

from recognizer.language.lexicon.letters import Guess, LetterNetwork, shipped_network
from recognizer.language.lexicon.stems import KnownWords, from_parts
from recognizer.language.lexicon.variants import distinct
from recognizer.language.phones import Pronunciation, is_vowel, unstressed

MOST_GUESSES = 4  # of a word, besides its letters
_MOST_FROM_PARTS = 2
_LEAST_SHARE = 0.05  # of the probability of the network's best guess
_PARTS_FAVOUR = 2.0  # what the probability of a guess is multiplied by if known parts give it too
_MOST_LETTERS = 8  # of a word in capitals that may be spelled out
_FEW_LETTERS = 4  # so few may be spelled out even in lower case


def guess_words(
    words: Sequence[str], known: KnownWords, capitals: Container[str] = (), network: LetterNetwork | None = None
) -> list[list[Pronunciation]]:
    """Return each word's guesses, the likeliest first. `capitals` has those that were written in capitals."""
    if not words:
        return []
    network = network or shipped_network()
    guesses = []
    for word, from_network in zip(words, network.read(words)):
        ranked = _rank(word, known, from_network)
        guesses.append(_with_letter_names(word, ranked, known, in_capitals=word in capitals))
    return guesses


def _rank(word: str, known: KnownWords, from_network: list[Guess]) -> list[Pronunciation]:
    """Known parts come first, unless the network finds them far-fetched, as "fat" and "her" are in "father".

    Then they come second. Before an apostrophe, a known stem is beyond doubt.
    """
    built = from_parts(word, known)[:_MOST_FROM_PARTS]
    # Guesses that differ only in stress pool their probability.
    totals = dict.fromkeys(map(unstressed, built), 0.0)
    for phones, probability in from_network:
        totals[unstressed(phones)] = totals.get(unstressed(phones), 0.0) + probability
    least = _LEAST_SHARE * max(totals.values(), default=0.0)
    likely = [phones for phones, _ in from_network if totals[unstressed(phones)] >= least]
    for phones in set(map(unstressed, built)):
        totals[phones] *= _PARTS_FAVOUR
    ranked = sorted([*built, *likely], key=lambda phones: -totals[unstressed(phones)])
    before_apostrophe = word.rpartition("'")[0]
    certain = built if before_apostrophe in known else []
    return distinct([*certain, *ranked[:1], *built, *ranked])[:MOST_GUESSES]


def _with_letter_names(
    word: str, guesses: list[Pronunciation], known: KnownWords, in_capitals: bool
) -> list[Pronunciation]:
    """Add the pronunciation letter by letter, as of "BBC", to a word that may be an abbreviation."""
    has_vowel = any(letter in "aeiouy" for letter in word)
    most_letters = _MOST_LETTERS if in_capitals or not has_vowel else _FEW_LETTERS
    if not word.isalpha() or (len(word) > most_letters and guesses):
        return guesses
    spelled_out = tuple(phone for letter in word for phone in known[letter + "."][0])
    sayable = [phones for phones in guesses if any(map(is_vowel, phones))]
    if not has_vowel or (in_capitals and len(word) <= _FEW_LETTERS):
        return distinct([spelled_out, *sayable])
    return distinct([*sayable, spelled_out])

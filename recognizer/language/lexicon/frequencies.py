"""How common each English word is, and which are likely to be said alone."""

import functools
import math

from recognizer.resources import LEXICON

# On the Zipf scale: log10 of occurrences in a billion words.
UNLISTED = 0.5  # under the rarest listed word
ADDED = 3.5  # a word that a user took the trouble to add is one that they say


@functools.cache
def zipf_frequencies() -> dict[str, float]:
    return _read("frequencies.txt")


@functools.cache
def utterance_shares() -> dict[str, float]:
    """Return the common words' shares of the utterances that are only one word."""
    return {word: 10 ** (zipf - 9) for word, zipf in _read("utterances.txt").items()}


def _read(name: str) -> dict[str, float]:
    with (LEXICON / name).open(encoding="utf-8") as lines:
        return {word: float(zipf) for word, zipf in map(str.split, lines)}


@functools.cache
def headwords() -> frozenset[str]:
    """Return the words that a dictionary would have entries for. `lexicon/README.md` has the rule."""
    return frozenset((LEXICON / "headwords.txt").read_text(encoding="utf-8").split())


def log_frequency(word: str, *, added: bool = False) -> float:
    """Return the natural log of a word's share of running text."""
    floor = ADDED if added else UNLISTED
    zipf = max(zipf_frequencies().get(word, UNLISTED), floor)
    return (zipf - 9) * math.log(10)

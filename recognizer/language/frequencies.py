"""How common each English word is, from `lexicon/frequencies.txt`, and which are likely to be said alone."""

import functools
import math

from recognizer.resources import LEXICON

# On the Zipf scale: log10 of occurrences in a billion words.
UNLISTED = 0.5  # under the rarest listed word
ADDED = 3.5  # a word that a user took the trouble to add is one that they say


@functools.cache
def zipf_frequencies() -> dict[str, float]:
    with (LEXICON / "frequencies.txt").open(encoding="utf-8") as lines:
        return {word: float(zipf) for word, zipf in map(str.split, lines)}


@functools.cache
def headwords() -> frozenset[str]:
    """Return the words that a dictionary would have entries for. `lexicon/README.md` has the rule."""
    return frozenset((LEXICON / "headwords.txt").read_text(encoding="utf-8").split())


def log_frequency(word: str, *, added: bool = False) -> float:
    """Return the natural log of a word's share of running text."""
    zipf = max(zipf_frequencies().get(word, UNLISTED), ADDED if added else UNLISTED)
    return (zipf - 9) * math.log(10)

"""Words for a new speaker to read: some to train on, and the papers' two kinds of test, which have none of those."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from recognizer.errors import ConfigError
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import EDGE, Pronunciation, unstressed
from recognizer.resources import LEXICON

_PHONE_WORTH = 4  # of a phone that has not been heard, where a new pair of phones is worth 1
_LENGTH_POWER = 0.6  # a word's gain is divided by this power of its length, or only long words would win


def choose_prompts(count: int, words: Sequence[str] | None = None, lexicon: Lexicon | None = None) -> list[str]:
    """Take, again and again, the word that adds the most of what is still rare. A shorter list is a prefix.

    Without `words`, they are everyday English ones.
    """
    if lexicon is None:
        lexicon = Lexicon()
    if words is None:
        words = (LEXICON / "everyday.txt").read_text().split()
    remaining = {word: _phones_and_pairs(lexicon[word][0]) for word in words}
    if count > len(remaining):
        raise ConfigError(f"there are {len(remaining)} prompts, not {count}")
    covered: Counter[tuple[str, ...]] = Counter()

    def gain(unit: tuple[str, ...]) -> float:
        if len(unit) == 1:
            return _PHONE_WORTH / (1 + covered[unit])
        return 1 / (1 + covered[unit]) ** 2

    def worth(word: str) -> float:
        return sum(map(gain, remaining[word])) / len(remaining[word]) ** _LENGTH_POWER

    chosen = []
    for _ in range(count):
        best = max(remaining, key=worth)
        chosen.append(best)
        covered.update(remaining.pop(best))
    return chosen


def _phones_and_pairs(pronunciation: Pronunciation) -> list[tuple[str, ...]]:
    phones = unstressed(pronunciation)
    singles = [(phone,) for phone in phones]
    pairs = itertools.pairwise((EDGE, *phones, EDGE))
    return [*singles, *pairs]


def held_out_words(kind: str, count: int | None = None) -> list[str]:
    """Return the start of a test: "stops", which are short words that a stop tells apart, or "prose"."""
    words = re.findall(r"[\w']+", (LEXICON / f"{kind}.txt").read_text().lower())
    if count and count > len(words):
        raise ConfigError(f"there are {len(words)} prompts of the kind '{kind}', not {count}")
    return words[:count]

"""Words for a new speaker to read: some to train on, and the papers' two kinds of test, which have none of those."""

import re
from collections import Counter
from collections.abc import Sequence

from recognizer.errors import ConfigError
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import EDGE, unstressed
from recognizer.resources import LEXICON

_PHONE_WORTH = 4  # of a phone that has not been heard, where a new pair of phones is worth 1
_LENGTH_POWER = 0.6  # a word's gain is divided by this power of its length, or only long words would win


def choose_prompts(count: int, words: Sequence[str] | None = None, lexicon: Lexicon | None = None) -> list[str]:
    """Take, again and again, the word that adds the most of what is still rare. A shorter list is a prefix.

    Without `words`, they are everyday English ones.
    """
    lexicon = Lexicon() if lexicon is None else lexicon
    sounds = {}  # each word's phones and pairs of phones, all as tuples
    for word in (LEXICON / "everyday.txt").read_text().split() if words is None else words:
        phones = (EDGE, *unstressed(lexicon[word][0]), EDGE)
        sounds[word] = [*((phone,) for phone in phones[1:-1]), *zip(phones, phones[1:])]
    if count > len(sounds):
        raise ConfigError(f"there are {len(sounds)} prompts, not {count}")
    heard: Counter[tuple[str, ...]] = Counter()

    def gain(sound: tuple[str, ...]) -> float:
        if len(sound) == 1:
            return _PHONE_WORTH / (1 + heard[sound])
        return 1 / (1 + heard[sound]) ** 2

    def worth(word: str) -> float:
        return sum(map(gain, sounds[word])) / len(sounds[word]) ** _LENGTH_POWER

    chosen = []
    for _ in range(count):
        chosen.append(max(sounds, key=worth))
        heard.update(sounds.pop(chosen[-1]))
    return chosen


def held_out_words(kind: str, count: int | None = None) -> list[str]:
    """Return the start of a test: "stops", which are short words that a stop tells apart, or "prose"."""
    words = re.findall(r"[\w']+", (LEXICON / f"{kind}.txt").read_text().lower())
    if count and count > len(words):
        raise ConfigError(f"there are {len(words)} prompts of the kind '{kind}', not {count}")
    return words[:count]

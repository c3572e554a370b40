"""Which words of a command carry its meaning, and which words people say in their place."""

import functools
from collections.abc import Container

from recognizer.resources import LEXICON

_NEGATING_PREFIXES = ("un", "dis", "de")


def carries_meaning(word: str) -> bool:
    """A word such as "the" is hurried in any sentence, and seldom changes what is asked for."""
    return word not in _function_words()


def gist(text: str) -> tuple[str, ...]:
    """Equal for sentences that differ only in such words, or in plurals."""
    return tuple(word.removesuffix("s") for word in text.lower().split() if carries_meaning(word))


def contrasts(word: str, known: Container[str]) -> list[str]:
    """Return the known words that are as likely in a word's place, and mean something else: "off" for "on"."""
    others = list(_of_the_same_kind().get(word, ()))
    for prefix in _NEGATING_PREFIXES:
        others += [prefix + word, word.removeprefix(prefix)]
    return [other for other in dict.fromkeys(others) if other != word and other in known]


@functools.cache
def _function_words() -> frozenset[str]:
    return frozenset((LEXICON / "function-words.txt").read_text(encoding="utf-8").split())


@functools.cache
def _of_the_same_kind() -> dict[str, list[str]]:
    kinds = [line.split() for line in (LEXICON / "contrasts.txt").read_text(encoding="utf-8").splitlines()]
    return {word: kind for kind in kinds for word in kind}

"""A back-off n-gram over a vocabulary, from an ARPA file or from plain writing."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.language.priors import arpa, writing
from recognizer.language.priors.arpa import SENTENCE_END, SENTENCE_START, UNKNOWN
from recognizer.text import PACKED_SUFFIXES, TextFile

__all__ = ["SENTENCE_END", "SENTENCE_START", "UNKNOWN", "Ngram"]

_WITHOUT_UNKNOWN = math.log(1e-3)  # the mass that unlisted words share if the model has no <unk>
_AS_GOOD_AS_NEVER = -90  # a log probability under this is a toolkit's way of writing zero
_MODEL_SUFFIXES = {".arpa", ".arpabo", ".lm", ".gram", ".jsgf", ".fst", ".fsg"}  # never those of someone's writing


class Ngram:
    """Natural-log probabilities over a vocabulary. Words that the file lacks share the mass of `<unk>`."""

    def __init__(
        self,
        path: PathLike,
        words: Sequence[str],
        log_frequency: np.ndarray,
        unwritten: Mapping[str, tuple[float, bool]] | None = None,
    ) -> None:
        """Unlisted words share in proportion to `log_frequency`, so that a common one still beats a rare homophone.

        `unwritten` has spoken marks and commands, each with its probability, and whether it ends a sentence.
        """
        self.unwritten = unwritten or {}
        text = TextFile(path, verbatim=True)
        text.check_lines()
        start = arpa.find_start(text)
        if start is not None:
            tables = arpa.read_arpa(text, start)
        elif _named_as_model(path):
            raise InputError(f"{path}: not an ARPA language model: it has no `\\data\\` line")
        else:
            tables = writing.learn(text, words)
        self.probabilities = tables.probabilities
        self.backoffs = tables.backoffs
        self.order = max(map(len, self.probabilities))
        if self.probabilities.get((UNKNOWN,), -math.inf) < _AS_GOOD_AS_NEVER:
            self.probabilities[UNKNOWN,] = _WITHOUT_UNKNOWN
            self.backoffs.pop((UNKNOWN,), None)
        unlisted = [index for index, word in enumerate(words) if (word,) not in self.probabilities]
        shares = log_frequency[unlisted]
        if start is not None:  # a trigram of writing is already scaled to take the frequencies as they are
            shares = shares - np.logaddexp.reduce(shares)
        self.shares = dict(zip((words[index] for index in unlisted), shares.tolist()))
        self.unigrams = np.array([self.log_probability((), word) for word in words])

    def log_probability(self, history: tuple[str, ...], word: str) -> float:
        if word in self.unwritten:
            return math.log(self.unwritten[word][0])
        token = self.token(word)
        total = self.shares.get(word, 0.0)
        while (*history, token) not in self.probabilities:
            total += self.backoffs.get(history, 0.0)
            history = history[1:]
        return total + self.probabilities[*history, token]

    def advance(self, history: tuple[str, ...], word: str) -> tuple[str, ...]:
        """Return the history after `word`, cut to the part that the model can tell apart."""
        if word in self.unwritten:
            return self.advance((), SENTENCE_START) if self.unwritten[word][1] else history
        history = (*history, self.token(word))
        if len(history) >= self.order:
            history = history[len(history) - self.order + 1 :]
        while history and history not in self.probabilities and history not in self.backoffs:
            history = history[1:]
        return history

    def token(self, word: str) -> str:
        """Return what the model calls a word: the word itself, or `<unk>`."""
        return word if (word,) in self.probabilities else UNKNOWN


def _named_as_model(path: PathLike) -> bool:
    name = Path(Path(path).name.lower())
    if name.suffix in PACKED_SUFFIXES:
        name = name.with_suffix("")
    return name.suffix in _MODEL_SUFFIXES

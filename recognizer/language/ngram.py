"""Back-off n-gram models in ARPA format."""

import math
import re
from collections.abc import Sequence

import numpy as np

from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.language.words import fold
from recognizer.text import read_lines

START, END, UNKNOWN = "<s>", "</s>", "<unk>"
_LN_10 = math.log(10)
_WITHOUT_UNKNOWN = math.log(1e-3)  # the mass that unlisted words share if the model has no <unk>


class Ngram:
    """Natural-log probabilities over a vocabulary. Words that the file lacks share the mass of `<unk>`."""

    def __init__(self, path: PathLike, words: Sequence[str], log_frequency: np.ndarray) -> None:
        """Their shares follow `log_frequency`, so that a common word still beats a rare homophone."""
        self.entries = _read(path)
        self.order = max(map(len, self.entries))
        if self.entries.get((UNKNOWN,), (-math.inf,))[0] < -90:
            self.entries[UNKNOWN,] = (_WITHOUT_UNKNOWN, 0.0)
        lacking = [index for index, word in enumerate(words) if (word,) not in self.entries]
        shares = log_frequency[lacking] - np.logaddexp.reduce(log_frequency[lacking])
        self.shares = dict(zip((words[index] for index in lacking), shares.tolist()))
        self.unigrams = np.array([self.log_probability((), word) for word in words])

    def log_probability(self, history: tuple[str, ...], word: str) -> float:
        total, word = self.shares.get(word, 0.0), self._token(word)
        while (entry := self.entries.get((*history, word))) is None:
            total += self.entries.get(history, (0.0, 0.0))[1]
            history = history[1:]
        return total + entry[0]

    def advance(self, history: tuple[str, ...], word: str) -> tuple[str, ...]:
        """Return the history after `word`, cut to the part that the model can tell apart."""
        history = (*history, self._token(word))[max(0, len(history) + 2 - self.order) :]
        while history and history not in self.entries:
            history = history[1:]
        return history

    def _token(self, word: str) -> str:
        return word if (word,) in self.entries else UNKNOWN


def _read(path: PathLike) -> dict[tuple[str, ...], tuple[float, float]]:
    """Map each n-gram to its log probability and its back-off weight."""
    entries: dict[tuple[str, ...], tuple[float, float]] = {}
    missing: dict[int, int] = {}
    order, number = 0, 0
    for number, line in read_lines(path):
        if line == "\\end\\":
            break
        if section := re.fullmatch(r"\\(\d{1,2})-grams:", line):
            order = int(section[1])
        elif declared := None if order else re.fullmatch(r"ngram\s+(\d{1,2})\s*=\s*(\d{1,12})", line):
            missing[int(declared[1])] = int(declared[2])
        elif order:
            fields = line.split()
            try:
                values = [_LN_10 * max(float(field), -99.0) for field in (fields[0], *fields[order + 1 :])]
            except ValueError:
                values = []
            if not order < len(fields) <= order + 2 or not values or not all(map(math.isfinite, values)):
                raise InputError(
                    f"{path}:{number}: expected a log probability, {order} words and perhaps a back-off weight"
                )
            key, entry = tuple(map(fold, fields[1 : order + 1])), (values[0], sum(values[1:]))
            entries[key] = max(entry, entries.get(key, entry))  # "The" and "the" are one word here
            missing[order] = missing.get(order, 0) - 1
    if not entries:
        raise InputError(f"{path}: not an ARPA language model: it has no `\\1-grams:` section with entries")
    if short := [size for size, count in missing.items() if count > 0]:
        raise InputError(f"{path}:{number}: truncated: {missing[short[0]]} of its {short[0]}-grams are missing")
    return entries

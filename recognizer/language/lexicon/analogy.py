"""How usual a pronunciation is among known words: a joint n-gram of letters and their sounds (Bisani and Ney, 2008).

It remembers the rare spellings that a small network smooths over. Nothing is estimated in advance: every run of
`ORDER` pairs in the examples is packed into one integer, and once those are sorted, two binary searches count any run.
"""

import numpy as np

ORDER = 6
BOUNDARY = 0  # the number before and after each word; pairs of a letter and a sound count from 1
_BITS = 10  # of one pair's number
MOST_PAIRS = 1 << _BITS
_SMOOTHING = 4.0  # the shorter history's weight, in counts for each square root of the longer one's count


class Analogy:
    def __init__(self, examples: np.ndarray) -> None:
        """`examples` has the pairs of known words in a row, with `BOUNDARY` round each word."""
        padded = np.concatenate([examples, np.full(ORDER - 1, BOUNDARY)]).astype(np.int64)
        runs = np.zeros(len(examples), np.int64)
        for offset in range(ORDER):
            runs = runs << _BITS | padded[offset : offset + len(examples)]
        self.runs = np.sort(runs)

    def log_probabilities(self, pairs: np.ndarray) -> np.ndarray:
        """Score each row of `pairs`, which is (pronunciations, letters)."""
        padded = np.pad(pairs.astype(np.int64), ((0, 0), (1, 1)), constant_values=BOUNDARY)
        runs = padded  # those of the present length, by where they start
        counts = self._count(runs, 1)
        probabilities = (counts[:, 1:] + 0.5) / len(self.runs)
        for length in range(2, min(ORDER, padded.shape[1]) + 1):
            histories = counts[:, :-1]
            runs = runs[:, :-1] << _BITS | padded[:, length - 1 :]
            counts = self._count(runs, length)
            weight = 1 + _SMOOTHING * np.sqrt(histories)
            by_shorter_history = probabilities[:, length - 2 :]
            probabilities[:, length - 2 :] = (counts + weight * by_shorter_history) / (histories + weight)
        return np.log(probabilities).sum(axis=1)

    def _count(self, runs: np.ndarray, length: int) -> np.ndarray:
        """Count the examples' runs that begin with each of `runs`, which are `length` pairs long."""
        unused_bits = _BITS * (ORDER - length)
        first = self.runs.searchsorted(runs << unused_bits)
        end = self.runs.searchsorted((runs + 1) << unused_bits)
        return end - first

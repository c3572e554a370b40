import math

import numpy as np
import pytest

from recognizer.language.lexicon.analogy import BOUNDARY, Analogy


def test_analogy_counts_as_a_plain_search_does():
    examples = [BOUNDARY, 1, 2, BOUNDARY, 1, 2, 2, BOUNDARY, 2, 1, BOUNDARY]
    reading = [BOUNDARY, 1, 2, 1, BOUNDARY]

    def count(run):
        return sum(examples[at : at + len(run)] == run for at in range(len(examples)))

    total = 0.0
    for end in range(1, len(reading)):
        chance = (count(reading[end : end + 1]) + 0.5) / len(examples)
        for start in range(end - 1, -1, -1):
            weight = 1 + 4 * math.sqrt(count(reading[start:end]))
            chance = (count(reading[start : end + 1]) + weight * chance) / (count(reading[start:end]) + weight)
        total += math.log(chance)
    assert Analogy(np.array(examples)).log_probabilities(np.array([reading[1:-1]])) == pytest.approx([total])

"""The duration model's say in a close contest. It needs an alignment, so only the leading candidates get one."""

from collections.abc import Sequence

import numpy as np

from recognizer.hmm.batch import GraphBatch
from recognizer.language.phones import Phrase, Pronunciation
from recognizer.models.model import Model

_MOST_EXAMINED = 6


def timing_scores(
    model: Model, pronunciations: Sequence[Pronunciation], totals: np.ndarray, batch: GraphBatch, emissions: np.ndarray
) -> np.ndarray:
    """Return what to add to each candidate's total. One that is not examined counts as average, and gets 0."""
    options, hmm, added = model.config.durations, model.main, np.zeros(len(totals))
    within_margin = np.flatnonzero(totals > totals.max() - options.margin).tolist()
    close = sorted(within_margin, key=totals.item)[-_MOST_EXAMINED:]
    if not model.durations or len(close) < 2:
        return added
    if any(isinstance(pronunciations[index], Phrase) for index in close):  # the durations are those of single words
        return added
    scores = {}
    for index in close:
        if (path := batch.best_path(index, hmm.weights, emissions)) is not None:
            phones = pronunciations[index]
            surprise = model.durations.surprise(phones, hmm.units.phone_lengths(phones, path))
            scores[index] = model.durations.trust * options.weight * (options.allowance * len(phones) - surprise)
    for index, score in scores.items():
        added[index] = score - sum(scores.values()) / len(scores)
    return added

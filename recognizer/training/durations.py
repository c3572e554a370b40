"""Fitting the duration model to the words that were said alone."""

import logging

import numpy as np

from recognizer.models.durations import Durations
from recognizer.models.hmm import Hmm
from recognizer.training.data import Utterance
from recognizer.training.disk_list import DiskList
from recognizer.training.guides import find_timings

log = logging.getLogger(__name__)

_FEWEST_WORDS, _MOST_WORDS = 100, 8000


def train_durations(hmm: Hmm, utterances: DiskList[Utterance], jobs: int) -> Durations | None:
    """Sentences are left out, since their words are far shorter. Returns None if too few words remain."""
    alone = utterances.select([place for place, utterance in enumerate(utterances) if len(utterance.words) == 1])
    if len(alone) < _FEWEST_WORDS:
        log.info("the duration model is left out: it needs %d words said alone", _FEWEST_WORDS)
        return None
    timings = find_timings(hmm, alone[:: 1 + len(alone) // _MOST_WORDS], jobs)
    words = []
    for (pronunciation,), position in filter(None, timings):
        frames = np.bincount(position.astype(int), minlength=len(pronunciation) + 2)
        words.append((pronunciation, frames[1:-1].tolist()))  # without the pause on each side
    return Durations.fit(words) if words else None

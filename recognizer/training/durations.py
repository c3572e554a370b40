"""Fitting the duration model to the words that were said alone."""

import logging
from collections.abc import Sequence

from recognizer.language.phones import Pronunciation
from recognizer.models.durations import Durations
from recognizer.models.hmm import Hmm
from recognizer.parallel import map_threads
from recognizer.training.data import Utterance
from recognizer.units.transcript import TranscriptGraph

log = logging.getLogger(__name__)

_FEWEST_WORDS, _MOST_WORDS = 100, 8000


def train_durations(hmm: Hmm, utterances: Sequence[Utterance], jobs: int) -> Durations | None:
    """Sentences are left out, since their words are far shorter. Returns None if too few words remain."""

    def measure(utterance: Utterance) -> tuple[Pronunciation, list[int]] | None:
        observed = hmm.emissions.observe(utterance.features(hmm.frontend))
        if not (alignment := hmm.align(observed, TranscriptGraph(hmm.units, utterance.words))):
            return None
        pronunciation = alignment.words()[0][0]
        frames = {slot.place: end - start for slot, start, end in alignment.phones()}
        return pronunciation, [frames.get(place, 0) for place in range(len(pronunciation))]

    alone = [each for each in utterances if len(each.words) == 1]
    if len(alone) < _FEWEST_WORDS:
        log.info("the duration model is left out: it needs %d words said alone", _FEWEST_WORDS)
        return None
    words = list(filter(None, map_threads(measure, alone[:: 1 + len(alone) // _MOST_WORDS], jobs)))
    return Durations.fit(words) if words else None

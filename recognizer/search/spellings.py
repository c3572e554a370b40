"""Scoring entries with a model that knows spellings and not phones."""

import itertools
from collections.abc import Sequence

import numpy as np

from recognizer.audio.tape import Tape
from recognizer.frontend.spectrum import HOP, WINDOW
from recognizer.language.hesitations import HESITATION, JOINER
from recognizer.language.lexicon import Lexicon
from recognizer.language.lexicon.variants import likeliest
from recognizer.language.phones import Pronunciation, unstressed
from recognizer.language.written.readings import read_aloud
from recognizer.models.ctc import CtcModel, Posteriors, Spelled
from recognizer.search.observed import Observed

_MOST_SPELLINGS = 6  # of one entry
_UNWRITTEN: dict[str, list[Spelled]] = {HESITATION: [(), ("um",), ("uh",)], JOINER: [("and",)]}
_LEAST_SCORE = -1000.0  # for a spelling with more tokens than the speech has frames


class SpellingScorer:
    """Serves one stretch of speech."""

    def __init__(self, posteriors: Posteriors, lexicon: Lexicon) -> None:
        self.posteriors = posteriors
        self.lexicon = lexicon
        self.as_transcribed = _by_sound(posteriors.transcript.split(), lexicon)
        self.known: dict[str, list[Spelled]] = dict(_UNWRITTEN)

    @classmethod
    def of(cls, model: CtcModel, tape: Tape, observed: Observed, lexicon: Lexicon) -> "SpellingScorer":
        samples = tape.between(observed.times.item(0) * HOP, observed.times.item(-1) * HOP + WINDOW)
        return cls(model.hear(samples), lexicon)

    def __call__(self, entries: Sequence[Sequence[str]]) -> np.ndarray:
        """Return the log likelihood of each entry's words in their best spelling, or NaN if they have none.

        It is relative to that of the model's own transcript.
        """
        spellings = [self._spellings(words) for words in entries]
        owners = [index for index, own in enumerate(spellings) for _ in own]
        likelihoods = self.posteriors.log_likelihoods(list(itertools.chain(*spellings)))
        scores = np.full(len(entries), np.nan)
        np.fmax.at(scores, owners, np.maximum(likelihoods - self.posteriors.of_transcript, _LEAST_SCORE))
        return scores

    def _spellings(self, words: Sequence[str]) -> list[Spelled]:
        choices = likeliest(list(map(self._spellings_of_a_word, words)), _MOST_SPELLINGS)
        return [tuple(itertools.chain(*chosen)) for chosen in choices] if words else []

    def _spellings_of_a_word(self, word: str) -> list[Spelled]:
        """If the model has written something that sounds the same, such as "two" for "too", that comes first."""
        if word not in self.known:
            sounds = map(unstressed, self.lexicon.get(word, ()))
            transcribed = [self.as_transcribed[sound] for sound in sounds if sound in self.as_transcribed]
            self.known[word] = list(dict.fromkeys(transcribed + spoken_spellings(word, self.lexicon)))
        return self.known[word]


def spoken_spellings(word: str, lexicon: Lexicon) -> list[Spelled]:
    """Return an entry as a transcriber would write it down: "7" is "seven"."""
    if lexicon.language or not lexicon.english:
        return [tuple(word.replace("-", " ").split())]
    spellings: list[Spelled] = []
    for reading in lexicon.readings.get(word, [(word,)]):
        for chosen in likeliest(list(map(read_aloud, reading)), _MOST_SPELLINGS):
            spellings.append(tuple(part.removesuffix(".") for part in itertools.chain(*chosen)))
    return spellings


def changes_in_scores(totals: np.ndarray, added: np.ndarray) -> np.ndarray:
    """Return what to add to each total, such that the best of those that are scored stays as high as it was.

    `added` is NaN for the others. They stay where they are, and so neither gain nor lose by the rescoring.
    """
    is_scored = ~np.isnan(added)
    if not is_scored.any():
        return np.zeros(len(totals))
    rise = (totals + added)[is_scored].max() - totals[is_scored].max()
    return np.where(is_scored, added - rise, 0.0)


def _by_sound(words: Sequence[str], lexicon: Lexicon) -> dict[Pronunciation, Spelled]:
    """Return each word of a transcript, and each pair such as "to morrow", under its phones."""
    spellings: dict[Pronunciation, Spelled] = {}
    for run in [*zip(words), *itertools.pairwise(words)]:
        for variants in itertools.product(*(lexicon.get(word, ()) for word in run)):
            spellings.setdefault(unstressed(tuple(itertools.chain(*variants))), run)
    return spellings

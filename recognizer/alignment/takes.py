"""Matching a take, a list of words read with pauses, to its list.

The bundled model scores each segment against the list's words, and an edit distance lines the two
up, so that a skipped or repeated word costs only itself.
"""

import functools
import logging
from collections.abc import Iterable

import numpy as np

from recognizer import limits
from recognizer.corpus import Recording
from recognizer.endpointing.endpointer import Proposal, propose_all
from recognizer.endpointing.loudness import Segment
from recognizer.errors import AudioError, InputError
from recognizer.frontend.spectrum import FRAMES_A_SECOND, seconds
from recognizer.language.lexicon import Lexicon
from recognizer.language.written.pronouncing import advice
from recognizer.models.model import Model
from recognizer.search.arcs import ArcScorer
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.lattice import SegmentSearch
from recognizer.search.vocabulary import compile_vocabulary

log = logging.getLogger(__name__)

_WORST_MATCH = 10.0  # how far a word may be behind the best of the list, in log probability, and still match
_LEAST_IN_VOCABULARY = 0.1


class TakeReader:
    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon

    @functools.cached_property
    def model(self) -> Model:
        return Model.load()

    def match(self, take: Recording, words: list[str], spectra: Iterable[np.ndarray]) -> list[tuple[str, Segment]]:
        """Return each word that was heard, with its speech, and report the rest."""
        proposals = []
        for proposal in propose_all(spectra):
            if proposal.segment.start > limits.TAKE_SECONDS * FRAMES_A_SECOND:
                raise AudioError(
                    f"{take.audio}: longer than the limit of {limits.TAKE_SECONDS // 3600} hours for a take"
                )
            proposals.append(proposal)
        heard = [each.segment for each in proposals]
        if self.lexicon.english:
            heard, rewards = self._rewards(proposals, words)
            pairs = line_up(rewards)
        elif len(heard) == len(words):  # no model knows this phone set, so there is only the count to go by
            pairs = [(index, index) for index, word in enumerate(words) if word in self.lexicon]
        else:
            raise InputError(f"{take.audio}: it has {len(heard)} words, but {take.source} lists {len(words)}")
        if 2 * len(pairs) < min(len(heard), len(words)) or not pairs:
            raise InputError(
                f"{take.audio}: only {len(pairs)} of the {len(words)} words of {take.source} were found; "
                "read that list in order, with half a second between words"
            )
        for index in sorted(set(range(len(words))).difference(word for _, word in pairs)):
            cause = "was not heard"
            if words[index] not in self.lexicon:
                cause = f"has no pronunciation ({advice([words[index]], self.lexicon)})"
            log.warning("%s: word %d, '%s', %s; left out", take.audio, index + 1, words[index], cause)
        for index in sorted(set(range(len(heard))).difference(speech for speech, _ in pairs)):
            at = seconds(heard[index].spoken[0])
            log.warning("%s: the sound at %.1f s is a repeat or is not on the list; left out", take.audio, at)
        return [(words[word], heard[speech]) for speech, word in pairs]

    def _rewards(self, proposals: list[Proposal], words: list[str]) -> tuple[list[Segment], np.ndarray]:
        """Return what was heard, and (heard, words): above 0 where it may be the word, and higher if likelier."""
        if not (known := sorted({word for word in words if word in self.lexicon})):
            return [each.segment for each in proposals], np.zeros((len(proposals), len(words)), np.float32)
        decoder = Decoder(
            self.model, compile_vocabulary(self.lexicon, known, self.model.allophones), lexicon=self.lexicon
        )
        found = list(SegmentSearch(ArcScorer(decoder)).run(proposals))
        rewards, listed = np.zeros((len(found), len(words)), np.float32), np.array(words)
        for row, each in zip(rewards, found):
            if (fitting := each.decoded.fit.in_vocabulary(self.model.config.confidence)) > _LEAST_IN_VOCABULARY:
                for word, nearness in near_matches(decoder, each.decoded).items():
                    row[listed == word] = nearness * (1 + fitting)
        return [each.decoded.observed.segment()._replace(spoken=each.spoken) for each in found], rewards


def near_matches(decoder: Decoder, decoded: Decoded) -> dict[str, float]:
    """Return the words that may have been said, each with a positive number that is higher for a likelier one."""
    best, weight = decoded.hypotheses[0].score, decoder.options.prior_weight
    nearness = {each.word: _WORST_MATCH - (best - each.score) / weight for each in decoded.hypotheses}
    return {word: value for word, value in nearness.items() if value > 0}


def line_up(rewards: np.ndarray) -> list[tuple[int, int]]:
    """Return the (row, column) pairs, rising in both, whose positive rewards have the greatest sum."""
    best = np.zeros((rewards.shape[0] + 1, rewards.shape[1] + 1), np.float32)
    for row, gains in enumerate(rewards):
        best[row + 1, 1:] = np.maximum.accumulate(np.maximum(best[row, 1:], best[row, :-1] + gains))
    pairs = []
    row, column = rewards.shape
    while row and column:
        if best[row, column] == best[row, column - 1]:
            column -= 1
        elif best[row, column] == best[row - 1, column]:
            row -= 1
        else:
            row, column = row - 1, column - 1
            pairs.append((row, column))
    return pairs[::-1]

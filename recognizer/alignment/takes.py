"""Finding the words of a take, a list that was read with pauses, in order to train on them or align them.

The bundled model scores each segment against the list's words. Only a segment that fits its word is kept.
"""

import functools
import logging
from collections.abc import Iterable

import numpy as np

from recognizer import limits
from recognizer.alignment.lining_up import Match, line_up
from recognizer.corpus import Recording
from recognizer.endpointing.endpointer import Proposal, propose_all
from recognizer.endpointing.loudness import Segment
from recognizer.errors import AudioError, InputError
from recognizer.frontend.spectrum import FRAMES_A_SECOND, seconds
from recognizer.language.lexicon import Lexicon
from recognizer.language.written.pronouncer import advice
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
        proposals = propose_take(spectra, str(take.audio))
        if self.lexicon.english:
            sounds, matches = self._match_by_sound(proposals, words)
        else:
            sounds = [proposal.segment for proposal in proposals]
            matches = self._match_by_count(take, sounds, words)
        if not matches or 2 * len(matches) < min(len(sounds), len(words)):
            raise InputError(
                f"{take.audio}: only {len(matches)} of the {len(words)} words of {take.source} were found; "
                "read that list in order, with half a second between words"
            )
        self._warn_of_the_rest(take, sounds, words, matches)
        return [(words[match.word], sounds[match.sounds.start]) for match in matches]

    def _match_by_sound(self, proposals: list[Proposal], words: list[str]) -> tuple[list[Segment], list[Match]]:
        known = sorted({word for word in words if word in self.lexicon})
        if not known:
            return [], []
        vocabulary = compile_vocabulary(self.lexicon, known, self.model.allophones)
        decoder = Decoder(self.model, vocabulary, lexicon=self.lexicon)
        detections = list(SegmentSearch(ArcScorer(decoder)).run(proposals))

        listed = np.array(words)
        rewards = np.zeros((len(detections), 1, len(words)), np.float32)
        sounds = []
        for place, detection in enumerate(detections):
            sounds.append(detection.decoded.observed.segment()._replace(spoken=detection.spoken))
            in_vocabulary = detection.decoded.fit.in_vocabulary(self.model.config.confidence)
            if in_vocabulary > _LEAST_IN_VOCABULARY:
                for word, nearness in near_matches(decoder, detection.decoded).items():
                    rewards[place, 0, listed == word] = nearness * (1 + in_vocabulary)
        return sounds, line_up(rewards)

    def _match_by_count(self, take: Recording, sounds: list[Segment], words: list[str]) -> list[Match]:
        """No model knows this phone set, so there is only the count to go by."""
        if len(sounds) != len(words):
            raise InputError(f"{take.audio}: it has {len(sounds)} words, but {take.source} lists {len(words)}")
        return [Match(range(place, place + 1), place) for place, word in enumerate(words) if word in self.lexicon]

    def _warn_of_the_rest(self, take: Recording, sounds: list[Segment], words: list[str], matches: list[Match]) -> None:
        matched_words = {match.word for match in matches}
        for place, word in enumerate(words):
            if place in matched_words:
                continue
            cause = "was not heard"
            if word not in self.lexicon:
                cause = f"has no pronunciation ({advice([word], self.lexicon)})"
            log.warning("%s: word %d, '%s', %s; left out", take.audio, place + 1, word, cause)

        matched_sounds = {match.sounds.start for match in matches}
        for place, sound in enumerate(sounds):
            if place not in matched_sounds:
                start = seconds(sound.spoken[0])
                log.warning("%s: the sound at %.1f s is a repeat or is not on the list; left out", take.audio, start)


def propose_take(spectra: Iterable[np.ndarray], name: str) -> list[Proposal]:
    proposals = []
    for proposal in propose_all(spectra):
        if proposal.segment.start > limits.TAKE_SECONDS * FRAMES_A_SECOND:
            raise AudioError(f"{name}: longer than the limit of {limits.TAKE_SECONDS // 3600} hours for a take")
        proposals.append(proposal)
    return proposals


def near_matches(decoder: Decoder, decoded: Decoded) -> dict[str, float]:
    """Return the words that may have been said, each with a positive number that is higher for a likelier one."""
    best_score = decoded.hypotheses[0].score
    nearness = {}
    for hypothesis in decoded.hypotheses:
        behind = (best_score - hypothesis.score) / decoder.options.prior_weight
        if behind < _WORST_MATCH:
            nearness[hypothesis.word] = _WORST_MATCH - behind
    return nearness

"""An expected word against all that might have been said in its place.

Its rivals are the lexicon's words that fit the speech best, and every string of phones one phone away from it.
The expected word has a prior of 1, and each rival a smaller one; scores then give each its posterior. The rivals
gain further if the word fits badly even on its own, which covers speech that none of them is.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.language.lexicon.neighbours import in_place_of, one_phone_away
from recognizer.language.phones import Pronunciation, in_a_row, unstressed, words_of
from recognizer.search.decoder import Decoder
from recognizer.search.filler import probability
from recognizer.search.observed import Observed
from recognizer.search.stack import FirstPass

# Log priors, against the expected word's.
COMMON_WORD = -2.5  # of a word that is at least as common as `_COMMON`
RARITY = 0.5  # what a rarer word loses for each factor of e
CHANGED_PHONE = -4.0  # of a neighbour that is no word
ADDED_PHONE = -5.5

SHARPNESS = 0.7  # of scores, in units of 1 / `search.prior_weight`
RATIO_WEIGHT = 2.5  # the log odds that it loses for each `confidence.ratio_threshold` that it is behind the filler
USUAL_RATIO = 0.6  # in the same unit; a word that fits better gains

_COMMON = math.log(1e-5)  # a share of running text
_NEGLIGIBLE = 1e-4  # a rival with no more probability than this is not listed
_WORST_RATIO = 100.0


class Rival(NamedTuple):
    pronunciation: Pronunciation
    spelling: str  # empty if it is no word
    probability: float


class Contest(NamedTuple):
    pronunciation: Pronunciation  # the expected word's that fits best
    log_odds: float  # that the expected word was said
    rivals: list[Rival]  # the likeliest first

    def phones(self) -> list[tuple[float, str]]:
        """Return the probability that each expected phone was said, and the likeliest thing in its place."""
        expected = unstressed(self.pronunciation)
        votes = [{phone: probability(self.log_odds)} for phone in expected]
        for rival in self.rivals:
            for vote, heard in zip(votes, in_place_of(expected, unstressed(rival.pronunciation))):
                vote[heard] = vote.get(heard, 0.0) + rival.probability
        return [(vote[phone], max(vote, key=vote.__getitem__)) for phone, vote in zip(expected, votes)]


def contest(decoder: Decoder, observed: Observed, variants: Sequence[Pronunciation]) -> Contest | None:
    """`decoder` has the whole lexicon. Return None if the speech is too short for the expected word."""
    own = decoder.rescorer.acoustic_scores(observed, variants)
    if own.max() == -math.inf:
        return None
    best = variants[int(own.argmax())]
    found = decoder.first_pass(observed)
    priors, spellings = _rivals(decoder, found, best)
    right = set(map(unstressed, variants))
    # Sorted, so that the forward pass can reuse the prefix that each shares with the one before.
    rivals = sorted(phones for phones in priors if unstressed(phones) not in right)
    scale = SHARPNESS / decoder.options.prior_weight
    log_odds = scale * (decoder.rescorer.acoustic_scores(observed, rivals) - own.max()) + [
        priors[phones] for phones in rivals
    ]
    fit = decoder.filler.fit(best, found)
    ratio = fit.frame_ratio / decoder.model.config.confidence.ratio_threshold if fit else math.inf
    log_odds += RATIO_WEIGHT * (min(ratio, _WORST_RATIO) - USUAL_RATIO)
    against = float(np.logaddexp.reduce(log_odds))
    shares = np.exp(log_odds - np.logaddexp(0.0, against))
    likely = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > _NEGLIGIBLE)].tolist()
    return Contest(
        best, -against, [Rival(rivals[i], spellings.get(unstressed(rivals[i]), ""), shares.item(i)) for i in likely]
    )


def _rivals(
    decoder: Decoder, found: FirstPass, expected: Pronunciation
) -> tuple[dict[Pronunciation, float], dict[Pronunciation, str]]:
    """Return each rival's log prior, and the spelling of those that are words, by their unstressed phones."""
    vocabulary = decoder.vocabulary
    priors = {
        phones: ADDED_PHONE if len(phones) > len(expected) else CHANGED_PHONE
        for phones in _neighbours(expected, decoder.model.lexicon.phones)
    }
    spellings: dict[Pronunciation, str] = {}
    commonest = {index: vocabulary.words_of(index)[0] for index in found.pronunciations.tolist()}
    for index, word in sorted(commonest.items(), key=lambda pair: -vocabulary.log_frequency[pair[1]]):
        phones = vocabulary.pronunciation(index)
        rarity = max(0.0, _COMMON - vocabulary.log_frequency.item(word))
        priors[phones] = max(COMMON_WORD - RARITY * rarity, priors.get(phones, -math.inf))
        spellings.setdefault(unstressed(phones), vocabulary.words[word])
    return priors, spellings


def _neighbours(expected: Pronunciation, inventory: tuple[str, ...]) -> list[Pronunciation]:
    """The neighbours of a number such as "42" keep the breaks between its words."""
    words = words_of(expected)
    return [
        in_a_row([*words[:place], changed, *words[place + 1 :]])
        for place, word in enumerate(words)
        for changed in one_phone_away(word, inventory)
    ]

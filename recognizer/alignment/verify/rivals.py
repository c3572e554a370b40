"""An expected word against all that might have been said in its place.

Its rivals are the lexicon's words that fit the speech best, and every string of phones one phone away from it.
The expected word has a prior of 1, and each rival a smaller one; scores then give each its posterior. The rivals
gain further if the word fits badly even on its own, which covers speech that none of them is.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.alignment.verify.phone_edits import in_place_of
from recognizer.language.lexicon.neighbours import one_phone_away
from recognizer.language.phones import Pronunciation, in_a_row, unstressed, words_of
from recognizer.search.decoder import Decoder
from recognizer.search.filler import probability
from recognizer.search.observed import Observed
from recognizer.search.priors import rarity_log_priors
from recognizer.search.spellings import changes_in_scores
from recognizer.search.stack import FirstPass

# Log priors, against the expected word's.
COMMON_WORD = -2.5  # of a common word
CHANGED_PHONE = -4.0  # of a neighbour that is no word
ADDED_PHONE = -5.5

SHARPNESS = 0.7  # of scores, in units of 1 / `search.prior_weight`
RATIO_WEIGHT = 2.5  # the log odds that it loses for each `confidence.ratio_threshold` that it is behind the filler
USUAL_RATIO = 0.6  # in the same unit; a word that fits better gains

_NEGLIGIBLE = 1e-4  # a rival with no more probability than this is not listed
_WORST_RATIO = 100.0


class Rival(NamedTuple):
    pronunciation: Pronunciation
    spelling: str  # empty if it is no word
    probability: float


class Contest(NamedTuple):
    pronunciation: Pronunciation  # the expected word's that fits best
    log_odds: float  # that the expected word was said
    rivals: list[Rival]  # the likeliest first, which is always there

    def phone_confidences(self) -> list[float]:
        """Return the probability that each expected phone was said: in the word itself, or in a rival that has it."""
        expected = unstressed(self.pronunciation)
        confidences = [probability(self.log_odds)] * len(expected)
        for rival in self.rivals:
            for place, heard in enumerate(in_place_of(expected, unstressed(rival.pronunciation))):
                if heard == expected[place]:
                    confidences[place] += rival.probability
        return confidences


# Takes the expected word's confidence and the rivals' spellings. It returns a further score for that word and for each
# rival, with NaN for any that it leaves alone.
AskAgain = Callable[[float, Sequence[str]], np.ndarray]


def contest(
    decoder: Decoder, observed: Observed, variants: Sequence[Pronunciation], ask_again: AskAgain | None = None
) -> Contest | None:
    """`decoder` has the whole lexicon. Return None if the speech is too short for the expected word."""
    own_scores = decoder.rescorer.acoustic_scores(observed, variants)
    if own_scores.max() == -math.inf:
        return None
    expected = variants[int(own_scores.argmax())]
    first_pass = decoder.first_pass(observed)
    priors, spellings = _rivals(decoder, first_pass, expected)
    right = set(map(unstressed, variants))
    # Sorted, so that the forward pass can reuse the prefix that each shares with the one before.
    candidates = sorted(phones for phones in priors if unstressed(phones) not in right)

    margins = decoder.rescorer.acoustic_scores(observed, candidates) - own_scores.max()
    log_odds = SHARPNESS / decoder.options.prior_weight * margins
    log_odds += [priors[phones] for phones in candidates]
    log_odds += RATIO_WEIGHT * (_ratio_to_filler(decoder, first_pass, expected) - USUAL_RATIO)
    if ask_again:
        confidence = probability(-float(np.logaddexp.reduce(log_odds)))
        scores = ask_again(confidence, [spellings.get(unstressed(phones), "") for phones in candidates])
        changes = changes_in_scores(np.append(0.0, log_odds), SHARPNESS / decoder.options.prior_weight * scores)
        log_odds += changes[1:] - changes[0]
    log_odds_against = float(np.logaddexp.reduce(log_odds))
    shares = np.exp(log_odds - np.logaddexp(0.0, log_odds_against))

    count = max(1, int(np.count_nonzero(shares > _NEGLIGIBLE)))
    rivals = []
    for place in np.argsort(-shares, kind="stable")[:count].tolist():
        phones = candidates[place]
        rivals.append(Rival(phones, spellings.get(unstressed(phones), ""), shares.item(place)))
    return Contest(expected, -log_odds_against, rivals)


def _ratio_to_filler(decoder: Decoder, first_pass: FirstPass, expected: Pronunciation) -> float:
    fit = decoder.filler.fit(expected, first_pass)
    if not fit:
        return _WORST_RATIO
    return min(fit.frame_ratio / decoder.model.config.confidence.ratio_threshold, _WORST_RATIO)


def _rivals(
    decoder: Decoder, first_pass: FirstPass, expected: Pronunciation
) -> tuple[dict[Pronunciation, float], dict[Pronunciation, str]]:
    """Return each rival's log prior, and the spelling of those that are words, by their unstressed phones."""
    vocabulary = decoder.vocabulary
    priors = {
        phones: ADDED_PHONE if len(phones) > len(expected) else CHANGED_PHONE
        for phones in _neighbours(expected, decoder.model.lexicon.phones)
    }
    spellings: dict[Pronunciation, str] = {}
    commonest = {index: vocabulary.words_of(index)[0] for index in first_pass.pronunciations.tolist()}
    for index, word in sorted(commonest.items(), key=lambda pair: -vocabulary.log_frequency[pair[1]]):
        phones = vocabulary.pronunciation(index)
        log_prior = COMMON_WORD + rarity_log_priors(vocabulary.log_frequency[word]).item()
        priors[phones] = max(log_prior, priors.get(phones, -math.inf))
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

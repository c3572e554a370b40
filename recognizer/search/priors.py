"""How likely each entry is. A word said alone is not as likely as it is common in running text."""

import math
from collections.abc import Mapping

import numpy as np

from recognizer.language.lexicon.frequencies import utterance_shares
from recognizer.models.config import SearchOptions
from recognizer.search.vocabulary import Vocabulary

_COMMON = math.log(1e-5)  # a share of running text
_RARITY = 0.5  # what a rarer word's log prior loses for each factor of e


class EntryPriors:
    """Log priors as they are added to scores: times `search.prior_weight`, and 0 if all entries are equally likely."""

    def __init__(self, vocabulary: Vocabulary, weight: float, log_priors: np.ndarray | None, taught: int = 0) -> None:
        """`taught` is the number of entries that have recorded examples."""
        self.vocabulary = vocabulary
        self.weight = weight
        if log_priors is None:
            self.of_words = np.zeros(len(vocabulary.words))
            self.best = 0.0
            # Each entry's log prior is the same, so the scores leave it out.
            self.shared_log_prior = -math.log(max(len(vocabulary.words) + taught, 1))
        else:
            self.of_words = weight * log_priors
            self.best = self.of_words.max()
            self.shared_log_prior = 0.0
        # A pronunciation is as likely as its likeliest word.
        by_homophone = self.of_words[vocabulary.homophones]
        self.of_pronunciations = np.maximum.reduceat(by_homophone, vocabulary.homophones_at[:-1])

    def of(self, entry: str) -> float:
        """An entry that is only taught is as likely as any."""
        number = self.vocabulary.number_of(entry)
        return self.best if number is None else self.of_words.item(number)

    def log_probability(self, prior: float) -> float:
        return prior / self.weight + self.shared_log_prior


def log_priors(vocabulary: Vocabulary, options: SearchOptions) -> np.ndarray:
    """Mix two reasons to say one word: to name it, as in a list or in dictation, and to answer or call out."""
    named = np.minimum(np.exp(vocabulary.log_frequency), options.unigram_ceiling)
    named[vocabulary.is_headword] *= options.headword_boost
    shares = (1 - options.utterance_share) * named / named.sum()
    if options.utterance_share:
        shares += options.utterance_share * _to_usual_spellings(_as_utterances(vocabulary), named, vocabulary)
    return np.log(shares / shares.sum())


def dictation_log_priors(vocabulary: Vocabulary, fixed: Mapping[str, float], by_frequency: bool) -> np.ndarray:
    """Words are as likely as they are in running text, or else equally likely. Some entries have `fixed` shares."""
    shares = np.exp(vocabulary.log_frequency) if by_frequency else np.ones(len(vocabulary.words))
    shares /= shares.sum()
    for entry, share in fixed.items():
        if (number := vocabulary.number_of(entry)) is not None:
            shares[number] = share
    return np.log(shares / shares.sum())


def rarity_log_priors(log_frequencies: np.ndarray) -> np.ndarray:
    """For words that might have been said in another's place: 0 for any common word, and less for a rarer one."""
    return -_RARITY * np.maximum(0.0, _COMMON - log_frequencies)


def _as_utterances(vocabulary: Vocabulary) -> np.ndarray:
    shares = np.zeros(len(vocabulary.words))
    for word, share in utterance_shares().items():
        number = vocabulary.number_of(word)
        if number is not None:
            shares[number] = share
    return shares


def _to_usual_spellings(shares: np.ndarray, usual: np.ndarray, vocabulary: Vocabulary) -> np.ndarray:
    """Pass each word's share to the most usual of its homophones, or every dictated "to" would come out as "two"."""
    places = np.flatnonzero(shares[vocabulary.homophones])
    words = vocabulary.homophones[places]
    sounds = vocabulary.pronunciations_at(places)
    spellings = [max(vocabulary.words_of(sound), key=usual.item) for sound in sounds]  # the commonest wins a tie
    share_a_sound = shares[words] / np.bincount(words)[words]  # a word may have several pronunciations
    return np.bincount(np.array(spellings, int), share_a_sound, len(shares))

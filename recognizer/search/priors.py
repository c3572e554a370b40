"""How likely each word of a vocabulary is to be said alone, which is not how common it is in running text."""

import numpy as np

from recognizer.language.lexicon.frequencies import utterance_shares
from recognizer.models.config import SearchOptions
from recognizer.search.vocabulary import Vocabulary


def log_priors(vocabulary: Vocabulary, options: SearchOptions) -> np.ndarray:
    """Mix two reasons to say one word: to name it, as in a list or in dictation, and to answer or call out."""
    named = np.minimum(np.exp(vocabulary.log_frequency), options.unigram_ceiling)
    named[vocabulary.is_headword] *= options.headword_boost
    shares = (1 - options.utterance_share) * named / named.sum()
    if options.utterance_share:
        shares += options.utterance_share * _to_usual_spellings(_as_utterances(vocabulary), named, vocabulary)
    return np.log(shares / shares.sum())


def _as_utterances(vocabulary: Vocabulary) -> np.ndarray:
    shares = np.zeros(len(vocabulary.words))
    for word, share in utterance_shares().items():
        if (number := vocabulary.number_of(word)) is not None:
            shares[number] = share
    return shares


def _to_usual_spellings(shares: np.ndarray, usual: np.ndarray, vocabulary: Vocabulary) -> np.ndarray:
    """Pass each word's share to the most usual of its homophones, or every dictated "to" would come out as "two"."""
    places = np.flatnonzero(shares[vocabulary.homophones])
    words, sounds = vocabulary.homophones[places], vocabulary.pronunciations_at(places)
    spellings = [max(vocabulary.words_of(sound), key=usual.item) for sound in sounds]  # the commonest wins a tie
    return np.bincount(np.array(spellings, int), shares[words] / np.bincount(words)[words], len(shares))

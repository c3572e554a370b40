"""How likely each word of a vocabulary is to be said alone, which is not how common it is in running text."""

import bisect

import numpy as np

from recognizer.language.frequencies import utterance_shares
from recognizer.models.config import SearchOptions
from recognizer.search.vocabulary import Vocabulary


def log_priors(vocabulary: Vocabulary, options: SearchOptions) -> np.ndarray:
    """Mix two reasons to say one word: to name it, as in a list or in dictation, and to answer or call out."""
    named = np.minimum(np.exp(vocabulary.log_frequency), options.unigram_ceiling)
    named[vocabulary.is_headword] *= options.headword_boost
    shares = (1 - options.utterance_share) * named / named.sum()
    if options.utterance_share:
        for word, share in utterance_shares().items():
            at = bisect.bisect_left(vocabulary.words, word)
            if vocabulary.words[at : at + 1] == [word]:
                shares[at] += options.utterance_share * share
    return np.log(shares / shares.sum())

"""How often an epoch takes each utterance, and each word of a sentence."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from recognizer.emissions.neural import NeuralOptions
from recognizer.language.phones import Pronunciation
from recognizer.training.data import Utterance


class SamplingWeights:
    """A word said alone is worth more than a sentence's, unless the corpus has very many copies of it."""

    def __init__(self, utterances: Iterable[Utterance], options: NeuralOptions) -> None:
        self.most_in_sentences = options.most_in_sentences
        self.runs = options.augmentation.runs  # this share of the sentences is not thinned out
        self.in_sentences: Counter[Pronunciation] = Counter()
        alone, frames = [], []
        for each in utterances:
            frames.append(len(each.loudness))
            alone.append(each.words[0][0] if len(each.words) == 1 else None)
            if len(each.words) > 1:
                self.in_sentences.update(word[0] for word in each.words)
        worth = {
            word: options.word_repeats * min(1.0, options.most_copies / count) ** 0.5
            for word, count in Counter(alone).items()
        }
        self.frames = np.array(frames)
        self.repeats = np.array([worth[word] if word else 1.0 for word in alone])  # on average

    def chances(self, utterance: Utterance) -> np.ndarray:
        """Return the chance that each word is heard when its utterance is taken.

        The commonest words of sentences are thinned out, or a network learns to hear "of" wherever "off" is said.
        """
        if len(utterance.words) == 1 or not self.most_in_sentences:
            return np.ones(len(utterance.words))
        return np.minimum(1, [self.most_in_sentences / self.in_sentences[word[0]] for word in utterance.words])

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
        alone: list[Pronunciation | None] = []  # for each utterance: its word, unless it is a sentence
        frames = []
        for utterance in utterances:
            frames.append(len(utterance.loudness))
            words = [variants[0] for variants in utterance.words]
            alone.append(words[0] if len(words) == 1 else None)
            if len(words) > 1:
                self.in_sentences.update(words)
        copies = Counter(alone)
        self.frames = np.array(frames)
        self.repeats = np.ones(len(alone))  # on average
        for place, word in enumerate(alone):
            if word:
                self.repeats[place] = options.word_repeats * min(1.0, options.most_copies / copies[word]) ** 0.5

    def chances(self, utterance: Utterance) -> np.ndarray:
        """Return the chance that each word is heard when its utterance is taken.

        The commonest words of sentences are thinned out, or a network learns to hear "of" wherever "off" is said.
        """
        if len(utterance.words) == 1 or not self.most_in_sentences:
            return np.ones(len(utterance.words))
        return np.minimum(1, [self.most_in_sentences / self.in_sentences[word[0]] for word in utterance.words])

import numpy as np
from helpers import LEXICON

from recognizer.emissions.neural import NeuralOptions
from recognizer.training.data import Utterance
from recognizer.training.disk_list import DiskList
from recognizer.training.network.sampling import SamplingWeights


def test_an_epoch_takes_only_so_many_copies_of_a_word_from_sentences():
    def utterance(text):
        return Utterance("", [LEXICON[word] for word in text.split()], np.zeros(0), {})

    corpus = DiskList(map(utterance, ["of rivers"] * 3 + ["of the sea"] * 5 + ["rivers"] * 9))
    every, thinned = (SamplingWeights(corpus, NeuralOptions(most_in_sentences=most)) for most in (0, 4))
    assert every.chances(corpus[3]).tolist() == [1, 1, 1]
    assert [thinned.chances(corpus[place]).tolist() for place in (0, 3, 8)] == [[0.5, 1], [0.5, 0.8, 0.8], [1]]

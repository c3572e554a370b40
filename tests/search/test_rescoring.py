import numpy as np
import pytest
from helpers import spoken

from recognizer import Recognizer
from recognizer.frontend.spectrum import power_spectrum
from recognizer.language.phones import in_a_row
from recognizer.search.hypotheses import Candidate, Spelling
from recognizer.search.observed import observe


def test_a_phrase_pays_for_one_more_phone_but_not_for_one_more_word():
    texts = ["pause fifty minutes", "pause fifteen minutes", "pause seventeen minutes", "pause for fifty minutes"]
    power = power_spectrum(spoken(texts[0], 0.02)[0].astype(np.float32))

    def margins(phone_cost):
        decoder = Recognizer.load(phrases=texts, settings=f"search.phone_cost={phone_cost}").graph.decoder
        candidates = []
        for text in texts:
            phones = in_a_row([decoder.lexicon[word][0] for word in text.split()])
            candidates.append(Candidate(phones, [Spelling(text, 0.0)], words=tuple(text.split())))
        hypotheses = decoder.rescorer(observe(decoder.model, power), candidates)
        scores = {hypothesis.word: hypothesis.score for hypothesis in hypotheses}
        return np.array([scores[texts[0]] - scores[text] for text in texts[1:]])

    assert margins(10) - margins(0) == pytest.approx([10, 10, 0])

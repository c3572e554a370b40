"""A made-up CTC model stands in for a real one: its tokens are letters, and the test writes its posteriors."""

import itertools
import string

import numpy as np
import pytest
from helpers import LEXICON

from recognizer.language.written.pronouncer import Pronouncer
from recognizer.models.ctc import Posteriors
from recognizer.search.spellings import SpellingScorer, changes_in_scores, spoken_spellings

pytest.importorskip("torch")

LETTERS = "_ " + string.ascii_lowercase


def collapsed(path):
    return "".join(LETTERS[token] for token, _ in itertools.groupby(path) if token)


class Speller:
    blank = 0
    between_words = [LETTERS.index(" ")]
    text = staticmethod(collapsed)

    def tokens(self, words):
        text = " ".join(words)
        return [LETTERS.index(letter) for letter in text] if set(text) <= set(LETTERS) else None


def having_heard(text):
    """Each letter has one frame, in which it is all but sure, and then a blank."""
    path = [token for letter in text for token in (LETTERS.index(letter), 0)]
    posteriors = np.full((len(path), len(LETTERS)), 0.001, np.float32)
    posteriors[range(len(path)), path] = 1 - 0.001 * (len(LETTERS) - 1)
    return Posteriors(Speller(), np.log(posteriors))


def test_a_likelihood_is_the_sum_over_every_path_that_spells_the_words():
    posteriors = np.random.default_rng(0).dirichlet(np.ones(4), size=5).astype(np.float32)
    by_brute_force = {}
    for path in itertools.product(range(4), repeat=5):
        text = collapsed(path)
        by_brute_force[text] = by_brute_force.get(text, 0) + posteriors[range(5), path].prod()
    spellings = [("a",), ("aa",), ("ab", "a"), ("bab",), ()]
    found = Posteriors(Speller(), np.log(posteriors)).log_likelihoods(spellings)
    texts = [" ".join(words) for words in spellings]
    expected = [by_brute_force[text] + by_brute_force[f"{text} "] for text in texts]
    assert np.exp(found) == pytest.approx(expected, rel=1e-4)


def test_a_number_is_scored_as_it_is_said():
    lexicon = Pronouncer(LEXICON, guess=True).pronounce_words(["7", "42"], ["7", "42"])
    assert ("forty", "two") in spoken_spellings("42", lexicon)
    digit, word, other = SpellingScorer(having_heard("seven"), lexicon)([["7"], ["seven"], ["42"]])
    assert digit == word == pytest.approx(0, abs=0.01)
    assert other < -20


def test_homophones_score_alike_whichever_the_model_writes():
    night, knight, light = SpellingScorer(having_heard("night"), LEXICON)([["night"], ["knight"], ["light"]])
    assert night == knight > light + 3


def test_what_cannot_be_written_has_no_score():
    scores = SpellingScorer(having_heard("night"), LEXICON)([["o'clock"], [], ["night"]])
    assert np.isnan(scores).tolist() == [True, True, False]


def test_an_entry_with_no_score_keeps_its_distance_from_the_best_of_the_others():
    totals = np.array([10.0, 9.0, 7.0])
    for added in ([-30.0, np.nan, -20.0], [0.0, np.nan, 10.0]):
        assert (totals + changes_in_scores(totals, np.array(added))).tolist() == [3, 9, 10]
    assert not changes_in_scores(totals, np.full(3, np.nan)).any()

import logging
import math
from collections import Counter

import numpy as np
import pytest
from helpers import audio_of

from recognizer import InputError, Recognizer, limits
from recognizer.language.lexicon.frequencies import log_frequency
from recognizer.language.priors import writing
from recognizer.language.priors.ngram import Ngram

WORDS = ["the", "knight", "night", "rode", "road", "slept", "zebra", "of"]
TEXT = "The knight rode. The knight slept!\nThe road, the night.\n"


@pytest.fixture
def learn(tmp_path, monkeypatch):
    monkeypatch.setenv("RECOG_CACHE", str(tmp_path / "cache"))

    def from_text(text):
        (tmp_path / "mine.txt").write_text(text)
        return Ngram(tmp_path / "mine.txt", WORDS, np.array(list(map(log_frequency, WORDS))))

    return from_text


def test_smoothing_by_hand():
    """Every count is 1, so the discount is at its upper bound of 0.9."""
    grams = writing.smoothed(Counter([("<s>", "go"), ("<s>", "go", "</s>")]))
    unigram = 0.1 / 2 + 0.9 * (1 / 15)
    assert math.exp(grams.probabilities["<s>", "go", "</s>"]) == pytest.approx(0.1 + 0.9 * (0.1 + 0.9 * unigram))


@pytest.mark.parametrize("history", [(), ("<s>",), ("<s>", "the"), ("the", "knight"), ("road",), ("<unk>",)])
def test_the_probabilities_of_all_words_sum_to_one(learn, history):
    ngram = learn(TEXT)
    listed = sum(math.exp(ngram.log_probability(history, word)) for word in [*WORDS, "</s>"])
    # The words outside the vocabulary fare as "zebra" does, in proportion to their frequency.
    others = 1 - sum(math.exp(log_frequency(word)) for word in WORDS)
    assert listed + others * math.exp(
        ngram.log_probability(history, "zebra") - log_frequency("zebra")
    ) == pytest.approx(1)


def test_words_that_the_text_lacks_keep_their_general_odds(learn):
    ngram = learn(TEXT)
    odds = ngram.log_probability(("the",), "of") - ngram.log_probability(("the",), "zebra")
    assert odds == pytest.approx(log_frequency("of") - log_frequency("zebra"))


def test_lines_end_sentences_unless_they_are_wrapped_prose(learn):
    line = "the knight rode and rode and rode and rode with Mr. Smith on the"
    assert ("the", "road") in learn(f"{line}\nroad.").probabilities
    assert ("mr", "smith") in learn(f"{line}\nroad.").probabilities
    assert ("the", "</s>") in learn(f"{line}\nroad").probabilities


def test_the_cache_is_used_and_survives_damage(learn, tmp_path, caplog):
    caplog.set_level(logging.INFO, "recognizer")
    first, second = learn(TEXT), learn(TEXT)
    assert (first.probabilities, first.backoffs) == (second.probabilities, second.backoffs)
    assert caplog.text.count("learning from") == 1
    (cached,) = (tmp_path / "cache").iterdir()
    cached.write_bytes(cached.read_bytes()[:500])
    assert learn(TEXT).probabilities == first.probabilities
    assert learn(TEXT + "The zebra slept.").probabilities != first.probabilities


def test_too_much_writing_is_refused(learn, monkeypatch):
    monkeypatch.setattr(limits, "WRITING_WORDS", 9)
    with pytest.raises(InputError, match="limit of 9 words"):
        learn(TEXT)


@pytest.mark.parametrize("word", ["two", "too"])
def test_writing_chooses_between_homophones(tmp_path, word):
    (tmp_path / "mine.txt").write_text(f"{word}. {word}.")
    recognizer = Recognizer.load(vocabulary=["to", "too", "two"], lm=tmp_path / "mine.txt")
    assert recognizer.decode(audio_of("two")).text == word

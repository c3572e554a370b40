import dataclasses

import msgspec
import numpy as np
import pytest

from recognizer.language.lexicon.frequencies import headwords, utterance_shares, zipf_frequencies
from recognizer.models.model import Model
from recognizer.recognition.graph import DecodingGraph
from recognizer.recognition.options import VocabularyOptions


def test_headwords_leave_out_rare_names_and_inflected_forms():
    assert headwords() >= {"mate", "yes", "bus", "seed", "bed", "running", "i", "london"}
    assert not headwords() & {
        "mates",
        "boxes",
        "cities",
        "laughed",
        "stopped",
        "cat's",
        "dale's",
        "smith's",
        "leeds",
        "mph",
    }


@pytest.mark.parametrize(
    ("commoner", "rarer"), [("knows", "nose"), ("it's", "its"), ("pounds", "lbs"), ("tied", "tide")]
)
def test_a_headword_does_not_take_the_place_of_a_commoner_homophone(commoner, rarer):
    assert zipf_frequencies()[commoner] > zipf_frequencies()[rarer]
    assert commoner in headwords() or rarer not in headwords()


def priors(words, lexicons=(), **settings):
    model = Model.load()
    search = msgspec.structs.replace(model.config.search, prior_weight=1, **settings)
    model = dataclasses.replace(model, config=msgspec.structs.replace(model.config, search=search))
    return np.exp(
        DecodingGraph.read(model, VocabularyOptions(words, lexicon=lexicons, lm="unigram")).decoder.priors.of_words
    )


def test_the_unigram_is_capped_and_then_favours_headwords_and_added_words(tmp_path):
    (tmp_path / "mine.txt").write_text("zorbs\tZ AO1 R B Z\n")
    words = ["leeds", "mate", "mates", "the", "zorbs"]
    found = priors(words, [tmp_path / "mine.txt"], unigram_ceiling=0.001, headword_boost=10, utterance_share=0)
    zipf = zipf_frequencies()
    shares = 10 ** np.array([zipf["leeds"], zipf["mate"] + 1, zipf["mates"], 6 + 1, 3.5 + 1])
    assert found == pytest.approx(shares / shares.sum())


def test_whole_utterances_take_their_share_and_leave_the_odds_of_other_words():
    words = ["mates", "thanks", "thimble", "wow"]
    whole = np.array([0, utterance_shares()["thanks"], 0, utterance_shares()["wow"]])
    mixed = 0.75 * priors(words, utterance_share=0) + 0.25 * whole
    assert priors(words, utterance_share=0.25) == pytest.approx(mixed / mixed.sum())


def test_an_utterances_share_goes_to_the_usual_spelling_of_its_sound():
    words, shares = ["by", "bye", "thimble"], utterance_shares()
    mixed = 0.5 * priors(words, utterance_share=0) + 0.5 * np.array([shares["by"] + shares["bye"], 0, 0])
    assert shares["bye"] > shares["by"]
    assert priors(words, utterance_share=0.5) == pytest.approx(mixed / mixed.sum())


def test_a_list_with_no_utterance_in_it_keeps_its_priors():
    words = ["mates", "thimble"]
    assert priors(words, utterance_share=0.5) == pytest.approx(priors(words, utterance_share=0))


def test_the_utterances_are_shares_of_known_words_and_differ_from_running_text():
    shares, zipf = utterance_shares(), zipf_frequencies()
    assert sum(shares.values()) == pytest.approx(1, abs=0.02)
    assert shares.keys() <= zipf.keys()
    assert shares["hello"] > 100 * shares.get("the", 0)

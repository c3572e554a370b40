import dataclasses
import math

import msgspec
import numpy as np
import pytest

from recognizer.language.frequencies import headwords, zipf_frequencies
from recognizer.models.model import Model
from recognizer.recognition.engine import Engine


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


def test_the_unigram_is_capped_and_then_favours_headwords_and_added_words(tmp_path):
    (tmp_path / "mine.txt").write_text("zorbs\tZ AO1 R B Z\n")
    model = Model.load()
    search = msgspec.structs.replace(model.config.search, unigram_ceiling=0.001, headword_boost=10, prior_weight=1)
    model = dataclasses.replace(model, config=msgspec.structs.replace(model.config, search=search))
    decoder = Engine(model, ["leeds", "mate", "mates", "the", "zorbs"], tmp_path / "mine.txt", "unigram").decoder
    zipf = zipf_frequencies()
    shares = 10 ** np.array([zipf["leeds"], zipf["mate"] + 1, zipf["mates"], 6 + 1, 3.5 + 1])
    assert decoder.word_priors == pytest.approx([math.log(share / shares.sum()) for share in shares])

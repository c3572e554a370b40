import dataclasses
import math

import msgspec
import numpy as np
import pytest

from recognizer.language.frequencies import headwords, zipf_frequencies
from recognizer.models.model import Model
from recognizer.recognition.engine import Engine


def test_headwords_are_no_names_or_inflected_forms():
    assert headwords() >= {"mate", "yes", "bus", "seed", "bed", "running", "i"}
    assert not headwords() & {"mates", "boxes", "cities", "laughed", "stopped", "cat's", "dale's", "smith's", "london"}


def test_the_unigram_is_capped_and_then_favours_headwords_and_added_words(tmp_path):
    (tmp_path / "mine.txt").write_text("zorbs\tZ AO1 R B Z\n")
    model = Model.load()
    search = msgspec.structs.replace(model.config.search, unigram_ceiling=0.001, headword_boost=10, prior_weight=1)
    model = dataclasses.replace(model, config=msgspec.structs.replace(model.config, search=search))
    decoder = Engine(model, ["london", "mate", "mates", "the", "zorbs"], tmp_path / "mine.txt", "unigram").decoder
    zipf = zipf_frequencies()
    shares = 10 ** np.array([zipf["london"], zipf["mate"] + 1, zipf["mates"], 6 + 1, 3.5 + 1])
    assert decoder.word_priors == pytest.approx([math.log(share / shares.sum()) for share in shares])

"""Users have files like those of `format-1/`. Never make them again: if one stops working, the code is wrong."""

import json
from pathlib import Path

import pytest
from helpers import EXAMPLES, audio_of

import recognizer
from recognizer import Recognizer
from recognizer.archive import read_archive
from recognizer.emissions import EMISSIONS
from recognizer.models.config_files import load_config
from recognizer.models.model import Model
from recognizer.nn.gemm import HAS_INTEGERS
from recognizer.units import UNITS

FORMAT_1 = Path(__file__).parent / "format-1"
SCORES = json.loads((FORMAT_1 / "scores.json").read_text())


def tick(model, vocabulary):
    return Recognizer.load(model, vocabulary=vocabulary).decode(audio_of("tick"), single=True).words[0]


@pytest.mark.parametrize("name", SCORES)
def test_a_format_1_model_scores_the_same_and_is_saved_as_format_2(name, tmp_path):
    word = tick(FORMAT_1 / f"{name}.recog", SCORES[name])
    tolerance = 2 if name == "adapted" and not HAS_INTEGERS else 0.1  # its scores are those of 8-bit products
    assert {each.word: each.score for each in word.nbest} == pytest.approx(SCORES[name], abs=tolerance)
    Model.load(FORMAT_1 / f"{name}.recog").save(tmp_path / "again.recog")
    assert read_archive(tmp_path / "again.recog")[0]["version"] == 2
    assert tick(tmp_path / "again.recog", SCORES[name]) == word


def test_an_adapted_model_keeps_its_fitted_confidence():
    assert tick(FORMAT_1 / "adapted.recog", SCORES["adapted"]).confidence == pytest.approx(0.867, abs=0.01)


def test_the_stored_models_cover_every_kind():
    configs = [Model.load(FORMAT_1 / f"{name}.recog").config for name in SCORES]
    assert {each.emissions.kind for each in configs} == EMISSIONS.keys()
    assert {each.units.kind for each in configs} == UNITS.keys()
    assert any(each.rescorers for each in configs)
    assert Model.load(FORMAT_1 / "attention.recog").config.emissions.design == "attention"
    assert Model.load(FORMAT_1 / "adapted.recog").config.emissions.eight_bit
    assert Model.load(FORMAT_1 / "durations.recog").durations


def test_keys_that_a_header_lacks_get_the_defaults_of_its_time():
    header = read_archive(FORMAT_1 / "bundled.recog")[0]["config"]
    assert "rough" not in header["emissions"] and "utterance_share" not in header["search"]
    config = Model.load(FORMAT_1 / "bundled.recog").config
    assert (config.emissions.bfloat16, config.search.utterance_share) == (False, 0)
    oldest = Model.load(FORMAT_1 / "neural.recog").config.emissions
    assert (oldest.transition_weight, oldest.sequence.weight) == (1, 0)
    lead = header["confidence"]["least_lead"] / header["search"]["prior_weight"]
    assert config.search.segments.silence_bonus == pytest.approx(6 + lead)


def test_printed_configs_open_with_their_values_under_todays_keys(caplog):
    accurate = load_config(FORMAT_1 / "accurate.yaml")
    assert (accurate.confidence.ratio_threshold, accurate.confidence.ratio_scale) == (3.2, 0.5)
    assert accurate.emissions.bfloat16 and accurate.rescorers[0].hmm.emissions.bfloat16
    assert not caplog.text
    assert load_config(FORMAT_1 / "speaker-independent.yaml").confidence.ratio_threshold == 2
    assert "emissions.summary no longer exists" in caplog.text
    assert load_config(FORMAT_1 / "targets.yaml").rescorers[0].targets.units.kind == "phones"
    assert "target model without `units` no longer exists" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("name", ["gaussian", "neural"])
def test_a_format_1_model_can_be_adapted(name, tmp_path):
    corpus = EXAMPLES / "test.tsv"
    recognizer.adapt(corpus, tmp_path / "m", model=FORMAT_1 / f"{name}.recog")
    before, after = (
        recognizer.evaluate(Recognizer.load(path, vocabulary=EXAMPLES / "vocab.txt"), corpus, force_include=True)
        for path in (FORMAT_1 / f"{name}.recog", tmp_path / "m")
    )
    assert after.rank < before.rank

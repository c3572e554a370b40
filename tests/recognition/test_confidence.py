import dataclasses
import logging
import math

import numpy as np
import pytest
from helpers import VOCABULARY, audio_of, dictation, samples_of

from recognizer import ConfigError, ModelError, Recognizer
from recognizer.archive import pack_json
from recognizer.evaluation.overview import candidate_probabilities
from recognizer.models.model import Model
from recognizer.recognition.decision import Recognized
from recognizer.recognition.evidence import Evidence, gather_evidence
from recognizer.recognition.options import DecodeOptions
from recognizer.search.hypotheses import Hypothesis


def heard_in(recognizer, samples):
    return [result.detection for result in recognizer.pipeline(DecodeOptions()).run([samples.astype(np.float32)])]


@pytest.mark.parametrize(("warming", "ratio", "share"), [(0, 10, 0.9), (0.1, 0, 0.9), (0.1, 10, 0.75)])
def test_in_the_formula_a_misfit_evens_out_the_candidates_shares(warming, ratio, share):
    keys = {"fitted": False, "temperature": 2, "warming": warming, "ratio_threshold": 0, "frames_a_phone": 0}
    recognizer = Recognizer.load(vocabulary=["no", "now"], settings=[f"confidence.{k}={v}" for k, v in keys.items()])
    (heard,) = heard_in(recognizer, samples_of("no"))
    lead = (
        2 * recognizer.graph.decoder.options.prior_weight * math.log(9)
    )  # odds of 9 to 1, or 3 to 1 at twice the warmth
    words = [Hypothesis("no", ("N", "OW1"), lead, lead), Hypothesis("now", ("N", "AW1"), 0, 0)]
    fit = heard.decoded.fit._replace(total=2 * ratio, phone_ratios=np.zeros(2))  # an even chance of being listed
    heard = heard._replace(decoded=heard.decoded._replace(hypotheses=words, fit=fit), log_odds=50, near_misses=None)
    assert recognizer.graph.confidence(heard) == pytest.approx(0.5 * share)


def test_only_a_wrong_word_is_far_behind_the_filler():
    fits = (heard_in(Recognizer.load(vocabulary=[word]), samples_of("sixty"))[0] for word in ("sixty", "safety"))
    right, wrong = (each.decoded.fit.total / len(each.decoded.fit.phone_frames) for each in fits)
    assert right < 5 < wrong


def with_confidence(names, tmp_path):
    arrays = {"hidden": np.array([[0.5], [-1.0]]), "hidden_bias": np.array([0.2]), "output": np.array([3.0])}
    arrays |= {"output_bias": np.array([-1.0]), "evidence": pack_json(names)}
    dataclasses.replace(Model.load(), confidence=arrays).save(tmp_path / "m.recog")
    return Recognizer.load(tmp_path / "m.recog", vocabulary=VOCABULARY)


def test_a_stored_confidence_reads_the_evidence_that_it_names(tmp_path):
    recognizer = with_confidence(["phones", "words"], tmp_path)
    expected = 1 / (1 + math.exp(1 - 3 * math.tanh(0.5 * math.log(5) + 0.2)))
    assert recognizer.decode(audio_of("seven")).words[0].confidence == pytest.approx(expected, abs=1e-4)
    with pytest.raises(ModelError, match="newer recog"):
        with_confidence(["phones", "astrology"], tmp_path)


def test_the_evidence_of_a_released_confidence_keeps_its_names():
    released = """posterior mean_ratio total_ratio worst_phone worst_word worst_pause silence_ratio detector phones
    words frames_a_phone longest_phone pace entries neighbour_ratio neighbour_level"""
    assert set(released.split()) <= set(Evidence._fields)


def test_eval_keeps_all_the_evidence_when_it_drops_the_spectra():
    recognizer = Recognizer.load(vocabulary=["seven", "hotel"])
    found = heard_in(recognizer, dictation(["november", "seven"], pause=0)[0])
    assert any(each.neighbours for each in found)
    for each in found:
        whole, light = (gather_evidence(heard, recognizer.graph.decoder) for heard in (each, each.without_spectra()))
        assert light == pytest.approx(whole, abs=1e-4)


def test_reject_and_the_picture_read_the_confidence():
    recognizer = Recognizer.load()
    least = recognizer.model.config.confidence.reject_below
    for word in ("golf", "b", "tick", "zed", "tomorrow"):
        (result,), (heard,) = recognizer.decode(audio_of(word)).words, heard_in(recognizer, samples_of(word))
        bars = candidate_probabilities(Recognized(result, heard), recognizer.model)
        assert bars[0] == (result.word, result.confidence)
        assert sum(share for _, share in bars) <= 1.0001
        assert (recognizer.decode(audio_of(word), reject=True).text == "<unk>") == (result.confidence < least)


def test_only_search_and_confidence_can_be_set_when_decoding(caplog):
    few = Recognizer.load(settings="search.candidates=1").decode(audio_of("tomorrow"), nbest=50)
    assert len(few.words[0].nbest) == 1
    with pytest.raises(ConfigError, match="only keys of `search`, `confidence` and `ctc`"):
        Recognizer.load(settings=["emissions.width=64"])
    with pytest.raises(ConfigError, match="unknown key 'search.bean'.*beam"):
        Recognizer.load(settings=["search.bean=1"])
    with caplog.at_level(logging.WARNING):
        Recognizer.load(vocabulary=["a"], settings=["confidence.warming=1"])
    assert "confidence.fitted=false" in caplog.text

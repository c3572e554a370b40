"""`verify` on an experiment's table."""

import csv
import io
import json

import numpy as np
import pytest
import soundfile
from helpers import audio_of, dictation, spoken

from recognizer import Recognizer
from recognizer.audio import RATE


@pytest.fixture(scope="module")
def recognizer():
    return Recognizer.load(vocabulary=["yes"])


@pytest.mark.slow
def test_the_table_has_every_trial_with_the_users_own_columns(recog, tmp_path):
    soundfile.write(tmp_path / "both.wav", dictation(["golf", "hotel"])[0], RATE)
    (tmp_path / "t.csv").write_text(
        "Participant,audio,text,accept,correct,Delay\n"
        f'"Zoë, B",{audio_of("hotel")},inn,motel | Hotel,?,-200\n'
        "=2,both.wav,hotel,,,0\n"
        f"c,{audio_of('golf')},hotel,inn,,\n"
        "d,missing.wav,hotel,,,\n",
        encoding="utf-8",
    )
    status, out, _ = recog("verify", tmp_path / "t.csv", "--format", "csv", "-j", 1)
    other, corrected, wrong, missing = csv.DictReader(io.StringIO(out.removeprefix("\ufeff")))
    assert (status, out[0]) == (1, "\ufeff")
    assert [other[key] for key in ("Participant", "Delay", "given_correct")] == ["Zoë, B", "-200", "?"]
    marks = [[row[key] for key in ("correct", "answer", "first", "corrected")] for row in (other, corrected, wrong)]
    assert marks == [["1", "Hotel", "Hotel", "0"], ["1", "hotel", "golf", "1"], ["0", "", "golf", "0"]]
    assert float(corrected["first_end"]) < float(corrected["start"]) and corrected["Participant"] == "'=2"
    assert (missing["Participant"], "cannot read" in missing["error"]) == ("d", True)


def test_accept_may_stand_in_for_the_text(recog, tmp_path):
    (tmp_path / "t.jsonl").write_text(json.dumps({"audio": str(audio_of("two")), "accept": ["one", "2"], "Block": 3}))
    row = json.loads(recog("verify", tmp_path / "t.jsonl", "--format", "jsonl").out)
    assert (row["text"], row["answer"], row["Block"]) == ("one", "2", "3")


def test_an_answer_of_several_words_may_be_a_correction(recognizer):
    result = recognizer.verify(dictation(["friday", "new", "message"])[0], "new message")
    assert (result.answer, result.first, result.corrected) == ("new message", "friday", True)


def test_a_repeated_answer_is_timed_from_its_first_saying(recognizer):
    samples, middles = dictation(["seven", "seven"])
    result = recognizer.verify(samples, "seven")
    assert (result.start < middles[0], result.first_start, result.corrected) == (True, result.start, False)


def test_speech_that_is_too_short_for_the_text_is_still_reported(recognizer):
    result = recognizer.verify(audio_of("seven"), "seven children were playing in the garden behind the school")
    assert (result.confidence, result.heard, result.answer) == (0, "seven", None)
    assert 0 < result.start < result.end


@pytest.mark.parametrize("command", ["align", "verify"])
def test_a_length_in_the_header_is_refused_before_any_sample_is_read(recog, tmp_path, monkeypatch, command):
    soundfile.write(tmp_path / "a.wav", np.zeros(3 * RATE), RATE)
    monkeypatch.setattr("recognizer.limits.TAKE_SECONDS", 2)
    monkeypatch.setattr("recognizer.audio.decoding._as_floats", None)
    status, _, err = recog(command, tmp_path / "a.wav", "--text", "seven two")
    assert (status, "longer than the limit" in err) == (1, True)


@pytest.mark.parametrize(
    ("said", "text", "accept", "answer"),
    [
        ("new message", "message", ["new message"], "new message"),
        ("twenty one", "20", [], None),
        ("april third", "April 3", [], "April 3"),
        ("star", "*", [], "*"),
    ],
)
def test_the_answer_covers_what_was_said(recognizer, said, text, accept, answer):
    result = recognizer.verify(spoken(said, 0.05)[0], text, accept=accept)
    assert (result.answer, result.corrected) == (answer, False)


def test_an_answer_of_several_words_may_be_followed_by_other_speech(recognizer):
    first = spoken("new message", 0.05)[0]
    result = recognizer.verify(np.concatenate([first, spoken("golf", 0)[0], first]), "new message")
    assert (result.answer, result.end < len(first) / RATE, result.corrected) == ("new message", True, False)


def test_a_researchers_columns_are_not_misread(recog, tmp_path):
    rows = f',audio,target,accept,onset\n0,{audio_of("hotel")},hotel,N/A,0.35\n1,{audio_of("one")},two,"1,250",n/a\n'
    (tmp_path / "t.csv").write_text(rows)
    table = csv.DictReader(io.StringIO(recog("verify", tmp_path / "t.csv", "--format", "csv", "-j", 1).out))
    assert [(row["column_1"], row["correct"], row["onset"]) for row in table] == [("0", "1", "0.35"), ("1", "0", "n/a")]

"""`verify`, `pronounce`, and `align` on wrong and long transcripts."""

import json

import numpy as np
import pytest
import soundfile
from helpers import VOCABULARY, audio_of, dictation

from recognizer import Recognizer
from recognizer.audio import RATE


@pytest.mark.slow
def test_verify_names_the_sound_that_was_off(recog, tmp_path):
    rows = [("tick", "tick"), ("tick", "pick"), ("two", "seventeen"), ("seven", "7"), ("missing", "one")]
    (tmp_path / "m.tsv").write_text("audio\ttext\n" + "".join(f"{audio_of(a)}\t{text}\n" for a, text in rows))
    status, out, _ = recog("verify", tmp_path / "m.tsv", "--format", "jsonl", "-j", 1, "--plot", tmp_path / "p.png")
    right, near, far, number, missing = map(json.loads, out.splitlines())
    assert list(right)[:7] == ["audio", "text", "confidence", "heard", "start", "end", "phones"]
    assert min(right["confidence"], number["confidence"]) > 0.5 > 0.1 > max(near["confidence"], far["confidence"])
    assert [row["heard"] for row in (right, near, number)] == ["tick", "tick", "7"]
    assert [(phone["phone"], phone["heard"]) for phone in near["phones"]] == [("P", "T"), ("IH", "IH"), ("K", "K")]
    assert near["phones"][0]["confidence"] < 0.5 < near["phones"][2]["confidence"]
    assert (status, "cannot read" in missing["error"], (tmp_path / "p.png").exists()) == (1, True, True)


def test_verify_finds_a_word_among_others_and_checks_a_sentence():
    recognizer, (samples, middles) = Recognizer.load(vocabulary=["yes"]), dictation(["friday", "seven", "hello"])
    found = recognizer.verify(samples, "seven")
    assert found.confidence > 0.5 and middles[0] < found.start < middles[1] < found.end < middles[2]
    wrong = recognizer.verify(samples, "friday heaven hello")
    assert (wrong.heard, wrong.confidence < 0.5) == ("friday seven hello", True)
    silent = recognizer.verify(np.zeros(RATE), "seven")
    assert (silent.confidence, silent.heard, silent.start) == (0.0, "", None)


def test_pronounce_prints_lines_that_can_be_passed_back(recog, tmp_path):
    status, out, _ = recog("pronounce", "seven", "zorp", "1,000")
    assert (status, out.splitlines()[:2]) == (0, ["seven\tS EH1 V AH0 N", "zorp\tZ AO1 R P\t# guessed"])
    (tmp_path / "mine").write_text(out)
    again = recog("pronounce", "seven", "zorp", "1,000", "--no-guess", "--lexicon", tmp_path / "mine")
    assert again.out == out.replace("\t# guessed", "")
    status, _, err = recog("pronounce", "привет")
    assert (status, "another script" in err) == (1, True)


def test_align_warns_only_of_a_wrong_transcript(recog):
    assert "fits the speech badly" in recog("align", audio_of("two"), "--text", "seventeen").err
    status, out, err = recog("align", audio_of("seventeen"), "--text", "17")
    assert (status, out.split()[-1], "badly" in err) == (0, "17", False)


@pytest.mark.slow
def test_align_takes_a_long_recording_with_an_introduction(recog, tmp_path):
    words = [word for word in VOCABULARY if len(word) > 4][:70]
    samples, middles = dictation(words, pause=0.2)
    assert len(samples) > 60 * RATE
    soundfile.write(tmp_path / "long.wav", samples, RATE)
    status, out, _ = recog("align", tmp_path / "long.wav", "--text", " ".join(words[5:]))
    rows = [line.split() for line in out.splitlines()]
    assert (status, [row[4] for row in rows]) == (0, words[5:])
    assert all(float(row[2]) < middle < float(row[2]) + float(row[3]) for row, middle in zip(rows, middles[5:]))


def test_verify_starts_a_word_where_decode_does():
    words = ["time", "tick", "pound", "kilo", "seven"]
    recognizer = Recognizer.load(vocabulary=words)
    for word in words:
        sound = dictation([word])[0]
        assert abs(recognizer.verify(sound, word).start - recognizer.decode(sound).words[0].start) <= 0.021, word


@pytest.mark.slow
def test_dollar_signs_in_a_picture_stay_text(recog, tmp_path):
    soundfile.write(tmp_path / "a.wav", dictation(["five", "dollars", "fifty", "percent", "ten", "dollars"])[0], RATE)
    assert recog("verify", tmp_path / "a.wav", "--text", "$5, 50%, $10", "--plot", tmp_path / "a.png").status == 0
    assert (tmp_path / "a.png").exists()

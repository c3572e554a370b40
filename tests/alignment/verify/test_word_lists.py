import json

import numpy as np
import pytest
import soundfile
from helpers import dictation, samples_of

from recognizer.audio import RATE

pytestmark = pytest.mark.slow


def verify(recog, folder, samples, listed, *options):
    soundfile.write(folder / "take.wav", samples, RATE)
    (folder / "take.txt").write_text("\n".join(listed), encoding="utf-8")
    status, out, _ = recog("verify", folder / "take.wav", "--format", "jsonl", *options)
    assert status == 0
    return [json.loads(line) for line in out.splitlines()]


def test_a_take_gives_a_row_for_each_item(recog, tmp_path):
    samples, middles = dictation(["friday", "sip", "golf", "seven", "tick", "forty", "two", "hotel"])
    listed = ["Friday", "ship", "golf", "banana", "seven", "/T IH K/", "42", "window"]
    rows = verify(recog, tmp_path, samples, listed, "--list")
    assert [(row["list_position"], row["text"]) for row in rows] == list(enumerate(listed, 1))
    assert [row["verdict"] for row in rows] == ["right", "wrong", "right", "skipped", *["right"] * 3, "wrong"]
    assert (rows[1]["heard"], rows[1]["differences"], rows[7]["heard"]) == ("sip", "S for SH", "hotel")
    assert (rows[3]["start"], rows[3]["phones_right"], rows[3]["phones_expected"]) == (None, 0, 6)
    assert rows[6]["start"] < middles[5] < middles[6] < rows[6]["end"] < rows[7]["start"]


@pytest.mark.parametrize(("rule", "verdict"), [("any", "right"), ("first", "wrong")])
def test_a_false_start_belongs_to_its_item(recog, tmp_path, rule, verdict):
    samples = np.concatenate([dictation(words)[0] for words in (["friday"], ["golf", "hotel"], ["seven"])])
    rows = verify(recog, tmp_path, samples, ["friday", "hotel", "seven"], "--response", rule)
    assert [row["verdict"] for row in rows] == ["right", verdict, "right"]
    assert [response["text"] for response in rows[1]["responses"]] == ["golf", "hotel"]


def test_faint_prompts_answer_no_item(recog, tmp_path):
    parts = []
    for prompt, responses in (("friday", ["friday"]), ("seven", []), ("golf", ["golf"]), ("hotel", ["zero"])):
        parts += [0.06 * samples_of(prompt), dictation(responses, pause=0.6)[0]]
    rows = verify(recog, tmp_path, np.concatenate(parts), ["friday", "seven", "golf", "hotel"])
    assert [row["verdict"] for row in rows] == ["right", "skipped", "right", "wrong"]


def test_a_silent_take_has_every_item_skipped(recog, tmp_path):
    rows = verify(recog, tmp_path, np.zeros(RATE), ["/T IH K/", "/S IH P/"])
    assert [row["verdict"] for row in rows] == ["skipped", "skipped"]


def test_a_misread_word_that_is_like_its_neighbour_is_wrong_and_not_skipped(recog, tmp_path):
    rows = verify(recog, tmp_path, dictation(["monday", "sunday", "hotel"])[0], ["1. monday", "2. friday", "3. hotel"])
    assert [(row["text"], row["verdict"]) for row in rows] == [
        ("monday", "right"),
        ("friday", "wrong"),
        ("hotel", "right"),
    ]


def test_a_correction_belongs_to_the_item_that_it_sounds_like(recog, tmp_path):
    samples = np.concatenate([dictation(words)[0] for words in (["hotel", "sixteen"], ["sixty"])])
    rows = verify(recog, tmp_path, samples, ["hotel", "sixty"], "--response", "last")
    assert [(row["verdict"], row["corrected"]) for row in rows] == [("right", False), ("right", True)]


def test_one_list_serves_a_table_or_a_folder_of_takes(recog, tmp_path):
    (tmp_path / "takes").mkdir()
    soundfile.write(tmp_path / "takes/ann.wav", dictation(["golf", "hotel"])[0], RATE)
    (tmp_path / "list.txt").write_text("golf\nhotel\n")
    (tmp_path / "class.csv").write_text("audio,text\ntakes/ann.wav,list.txt\n")
    for arguments in ([tmp_path / "class.csv"], [tmp_path / "takes", "--text", tmp_path / "list.txt"]):
        lines = recog("verify", *arguments).out.splitlines()
        assert [line.split("\t")[1:3] for line in lines] == [["golf", "right"], ["hotel", "right"]]

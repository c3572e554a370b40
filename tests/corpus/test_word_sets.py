"""Corpora of single words, laid out as they are downloaded."""

import shutil

import numpy as np
import pytest
import soundfile
from helpers import audio_of

from recognizer import InputError, limits
from recognizer.corpus import read_corpus

WORDS = ["one", "two", "three", "seven"]


def write(folder, files):
    """A value is a word's recording for an audio file, and otherwise the text."""
    for name, value in files.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        if name.endswith((".tsv", ".csv", ".txt")):
            (folder / name).write_text(value, encoding="utf-8")
        else:
            shutil.copy(audio_of(value), folder / name)


def rows(location):
    return [(each.audio.name, each.text, each.speaker, each.audio.exists()) for each in read_corpus(location)]


@pytest.mark.parametrize(("audio", "splits"), [("en", "en"), ("audio/en", "splits/en")])
def test_multilingual_spoken_words(tmp_path, audio, splits):
    table = "LINK,WORD,VALID,SPEAKER,GENDER\none/a.opus,one,True,x,MALE\ntwo/b.opus,two,False,y,\n"
    write(tmp_path, {f"{audio}/clips/one/a.opus": "one", f"{audio}/clips/two/b.opus": "two"})
    assert [each[1] for each in rows(tmp_path / audio)] == ["one", "two"]
    write(tmp_path, {f"{splits}/en_train.csv": table, f"{splits}/en_test.csv": table.replace("False", "True")})
    assert rows(tmp_path / splits / "en_train.csv") == [("a.opus", "one", "x", True)]
    if audio == splits:
        assert rows(tmp_path) == rows(tmp_path / "en") == [("a.opus", "one", "x", True)]


def test_speech_commands_with_its_lists_and_noise(tmp_path, recog):
    files = {f"{word}/{who}_nohash_0.wav": word for word in WORDS for who in ("aa", "bb")}
    write(tmp_path, files | {"testing_list.txt": "one/bb_nohash_0.wav\n", "_background_noise_/README.txt": ""})
    soundfile.write(tmp_path / "_background_noise_/white.wav", np.random.default_rng(0).normal(0, 0.05, 16000), 16000)
    status, out, err = recog("check", tmp_path)
    assert (status, "7 of 7 recordings" in out, "held-out clips, which are left out: 1" in err) == (0, True, True)
    assert rows(tmp_path / "testing_list.txt") == [("bb_nohash_0.wav", "one", "bb", True)]


def test_lingua_libre_has_the_words_in_the_files_names(tmp_path):
    write(tmp_path, {"Q21-fra-French/Mary/e\u0301te\u0301.ogg": "one", "Q21-fra-French/Bob/à peine.ogg": "two"})
    assert [each[1:3] for each in rows(tmp_path / "Q21-fra-French")] == [("à peine", "Bob"), ("été", "Mary")]
    assert [each[1:3] for each in rows(tmp_path / "Q21-fra-French/Mary")] == [("été", "Mary")]
    write(tmp_path, {"commons/LL-Q1860 (eng)-Mary-x-ray.wav": "one"})
    assert [each[1:3] for each in rows(tmp_path / "commons")] == [("x-ray", "Mary")]


def test_a_hyphen_in_a_lingua_libre_speakers_name_is_not_guessed(tmp_path):
    write(tmp_path, {"a/LL-Q150 (fra)-Jean-Luc (Jlb)-chat.wav": "one", "b/LL-Q150 (fra)-Jean-Luc-chat.wav": "one"})
    assert [row[1:3] for row in rows(tmp_path / "a")] == [("chat", "Jean-Luc (Jlb)")]
    with pytest.raises(InputError, match="may be 'Jean' or 'Jean-Luc'"):
        read_corpus(tmp_path / "b")


def test_shtooka(tmp_path):
    index = "[GLOBAL]\nSWAC_SPEAK_NAME=Ann\n\n[eng-1a.flac]\nSWAC_TEXT=to be\nSWAC_ALPHAIDX=be\n"
    write(tmp_path, {"flac/index.tags.txt": index, "flac/eng-1a.flac": "one"})
    assert rows(tmp_path) == rows(tmp_path / "flac/index.tags.txt") == [("eng-1a.flac", "to be", "Ann", True)]


def test_common_voices_spontaneous_speech(tmp_path):
    table = "client_id\taudio_id\taudio_file\tduration_ms\tprompt_id\tprompt\ttranscription\tvotes\n"
    table += "x\t1\ta.mp3\t900\t4\tHow many?\tOne.\t1\ny\t2\tb.mp3\t900\t4\tHow many?\t\t0\n"
    write(tmp_path, {"ss-corpus-en.tsv": table, "audios/a.mp3": "one", "audios/b.mp3": "two"})
    assert rows(tmp_path) == [("a.mp3", "One.", "x", True)]


def test_a_manifest_may_be_larger_than_other_text(tmp_path, monkeypatch):
    write(tmp_path, {"train.tsv": "path\tsentence\n" + "a.mp3\tone\n" * 30})
    monkeypatch.setattr(limits, "ENTRIES", 10)
    assert len(read_corpus(tmp_path / "train.tsv")) == 30
    monkeypatch.setattr(limits, "MANIFEST_BYTES", 100)
    with pytest.raises(InputError, match="limit of 100 bytes"):
        read_corpus(tmp_path / "train.tsv")


@pytest.mark.parametrize("command", ["check", "adapt", "train"])
def test_speakers_names_are_not_taken_for_words(tmp_path, recog, command):
    write(tmp_path / "c", {f"{who}/{n}.flac": word for who in ("Mary", "Robert") for n, word in enumerate(WORDS)})
    status, _, err = recog(command, tmp_path / "c", *([] if command == "check" else ["-o", tmp_path / "m.recog"]))
    assert (status, "do not fit the names of their folders (Mary, Robert)" in err) == (2, True)
    assert not (tmp_path / "m.recog").exists()

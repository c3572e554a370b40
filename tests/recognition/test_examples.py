"""Taught words. The takes are the example recordings, and the tests are those at another pace and pitch."""

import functools
import itertools
import json
import os
import pickle
import shutil

import numpy as np
import pytest
import soundfile
import soxr
from helpers import audio_of, samples_of, spoken

from recognizer import ConfigError, InputError, ModelError, Recognizer, evaluate
from recognizer.recognition import teaching
from recognizer.search.warping import Examples, warp

TAKES = {"Свет": "november", "灯": "tango", "a/b: C?": "password", "Yes": "zulu"}


def again(text, pause=0.6):
    return soxr.resample(spoken(text, pause)[0], 16000, 15000)


@pytest.fixture
def folder(tmp_path):
    for label, word in TAKES.items():
        (place := tmp_path / "takes" / teaching.folder_name(label)).mkdir(parents=True)
        shutil.copy(audio_of(word), place / "1.flac")
    return tmp_path / "takes"


@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (4, 3), (5, 5)])
def test_warping_finds_the_cheapest_of_all_paths(shape):
    cosines = np.random.default_rng(0).uniform(-1, 1, shape).astype(np.float32)

    @functools.cache
    def costs(row, column):
        if min(row, column) < 0:
            return [0.0] if row == column else []
        steps = ((1, 1, 2), (1, 0, 1), (0, 1, 1))
        return [c + weight * (1 - cosines[row, column]) for a, b, weight in steps for c in costs(row - a, column - b)]

    assert warp(cosines) == pytest.approx(min(costs(shape[0] - 1, shape[1] - 1)) / sum(shape), abs=1e-5)


def test_among_a_thousand_examples_only_a_few_are_warped_and_the_nearest_is_one():
    random = np.random.default_rng(0)
    steps = [
        each / np.linalg.norm(each, axis=1, keepdims=True) for each in random.standard_normal((1000, 8, 24), np.float32)
    ]
    costs = Examples([(str(number), each) for number, each in enumerate(steps)]).costs(steps[617].repeat(2, axis=0))
    assert (min(costs, key=costs.get), len(costs)) == ("617", 100)


def test_labels_come_back_as_written_with_times_and_confidence(folder):
    recognizer = Recognizer.load(examples=folder)
    words = recognizer.decode(again("november tango password zulu"), reject=True).words
    assert [each.word for each in words] == list(TAKES)
    assert all(0.3 < each.end - each.start < 1.1 and each.confidence > 0.6 for each in words)
    assert all(first.end < second.start for first, second in itertools.pairwise(words))
    assert recognizer.decode(samples_of("sixteen"), reject=True).text == "<unk>"
    assert evaluate(recognizer, manifest_of(folder)).correct == 100


def manifest_of(folder):
    rows = "".join(f"{audio_of(word)}\t{label}\n" for label, word in TAKES.items())
    (folder.parent / "test.tsv").write_text(f"audio\ttext\n{rows}")
    return folder.parent / "test.tsv"


def test_examples_compete_with_a_list_and_add_to_a_listed_word(folder):
    recognizer = Recognizer.load(examples=folder, vocabulary=["yes", "seven"], phrases=["new message"])
    heard = [recognizer.decode(again(text, 0.02)).text for text in ("tango", "seven", "zulu", "new message")]
    assert heard == ["灯", "seven", "yes", "new message"]


def test_a_word_is_added_or_forgotten_with_its_file_and_the_rest_is_cached(folder, monkeypatch):
    assert Recognizer.load(examples=folder).decode(again("tango")).text == "灯"
    with monkeypatch.context() as patch:
        patch.setattr(teaching, "_steps", None)
        assert Recognizer.load(examples=folder).decode(again("tango")).text == "灯"
    (folder / "灯/1.flac").unlink()
    assert Recognizer.load(examples=folder).decode(again("tango"), reject=True).text == "<unk>"


@pytest.mark.parametrize("pause", [0.02, 1.0])
def test_a_taught_word_may_be_the_wake_phrase(folder, pause):
    recognizer = Recognizer.load(examples=folder, vocabulary=["seven", "hotel"], wake="Свет")
    assert recognizer.decode(spoken("november seven", pause)[0]).text == "seven"
    assert recognizer.decode(spoken("hotel seven", 1.0)[0]).text == ""


def test_check_names_an_odd_take_and_two_words_that_sound_alike(folder, recog):
    assert recog("check", "--examples", folder).out == "4 of 4 examples can be used, for 4 labels\n"
    shutil.copy(audio_of("november"), folder / "Свет/2.flac")
    shutil.copy(audio_of("sixteen"), folder / "Свет/3.flac")
    shutil.copytree(folder / "灯", folder / "lamp")
    odd, alike = sorted(recog("check", "--examples", folder).out.splitlines()[1:], key=lambda line: "alike" in line)
    assert "3.flac is unlike the other takes of 'Свет'" in odd and "'lamp' and '灯' sound too alike" in alike


def test_a_taught_word_has_a_picture_and_no_phones(folder, recog, tmp_path):
    result = recog("decode", "--examples", folder, "--format", "jsonl", "--plot", tmp_path / "a.png", audio_of("zulu"))
    assert json.loads(result.out)["words"][0]["nbest"][0]["phones"] == "" and (tmp_path / "a.png").exists()


@pytest.mark.slow
def test_unusable_examples_get_a_plain_error(folder, trained):
    with pytest.raises(ModelError, match="need a model with a network"):
        Recognizer.load(trained("baseline"), examples=folder)
    (folder / "Yes/2.wav").write_bytes(b"no sound")
    with pytest.raises(InputError, match="2.wav"):
        Recognizer.load(examples=folder)


def test_adapt_points_to_examples_when_recordings_do_not_fit_their_spellings(recog, tmp_path):
    pairs = zip(("november", "tango", "password", "zulu"), ("cheese", "fish", "money", "basket"))
    (tmp_path / "a.tsv").write_text("audio\ttext\n" + "".join(f"{audio_of(said)}\t{text}\n" for said, text in pairs))
    assert "--examples" in recog("adapt", tmp_path / "a.tsv", "-o", tmp_path / "m.recog").err


def test_takes_of_one_size_and_date_that_are_swapped_take_their_new_labels(tmp_path):
    for label, word in (("hotel", "seven"), ("seven", "hotel")):
        (tmp_path / label).mkdir()
        soundfile.write(tmp_path / label / "1.wav", np.pad(samples_of(word), (0, 16000))[:16000], 16000)
        os.utime(tmp_path / label / "1.wav", (0, 0))
    assert Recognizer.load(examples=tmp_path).decode(audio_of("seven")).text == "hotel"
    for old, new in (("hotel", "x"), ("seven", "hotel"), ("x", "seven")):
        (tmp_path / old).rename(tmp_path / new)
    assert Recognizer.load(examples=tmp_path).decode(audio_of("seven")).text == "seven"


def test_a_note_beside_the_takes_changes_no_label(folder):
    (folder / "Yes/notes.txt").write_text("recorded in the kitchen")
    assert Recognizer.load(examples=folder).decode(audio_of("password")).text == "a/b: C?"


@pytest.mark.parametrize(("form", "expected"), [("ctm", " a\\nb\\x1b "), ("trn", "a\\nb\\x1b (seven)")])
def test_a_labels_control_characters_are_spelled_out(recog, tmp_path, form, expected):
    (place := tmp_path / teaching.folder_name("a\nb\x1b")).mkdir()
    shutil.copy(audio_of("seven"), place)
    (line,) = recog("decode", "--examples", tmp_path, "--format", form, audio_of("seven")).out.splitlines()
    assert expected in line


def test_an_n_gram_needs_a_list_beside_the_examples(folder, tmp_path):
    (tmp_path / "notes.txt").write_text("The seven hotel is here.")
    with pytest.raises(ConfigError, match="--lm FILE ranks the words of a list"):
        Recognizer.load(examples=folder, lm=tmp_path / "notes.txt")


def test_a_pickled_recognizer_does_not_read_its_files_again(folder, tmp_path):
    (tmp_path / "words.txt").write_text("seven\nnew york\n")
    stored = pickle.dumps(Recognizer.load(vocabulary=tmp_path / "words.txt", examples=folder, wake="hotel"))
    (tmp_path / "words.txt").write_text("golf\n")
    shutil.rmtree(folder)
    assert pickle.loads(stored).decode(spoken("hotel seven hotel zulu", 0.6)[0]).text == "seven Yes"

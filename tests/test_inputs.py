"""No output replaces an input, whatever its name."""

import os
import shutil

import pytest
from helpers import EXAMPLES, ROOT, audio_of

import recognizer
from recognizer import OutputError
from recognizer.files import check_writable, write_text
from recognizer.inputs import noting_inputs
from recognizer.text import read_text

TINY = ROOT / "tests/models/format-1/gaussian.recog"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def kaldi(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    shutil.copy(audio_of("seven"), "data/sound.recog")
    shutil.copy(TINY, "tiny.recog")
    (tmp_path / "data/wav.scp").write_text("a data/sound.recog\n")
    (tmp_path / "data/text").write_text("a seven\n")
    (tmp_path / "lexicon.recog").write_text("zorb Z AO1 R B\n")
    (tmp_path / "config.recog").write_text("extends: baseline\n")
    (tmp_path / "words.html").write_text("seven\n")
    os.link("data/text", "linked.recog")
    os.symlink("data/text", "pointer.recog")
    shutil.copy(audio_of("seven"), "sound.png")
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "train data -o data/text",
        "train data -o linked.recog",
        "train data -o pointer.recog",
        "train data -o data/../data/sound.recog",
        "train data --lexicon lexicon.recog -o lexicon.recog",
        "train data -c config.recog -o config.recog",
        "adapt data -m tiny.recog -o tiny.recog",
        "adapt data -m tiny.recog -o linked.recog",
        "eval data -m tiny.recog --vocab words.html --report words.html",
        "decode sound.png --plot sound.png",
        "align sound.png --text seven --plot sound.png",
        "verify sound.png --text seven --plot sound.png",
    ],
)
def test_a_command_does_not_write_over_what_it_reads(recog, kaldi, command):
    before = contents(kaldi)
    status, _, err = recog(*command.split(), "--jobs", 1)
    assert (status, "not replaced" in err) == (2, True)
    assert contents(kaldi) == before


@pytest.mark.parametrize("other_transcript", ["a.txt", None])
def test_align_keeps_the_textgrid_beside_a_recording(recog, tmp_path, other_transcript):
    if other_transcript:
        (tmp_path / other_transcript).write_text("seven")
    shutil.copy(audio_of("seven"), tmp_path / "a.flac")
    grid = 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n0\n0.7\n<exists>\n1\n'
    (tmp_path / "a.TextGrid").write_text(grid + '"IntervalTier"\n"ann"\n0\n0.7\n1\n0\n0.7\n"Seven!"\n')
    before = contents(tmp_path)
    status, _, err = recog("align", tmp_path, "-o", tmp_path)
    assert (status, "this command reads it" in err) == (2, True)
    assert contents(tmp_path) == before


def test_the_python_calls_are_guarded_and_forget_what_earlier_ones_read(kaldi):
    with pytest.raises(OutputError, match="reads it, as data/text"):
        recognizer.train("data", "linked.recog", config="baseline")
    recognizer.Recognizer.load("tiny.recog", vocabulary=["a"])
    recognizer.train(EXAMPLES / "test.tsv", "tiny.recog", config="baseline", settings="iterations=1")
    assert (kaldi / "tiny.recog").read_bytes() != TINY.read_bytes()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_permissions(tmp_path, mode):
    (tmp_path / "r.html").write_text("old")
    (tmp_path / "r.html").chmod(mode)
    write_text(tmp_path / "r.html", "new")
    assert ((tmp_path / "r.html").read_text(), (tmp_path / "r.html").stat().st_mode & 0o777) == ("new", mode)


def test_what_a_killed_run_left_is_cleared_and_nothing_else(tmp_path):
    others = [".m[1].recog.notes.part", ".other.recog.0123abcd.part", "m[1].recog.part"]
    for name in [".m[1].recog.0123abcd.part", ".m[1].recog.resume.ffff0000.part", *others]:
        (tmp_path / name).write_text("x")
    check_writable(tmp_path / "m[1].recog", ".recog", b"PK")
    assert sorted(os.listdir(tmp_path)) == others


def test_a_change_shows_in_a_file_that_was_read_and_in_one_that_was_missing(tmp_path):
    (tmp_path / "a").write_text("one")
    with noting_inputs() as missing, pytest.raises(recognizer.InputError):
        read_text(tmp_path / "b")
    with noting_inputs() as read:
        read_text(tmp_path / "a")
    assert not (read.have_changed() or missing.have_changed())
    (tmp_path / "a").write_text("three")
    (tmp_path / "b").write_text("two")
    assert read.have_changed() and missing.have_changed()

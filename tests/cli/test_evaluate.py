import re
import shutil

import pytest
from helpers import ROOT, audio_of

WORDS = ("--words", "seven,eleven,two", "-j1")


@pytest.fixture
def corpus(tmp_path):
    """A manifest with absolute paths, in which "seven" is labelled "two"."""
    folder = tmp_path / "private-folder/visit/1"
    folder.mkdir(parents=True)
    shutil.copy(audio_of("seven"), folder / "a.flac")
    (folder / "dev.tsv").write_text(f"audio\ttext\n{folder}/a.flac\ttwo\n{audio_of('two')}\ttwo\n")
    return folder / "dev.tsv"


def text_of(page):
    without_clips = re.sub(r'base64,[^"]*', "", page.read_text())
    return without_clips.replace("\n", "")


@pytest.mark.parametrize(
    ("flags", "note"),
    [
        ((), "Word prior: none, so all words are equally likely (--lm none)."),
        (("--lm", "unigram"), "Word prior: general English frequencies (--lm unigram)."),
        (("--format", "markdown"), "Word prior: none"),
    ],
)
def test_the_word_prior_is_stated_under_the_table(recog, corpus, flags, note):
    assert note in recog("eval", *WORDS, *flags, corpus).out.split("\n\n")[1]


def test_the_tsv_has_its_columns_in_their_natural_order(recog, corpus):
    headings, row = (line.split("\t") for line in recog("eval", *WORDS, "--format", "tsv", corpus).out.splitlines())
    assert " ".join(headings) == (
        "model set words correct interval_low interval_high exact understood rank margin in_list "
        "substitutions deletions insertions word_error false_accepts false_rejects false_alarms_an_hour "
        "calibration_error ms_a_word right wrong refused force_include reject"
    )
    assert row[:4] == ["bundled", "dev", "2", "50.0"]


def test_the_report_says_what_was_tested_and_where_each_error_is(recog, corpus, tmp_path):
    recog("eval", *WORDS, "--lm", "unigram", "--force-include", "--report", tmp_path / "r.html", corpus)
    page = text_of(tmp_path / "r.html")
    for part in (
        "bundled",
        "3 words: seven,eleven,two",
        "general English",
        "--lm unigram --force-include",
        "mean place",
    ):
        assert part in page
    assert re.search(r"<td>two</td><td>seven</td>.*?<td>(0\.9\d|1\.00)</td>.*?<td>1/a.flac</td>", page)


def test_the_report_holds_no_absolute_path(recog, corpus, tmp_path):
    folder = corpus.parent
    (folder / "words.txt").write_text("seven\ntwo\n")
    (folder / "lexicon.txt").write_text("two T UW1\n")
    (folder / "prose.txt").write_text("two seven two\n")
    with corpus.open("a") as manifest:
        manifest.write(f"{folder}/missing.flac\tseven\n")
    model = ROOT / "recognizer/data/english.recog"
    files = "--vocab", folder / "words.txt", "--lexicon", folder / "lexicon.txt", "--lm", folder / "prose.txt"
    outcome = recog("eval", "-j1", "-m", model, "-m", model, *files, "--report", tmp_path / "r.html", corpus, corpus)
    assert outcome.status == 1
    page = text_of(tmp_path / "r.html")
    assert "--vocab words.txt --lexicon lexicon.txt --lm prose.txt" in page
    assert "1/missing.flac" in page
    assert "private-folder" not in page
    assert str(ROOT) not in page
    assert not re.search(r"""[\s>"'=]/\w""", page)

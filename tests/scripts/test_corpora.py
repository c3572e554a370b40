"""Making corpora, from a repository that the test sets up in GitHub's place."""

import shutil
import subprocess

import click
import numpy as np
import pytest
import soundfile
from helpers import CORPORA, audio_of, needs_corpora

from scripts.corpora import listed
from scripts.corpora.build import build, chosen_sets
from scripts.corpora.repositories import LISTS, Sources, read_table

HEADER = "audio\tsource\tversion\tpath\tstart\tcredit\n"


@pytest.fixture
def lists(tmp_path, monkeypatch):
    repository, folder = tmp_path / "hub/some/words", tmp_path / "lists"
    repository.mkdir(parents=True)
    samples = soundfile.read(audio_of("seven"))[0].repeat(2)
    soundfile.write(repository / "seven.wav", np.column_stack([samples, samples]), 32000)
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", "One word"]):
        subprocess.run([*git, *arguments], check=True)
    commit = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
    subprocess.run([*git, "rm", "-q", "seven.wav"], check=True)
    subprocess.run([*git, "commit", "-qm", "The pinned commit is not the newest"], check=True)
    for key, value in {
        "COUNT": "1",
        "KEY_0": f"url.file://{tmp_path}/hub/.insteadOf",
        "VALUE_0": "https://github.com/",
    }.items():
        monkeypatch.setenv(f"GIT_CONFIG_{key}", value)
    origins = {"good": "some/words\t\tseven.wav", "gone": "no/more\t\ta.wav", "lacking": "some/words\t\teight.wav"}
    for name, origin in (origins | {"packaged": "debian:sounds\t1\ta.gsm"}).items():
        (folder / name).mkdir(parents=True)
        (folder / name / "origins.tsv").write_text(f"{HEADER}audio/a.flac\t{origin}\t\t\n")
        (folder / name / "dev.tsv").write_text("audio\ttext\naudio/a.flac\tseven\n")
    (folder / "repositories.tsv").write_text(f"source\tcommit\nsome/words\t{commit}\nno/more\t{commit}\n")
    return folder


def test_a_set_is_downloaded_converted_and_mended(lists, tmp_path, recog):
    def make():
        build(["good"], tmp_path / "out", Sources(tmp_path / "downloads", lists=lists))

    make()
    made = tmp_path / "out/good/audio/a.flac"
    assert (soundfile.info(made).samplerate, soundfile.info(made).channels) == (16000, 1)
    assert recog("decode", made).out == "seven\n"
    whole = made.read_bytes()
    shutil.rmtree(tmp_path / "hub")
    made.write_bytes(b"damaged")
    make()
    assert made.read_bytes() == whole
    shutil.rmtree(tmp_path / "downloads")
    make()  # a whole set needs no source


def test_a_source_that_has_gone_is_named_and_the_rest_is_made(lists, tmp_path, capsys):
    with pytest.raises(click.ClickException, match="not made: gone, lacking"):
        build(["gone", "lacking", "good"], tmp_path / "out", Sources(tmp_path / "downloads", lists=lists))
    said = capsys.readouterr().err
    assert "https://github.com/no/more has gone" in said and "some/words lacks eight.wav" in said
    assert [path.parent.name for path in tmp_path.glob("out/*/dev.tsv")] == ["good"]


def test_local_clones_take_the_place_of_downloads(lists, tmp_path):
    (tmp_path / "clones").mkdir()
    (tmp_path / "hub/some/words").rename(tmp_path / "clones/some+words")
    build(["good"], tmp_path / "out", Sources(tmp_path / "downloads", tmp_path / "clones", lists))
    assert (tmp_path / "out/good/dev.tsv").exists() and not (tmp_path / "downloads").exists()


def test_a_debian_source_is_skipped_on_other_systems(lists, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    build(["packaged"], tmp_path / "out", Sources(tmp_path / "downloads", lists=lists))
    assert "packaged: skipped: Debian's package sounds needs the program apt-get" in capsys.readouterr().err


def test_sets_are_chosen_by_name_or_by_folder():
    assert chosen_sets(["taught", "words"]) == ["taught/arabic", "taught/mandarin", "words"]
    with pytest.raises(click.UsageError, match="no set 'word'"):
        chosen_sets(["word"])


@pytest.mark.parametrize("name", listed.names(LISTS))
def test_every_listed_file_has_a_pinned_source(name):
    commits, origins = Sources(LISTS).commits, read_table(LISTS / name / "origins.tsv")
    assert all(
        row["source"].startswith("debian:") or commits[row["source"]].startswith(row["version"]) for row in origins
    )
    named = {row["audio"] for path in (LISTS / name).glob("*.tsv") for row in read_table(path)}
    assert named == {row["audio"] for row in origins}


@needs_corpora
def test_the_lists_are_those_of_the_corpora_that_the_tests_use():
    for path in LISTS.glob("words/*.tsv"):
        assert path.read_bytes() == (CORPORA / "words" / path.name).read_bytes()

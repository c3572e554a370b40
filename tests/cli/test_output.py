"""Output as its readers need it: sclite, Praat, a terminal, a browser."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from helpers import ROOT, audio_of, dictation, samples_of
from praatio import textgrid

WORDS = ("--words", "seven,eleven,two")


def shell(line, **environment):
    """Run a line in which `recog` is a process of its own."""
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    script = f'recog() {{ "{sys.executable}" -m recognizer "$@"; }}; {line}'
    return subprocess.run(["sh", "-c", script], capture_output=True, env=environment, encoding="utf-8")


def test_ctm_is_sorted_and_every_row_has_an_id(recog, tmp_path):
    for name in ("take-2", "take", "()"):
        shutil.copy(audio_of("two"), tmp_path / f"{name}.flac")
        (tmp_path / f"{name}.txt").write_text("two")
    for command in (("decode", *WORDS, "-m", "bundled"), ("align",)):
        rows = recog(*command, "--format", "ctm", tmp_path).out.splitlines()
        assert [row.split(" ")[0] for row in rows] == ["audio", "take", "take-2"]


def test_a_textgrid_spans_its_recording_and_no_row_vanishes(recog, tmp_path):
    samples, middles = dictation(["seven", "two"], pause=1)
    soundfile.write(tmp_path / "a.wav", samples, 16000)
    rows = "a.wav,0.5,2.2,seven\na.wav,2.3,4,two\na.wav,0.5,2.2,Seven.\na.wav,2.3,4,eleven\n"
    (tmp_path / "m.csv").write_text("audio,start,end,text\n" + rows)
    status, _, err = recog("align", tmp_path / "m.csv", "-o", tmp_path)
    assert status == 1
    assert re.fullmatch(r".*m.csv:5: not aligned, as .*m.csv:3 gives other words.*\n", err)
    grid = textgrid.openTextgrid(tmp_path / "a.TextGrid", False)
    assert grid.maxTimestamp == len(samples) / 16000
    for (start, end, label), middle, word in zip(grid.tiers[0].entries, middles, ["seven", "two"], strict=True):
        assert (start < middle < end, label) == (True, word)


def test_channels_are_aligned_apart(recog, tmp_path):
    channels = [np.pad(samples_of(word), (0, 16000))[:16000] for word in ("seven", "two")]
    soundfile.write(tmp_path / "a.wav", np.stack(channels, 1), 16000)
    for name, text in {"wav.scp": "r a.wav", "segments": "u r 0 1 1\nv r 0 1 0", "text": "u two\nv seven"}.items():
        (tmp_path / name).write_text(text)
    assert [row.split()[1::3] for row in recog("align", tmp_path).out.splitlines()] == [["1", "seven"], ["2", "two"]]
    assert "100.0" in recog("eval", *WORDS, tmp_path, "--format", "tsv").out.splitlines()[1].split("\t")[3]


@pytest.mark.slow
def test_closed_streams_and_narrow_consoles(tmp_path):
    closed = shell("recog prompts >&-")
    assert (closed.returncode, closed.stderr) == (2, "recog: error: cannot write the results: Bad file descriptor\n")
    (tmp_path / "c.yaml").write_text("extends: səvən")
    assert "'səvən'" in shell(f"recog configs {tmp_path}/c.yaml", PYTHONIOENCODING="cp1252").stderr
    unheard = shell(f"recog decode --words seven,two - {audio_of('seven')} <&- 2>&-")
    assert (unheard.returncode, unheard.stdout.split()[-1]) == (1, "seven")


@pytest.mark.slow
def test_a_failed_run_prints_only_its_own_lines(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.ones(2000), 44100)
    (tmp_path / "a.txt").write_text("seven")
    lines = shell(f"recog train -c baseline {tmp_path} -o {tmp_path}/m").stderr.splitlines()
    assert {line.split()[0] for line in lines} == {"recog:"}


@pytest.fixture
def three_sets(tmp_path):
    for name in "abc":
        (tmp_path / name).mkdir()
        (tmp_path / name / "dev.tsv").write_text(f"audio\ttext\n{audio_of('seven')}\ttwo\n{audio_of('two')}\ttwo\n")
    return sorted(tmp_path.glob("*/dev.tsv"))


@pytest.mark.parametrize("columns", [60, 80, 400])
def test_the_table_fits_the_terminal_and_loses_no_figure(recog, three_sets, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    out = recog("eval", *WORDS, "--reject", "--errors", "-m", "bundled", *three_sets).out
    assert max(map(len, out.splitlines())) <= columns
    assert re.search(r"(?<!/)b/dev \(2 words\)", out)
    figures = [cell for line in out.splitlines() if line.strip().startswith("bundled") for cell in line.split()[1:]]
    assert len([cell for cell in figures if cell != "|"]) == 3 * 13

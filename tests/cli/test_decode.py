import io
import json
import os
import re
import select
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from helpers import EXAMPLES, VOCABULARY, audio_of, dictation

VOCAB = ("--vocab", EXAMPLES / "vocab.txt")
RECOG = [sys.executable, "-m", "recognizer"]


def test_the_whole_lexicon_needs_no_options(recog):
    assert recog("decode", audio_of("tomorrow"))[:2] == (0, "tomorrow\n")


def test_jsonl_has_an_object_a_file_and_a_bad_file_stops_nothing(recog, tmp_path):
    (tmp_path / "bad.wav").write_text("this is not audio at all")
    soundfile.write(tmp_path / "quiet.wav", np.zeros(16000), 16000)
    files = [str(each) for each in (tmp_path / "bad.wav", audio_of("seven"), tmp_path / "quiet.wav")]
    status, out, err = recog("decode", *VOCAB, "--format", "jsonl", "--nbest", 2, "-j", 1, *files)
    bad, good, quiet = map(json.loads, out.splitlines())
    assert (status, list(bad), quiet) == (1, ["audio", "error"], {"audio": files[2], "text": "", "words": []})
    assert bad["error"].startswith("not an audio file")
    assert "bad.wav: not an audio file" in err
    (word,) = good["words"]
    assert (good["audio"], good["text"], list(word)) == (
        files[1],
        "seven",
        ["word", "start", "end", "confidence", "nbest"],
    )
    assert word["nbest"][0] == {"word": "seven", "phones": "S EH V AH N", "score": word["nbest"][0]["score"]}


@pytest.mark.slow
def test_jobs_do_not_change_the_output(recog):
    one, two = (recog("decode", *VOCAB, "--format", "jsonl", "-j", jobs, EXAMPLES / "audio") for jobs in (1, 2))
    assert one.out == two.out
    assert len(one.out.splitlines()) == len(VOCABULARY)


def test_standard_input_as_wav_or_raw(recog):
    samples, wav = (dictation(["seven", "hotel"])[0] * 30000).astype("<i2"), io.BytesIO()
    soundfile.write(wav, samples, 16000, format="WAV")
    assert recog("decode", *VOCAB, "-", stdin=wav.getvalue()).out == "seven\nhotel\n"
    assert recog("decode", *VOCAB, "--rate", 16000, "-", stdin=samples.tobytes()).out == "seven\nhotel\n"
    assert "give --rate" in recog("decode", *VOCAB, "-", stdin=samples.tobytes()).err


@pytest.mark.slow
def test_a_live_word_is_printed_before_the_stream_ends():
    command = [*RECOG, "decode", "--words", "seven,zero", "--rate", "16000", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write((dictation(["seven"], 0.5)[0] * 30000).astype("<i2").tobytes())
        process.stdin.flush()
        assert select.select([process.stdout], [], [], 120)[0]
        assert process.stdout.readline() == b"seven\n"


def test_tsv_keeps_a_name_from_being_a_formula(recog, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(audio_of("seven"), "=1+1.FLAC")
    header, row = (line.split("\t") for line in recog("decode", *VOCAB, "--format", "tsv", ".").out.splitlines())
    assert (len(row), row[:2]) == (len(header), ["'=1+1.FLAC", "seven"])


@pytest.mark.skipif(not shutil.which("sctk"), reason="needs sctk")
def test_sclite_accepts_ctm_and_trn_and_agrees_with_eval(recog, tmp_path):
    said = {"s_1": "seven monday zero friends golf", "s_2": "hotel april", "s_3": "golf"}
    spoken = {"s_1": "seven hotel monday zero friends", "s_2": "hotel dollars", "s_3": "golf"}
    for name in said:
        soundfile.write(tmp_path / f"{name}.wav", dictation(spoken[name].split())[0], 16000)
        (tmp_path / f"{name}.txt").write_text(said[name])
    ours = json.loads(recog("eval", *VOCAB, "--format", "json", tmp_path).out)["results"][0]
    for form, reference, line in (("trn", "trn", "{1} ({0})\n"), ("ctm", "stm", "{0} 1 s 0 99 {1}\n")):
        (tmp_path / "ref").write_text("".join(line.format(*each) for each in said.items()))
        (tmp_path / "hyp").write_text(recog("decode", *VOCAB, "--format", form, tmp_path).out)
        command = ["sctk", "sclite", "-r", "ref", reference, "-h", "hyp", form, "-i", "rm", "-o", "rsum", "stdout"]
        report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
        counts = list(map(int, re.findall(r"\d+", re.search(r"\| Sum .*", report)[0])))
        assert counts[3:6] == [ours["substitutions"], ours["deletions"], ours["insertions"]] == [1, 1, 1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-m", "missing.recog"], "missing.recog: cannot read"),
        (["--words", "a", "--vocab", "b"], "not both"),
        (["--words", "one", "--lm", "missing.arpa"], "missing.arpa: cannot read"),
        (["--nbest", "0"], "--nbest"),
        (["--plot", "a.doc"], "must end in .png"),
    ],
)
def test_wrong_usage_is_status_2(recog, arguments, cause):
    status, out, err = recog("decode", *arguments, audio_of("seven"))
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.slow
def test_a_closed_pipe_is_quiet():
    read, write = os.pipe()
    os.close(read)
    done = subprocess.run([*RECOG, "decode", *VOCAB, EXAMPLES / "audio"], stdout=write, stderr=subprocess.PIPE)
    os.close(write)
    assert [line for line in done.stderr.splitlines() if b"compiling" not in line] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "unwanted"), [(["--help"], "numpy"), (["decode", "--words", "one", str(audio_of("one"))], "librosa")]
)
def test_slow_libraries_are_not_imported(arguments, unwanted):
    code = f"import sys, recognizer.cli as c; assert c.run({arguments}) == 0; sys.exit({unwanted!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0

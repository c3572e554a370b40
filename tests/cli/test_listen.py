"""Live input: from a pipe, and through a real PortAudio from an ALSA device that plays a file."""

import ctypes.util
import json
import os
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import soxr
from helpers import dictation

from recognizer.language.lexicon.prompts import choose_prompts
from recognizer.models.model import Model

WORDS = ["monday", "seven", "hotel"]
LISTED = ["--words", "monday,seven,hotel,friday"]
needs_portaudio = pytest.mark.skipif(
    not (ctypes.util.find_library("portaudio") and ctypes.util.find_library("asound")), reason="needs PortAudio on ALSA"
)


def raw(words=WORDS, rate=16000, gain=1.0):
    samples = soxr.resample(dictation(words, pause=0.7)[0], 16000, rate)
    return (np.clip(samples * gain, -1, 1) * 32767).astype("<i2").tobytes()


def start(*arguments, environment=None):
    command = [sys.executable, "-m", "recognizer", *map(str, arguments)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, env=os.environ | (environment or {}), **pipes)


def microphone(folder, data):
    """Return the environment in which a microphone called virtual hears `data`, and then silence."""
    pytest.importorskip("sounddevice")
    (folder / "sound.raw").write_bytes(data + bytes(400_000))
    (folder / "alsa.conf").write_text(
        "<confdir:alsa.conf>\n"
        f'pcm.source {{ type file; slave.pcm {{ type null }}; file "/dev/null"; infile "{folder}/sound.raw" }}\n'
        "pcm.virtual { type plug; slave { pcm source; rate 44100; channels 1; format S16_LE } }\n"
    )
    return {"ALSA_CONFIG_PATH": str(folder / "alsa.conf")}


def test_each_word_is_a_line_of_json(recog):
    status, out, err = recog("listen", "-", "--rate", 16000, "--format", "jsonl", *LISTED, stdin=raw())
    assert (status, [json.loads(line)["word"] for line in out.splitlines()]) == (0, WORDS)
    assert list(json.loads(out.splitlines()[0])) == ["word", "start", "end", "confidence", "nbest"]
    assert "ready" in err
    assert "warning" not in err


@pytest.mark.parametrize(
    ("data", "rate", "warning"),
    [
        (bytes(200_000), 16000, "the input is silent"),
        (raw(gain=10), 16000, "the input is clipped"),
        (raw(rate=48000), 16000, "does not sound like speech at --rate 16000"),
        (raw(), 44100, "does not sound like speech at --rate 44100"),
    ],
    ids=["silent", "clipped", "too slow", "too fast"],
)
@pytest.mark.parametrize("command", ["listen", "decode"])
def test_bad_input_is_named_once(recog, command, data, rate, warning):
    assert recog(command, "-", "--rate", rate, *LISTED, stdin=data).err.count(warning) == 1


def test_a_missing_library_gets_a_plain_message(recog, monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    status, _, err = recog("listen")
    assert (status, "needs sounddevice" in err) == (2, True)


@pytest.mark.slow
def test_ctrl_c_prints_what_decode_has_heard():
    with start("decode", "-", "--rate", 16000, "--format", "jsonl", *LISTED) as process:
        process.stdin.write(raw() + bytes(200_000))  # more than a pipe holds, so the words have been read by now
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert json.loads(process.stdout.readline())["text"].split() == WORDS
        assert process.wait() == 130


@pytest.mark.slow
@needs_portaudio
def test_the_microphone_is_heard_until_ctrl_c(tmp_path):
    environment = microphone(tmp_path, raw(rate=44100))
    with start("listen", "--list-devices", environment=environment) as process:
        assert b"virtual (44100 Hz)" in process.stdout.read()
    with start("listen", "--device", "headset", environment=environment) as process:
        assert b"no microphone matches 'headset'" in process.stderr.read()
    with start("listen", "--device", "virt", *LISTED, environment=environment) as process:
        heard = [process.stdout.readline().decode().strip() for _ in WORDS]
        process.send_signal(signal.SIGINT)
        assert (heard, process.wait()) == (WORDS, 0)
        assert b"ready: listening to virtual at 44100 Hz" in process.stderr.read()


@pytest.mark.slow
@needs_portaudio
@pytest.mark.skipif(not shutil.which("flite"), reason="needs flite to say the prompts")
def test_adapt_records_its_prompts_and_asks_again_after_a_wrong_word(tmp_path):
    prompts = choose_prompts(3)
    for number, word in enumerate(prompts):
        subprocess.run(["flite", "-voice", "slt", "-t", word, "-o", tmp_path / f"{number}.wav"], check=True)
    said = [soundfile.read(tmp_path / f"{number}.wav")[0] for number in (0, 2, 1, 2)]
    samples = soxr.resample(np.concatenate([np.pad(each, 6000) for each in said]), 16000, 44100)
    environment = microphone(tmp_path, (samples * 30000).astype("<i2").tobytes())
    arguments = "--record", "-n", 3, "--device", "virtual", "-o", tmp_path / "me.recog"
    with start("adapt", *arguments, environment=environment) as process:
        err = process.communicate(timeout=200)[1].decode()
    assert f"2/3  Once more:  {prompts[1]}" in err
    assert sorted(each.name for each in (tmp_path / "me-words").iterdir()) == sorted(prompts)
    assert Model.load(tmp_path / "me.recog").summary["adaptations"][0]["words"] == 3


def test_decode_warns_of_clipped_files_and_of_a_wrong_header(recog, tmp_path):
    for name, data, rate in [("good", raw(), 16000), ("loud", raw(gain=10), 16000), ("slow", raw(rate=48000), 16000)]:
        soundfile.write(tmp_path / f"{name}.wav", np.frombuffer(data, "<i2"), rate)
    warnings = recog("decode", tmp_path, "-j", 1, *LISTED).err.splitlines()
    assert ["slow.wav" in warnings[0], "nearer 48000" in warnings[0]] == [True, True]
    assert (len(warnings), "clipped" in warnings[1], "loud.wav" in warnings[1]) == (2, True, True)

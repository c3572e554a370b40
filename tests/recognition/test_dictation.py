"""The examples' voice says the words that it has, and Flite says the rest."""

import functools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time

import numpy as np
import pytest
import soundfile
from helpers import EXAMPLES, audio_of, samples_of

from recognizer import Recognizer
from recognizer.audio import RATE, read_audio

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("flite"), reason="needs Flite")]

WINDOW = """
import sys, tkinter
window = tkinter.Tk()
page = tkinter.Text(window)
page.pack()
window.update()
page.focus_force()
page.bind("<KeyRelease>", lambda _: print(ascii(page.get("1.0", "end-1c")), flush=True))
window.after(200, lambda: print("ready", flush=True))
window.mainloop()
"""


@functools.cache
def said_alone(entry):
    if audio_of(entry).exists():
        return samples_of(entry)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["flite", "-voice", "rms", "-t", entry, "-o", f"{folder}/a.wav"], check=True)
        return read_audio(f"{folder}/a.wav")


def dictated(entries):
    gap = np.zeros(RATE // 3)
    samples = np.concatenate([gap, *(part for entry in entries.split(", ") for part in (said_alone(entry), gap))])
    return samples + np.random.default_rng(0).normal(0, 2e-4, len(samples))


@pytest.fixture(scope="module")
def writer():
    return Recognizer.load(dictate=True)


@pytest.mark.parametrize(
    ("said", "text"),
    [
        ("hello, comma, friends, period, new paragraph, goodbye, question mark", "Hello, friends.\n\nGoodbye?"),
        ("hello, cap, charlie, colon, forty, seven, minutes", "Hello Charlie: 47 minutes"),
        ("hello, family, scratch that, friends", "Hello friends"),
        ("scratch that, twenty, thousand, scratch that", "20"),
        ("hello, go to sleep, urgent, scratch that, wake up, friends", "Hello friends"),
        ("hello, spell, cap, z, echo, l, stop spelling, tango", "Hello Zel tango"),
        ("hello, literal, comma", "Hello comma"),
        ("spell, z, echo, literal, tango", "Ze tango"),
        ("hello, I think we should all go home now, scratch that, friends", "Hello friends"),
    ],
)
def test_marks_and_commands(writer, said, text):
    assert writer.decode(dictated(said)).text == text


def test_choose_two_gives_the_second_candidate(writer):
    _, heard, _ = (result := writer.decode(dictated("hello, four, choose two"))).words
    assert heard.choices[:2] == ("for", "four") and result.text == "Hello 4"


def test_a_stream_gives_the_same_edits(writer):
    samples, stream = dictated("hello, family, scratch that, comma"), writer.stream()
    words = [word for chunk in np.array_split(samples, 50) for word in stream.feed(chunk)] + stream.finish()
    assert [(word.erase, word.insert) for word in words] == [(0, "Hello"), (0, " family"), (7, ""), (0, ",")]


def test_own_phrases_commands_and_table_are_heard_beside_the_words(recog, tmp_path):
    (tmp_path / "p.txt").write_text("my address: 12 Elm St.\n")
    (tmp_path / "t.tsv").write_text("said\tkind\twritten\ntick\tending\t!\nnew line\tbreak\t\\n\n")
    soundfile.write(tmp_path / "a.wav", dictated("hello, my address, tick, new line, pause playback, friends"), RATE)
    options = "--phrases", tmp_path / "p.txt", "--grammar", EXAMPLES / "mail.gram", "--vocab", EXAMPLES / "vocab.txt"
    command = "decode", "--dictation-words", tmp_path / "t.tsv", *options, tmp_path / "a.wav"
    assert recog(*command).out == "Hello 12 Elm St.!\nPause playback friends\n"
    words = json.loads(recog(*command, "--format", "jsonl").out)["words"]
    assert [word["intent"] for word in words if "intent" in word] == ["pause"]


def test_as_written_has_the_marks_and_no_commands():
    samples = dictated("hello, comma, friends, question mark, cap")
    assert Recognizer.load(as_written=True).decode(samples).text == "hello, friends? cap"


def test_a_grammars_commands_are_sure_beside_the_whole_lexicon():
    words = Recognizer.load(dictate=True, grammar=EXAMPLES / "mail.gram").decode(
        dictated("pause, hello, press seven, friends, last message, family, press seventy")
    )
    assert [word.intent for word in words.words if word.intent] == ["pause", "press", "play"]


def test_a_word_outside_a_vocabulary_is_not_written_as_its_neighbour():
    writer = Recognizer.load(dictate=True, vocabulary=EXAMPLES / "vocab.txt")
    assert writer.decode(dictated("hello, elephant, comma, friends")).text == "Hello, friends"


def test_the_text_follows_the_candidates(recog, tmp_path):
    soundfile.write(tmp_path / "a.wav", dictated("hello, comma, friends"), RATE)
    lines = recog("decode", "--dictate", "--nbest", "2", tmp_path / "a.wav").out.splitlines()
    assert len(lines) == 3 * 3 + 1 and lines[-1] == "Hello, friends"


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb")
def test_it_types_into_a_real_window(tmp_path, request):
    pytest.importorskip("tkinter")
    soundfile.write(tmp_path / "a.wav", dictated("hello, family, scratch that, comma, new line, friends"), RATE)

    def started(*command, **options):
        process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)
        request.addfinalizer(lambda: (process.terminate(), process.communicate()))
        return process

    screen = started("Xvfb", "-displayfd", "1", "-nolisten", "tcp")
    environment = os.environ | {"DISPLAY": f":{screen.stdout.readline().strip()}", "XAUTHORITY": os.devnull}
    window = started(sys.executable, "-c", WINDOW, env=environment)
    assert window.stdout.readline() == "ready\n"
    with (tmp_path / "a.wav").open("rb") as audio:
        command = [sys.executable, "-m", "recognizer", "listen", "--dictate", "--type", "-"]
        done = subprocess.run(command, stdin=audio, env=environment, capture_output=True, text=True)
    assert done.stdout == "Hello,\nFriends\n", done.stderr
    time.sleep(1)
    window.terminate()
    assert window.stdout.read().splitlines()[-1] == ascii("Hello,\nFriends")

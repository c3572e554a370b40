"""A real server process on loopback, and the Wyoming library's own client."""

import asyncio
import json
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress

import numpy as np
import pytest
import soxr
from helpers import EXAMPLES, spoken
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncTcpClient
from wyoming.info import Describe, Info

from recognizer import Recognizer, limits

SAID = ["press seven", "new message", "pause playback", "november tango"]


@contextmanager
def serving(grammar):
    """Its idle limit is shortened, so that a test can wait for it."""
    program = "from recognizer import cli, limits; limits.IDLE_SECONDS = 4; limits.REQUEST_SECONDS = 20; cli.main()"
    command = [sys.executable, "-c", program, "serve", "--grammar", grammar, "--reject", "--uri", "tcp://127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            ready = next(line for line in process.stderr if "ready" in line)
            yield process, int(re.search(r"127\.0\.0\.1:(\d+)", ready)[1])
        finally:
            process.kill()


@pytest.fixture(scope="module")
def port():
    with serving(EXAMPLES / "mail.gram") as (_, number):
        yield number


def pcm(text, rate=16000, width=2, channels=1):
    samples = soxr.resample(spoken(text, 0.02)[0], 16000, rate).clip(-0.99, 0.99).repeat(channels)
    top = (samples * 2**31).astype("<i4").view(np.uint8).reshape(-1, 4)[:, 4 - width :]
    return (top ^ 0x80 if width == 1 else top).tobytes()


async def transcribe(port, data, layout=(16000, 2, 1)):
    async with AsyncTcpClient("127.0.0.1", port) as client:
        await client.write_event(Transcribe(language="en").event())
        await client.write_event(AudioStart(*layout).event())
        for at in range(0, len(data), 2047):  # which splits samples
            await client.write_event(AudioChunk(*layout, data[at : at + 2047]).event())
        await client.write_event(AudioStop().event())
        return await client.read_event()


def text_of(port, said, layout=(16000, 2, 1)):
    return Transcript.from_event(asyncio.run(transcribe(port, pcm(said, *layout), layout))).text


def test_it_describes_itself(port):
    async def describe():
        async with AsyncTcpClient("127.0.0.1", port) as client:
            await client.write_event(Describe().event())
            return Info.from_event(await client.read_event())

    (program,) = asyncio.run(describe()).asr
    assert (program.installed, program.models[0].languages) == (True, ["en"])


def test_sixteen_clients_at_once_get_what_decode_gives(port):
    async def together():
        return await asyncio.gather(*(transcribe(port, pcm(text)) for text in SAID * 4))

    recognizer = Recognizer.load(grammar=EXAMPLES / "mail.gram")
    decoded = [recognizer.decode(np.frombuffer(pcm(text), "<i2"), reject=True).words for text in SAID] * 4
    answers = asyncio.run(together())
    assert [each.data["text"] for each in answers] == ["press 7", "new message", "pause playback", ""] * 4
    for answer, words in zip(answers, decoded):
        assert [(w["word"], w.get("slots")) for w in answer.data["words"]] == [(w.word, w.slots) for w in words]


@pytest.mark.parametrize("layout", [(8000, 2, 1), (44100, 3, 2), (48000, 4, 6), (22050, 1, 1)])
def test_any_rate_width_and_channel_count(port, layout):
    assert text_of(port, "press seven", layout) == "press 7"


def event(kind, payload=b"", **data):
    return json.dumps({"type": kind, "data": data, "payload_length": len(payload)}).encode() + b"\n" + payload


CHUNK = {"rate": 16000, "width": 2, "channels": 1}
BAD = {
    "no JSON": (b"\xff\xfe nonsense\n", b""),
    "no event": (b"[1, 2]\n", b"not a Wyoming event"),
    "an endless line": (b"x" * (2 * limits.HEADER_BYTES), b""),
    "a huge payload": (b'{"type": "audio-chunk", "payload_length": 99999999999}\n', b"at most 8,388,608 bytes"),
    "no rate": (event("audio-start"), b"not a Wyoming event"),
    "a wrong rate": (event("audio-start", rate=1, width=2, channels=1), b"rate"),
    "a wrong width": (event("audio-start", rate=16000, width="2", channels=1), b"cannot take audio"),
    "a change of rate": (event("audio-chunk", **CHUNK) + event("audio-chunk", **CHUNK | {"rate": 8000}), b"changed"),
    "no end": (event("audio-chunk", bytes(32000), **CHUNK) * 21, b"at most 20 s"),
    "a stall": (event("audio-chunk", bytes(100), **CHUNK)[:-50], b""),
}


@pytest.mark.parametrize(("sent", "answer"), BAD.values(), ids=BAD)
def test_a_bad_client_is_cut_off_and_harms_no_other(port, sent, answer):
    with socket.create_connection(("127.0.0.1", port), timeout=60) as bad:
        bad.sendall(sent)
        assert text_of(port, "new message") == "new message"
        received = b""
        with suppress(ConnectionResetError):
            while part := bad.recv(4096):
                received += part
    assert answer in received


def test_clients_that_vanish_or_are_too_many_leave_no_trace(port):
    crowd = [socket.create_connection(("127.0.0.1", port), timeout=60) for _ in range(limits.CLIENTS + 1)]
    assert b"limit of 64 clients" in crowd[-1].makefile("rb").read()
    for each in crowd[:-1]:
        each.sendall(event("audio-chunk", bytes(3200), **CHUNK))
        each.shutdown(socket.SHUT_WR)
    for each in crowd:
        assert each.recv(1) == b""
        each.close()
    assert text_of(port, "pause") == "pause"


@pytest.mark.slow
def test_a_changed_grammar_is_taken_up_and_sigterm_ends_it_cleanly(tmp_path):
    grammar = shutil.copy(EXAMPLES / "mail.gram", tmp_path)
    with serving(grammar) as (process, port):
        assert text_of(port, "november tango") == ""
        (tmp_path / "mail.gram").write_text("public <call> = november tango | pause;")
        assert text_of(port, "november tango") == "november tango"
        (tmp_path / "mail.gram").write_text("public <call> = (broken;")
        assert text_of(port, "november tango") == "november tango"
        with socket.create_connection(("127.0.0.1", port)) as waiting:
            waiting.sendall(event("audio-start", **CHUNK))
            process.send_signal(signal.SIGTERM)
            assert process.wait(60) == 0
        said = process.stderr.read()
    assert "mail.gram:1: expected ')'" in said and "Traceback" not in said


def test_a_port_that_is_taken_or_a_wrong_uri_gets_a_plain_error(port, recog):
    for uri, cause in ((f"tcp://127.0.0.1:{port}", "cannot listen there"), ("http://127.0.0.1", "expected tcp://")):
        status, _, err = recog("serve", "--words", "a", "--uri", uri)
        assert (status, cause in err) == (2, True)


@pytest.mark.skipif(not hasattr(socket, "AF_UNIX"), reason="needs Unix sockets")
def test_the_socket_of_a_running_server_is_not_taken_over(recog, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with socket.socket(socket.AF_UNIX) as other:
        other.bind("s.sock")
        other.listen()
        status, _, err = recog("serve", "--words", "a", "--uri", "unix://s.sock")
    assert (status, "in use" in err, (tmp_path / "s.sock").exists()) == (2, True, True)

"""A microphone as a source of audio, through PortAudio."""

import logging
import queue
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from recognizer.audio import Source
from recognizer.errors import AudioError, ConfigError

log = logging.getLogger(__name__)

_BLOCK_SECONDS = 0.04
_LATENCY_SECONDS = 0.08  # PortAudio sizes a device's period by this, so with more the blocks come in bursts
_BACKLOG_SECONDS = 60  # how far decoding may fall behind before sound is lost
_PATIENCE_SECONDS = 3  # a Bluetooth headset takes a second or two to start


def list_devices() -> list[str]:
    """Return a line for each input device: its number, name and rate, and its host API if there are several."""
    audio = _sounddevice()
    inputs, hosts = _inputs(audio), audio.query_hostapis()
    several = len({each["hostapi"] for each in inputs}) > 1
    return [
        f"{each['index']:3}  {each['name']} ({each['default_samplerate']:.0f} Hz)"
        + (f", through {hosts[each['hostapi']]['name']}" if several else "")
        + (", the default" if each["index"] == audio.default.device[0] else "")
        for each in inputs
    ]


def check(device: str | None) -> None:
    """Fail now, before a model is loaded, if there is no such microphone."""
    _choose(_sounddevice(), device)


@contextmanager
def open_microphone(device: str | None, rate: int | None) -> Iterator[Source]:
    """`device` is a number or a part of a name. Without a rate, the device's own is used."""
    audio = _sounddevice()
    chosen = _choose(audio, device)
    name, rate = chosen["name"], rate or round(chosen["default_samplerate"])
    inbox = _Inbox(name)
    try:
        size = round(rate * _BLOCK_SECONDS)
        with audio.InputStream(rate, size, chosen["index"], 1, "int16", _LATENCY_SECONDS, callback=inbox.put):
            yield Source(name, rate, inbox.blocks(), live=True)
    except audio.PortAudioError as error:
        cause = "; ".join(str(each[-1] if isinstance(each, tuple) else each) for each in error.args[::2])
        raise ConfigError(f"{name}: cannot record (the rate asked for was {rate} Hz): {cause}") from None


class _Inbox:
    """Carries blocks from PortAudio's thread. Its blocking reads can hang for ever, and some devices refuse them."""

    def __init__(self, name: str) -> None:
        self.name, self.lost = name, False
        self.waiting: queue.Queue[np.ndarray] = queue.Queue(round(_BACKLOG_SECONDS / _BLOCK_SECONDS))

    def put(self, block: np.ndarray, frames: int, time: Any, status: Any) -> None:
        try:
            self.waiting.put_nowait(block * np.float32(1 / 32768))
        except queue.Full:
            self.lost = True
        self.lost = self.lost or bool(status)

    def blocks(self) -> Iterator[np.ndarray]:
        warned = False
        while True:
            try:
                yield self.waiting.get(timeout=_PATIENCE_SECONDS)
            except queue.Empty:
                raise AudioError(f"{self.name}: the microphone has gone: it sends no sound. Is it unplugged?") from None
            if self.lost and not warned:
                log.warning("%s: some sound was lost, because the computer was too busy", self.name)
                warned = True


def _sounddevice() -> Any:
    try:
        import sounddevice
    except ImportError:
        raise ConfigError("the microphone needs sounddevice: install it, or recog with its `listen` extra") from None
    except OSError:
        raise ConfigError("the microphone needs the PortAudio library: on Debian, install libportaudio2") from None
    return sounddevice


def _inputs(audio: Any) -> list[dict[str, Any]]:
    if not (found := [each for each in audio.query_devices() if each["max_input_channels"]]):
        raise ConfigError("no microphone was found; connect one, or pipe audio to `recog listen -`")
    return found


def _choose(audio: Any, wanted: str | None) -> dict[str, Any]:
    inputs = _inputs(audio)
    if wanted is None:
        return next((each for each in inputs if each["index"] == audio.default.device[0]), inputs[0])
    exact = [each for each in inputs if wanted.lower() in (str(each["index"]), each["name"].lower())]
    matches = exact or [each for each in inputs if wanted.lower() in each["name"].lower()]
    # Windows lists a microphone once for each host API. Keep to the default one, or else to the first that has it.
    hosts = [each["hostapi"] for each in matches]
    host = audio.default.hostapi if audio.default.hostapi in hosts else min(hosts, default=None)
    matches = [each for each in matches if each["hostapi"] == host]
    if not exact and len(matches) != 1:
        problem = "several microphones match" if matches else "no microphone matches"
        raise ConfigError(f"{problem} '{wanted}'; `recog listen --list-devices` shows them")
    return matches[0]

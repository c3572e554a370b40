"""A microphone as a source of audio, through PortAudio."""

import logging
import queue
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from recognizer.audio.source import LIVE_BLOCK_SECONDS, Source
from recognizer.errors import AudioError, ConfigError

log = logging.getLogger(__name__)

_LATENCY_SECONDS = 0.08  # PortAudio sizes a device's period by this, so with more the blocks come in bursts
_BACKLOG_SECONDS = 60  # how far decoding may fall behind before sound is lost
_PATIENCE_SECONDS = 3  # a Bluetooth headset takes a second or two to start


def list_devices() -> list[str]:
    """Return a line for each input device: its number, name and rate, and its host API if there are several."""
    portaudio = _sounddevice()
    devices = _inputs(portaudio)
    hosts = portaudio.query_hostapis()
    has_several_hosts = len({device["hostapi"] for device in devices}) > 1
    lines = []
    for device in devices:
        line = f"{device['index']:3}  {device['name']} ({device['default_samplerate']:.0f} Hz)"
        if has_several_hosts:
            line += f", through {hosts[device['hostapi']]['name']}"
        if device["index"] == portaudio.default.device[0]:
            line += ", the default"
        lines.append(line)
    return lines


def check(device: str | None) -> None:
    """Fail now, before a model is loaded, if there is no such microphone."""
    _choose(_sounddevice(), device)


@contextmanager
def open_microphone(device: str | None, rate: int | None) -> Iterator[Source]:
    """`device` is a number or a part of a name. Without a rate, the device's own is used."""
    portaudio = _sounddevice()
    chosen = _choose(portaudio, device)
    name = chosen["name"]
    rate = rate or round(chosen["default_samplerate"])
    block_length = round(rate * LIVE_BLOCK_SECONDS)
    inbox = _Inbox(name)
    try:
        with portaudio.InputStream(
            rate, block_length, chosen["index"], 1, "int16", _LATENCY_SECONDS, callback=inbox.put
        ):
            yield Source(name, rate, inbox.blocks(), live=True)
    except portaudio.PortAudioError as error:
        # Its arguments are a message, a code, and perhaps a tuple that ends with the host's own message.
        cause = "; ".join(str(part[-1] if isinstance(part, tuple) else part) for part in error.args[::2])
        raise ConfigError(f"{name}: cannot record (the rate asked for was {rate} Hz): {cause}") from None


class _Inbox:
    """Carries blocks from PortAudio's thread. Its blocking reads can hang for ever, and some devices refuse them."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.lost = False
        self.waiting: queue.Queue[np.ndarray] = queue.Queue(round(_BACKLOG_SECONDS / LIVE_BLOCK_SECONDS))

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


def _inputs(portaudio: Any) -> list[dict[str, Any]]:
    devices = [device for device in portaudio.query_devices() if device["max_input_channels"]]
    if not devices:
        raise ConfigError("no microphone was found; connect one, or pipe audio to `recog listen -`")
    return devices


def _choose(portaudio: Any, wanted: str | None) -> dict[str, Any]:
    devices = _inputs(portaudio)
    if wanted is None:
        return next((device for device in devices if device["index"] == portaudio.default.device[0]), devices[0])
    exact = [device for device in devices if wanted.lower() in (str(device["index"]), device["name"].lower())]
    matches = exact or [device for device in devices if wanted.lower() in device["name"].lower()]
    # Windows lists a microphone once for each host API. Keep to the default one, or else to the first that has it.
    hosts = [device["hostapi"] for device in matches]
    host = portaudio.default.hostapi if portaudio.default.hostapi in hosts else min(hosts, default=None)
    matches = [device for device in matches if device["hostapi"] == host]
    if not exact and len(matches) != 1:
        problem = "several microphones match" if matches else "no microphone matches"
        raise ConfigError(f"{problem} '{wanted}'; `recog listen --list-devices` shows them")
    return matches[0]

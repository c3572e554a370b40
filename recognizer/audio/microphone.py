"""A microphone as a source of audio, through PortAudio."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from recognizer.audio import Source
from recognizer.errors import ConfigError

log = logging.getLogger(__name__)

_BLOCK_SECONDS = 0.04
_BUFFER_SECONDS = 0.5  # how far decoding may fall behind before sound is lost


def list_devices() -> list[str]:
    """Return a line for each input device: its number, name and rate."""
    audio = _sounddevice()
    return [
        f"{each['index']:3}  {each['name']} ({each['default_samplerate']:.0f} Hz)"
        + (", the default" if each["index"] == audio.default.device[0] else "")
        for each in _inputs(audio)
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
    size = round(rate * _BLOCK_SECONDS)
    try:
        with audio.InputStream(rate, size, chosen["index"], 1, "int16", _BUFFER_SECONDS) as stream:
            yield Source(name, rate, _blocks(stream, size, name), live=True)
    except audio.PortAudioError as error:
        raise ConfigError(f"{name}: cannot record at {rate} Hz: {error.args[0]}") from None


def _blocks(stream: Any, size: int, name: str) -> Iterator[np.ndarray]:
    warned = False
    while True:
        block, lost = stream.read(size)
        if lost and not warned:
            log.warning("%s: some sound was lost, because the computer was too busy", name)
            warned = True
        yield block * np.float32(1 / 32768)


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
    if not exact and len(matches) != 1:
        problem = "several microphones match" if matches else "no microphone matches"
        raise ConfigError(f"{problem} '{wanted}'; `recog listen --list-devices` shows them")
    return matches[0]

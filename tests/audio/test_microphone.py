"""What PortAudio does on Windows and macOS, through a stand-in for it."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import dictation

from recognizer import ConfigError
from recognizer.audio import microphone

HOSTS = ["MME", "Windows WASAPI", "Windows WDM-KS"]
DEVICES = [("Line In", 0), ("Microphone (USB Audio", 0), ("Microphone (USB Audio Device)", 1), ("Headset", 2)]


class PortAudioError(Exception):
    pass


@pytest.fixture
def portaudio(monkeypatch):
    """A device gives its `sound` through the callback, and then nothing more."""

    class InputStream:
        def __init__(self, rate, size, device, channels, kind, latency, callback):
            if device == 3:
                raise PortAudioError("Unanticipated host error", -9999, (2, 5, "the device is in use"))
            for start in range(0, len(fake.sound), size):
                callback(fake.sound[start : start + size, None], size, None, 0)

        def __enter__(self):
            return self

        def __exit__(self, *error):
            pass

    devices = [
        {"index": index, "name": name, "hostapi": host, "max_input_channels": 1, "default_samplerate": 16000.0}
        for index, (name, host) in enumerate(DEVICES)
    ]
    fake = SimpleNamespace(
        default=SimpleNamespace(device=[0, -1], hostapi=0),
        query_devices=lambda: devices,
        query_hostapis=lambda: [{"name": name} for name in HOSTS],
        InputStream=InputStream,
        PortAudioError=PortAudioError,
        sound=np.zeros(0, np.int16),
    )
    monkeypatch.setitem(sys.modules, "sounddevice", fake)
    monkeypatch.setattr(microphone, "_PATIENCE_SECONDS", 0.01)
    return fake


@pytest.mark.parametrize(("wanted", "chosen"), [("usb", 1), ("audio device", 2), ("2", 2), (None, 0)])
def test_a_name_is_matched_within_one_host_api(portaudio, wanted, chosen):
    with microphone.open_microphone(wanted, None) as source:
        assert source.name == DEVICES[chosen][0]


def test_the_list_names_the_host_apis(portaudio):
    assert microphone.list_devices()[2] == "  2  Microphone (USB Audio Device) (16000 Hz), through Windows WASAPI"


def test_a_refusal_has_the_hosts_own_words(portaudio):
    with pytest.raises(ConfigError, match="the device is in use"), microphone.open_microphone("headset", None):
        pass


def test_listen_gives_the_last_word_and_ends_when_the_microphone_goes(portaudio, recog):
    portaudio.sound = (dictation(["seven"], pause=0.05)[0] * 30000).astype(np.int16)
    status, out, err = recog("listen", "--words", "seven,monday")
    assert (status, out, "the microphone has gone" in err) == (1, "seven\n", True)

"""One utterance from a client. Its audio is decoded as it comes, so little is left to do at its end."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recognizer import limits
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.recognizer import Recognizer
from recognizer.recognition.results import Word
from recognizer.recognition.stream import Stream

_MOST_CHANNELS = 64


class Refused(Exception):
    """A client has broken the protocol or a limit, and is told so before it is cut off."""


class AudioFormat(NamedTuple):
    rate: int
    width: int  # bytes a sample
    channels: int

    def check(self) -> None:
        are_numbers = all(type(value) is int for value in self)
        if not (are_numbers and 1 <= self.width <= 4 and 1 <= self.channels <= _MOST_CHANNELS):
            raise Refused(f"cannot take audio with the rate, width and channels {tuple(self)}")

    def samples(self, data: bytes) -> np.ndarray:
        """Return (samples, channels) from -1 to 1. As in WAV, only a sample of one byte is unsigned."""
        narrow = np.frombuffer(data, np.uint8).reshape(-1, self.width)
        wide = np.zeros((len(narrow), 4), np.uint8)
        wide[:, 4 - self.width :] = narrow  # at the top of 32 bits
        if self.width == 1:
            wide[:, 3] ^= 0x80
        return wide.view("<i4").reshape(-1, self.channels) / 2**31


class Request:
    def __init__(self, recognizer: Recognizer, options: DecodeOptions, audio_format: AudioFormat) -> None:
        audio_format.check()
        self.format = audio_format
        self.stream = Stream(recognizer.pipeline(replace(options, one_utterance=True)), audio_format.rate)
        self.samples_left = limits.REQUEST_SECONDS * audio_format.rate
        self.split_sample = b""
        self.words: list[Word] = []

    def feed(self, data: bytes) -> None:
        data = self.split_sample + data
        whole = len(data) - len(data) % (self.format.width * self.format.channels)
        self.split_sample = data[whole:]
        samples = self.format.samples(data[:whole])
        self.samples_left -= len(samples)
        if self.samples_left < 0:
            raise Refused(f"a request may have at most {limits.REQUEST_SECONDS} s of audio")
        self.words += self.stream.feed_samples(samples)

    def finish(self) -> list[Word]:
        return self.words + self.stream.finish()

"""From a file, a live stream or an array to mono samples at 16 kHz."""

from recognizer.audio.listing import SUFFIXES, audio_files, visible_files
from recognizer.audio.opening import Audio, duration, open_array, open_audio, open_file, open_stream, read_audio
from recognizer.audio.resampler import RATE, Resampler, resample
from recognizer.audio.source import Source

__all__ = [
    "RATE",
    "SUFFIXES",
    "Audio",
    "Resampler",
    "Source",
    "audio_files",
    "duration",
    "open_array",
    "open_audio",
    "open_file",
    "open_stream",
    "read_audio",
    "resample",
    "visible_files",
]

"""What happens to speech on its way to a file: a room, noise, other talk and a telephone line, on the waveform."""

import io
import logging
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import soundfile
import soxr

from recognizer.audio import RATE, audio_files, read_audio
from recognizer.emissions.training_options import Degradation
from recognizer.errors import AudioError, InputError
from recognizer.training.augmentation import sounds
from recognizer.training.disk_list import DiskList

log = logging.getLogger(__name__)

_TELEPHONE_RATE = 8000
_LONGEST_ECHO = RATE * 8 // 10
_DIRECT_SOUND = RATE // 400
_LONGEST_STEADY = 2 * RATE  # of made-up noise, which then repeats; a network hears less than this at once
_CLIP = 10 * RATE  # longer recordings of noise are kept in pieces


class Degrader:
    def __init__(self, options: Degradation) -> None:
        self.options = options
        self.noises: DiskList[np.ndarray] = DiskList()
        for samples in _recordings(options.noise_folder):
            for clip in np.array_split(samples, -(-len(samples) // _CLIP)):
                self.noises.append(sounds.unit(clip))
        self.rooms = DiskList(map(_from_direct_sound, _recordings(options.room_folder)))

    def __call__(
        self,
        samples: np.ndarray,
        level: float,
        talk: Callable[[], np.ndarray],
        random: np.random.Generator,
        is_run: bool = False,
    ) -> np.ndarray:
        """Degrade samples whose speech has the standard deviation `level`. `talk` gives some other speech."""
        options = self.options
        length = len(samples)

        def under(least_db: float, most_db: float) -> np.float32:
            return np.float32(level * 10 ** (-random.uniform(least_db, most_db) / 20))

        if self.rooms and random.random() < options.room:
            samples = self.in_a_room(samples, random)
        if self.noises and random.random() < (options.run_noise if is_run else options.noise):
            least_db = options.run_least_snr_db if is_run else options.least_snr_db
            samples = samples + self.noise(length, random) * under(least_db, least_db + 25)
        if random.random() < options.talk:
            samples = samples + looped(sounds.unit(talk()), length, random) * under(14, 30)
        if random.random() < 0.5:
            steady = np.resize(sounds.coloured(min(length, _LONGEST_STEADY), random), length)
            samples = samples + steady * under(options.least_snr_db + 5, 50)
        if random.random() < 0.05:  # a microphone that was set too loud
            ceiling = np.abs(samples).max() * random.uniform(0.25, 0.8)
            samples = samples.clip(-ceiling, ceiling)
        if random.random() < options.telephone:
            samples = by_telephone(samples, random)
        # A band limit is seldom the last thing that happens, so there is a floor above it too.
        return samples + random.standard_normal(length, np.float32) * under(30, 85)

    def lightly(self, samples: np.ndarray, level: float, random: np.random.Generator) -> np.ndarray:
        """Add only the faint noise that every recording has."""
        steady = np.resize(sounds.coloured(min(len(samples), _LONGEST_STEADY), random), len(samples))
        return samples + steady * np.float32(level * 10 ** (-random.uniform(25, 60) / 20))

    def noise(self, length: int, random: np.random.Generator) -> np.ndarray:
        """Return a recorded noise at some other speed, which makes a new one of it."""
        clip = self.noises[random.integers(len(self.noises))]
        speed = np.exp(random.uniform(-0.4, 0.4))
        return np.resize(at_speed(looped(clip, int(length * speed) + 2, random), speed), length)

    def in_a_room(self, samples: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """The microphone may be nearer than the response's was, and the room more damped."""
        from scipy.signal import oaconvolve

        response = self.rooms[random.integers(len(self.rooms))]
        if random.random() < 0.6:
            response[_DIRECT_SOUND:] *= 10 ** random.uniform(-0.9, 0)
            response *= np.exp(-np.arange(len(response), dtype=np.float32) * random.uniform(0, 8 / RATE))
        return oaconvolve(samples, response[: len(samples)] / np.linalg.norm(response))[: len(samples)]


def at_speed(samples: np.ndarray, speed: float) -> np.ndarray:
    """Play faster, which also raises the pitch and the formants."""
    return soxr.resample(samples, round(40 * speed), 40)  # simple ratios need only small filters


def looped(samples: np.ndarray, length: int, random: np.random.Generator) -> np.ndarray:
    start = random.integers(len(samples))
    if start + length <= len(samples):
        return samples[start : start + length].copy()
    return np.resize(np.roll(samples, -start), length)


def by_telephone(samples: np.ndarray, random: np.random.Generator) -> np.ndarray:
    narrow = soxr.resample(samples, RATE, _TELEPHONE_RATE, random.choice(["LQ", "HQ", "HQ"]))
    scale = np.float32(10 ** random.uniform(-0.9, -0.05) / (np.abs(narrow).max() + 1e-9))
    codec = random.choice(["GSM610", "GSM610", "ULAW"])
    coded = io.BytesIO()
    # With a header, libsndfile would look for another format's mark in the coded bytes, and now and then find one.
    layout = {"samplerate": _TELEPHONE_RATE, "subtype": codec, "format": "RAW"}
    soundfile.write(coded, narrow * scale, **layout)
    coded.seek(0)
    decoded = soundfile.read(coded, len(narrow), dtype="float32", channels=1, **layout)[0] / scale
    return np.resize(soxr.resample(decoded, _TELEPHONE_RATE, RATE), len(samples))


def _from_direct_sound(response: np.ndarray) -> np.ndarray:
    """Drop the delay before the direct sound, or the labels would come too early."""
    start = np.argmax(np.abs(response) > 0.5 * np.abs(response).max())
    return response[max(start - 8, 0) :][:_LONGEST_ECHO].copy()


def check_folders(options: Degradation) -> None:
    """Fail before the corpus is read if the config names a folder with nothing to hear in it."""
    for key, folder in (("noise_folder", options.noise_folder), ("room_folder", options.room_folder)):
        if folder and next(_recordings(folder), None) is None:
            raise InputError(f"{folder}: no recordings were found in the config's {key}")


def _recordings(folder: str) -> Iterator[np.ndarray]:
    for path in audio_files(Path(folder).expanduser()) if folder else ():
        try:
            if (samples := read_audio(path)).any():
                yield samples
        except AudioError as error:
            log.warning("%s; skipped", error)

"""Made-up recordings for training the word detector: words with pauses, among all that a microphone also hears."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.signal import butter, sosfilt

from recognizer.audio import RATE
from recognizer.frontend.spectrum import HOP
from recognizer.training.augmentation import hardships, sounds
from recognizer.training.augmentation.degradation import Degrader, at_speed, by_telephone, looped

SECONDS = 8
LENGTH = SECONDS * RATE
UNKNOWABLE = -1  # a target: a faint voice is the main one until a louder one has been heard
_FORESEEN = RATE // 6  # so long before that louder voice, the detector has heard it begin


class Clip(NamedTuple):
    """A word or a run of words, with a little of its own silence round it."""

    samples: np.ndarray
    start: int  # of the speech
    end: int


_MANNERS = (
    *hardships.OF_ANY_SPEECH,
    *(hardships.whispered, hardships.slow, hardships.stuttered),
    *(hardships.loud, hardships.hurried, hardships.hurried),
)


def decibels(value: float) -> np.float32:
    return np.float32(10 ** (value / 20))


class Scenes:
    def __init__(self, voices: Sequence[Sequence[Clip]], talk: Sequence[np.ndarray], degrader: Degrader) -> None:
        """`voices` has the clips of each speaker, and `talk` has sentences for the background."""
        self.voices, self.talk, self.degrader = voices, talk, degrader

    def __call__(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return samples, and for each 1 within a word, 0 or `UNKNOWABLE`. Words have a deviation of about 1."""
        samples, inside = np.zeros(LENGTH, np.float32), np.zeros(LENGTH, np.int8)
        noise, weakest = self.degrader.noise, 0.0
        if random.random() < 0.17:  # nobody speaks, so whatever there is counts as loud
            start = int(random.choice([0, random.uniform(0, 2)]) * RATE)
            change = int(random.integers(LENGTH // 2, LENGTH))
            samples[start:change] = noise(change - start, random)
            samples[change:] = noise(LENGTH - change, random) * decibels(random.uniform(-20, 10))
        else:
            has_talk = random.random() < 0.4
            wait = random.choice([0, 0.05, 0.3, 0.5, 0.5, 1.5]) * random.uniform(0.3, 1.5)
            if has_talk and random.random() < 0.6:  # the talk has time to pass for the main voice
                wait = random.uniform(0.5, 2.5)
            weakest = self._speak(samples, inside, int(wait * RATE), random)
            if random.random() < 0.3:
                samples = self.degrader.in_a_room(samples, random)
            if random.random() < 0.4:
                samples += noise(LENGTH, random) * decibels(weakest - random.uniform(0, 28))
            if has_talk and weakest > -5 and inside[: 4 * RATE].any():
                self._add_talk(samples, inside, random)
        if random.random() < 0.85:
            samples += sounds.coloured(LENGTH, random) * decibels(weakest - random.uniform(12, 60))
        if random.random() < 0.25:
            samples = _poorly_recorded(samples, decibels(weakest), random)
        if random.random() < 0.08:
            ceiling = np.abs(samples).max() * decibels(-random.uniform(8, 30))
            samples = samples.clip(-ceiling, ceiling)
        if random.random() < 0.12:
            samples = by_telephone(samples, random)
        if random.random() < 0.8:
            samples += random.standard_normal(LENGTH, np.float32) * decibels(weakest - random.uniform(30, 80))
        return samples, inside

    def _speak(self, samples: np.ndarray, inside: np.ndarray, at: int, random: np.random.Generator) -> float:
        """Add one speaker's words and stray sounds from the sample `at`, and return how weak a word may be, in dB."""
        voice, speed = self.voices[int(random.integers(len(self.voices)))], np.exp(random.uniform(-0.2, 0.15))
        shortest, longest = [(0.06, 0.22), (0.06, 0.22), (0.1, 0.5), (0.25, 1.0), (0.5, 1.2), (0.4, 3.0)][
            random.integers(6)
        ]
        spread = random.choice([2, 2, 4, 4, 9, 17])
        strays, other_sounds = random.choice([0, 0, 0.3, 0.9]), random.choice([0, 0, 0.4])
        manner = _MANNERS[random.integers(len(_MANNERS))] if random.random() < 0.4 else None
        while at < LENGTH:
            gain = decibels(spread * np.clip(random.normal(0, 1), -1, 1))
            if random.random() < strays:
                at = sounds.add(samples, sounds.stray(random) * min(gain, 1), at) + int(
                    random.uniform(0.05, 0.5) * RATE
                )
            elif random.random() < other_sounds:
                sound = self.degrader.noise(int(random.uniform(0.1, 1.2) * RATE), random)
                sound *= np.hanning(len(sound)) ** 0.3 * decibels(random.uniform(-20, random.choice([3, 3, 20])))
                at = sounds.add(samples, sound, at) + int(random.uniform(0.1, 0.5) * RATE)
            clip = voice[int(random.integers(len(voice)))]
            word = at_speed(clip.samples.astype(np.float32), speed)
            start, end = (place * len(word) // len(clip.samples) for place in (clip.start, clip.end))
            if manner:
                word, start, end = _spoiled(manner, Clip(word, start, end), random)
            if at == 0:  # the recording begins too late
                start += int(random.uniform(0, min(0.12 * RATE, (end - start) / 3)))
            if random.random() < 0.5:  # as an editor or a noise gate would leave it
                word, start, end = word[start:end], 0, end - start
            sounds.add(samples, word * (gain / (word[start:end].std() + 1e-6)), at - start)
            inside[at : at + end - start] = 1
            at += end - start + int(random.uniform(shortest, longest) * RATE)
        return -float(spread)

    def _add_talk(self, samples: np.ndarray, inside: np.ndarray, random: np.random.Generator) -> None:
        talk = np.concatenate([sounds.unit(self.talk[index]) for index in random.integers(len(self.talk), size=2)])
        first_word = int(inside.argmax())
        start = max(0, first_word - int(random.uniform(0, random.choice([0.25, 3, 3])) * RATE))
        inside[start : max(start, first_word - _FORESEEN)] = UNKNOWABLE
        talk = looped(talk, LENGTH - start, random)
        if random.random() < 0.3:
            talk = self.degrader.in_a_room(talk, random)
        samples[start:] += talk * decibels(-random.uniform(15, 32))


def _poorly_recorded(samples: np.ndarray, level: np.float32, random: np.random.Generator) -> np.ndarray:
    """Each of a cheap recorder's faults has its chance. `level` is that of the weakest word."""
    if random.random() < 0.4:  # mains hum
        phase = 2 * np.pi * random.choice([50, 60]) * np.arange(RATE) / RATE
        hum = random.random(12) ** 4 @ np.sin(np.outer(np.arange(1, 13), phase))
        samples = samples + np.resize(sounds.unit(hum), LENGTH) * level * decibels(random.uniform(-25, 3))
    if random.random() < 0.4:  # a hiss or a rumble
        samples = samples + sounds.coloured(LENGTH, random) * level * decibels(-random.uniform(0, 14))
    if random.random() < 0.3:  # the microphone is switched on
        sounds.add(samples, sounds.click(random) * decibels(random.uniform(0, 25)), int(random.uniform(0, 0.2) * RATE))
    if random.random() < 0.6:  # muffled, or at a low rate
        cutoff = 10 ** random.uniform(2.9, 3.65)
        samples = sosfilt(butter(random.choice([1, 2, 4, 10]), cutoff, fs=RATE, output="sos"), samples)
    if random.random() < 0.3:  # thin
        samples = sosfilt(butter(2, random.uniform(200, 900), "highpass", fs=RATE, output="sos"), samples)
    if random.random() < 0.2:  # so faint that it has few bits
        step = samples.std() * decibels(-random.uniform(3, 25)) + 1e-9
        samples = np.round(samples / step) * step
    return samples.astype(np.float32)


def _spoiled(hardship: hardships.Hardship, clip: Clip, random: np.random.Generator) -> Clip:
    """A stutter's tries count as part of the word, so that the search is offered them together."""
    first, last = clip.start // HOP, clip.end // HOP
    samples, source = hardship(hardships.Spoken(sounds.unit(clip.samples), first, last, lambda: clip.samples), random)
    start = np.argmax(samples != 0) if source[0] == hardships.ADDED else HOP * source.searchsorted(first)
    return Clip(samples, int(start), HOP * int(source.searchsorted(last)))

"""Speech that is unusual in itself, or badly caught: whispered, slow, a child's, clipped, begun too early, and so on.

Each hardship takes speech with a standard deviation of about 1, and says where each hop of its result came from, so
that labels can follow. The acoustic network and the word detector are both trained on these.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recognizer.audio import RATE
from recognizer.frontend.spectrum import HOP
from recognizer.training.augmentation import sounds, vocoder
from recognizer.training.augmentation.degradation import at_speed, looped

ADDED = -1  # the source of a hop that is no part of the speech


class Spoken(NamedTuple):
    samples: np.ndarray
    start: int  # of the speech, in hops
    end: int
    other_talk: Callable[[], np.ndarray]


class Spoiled(NamedTuple):
    samples: np.ndarray
    source: np.ndarray  # for each hop: the one that it came from, or `ADDED`


Hardship = Callable[[Spoken, np.random.Generator], Spoiled]


def clipped(speech: Spoken, random: np.random.Generator) -> Spoiled:
    """An input that is overdriven by 8 to 32 dB, with a hard or a soft limit, which may be lopsided."""
    driven = speech.samples * np.float32(10 ** random.uniform(0.4, 1.6) / (np.abs(speech.samples).max() + 1e-9))
    if random.random() < 0.3:
        limited = np.tanh(driven)
    else:
        limited = driven.clip(-random.choice([1, random.uniform(0.5, 1)]), 1)
    return _in_place(speech, limited.astype(np.float32))


def whispered(speech: Spoken, random: np.random.Generator) -> Spoiled:
    return _in_place(speech, vocoder.whisper(speech.samples, random))


def slow(speech: Spoken, random: np.random.Generator) -> Spoiled:
    """Up to three and a half times as long. People draw out loud sounds most, and a machine all alike."""
    hops = len(speech.samples) // HOP
    loudness = speech.samples[: hops * HOP].reshape(hops, HOP).std(axis=1)[speech.start : speech.end]
    shape = (0.05 + loudness / (loudness.max() + 1e-9)) ** random.choice([0, random.uniform(0, 0.8)])
    lengths = np.ones(hops)
    lengths[speech.start : speech.end] += random.uniform(0.6, 2.5) * shape / shape.mean()
    places = np.interp(np.arange(int(lengths.sum())), np.cumsum(lengths) - lengths, np.arange(hops))
    return Spoiled(vocoder.retimed(speech.samples, places * HOP), np.round(places).astype(int))


def hurried(speech: Spoken, random: np.random.Generator) -> Spoiled:
    places = np.arange(0, len(speech.samples) // HOP - 0.5, random.uniform(1.15, 1.7))
    return Spoiled(vocoder.retimed(speech.samples, places * HOP), np.round(places).astype(int))


def childlike(speech: Spoken, random: np.random.Generator) -> Spoiled:
    """Formants up to 60% higher, and the pitch as much or more."""
    formants = random.uniform(1.2, 1.6)
    pitch = formants * random.choice([1, random.uniform(1, 1.35)])
    higher = vocoder.with_formants(at_speed(speech.samples, pitch), formants / pitch)
    places = np.arange(0, len(speech.samples) // HOP - 0.5, random.uniform(0.75, 1.1))
    samples = vocoder.retimed(higher, places * HOP * len(higher) / len(speech.samples))
    return Spoiled(samples, np.round(places).astype(int))


def loud(speech: Spoken, random: np.random.Generator) -> Spoiled:
    """A raised voice is higher and brighter, and its vowels gain more than its consonants."""
    pitch = random.uniform(1.05, 1.45)
    formants = random.uniform(1.0, 1.08)
    higher = vocoder.with_formants(at_speed(speech.samples, pitch), formants / pitch)
    hops = np.arange(len(speech.samples) // HOP)
    samples = vocoder.retimed(higher, hops * HOP * len(higher) / len(speech.samples))
    samples[1:] -= np.float32(random.uniform(0.3, 0.9)) * samples[:-1]
    loudness = np.convolve(speech.samples[: len(samples)].reshape(-1, HOP).std(axis=1), np.ones(5))[2:-2]
    gains = (0.05 + loudness / (loudness.max() + 1e-9)) ** random.uniform(0, 0.4)
    return _in_place(speech, samples * gains.astype(np.float32).repeat(HOP))


def begun_before(speech: Spoken, random: np.random.Generator) -> Spoiled:
    """The recording starts up to 120 ms into the speech."""
    first = speech.start + int(random.integers(1, max(2, min(13, (speech.end - speech.start) // 3))))
    return Spoiled(speech.samples[first * HOP :], np.arange(first, len(speech.samples) // HOP))


def stuttered(speech: Spoken, random: np.random.Generator) -> Spoiled:
    """The first sound is tried up to three times before the word comes."""
    tries = []
    length = min(random.uniform(7, 20), 0.45 * (speech.end - speech.start))
    for _ in range(random.integers(1, 4)):
        sound = speech.samples[speech.start * HOP :][: int(HOP * length * random.uniform(0.8, 1.2))]
        fade = np.minimum(1, np.linspace(random.uniform(3, 12), 0, len(sound), dtype=np.float32))
        tries += [sound * fade * np.float32(random.uniform(0.5, 1.1)), _quiet(0.03, 0.22, random)]
    return _after(np.concatenate([_quiet(0.03, 0.12, random), *tries]), speech)


def after_a_loud_sound(speech: Spoken, random: np.random.Generator) -> Spoiled:
    """A knock, a chime or a rush of noise, up to 20 dB over the speech, has only just ended."""
    sound = (sounds.click, sounds.beep, sounds.breath)[random.integers(3)](random)
    return _after(np.concatenate([sound * np.float32(10 ** random.uniform(-0.1, 1)), _quiet(0, 0.2, random)]), speech)


def over_a_voice(speech: Spoken, random: np.random.Generator) -> Spoiled:
    """Another voice, 12 to 35 dB fainter, has begun first and goes on."""
    samples, source = _after(_quiet(0.1, 0.6, random), speech)
    other = looped(sounds.unit(speech.other_talk()), len(samples), random)
    return Spoiled(samples + other * np.float32(10 ** -random.uniform(0.6, 1.75)), source)


OF_ANY_SPEECH: tuple[Hardship, ...] = (clipped, whispered, slow, childlike)
_AT_THE_START = (begun_before, stuttered, after_a_loud_sound, over_a_voice)
OF_A_WORD: tuple[Hardship, ...] = (*OF_ANY_SPEECH, *_AT_THE_START, loud, clipped, begun_before)
OF_A_COMMAND: tuple[Hardship, ...] = (loud, loud, loud, clipped, childlike, after_a_loud_sound, over_a_voice)


def _in_place(speech: Spoken, samples: np.ndarray) -> Spoiled:
    level = samples[speech.start * HOP : speech.end * HOP].std() + np.float32(1e-9)
    return Spoiled(samples / level, np.arange(len(samples) // HOP))


def _quiet(least_seconds: float, most_seconds: float, random: np.random.Generator) -> np.ndarray:
    return np.zeros(int(random.uniform(least_seconds, most_seconds) * RATE), np.float32)


def _after(sound: np.ndarray, speech: Spoken) -> Spoiled:
    """Put a sound in the place of the silence before the speech."""
    sound = np.pad(sound, (-len(sound) % HOP, 0))
    first = max(speech.start - 1, 0)
    source = np.concatenate([np.full(len(sound) // HOP, ADDED), np.arange(first, len(speech.samples) // HOP)])
    return Spoiled(np.concatenate([sound, speech.samples[first * HOP :]]), source)

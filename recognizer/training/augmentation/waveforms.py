"""The augmentations that need the waveform, in their order: a hardship, another voice, a place, and a microphone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recognizer.emissions.training_options import Augmentation
from recognizer.frontend.features import Frontend
from recognizer.frontend.spectrum import HOP, WINDOW, power_spectrum
from recognizer.training.augmentation import hardships, microphones, sounds
from recognizer.training.augmentation.degradation import Degrader, at_speed
from recognizer.training.augmentation.examples import Labelled, Waveform, WordFrames, silence
from recognizer.training.augmentation.perturbation import PhonePerturbation
from recognizer.units.base import SILENCE_STATES

_MOST_ADDED = 30  # frames of further silence on each side of a word
_SHARE_ADDED = 0.35  # of the sides that get any
_ONLY_THE_HARDSHIP = 0.6  # the share of hardships that get no room, telephone or loud noise as well
_STRAY_BEFORE = 0.65  # the share of stray sounds that come before the word


class _Altered(NamedTuple):
    samples: np.ndarray
    targets: np.ndarray
    source: np.ndarray  # for each frame, the one that it came from
    is_hard_enough: bool = False


class WaveformAugmenter:
    def __init__(self, options: Augmentation, frontend: Frontend, perturbation: PhonePerturbation) -> None:
        self.options = options
        self.frontend = frontend
        self.perturbation = perturbation
        self.degrade = Degrader(options.waveform)

    def __call__(
        self, speech: Waveform, talk: Callable[[], np.ndarray], random: np.random.Generator, is_run: bool = False
    ) -> tuple[Labelled, WordFrames]:
        """Return the speech in another voice and place, and where its words now lie. `talk` gives other speech."""
        options = self.options
        is_word = len(speech.words) == 1
        level = float(speech.samples[speech.words[0][0] * HOP : speech.words[-1][1] * HOP].std()) + 1e-3
        if options.perturbs_phones:
            speech = self._with_other_gains(speech, random)
        if options.waveform.hardships and random.random() < options.waveform.hardships:
            altered = _with_a_hardship(speech, level, talk, is_run, random)
        elif is_word:
            altered = self._with_room_round_it(speech, level, random)
        else:
            altered = _Altered(speech.samples, speech.targets, np.arange(len(speech.targets)))

        warp = options.warp / 2 if altered.is_hard_enough else options.warp
        samples = at_speed(altered.samples, np.exp(warp * random.uniform(-0.8, 0.8)))
        speed = len(altered.samples) / len(samples)
        # Only a word alone can be replaced by noise, and those are about a third of the examples.
        no_speech = is_word and bool(self.degrade.noises) and random.random() < 3 * options.no_speech
        if no_speech:
            samples = level * sounds.unit(self.degrade.noise(len(samples), random))
        if altered.is_hard_enough:
            samples = self.degrade.lightly(samples, level, random)
        else:
            samples = self.degrade(samples, level, talk, random, is_run)
        power = microphones.through(power_spectrum(samples), options.waveform, random)

        frames = np.minimum((np.arange(len(power)) * speed + 0.5).astype(int), len(altered.targets) - 1)
        targets = silence(len(frames), like=altered.targets) if no_speech else altered.targets[frames]
        words = [(start, end) for start, end in altered.source[frames].searchsorted(speech.words).tolist()]
        return Labelled(self.frontend.raw(power), targets, degraded=True, is_run=is_run), words

    def _with_other_gains(self, speech: Waveform, random: np.random.Generator) -> Waveform:
        gains = 10 ** (self.perturbation.gains(speech.targets[:, 0], random) / 20)
        by_sample = np.pad(gains, (1, 2), "edge").repeat(HOP)[: len(speech.samples)]
        return speech._replace(samples=speech.samples * by_sample)

    def _with_room_round_it(self, word: Waveform, level: float, random: np.random.Generator) -> _Altered:
        """Echoes and stray sounds need room, and make the endpoints wider."""
        lengths = random.integers(_MOST_ADDED, size=2)
        before, after = np.where(random.random(2) < _SHARE_ADDED, lengths, 0).tolist()
        samples = np.pad(word.samples, (before * HOP, after * HOP))
        targets = np.pad(word.targets, ((before, after), (0, 0)), constant_values=((0, SILENCE_STATES - 1), (0, 0)))
        if random.random() < self.options.waveform.strays:
            _add_stray(samples, targets[:, 0], level, random)
        return _Altered(samples, targets, np.arange(-before, len(word.targets) + after))


def _with_a_hardship(
    speech: Waveform, level: float, talk: Callable[[], np.ndarray], is_run: bool, random: np.random.Generator
) -> _Altered:
    if len(speech.words) == 1:
        kinds = hardships.OF_A_WORD
    elif is_run:
        kinds = hardships.OF_A_COMMAND
    else:
        kinds = hardships.OF_ANY_SPEECH
    hardship = kinds[random.integers(len(kinds))]
    spoken = hardships.Spoken(speech.samples / level, speech.words[0][0], speech.words[-1][1], talk)
    samples, source = hardship(spoken, random)
    source = source.clip(max=len(speech.targets) - 1)
    targets = np.where(source[:, None] == hardships.ADDED, 0, speech.targets[source])
    # People raise their voices because of noise, so that hardship always gets the rest.
    is_hard_enough = hardship is not hardships.loud and random.random() < _ONLY_THE_HARDSHIP
    return _Altered(level * np.pad(samples, (0, WINDOW)), targets, source, is_hard_enough)


def _add_stray(samples: np.ndarray, states: np.ndarray, level: float, random: np.random.Generator) -> None:
    """Add a sound that ends some way before the word, or starts some way after it, as far as it fits."""
    sound = level * sounds.stray(random)
    speech = np.flatnonzero(states >= SILENCE_STATES)
    if random.random() < _STRAY_BEFORE:
        start = (speech[0] - random.integers(4, 20)) * HOP - len(sound)
    else:
        start = (speech[-1] + random.integers(10, 25)) * HOP + WINDOW
    sounds.add(samples, sound, start)

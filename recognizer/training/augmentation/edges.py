"""How a word begins and ends when it is said alone.

A piece of a sentence stops dead wherever it was cut. A word alone does that only at a stop consonant: any other
sound is drawn out and dies away. And however clear a corpus's speakers are, others let a last consonant go faint.
"""

import numpy as np

from recognizer.training.augmentation.examples import Cuts
from recognizer.training.augmentation.perturbation import PhonePerturbation
from recognizer.units.base import SILENCE_STATES

_DRAWN_OUT = (0.1, 0.8)  # the range of the change of log duration, of a last phone that was cut
_HELD = (0.0, 1.1)  # and of a last stop's closure
_FADE_DB = (6.0, 26.0)  # by the end of a last vowel, nasal or liquid that was cut
_FAINT_DB = (0.0, 16.0)
_FAINT_SHARE = 0.4  # of the last stops and fricatives
_UNRELEASED_SHARE, _UNRELEASED_DB = 0.3, 45.0  # of the last stops that may lose their burst altogether
_TAIL_DB = (2.0, 10.0)  # a frame, as the room goes quiet after a cut
_FLOOR_UNDER_WEAKEST_DB, _FLOOR_UNDER_PEAK_DB = (-2.0, 12.0), (18.0, 35.0)
_ONSET_DB, _ONSET_FRAMES = (0.0, 18.0), (2, 7)


class Edges:
    def __init__(self, perturbation: PhonePerturbation) -> None:
        self.perturbation = perturbation

    def stretches(self, states: np.ndarray, cuts: Cuts, random: np.random.Generator) -> np.ndarray:
        """Return each frame's change of log duration."""
        changes = np.zeros(len(states))
        last = self.perturbation.last_phone(states)
        if len(last) and self.perturbation.is_stop[states[last[0]]]:
            changes[last] = random.uniform(*_HELD) * (self.perturbation.positions[states[last]] == 1)
        elif cuts.after:
            changes[last] = random.uniform(*_DRAWN_OUT)
        return changes

    def shaped(self, power: np.ndarray, states: np.ndarray, cuts: Cuts, random: np.random.Generator) -> np.ndarray:
        """Return (frames, bands) of power with both ends reshaped. The noise under the speech stays as it was."""
        last = self.perturbation.last_phone(states)
        start = int(np.argmax(states >= SILENCE_STATES))
        end = last[-1] + 1
        decibels = np.zeros(power.shape, np.float32)
        if cuts.before and not self.perturbation.is_stop[states[start]]:
            rise = np.linspace(random.uniform(*_ONSET_DB), 0, random.integers(*_ONSET_FRAMES))[: end - start]
            decibels[start : start + len(rise)] -= rise[:, None]
        if self._may_go_unreleased(states, last) and random.random() < _UNRELEASED_SHARE:
            release = last[self.perturbation.is_release[states[last]]]
            decibels[release[0] - 1 :] -= _UNRELEASED_DB
        elif self.perturbation.is_obstruent[states[end - 1]]:
            if random.random() < _FAINT_SHARE:
                decibels[last] -= random.uniform(*_FAINT_DB) * np.minimum(np.arange(1, len(last) + 1) / 3, 1)[:, None]
        elif cuts.after:  # a voice loses its high harmonics first
            fall = random.uniform(*_FADE_DB) * np.linspace(0, 1, len(last)) ** 2
            decibels[last] -= np.outer(fall, np.linspace(random.uniform(0.5, 1), 1.2, power.shape[1]))
        noise = np.minimum(power, 3 * np.sort(power, axis=0)[len(power) // 10])
        speech = (power - noise) * 10 ** (decibels / 10)
        if cuts.after:
            tail = 10 ** (-random.uniform(*_TAIL_DB) / 10 * np.arange(1, len(power) - end + 1).clip(max=20))
            speech[end:] += np.outer(tail, speech[end - 1])
        return noise + speech

    def _may_go_unreleased(self, states: np.ndarray, last: np.ndarray) -> bool:
        """Whether the last phone is a stop that the sound before it gives away, as in "cat" but not in "cast"."""
        before = states[max(last[0] - 1, 0)]
        is_voiced = before >= SILENCE_STATES and not self.perturbation.is_obstruent[before]
        return bool(is_voiced and self.perturbation.is_release[states[last[-1]]])


def floor_of(power: np.ndarray, states: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Return the power of a steady noise just under a piece's weakest speech.

    Running speech never falls as low as the silence that is put round a piece, and that step would give its ends away.
    """
    weakest = power[states >= SILENCE_STATES].min(axis=0) * 10 ** (-random.uniform(*_FLOOR_UNDER_WEAKEST_DB) / 10)
    smooth = np.exp(np.convolve(np.pad(np.log(weakest), 2, "edge"), np.full(5, 0.2), "valid"))
    return np.minimum(smooth, power.max() * 10 ** (-random.uniform(*_FLOOR_UNDER_PEAK_DB) / 10)).astype(np.float32)

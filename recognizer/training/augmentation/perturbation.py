"""Other ways to say the same phones: each one longer or shorter, and each consonant stronger or weaker."""

from collections.abc import Sequence

import numpy as np

from recognizer.emissions.training_options import Augmentation
from recognizer.language.phones import ENGLISH
from recognizer.units.base import SILENCE_STATES, State, number

_RELEASE_STRETCH = (-0.4, 1.1)  # the range of the change of log duration
_RELEASE_DB = (-14.0, 9.0)


class PhonePerturbation:
    """Takes the labels of an utterance, and gives a change for each frame. Silence is never changed."""

    def __init__(self, options: Augmentation, states: Sequence[State]) -> None:
        self.options = options
        manners = [ENGLISH[state.phone].manner if state.phone in ENGLISH else "" for state in states]
        self.positions = np.array([state.position for state in states])
        self.models = number(state.model for state in states)
        self.is_obstruent = np.isin(manners, ["stop", "fricative", "affricate"])
        self.is_stop = np.isin(manners, ["stop"])
        self.is_release = self.is_stop & [0 < state.position == state.length - 1 for state in states]

    def phones(self, states: np.ndarray) -> np.ndarray:
        """Return the number of each frame's phone, from 0. A pause counts as one."""
        positions = self.positions[states]
        models = self.models[states]
        begins = np.zeros(len(states), int)
        begins[1:] = (positions[1:] < positions[:-1]) | (models[1:] != models[:-1])
        return begins.cumsum()

    def last_phone(self, states: np.ndarray) -> np.ndarray:
        """Return the frames of the last phone that is not silence, if there is one."""
        spoken = np.flatnonzero(states >= SILENCE_STATES)
        phones = self.phones(states)
        return spoken[phones[spoken] == phones[spoken[-1]]] if len(spoken) else spoken

    def frames_a_phone(self, states: np.ndarray) -> float:
        spoken = states[states >= SILENCE_STATES]
        return len(spoken) / (self.phones(spoken).item(-1) + 1) if len(spoken) else 0.0

    def stretches(self, states: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Return changes of log duration."""
        changes = self._by_phone(states, random) * self.options.phone_stretch * (states >= SILENCE_STATES)
        return changes + self._final_release(states, random) * random.uniform(*_RELEASE_STRETCH)

    def gains(self, states: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Return changes of level in dB, smoothed so that they leave no step to mark a phone's edge."""
        changes = self._by_phone(states, random) * self.options.consonant_db * self.is_obstruent[states]
        changes += self._final_release(states, random) * random.uniform(*_RELEASE_DB)
        return np.convolve(changes, [0.25, 0.5, 0.25])[1:-1].astype(np.float32)

    def _by_phone(self, states: np.ndarray, random: np.random.Generator) -> np.ndarray:
        phones = self.phones(states)
        return random.standard_normal(phones[-1] + 1).clip(-2, 2)[phones]

    def _final_release(self, states: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Mark the burst of a last stop, if it is to change. People swallow it, or let it hiss like an /s/."""
        marked = np.zeros(len(states), bool)
        last = self.last_phone(states)
        if len(last) and self.is_release[states[last[-1]]] and random.random() < self.options.releases:
            marked[last] = self.is_release[states[last]]
        return marked

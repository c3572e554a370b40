"""New words from old: where two utterances pass through the same state, one can go on as the other.

Without this, a network that has heard a thousand words learns to expect those words.
"""

from collections.abc import Sequence

import numpy as np

from recognizer.training.augmentation.examples import Cuts, Labelled
from recognizer.units.base import SILENCE_STATES

_FADE_FRAMES = 4


class Splicer:
    def __init__(self, examples: Sequence[Labelled]) -> None:
        self.examples = examples
        states = np.concatenate([example.states for example in examples])
        self.starts = np.cumsum([0, *(len(example.states) for example in examples)])
        # The frames of all the examples, state by state. Those of a state begin at its bound.
        self.frames = np.argsort(states, kind="stable")
        self.bounds = np.searchsorted(states[self.frames], np.arange(states.max() + 2))

    def __call__(self, example: Labelled, random: np.random.Generator) -> Labelled:
        own_frame = random.choice(np.flatnonzero(example.states >= SILENCE_STATES))
        other, other_frame = self._frame_in(example.states[own_frame], random)
        own_part_is_first = random.permutation(2)[0] == 0
        if own_part_is_first:
            joined = _joined(example, own_frame, other, other_frame)
        else:
            joined = _joined(other, other_frame, example, own_frame)
        return joined._replace(from_sentence=example.from_sentence)

    def _frame_in(self, state: int, random: np.random.Generator) -> tuple[Labelled, int]:
        """Draw one of all the frames that are in a state."""
        frame = self.frames[random.integers(self.bounds[state], self.bounds[state + 1])]
        index = np.searchsorted(self.starts, frame, "right") - 1
        return self.examples[index], frame - self.starts[index]


def _joined(first: Labelled, cut: int, second: Labelled, resume: int) -> Labelled:
    """Both sides bend toward each other, so that the join leaves no step."""
    half_step = (second.bands[resume] - first.bands[cut]) / 2
    before = first.bands[:cut] + _fade(cut)[::-1] * half_step
    after = second.bands[resume:] - _fade(len(second.bands) - resume) * half_step
    targets = np.concatenate([first.targets[:cut], second.targets[resume:]])
    return Labelled(np.concatenate([before, after]), targets, cuts=Cuts(first.cuts.before, second.cuts.after))


def _fade(frames: int) -> np.ndarray:
    return np.maximum(0, 1 - np.arange(frames, dtype=np.float32) / _FADE_FRAMES)[:, None]

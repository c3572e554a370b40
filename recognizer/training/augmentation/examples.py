"""Labelled speech, as it passes from one augmentation to the next."""

from typing import NamedTuple

import numpy as np

from recognizer.units.base import SILENCE_STATES

WordFrames = list[tuple[int, int]]  # where each word starts and ends


class Cuts(NamedTuple):
    """Whether the speech ran on beyond each end of a piece."""

    before: bool = False
    after: bool = False


class Labelled(NamedTuple):
    bands: np.ndarray  # (frames, bands), before standardizing
    # (frames, targets): states that share a frame's target equally. The first is the aligned one, and any others
    # stand for a teacher's posteriors.
    targets: np.ndarray
    from_sentence: bool = False  # a piece of a word or two
    degraded: bool = False  # on the waveform, so its voice and channel are already another's
    cuts: Cuts = Cuts()
    is_run: bool = False  # of three words or more

    @property
    def states(self) -> np.ndarray:
        """The aligned ones. Silence has the lowest numbers."""
        return self.targets[:, 0]


class Waveform(NamedTuple):
    samples: np.ndarray
    targets: np.ndarray  # as in `Labelled`
    words: WordFrames


def silence(frames: int, like: np.ndarray) -> np.ndarray:
    """Return the targets of so many frames of silence, as many a frame as `like` has."""
    states = np.arange(frames) * SILENCE_STATES // max(frames, 1)
    return states.astype(like.dtype)[:, None].repeat(like.shape[1], axis=1)

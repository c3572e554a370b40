"""Pieces of a word or two, cut from a sentence to stand in for words said alone."""

from collections.abc import Collection

import numpy as np

from recognizer.training.augmentation.examples import Cuts, Labelled, WordFrames, silence
from recognizer.units.base import SILENCE_STATES

# In frames:
_PAD = 7  # of silence on each side of a piece
_LOOSER = 4  # added to that, on average
_OUTERMOST = 4  # from which those are drawn
_SHORTEST_PIECE = 30
_SHORTEST_WORD = 15  # for a piece that cannot go on
_PIECE_LENGTHS = np.array([20, 25, 30, 30, 40, 55, 90])  # the least of each later piece, so that the cuts vary


def cut_into_words(
    sentence: Labelled, words: WordFrames, random: np.random.Generator, left_out: Collection[int] = ()
) -> list[Labelled]:
    """Put each between stretches of the recording's own silence. None has a word whose number is in `left_out`."""
    by_loudness = np.argsort(sentence.bands.mean(axis=1))
    quiet = by_loudness[: max(4, len(by_loudness) // 25)]
    pieces = []
    first = 0
    shortest = _SHORTEST_PIECE
    for last in range(len(words)):
        if last in left_out:
            first = last + 1
            continue
        length = words[last][1] - words[first][0]
        must_stop = last + 1 in left_out
        runs_on = last + 1 < len(words) and words[last + 1][0] - words[last][1] <= _PAD
        if length < shortest and runs_on and not must_stop:
            continue
        if length >= (_SHORTEST_WORD if must_stop else 1):
            pieces.append(_piece(sentence, words, first, last, quiet, random))
        first = last + 1
        shortest = random.choice(_PIECE_LENGTHS)
    return pieces


def _piece(
    sentence: Labelled, words: WordFrames, first: int, last: int, quiet: np.ndarray, random: np.random.Generator
) -> Labelled:
    """Where a pause beside the piece is too short for its margin, frames drawn from `quiet` make up the rest."""
    start = words[first][0]
    end = words[last][1]
    has_word_before = first > 0
    has_word_after = last + 1 < len(words)
    pause_start = words[first - 1][1] if has_word_before else 0
    pause_end = words[last + 1][0] if has_word_after else len(sentence.states)
    own_before = min(start - pause_start, _PAD)
    own_after = min(pause_end - end, _PAD)
    before = quiet[random.integers(len(quiet), size=_PAD - own_before)]
    after = quiet[random.integers(len(quiet), size=_PAD - own_after)]
    frames = np.concatenate([before, np.arange(start - own_before, end + own_after), after])
    margin = silence(_PAD, like=sentence.targets)
    return Labelled(
        bands=sentence.bands[frames],
        targets=np.concatenate([margin, sentence.targets[start:end], margin]),
        from_sentence=True,
        degraded=sentence.degraded,
        cuts=Cuts(has_word_before and own_before < _PAD, has_word_after and own_after < _PAD),
    )


def loosened(piece: Labelled, random: np.random.Generator) -> Labelled:
    """Lengthen the silence at each end, or a network would learn where in a piece the speech must be."""
    frames = len(piece.states)
    added_before, added_after = random.exponential(_LOOSER, 2).clip(max=5 * _LOOSER).astype(int).tolist()
    outermost = min(_OUTERMOST, frames)
    before = random.integers(outermost, size=added_before)
    after = frames - 1 - random.integers(outermost, size=added_after)
    is_silent = piece.states < SILENCE_STATES  # a splice may have no silence at an end
    before = before[is_silent[before]]
    after = after[is_silent[after]]
    bands = piece.bands[np.concatenate([before, np.arange(frames), after])]
    targets = piece.targets[np.arange(-len(before), frames + len(after)).clip(0, frames - 1)]
    return piece._replace(bands=bands, targets=targets)

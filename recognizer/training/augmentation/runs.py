"""Runs of three to ten words, cut from a sentence's waveform: what a command sounds like."""

from collections.abc import Collection, Iterator

import numpy as np

from recognizer.emissions.training_options import Augmentation
from recognizer.frontend.spectrum import HOP, WINDOW
from recognizer.training.augmentation import vocoder
from recognizer.training.augmentation.examples import Waveform, WordFrames, silence

_FEWEST_WORDS, _MOST_WORDS = 3, 10
# In frames:
_LONGEST_RUN = 400
_MARGIN = (4, 25)  # of silence on each side
_LULL = (40, 150)  # in a margin's place
_QUIET = 5  # of the recording's own silence, which fills every pause
_FADE_IN, _FADE_OUT = 2, 5  # where speech was cut
_DRAWN_OUT = 12  # at the end of the word before a hesitation
_HESITATION = (8, 60)
_SLOWING = (1.0, 3.5)  # how many times as long the frames that are drawn out last


def cut_into_runs(
    sentence: Waveform, left_out: Collection[int], options: Augmentation, random: np.random.Generator
) -> Iterator[Waveform]:
    """A short sentence stays whole. No run has a word whose number is in `left_out`."""

    def margin() -> tuple[int, int]:
        return _LULL if options.lulls and random.random() < options.lulls else _MARGIN

    quiet = _quietest(sentence.samples)
    for first, end in _groups(sentence.words, left_out, random):
        breaks = [first, end]
        if random.random() < options.hesitations:
            breaks.insert(1, int(random.integers(first + 1, end)))
        parts = [_pause(quiet, sentence, int(random.integers(*margin())))]
        for start, stop in zip(breaks, breaks[1:]):
            part = _words(sentence, start, stop)
            if stop < end:
                part = _drawn_out(part, random.uniform(*_SLOWING))
                pause = _HESITATION
            else:
                pause = margin()
            parts.append(_faded(part, quiet))
            parts.append(_pause(quiet, sentence, int(random.integers(*pause))))
        yield _joined(parts)


def _groups(words: WordFrames, left_out: Collection[int], random: np.random.Generator) -> Iterator[tuple[int, int]]:
    """Yield the number of each run's first word, and of the word after its last."""
    first = 0
    while first < len(words):
        wanted = len(words) - first
        if wanted > _MOST_WORDS:
            wanted = int(random.integers(_FEWEST_WORDS, _MOST_WORDS + 1))
        end = first
        while end < first + wanted and end not in left_out and words[end][1] - words[first][0] <= _LONGEST_RUN:
            end += 1
        if end - first >= min(_FEWEST_WORDS, len(words)):
            yield first, end
        first = max(end, first + 1)


def _quietest(samples: np.ndarray) -> np.ndarray:
    """Return the quietest moment, forward and then backward, so that it repeats with no click."""
    length = min(_QUIET * HOP, len(samples))
    moments = samples[: len(samples) // length * length].reshape(-1, length)
    moment = moments[moments.std(axis=1).argmin()]
    return np.concatenate([moment, moment[::-1]])


def _pause(quiet: np.ndarray, sentence: Waveform, frames: int) -> Waveform:
    return Waveform(np.resize(quiet, frames * HOP), silence(frames, like=sentence.targets), [])


def _words(sentence: Waveform, first: int, end: int) -> Waveform:
    start = sentence.words[first][0]
    stop = sentence.words[end - 1][1]
    centred = sentence.samples[(WINDOW - HOP) // 2 :]  # so that a frame's label is that of its own hop
    words = [(low - start, high - start) for low, high in sentence.words[first:end]]
    return Waveform(centred[start * HOP : stop * HOP], sentence.targets[start:stop], words)


def _drawn_out(part: Waveform, slowing: float) -> Waveform:
    frames = len(part.targets)
    last_word = part.words[-1][0]
    start = max(last_word, frames - _DRAWN_OUT)
    places = np.concatenate([np.arange(start), np.arange(start, frames - 1, 1 / slowing)])
    samples = vocoder.retimed(part.samples, places * HOP)
    return Waveform(samples, part.targets[places.astype(int)], [*part.words[:-1], (last_word, len(places))])


def _faded(part: Waveform, quiet: np.ndarray) -> Waveform:
    """Let both ends sink into the recording's silence."""
    length = len(part.samples)
    place = np.arange(length, dtype=np.float32)
    gain = np.minimum(place / (_FADE_IN * HOP), place[::-1] / (_FADE_OUT * HOP)).clip(max=1)
    return part._replace(samples=gain * part.samples + (1 - gain) * np.resize(quiet, length))


def _joined(parts: list[Waveform]) -> Waveform:
    words = []
    offset = 0
    for part in parts:
        words += [(start + offset, end + offset) for start, end in part.words]
        offset += len(part.targets)
    samples = np.concatenate([part.samples for part in parts])
    targets = np.concatenate([part.targets for part in parts])
    return Waveform(np.pad(samples, (WINDOW - HOP) // 2, "reflect"), targets, words)

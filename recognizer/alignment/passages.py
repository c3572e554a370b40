"""Cutting a long recording and its transcript into passages that are short enough to be aligned as one.

A window moves along the recording. The next words are aligned to it with the end left open, and those that lie
well inside it are settled. Between words, speech may be passed over at a cost, so that an introduction or an aside
that the transcript lacks does not pull the words out of step.
"""

import itertools
import logging
from collections.abc import Iterable, Iterator, Sequence
from typing import cast

import numpy as np

from recognizer import limits
from recognizer.audio import Source
from recognizer.endpointing import loudness
from recognizer.endpointing.loudness import MARGIN, Segment
from recognizer.errors import AudioError
from recognizer.frontend.spectrum import FRAMES_A_SECOND, NO_FRAMES, seconds
from recognizer.hmm import trellis
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation
from recognizer.models.model import Model
from recognizer.units.base import SILENCE_STATES
from recognizer.units.phones import Phones
from recognizer.units.transcript import PAUSE, Alignment, TranscriptGraph

log = logging.getLogger(__name__)

# In frames.
_WINDOW = 2400
_UNSETTLED = 800  # the end of a window, where what follows could still move a word
_BREAK = 40  # a pause that ends a passage

_PHONES_A_WINDOW = 480  # more than the fastest speaker says
_PASSING_OVER = (
    1.5  # the cost of a frame of speech that is not in the transcript, in units of `confidence.ratio_threshold`
)

Passage = tuple[list[str], Segment]


def check_length(source: Source) -> None:
    """Refuse at once a recording whose header shows that it is too long for a transcript."""
    if source.seconds and source.seconds > limits.TAKE_SECONDS:
        raise _too_long(source.name)


def _too_long(name: str) -> AudioError:
    return AudioError(f"{name}: longer than the limit of {limits.TAKE_SECONDS // 3600} hours for a transcript")


def find_passages(
    model: Model | None, spectra: Iterable[np.ndarray], words: list[str], lexicon: Lexicon, name: str
) -> list[Passage]:
    """Return a recording with its words: whole if it is short, and none if it has no speech.

    A long recording is cut up, which needs a `model`.
    """
    blocks = iter(spectra)
    power, ended = topped_up(NO_FRAMES, blocks, limits.UTTERANCE_SECONDS * FRAMES_A_SECOND)
    if ended or model is None:
        speech = loudness.trim([power], name)
        return [(words, speech)] if speech else []
    return _cut(model, itertools.chain([power], blocks), words, [lexicon[word] for word in words], name)


def _cut(
    model: Model, spectra: Iterable[np.ndarray], words: list[str], variants: Sequence[list[Pronunciation]], name: str
) -> list[Passage]:
    """Return the words in runs, each with its speech. Words that are left when the audio ends are reported."""
    blocks = iter(spectra)
    power, base, done = NO_FRAMES, 0, 0  # `base` is the frame number of `power[0]`
    passages: list[Passage] = []
    ended = False
    while done < len(words) and not ended:
        power, ended = topped_up(power, blocks, _WINDOW)
        if base + len(power) > limits.TAKE_SECONDS * FRAMES_A_SECOND:
            raise _too_long(name)
        window = power[:_WINDOW]
        settled = len(window) if ended else _WINDOW - _UNSETTLED
        spans = _word_spans(model, window, _next_words(variants, done))
        count = _settled_words(spans, settled, ended)
        for first, last, speech in _runs(spans, count, window):
            passages.append((words[done + first : done + last], speech.delayed(base / FRAMES_A_SECOND)))
        done += count
        # Go on just before the first word that is not settled.
        next_start = min(spans[count][0], settled) if count < len(spans) else settled
        last_end = spans[count - 1][1] if count else 1  # the window always moves by at least a frame
        used = max(next_start - MARGIN, last_end)
        power, base = power[used:], base + used

    if 2 * done < len(words):
        raise AudioError(f"{name}: only the first {done} of the transcript's {len(words)} words were found in it")
    if done < len(words):
        log.warning(
            "%s: the last %d words of the transcript, from '%s', were not found after %.1f s; left out",
            name,
            len(words) - done,
            " ".join(words[done : done + 5]),
            seconds(passages[-1][1].spoken[1]),
        )
    return passages


def topped_up(power: np.ndarray, blocks: Iterator[np.ndarray], enough: int) -> tuple[np.ndarray, bool]:
    """Return more than `enough` frames, or else all that are left and True."""
    parts, frames = [power], len(power)
    while frames <= enough and (block := next(blocks, None)) is not None:
        parts.append(block)
        frames += len(block)
    return np.concatenate(parts), frames <= enough


def _next_words(variants: Sequence[list[Pronunciation]], first: int) -> Sequence[list[Pronunciation]]:
    following = variants[first : first + _PHONES_A_WINDOW]
    phones = np.cumsum([len(each[0]) for each in following])
    return following[: int(phones.searchsorted(_PHONES_A_WINDOW)) + 1]


def _word_spans(model: Model, power: np.ndarray, variants: Sequence[list[Pronunciation]]) -> list[tuple[int, int]]:
    """Return the frames of as many of the words as the speech holds."""
    hmm = model.first_pass
    units = cast(Phones, hmm.units)
    scores = hmm.emissions.search_scores(hmm.observe(power), units.independent_states).copy()
    anything = scores.max(axis=0) - _PASSING_OVER * model.config.confidence.ratio_threshold
    scores[:SILENCE_STATES] = np.maximum(scores[:SILENCE_STATES], anything)
    graph = TranscriptGraph(units.independent, variants, inner_pauses=True)
    alignment = Alignment(graph, trellis.unfinished_viterbi(graph.arcs, hmm.weights, scores, graph.states), 0.0)
    spans = [(start, end) for _, start, end in alignment.words()]
    last = graph.slots[graph.slot_of[alignment.nodes[-1]]]
    is_cut_off = last.place != PAUSE and last.place + 1 < len(variants[last.word][last.variant])
    return spans[:-1] if is_cut_off else spans


def _settled_words(spans: list[tuple[int, int]], settled: int, ended: bool) -> int:
    """Return how many words to keep: up to the longest pause in the later half of those that end in time."""
    count = sum(end <= settled for _, end in spans)
    if ended or count in (0, len(spans)):
        return count
    return max(range(count, count // 2, -1), key=lambda word: _pause_before(spans, word))


def _pause_before(spans: list[tuple[int, int]], word: int) -> int:
    return spans[word][0] - spans[word - 1][1]


def _runs(spans: list[tuple[int, int]], count: int, power: np.ndarray) -> Iterator[tuple[int, int, Segment]]:
    """Yield each run of the first `count` words that has no long pause: its first word, its end, and its speech."""
    if count == 0:
        return
    breaks = [word for word in range(1, count) if _pause_before(spans, word) >= _BREAK]
    for first, last in itertools.pairwise([0, *breaks, count]):
        start, end = spans[first][0], spans[last - 1][1]
        latest = (end + spans[last][0]) // 2 if last < len(spans) else len(power)
        low, high = max(0, start - MARGIN), min(end + MARGIN, latest)
        yield first, last, Segment(low, power[low:high].copy(), (start, end))

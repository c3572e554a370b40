"""Cutting a recording and its transcript into passages: runs of words that were read, short enough to align as one.

A window moves along the recording. The next words are aligned to it loosely, with the end left open, and those that
lie well inside it are settled. If they do not explain the window, the reader may have jumped further ahead, so the
part of the transcript that is most like the speech is offered too.
"""

import itertools
import logging
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer import limits
from recognizer.alignment.loose_alignment import LooseAligner, LooseAlignment, Variants, WordSpan
from recognizer.audio import Source
from recognizer.endpointing import loudness
from recognizer.endpointing.loudness import MARGIN, Segment
from recognizer.errors import AudioError
from recognizer.frontend.spectrum import FRAMES_A_SECOND, NO_FRAMES
from recognizer.language.lexicon import Lexicon
from recognizer.models.model import Model
from recognizer.units.transcript import runs

log = logging.getLogger(__name__)

# In frames.
_WINDOW = 2400
_UNSETTLED = 800  # the end of a window, where what follows could still move a word
_BREAK = 40  # a pause that ends a passage

# In phones.
_PHONES_A_WINDOW = 480  # more than the fastest speaker says
_ANCHOR_PHONES = 12

_QUOTED_WORDS = 5
_MOST_WARNINGS = 20  # about one recording


class Passage(NamedTuple):
    numbers: range  # of its words in the transcript
    speech: Segment


class _Search(NamedTuple):
    passages: list[Passage]
    is_credible: bool  # most of the words were found, or they explain most of the speech


def check_length(source: Source) -> None:
    """Refuse at once a recording whose header shows that it is too long for a transcript."""
    if source.seconds and source.seconds > limits.TAKE_SECONDS:
        raise too_long(source.name)


def too_long(name: str) -> AudioError:
    return AudioError(f"{name}: longer than the limit of {limits.TAKE_SECONDS // 3600} hours for a transcript")


def whole_passage(spectra: Iterable[np.ndarray], words: Sequence[str], name: str) -> list[Passage]:
    """Return all the speech of one utterance with all its words, or nothing if there is no speech."""
    speech = loudness.trim(spectra, name)
    return [Passage(range(len(words)), speech)] if speech else []


def find_passages(
    model: Model, spectra: Iterable[np.ndarray], words: Sequence[str], lexicon: Lexicon, name: str
) -> list[Passage]:
    """Return the words that were read, with their speech, and warn of the others.

    A short recording stays whole if all its words were read. It does so too if its transcript is not of this speech
    at all, which is for the `FitJudge` to say.
    """
    blocks = iter(spectra)
    power, is_short = topped_up(NO_FRAMES, blocks, limits.UTTERANCE_SECONDS * FRAMES_A_SECOND)
    whole = whole_passage([power], words, name) if is_short else []
    if is_short and (not whole or len(words) == 1):
        return whole

    search = _search(model, itertools.chain([power], blocks), [lexicon[word] for word in words], name)
    found = sum(len(passage.numbers) for passage in search.passages)
    if is_short and (found == len(words) or not search.is_credible):
        return whole
    if not search.is_credible:
        raise AudioError(f"{name}: only {found} of the transcript's {len(words)} words were found in it")
    _warn_of_unread(search.passages, words, name)
    return search.passages


def topped_up(power: np.ndarray, blocks: Iterator[np.ndarray], enough: int) -> tuple[np.ndarray, bool]:
    """Return more than `enough` frames, or else all that are left and True."""
    parts = [power]
    frames = len(power)
    while frames <= enough:
        block = next(blocks, None)
        if block is None:
            break
        parts.append(block)
        frames += len(block)
    return np.concatenate(parts), frames <= enough


def _search(model: Model, blocks: Iterator[np.ndarray], transcript: Sequence[Variants], name: str) -> _Search:
    passages: list[Passage] = []
    power = NO_FRAMES
    origin = 0  # the frame number of `power[0]`
    next_word = 0
    found: list[WordSpan] = []
    untranscribed_frames = 0
    is_last = False
    while next_word < len(transcript) and not is_last:
        power, is_last = topped_up(power, blocks, _WINDOW)
        if origin + len(power) > limits.TAKE_SECONDS * FRAMES_A_SECOND:
            raise too_long(name)
        window = power[:_WINDOW]
        alignment = _align_window(LooseAligner(model, window), transcript, next_word, is_last)
        spans = alignment.spans
        count = len(spans) if is_last else _settled_count(alignment, transcript, next_word)
        for numbers, speech in _passages(spans, count, window):
            passages.append(Passage(numbers, speech.shifted(origin)))
        if count:
            next_word = spans[count - 1].number + 1
        used = len(window) if is_last else _frames_used(spans, count)
        found += spans[:count]
        untranscribed_frames += int(alignment.is_untranscribed[:used].sum())
        power = power[used:]
        origin += used

    has_most_words = 2 * len(found) >= len(transcript)
    has_most_speech = sum(span.end - span.start for span in found) > untranscribed_frames
    return _Search(passages, has_most_words or has_most_speech)


def _align_window(aligner: LooseAligner, transcript: Sequence[Variants], first: int, is_last: bool) -> LooseAlignment:
    near = _enough_words(transcript, range(first, len(transcript)))
    alignment = aligner.align(transcript, near, open_ended=not is_last)
    beyond = near[-1] + 1
    is_in_step = [span.number for span in alignment.spans] == near[: len(alignment.spans)]
    if beyond == len(transcript) or (is_in_step and alignment.is_untranscribed.sum() < _BREAK):
        return alignment
    middle = aligner.likeliest_place(transcript, beyond)
    before = _enough_words(transcript, range(middle - 1, beyond - 1, -1))
    after = _enough_words(transcript, range(middle, len(transcript)))
    return aligner.align(transcript, [*near, *reversed(before), *after], open_ended=not is_last)


def _enough_words(transcript: Sequence[Variants], numbers: range) -> list[int]:
    """Return the first of these numbers, as many as a window could hold."""
    chosen = []
    phones = 0
    for number in numbers:
        if phones >= _PHONES_A_WINDOW:
            break
        chosen.append(number)
        phones += len(transcript[number][0])
    return chosen


def _settled_count(alignment: LooseAlignment, transcript: Sequence[Variants], first: int) -> int:
    """Return how many of a window's words to keep.

    The window never goes back to words that it has skipped, so a skip counts only if an anchor comes after it.
    """
    spans = alignment.spans
    anchored = _end_of_last_anchor(alignment, transcript)
    count = 0
    next_word = first
    for span in spans:
        is_confirmed = span.number == next_word or count < anchored
        if span.end > _WINDOW - _UNSETTLED or not is_confirmed:
            break
        count += 1
        next_word = span.number + 1
    if count in (0, len(spans)):
        return count
    later_half = range(count, count // 2, -1)
    return max(later_half, key=lambda place: spans[place].start - spans[place - 1].end)  # cut at the longest pause


def _end_of_last_anchor(alignment: LooseAlignment, transcript: Sequence[Variants]) -> int:
    """An anchor is a run of words, with no skip or other speech in it, that is too long to have matched by chance."""
    end = 0
    phones = 0
    for place, span in enumerate(alignment.spans):
        previous = alignment.spans[place - 1] if place else span
        other_speech = alignment.is_untranscribed[previous.end : span.start].sum()
        if span.number != previous.number + 1 or other_speech >= loudness.SHORTEST_WORD:
            phones = 0
        phones += len(transcript[span.number][0])
        if phones >= _ANCHOR_PHONES:
            end = place + 1
    return end


def _frames_used(spans: list[WordSpan], count: int) -> int:
    """The next window starts just before the first word that is not settled, and always moves on."""
    next_start = _WINDOW - _UNSETTLED
    if count < len(spans):
        next_start = min(next_start, spans[count].start)
    if count:
        return max(next_start - MARGIN, spans[count - 1].end)
    return next_start - MARGIN if next_start > _BREAK else _UNSETTLED


def _passages(spans: list[WordSpan], count: int, power: np.ndarray) -> Iterator[Passage]:
    """Part the first `count` words at long pauses and at unread words."""
    if not count:
        return
    breaks = [place for place in range(1, count) if _is_break(spans[place - 1], spans[place])]
    for first, end in itertools.pairwise([0, *breaks, count]):
        opening = spans[first]
        closing = spans[end - 1]
        earliest = (spans[first - 1].end + opening.start) // 2 if first else 0
        latest = (closing.end + spans[end].start) // 2 if end < len(spans) else len(power)
        low = max(earliest, opening.start - MARGIN)
        high = min(latest, closing.end + MARGIN)
        speech = loudness.padded(low, power[low:high].copy(), (opening.start, closing.end))
        yield Passage(range(opening.number, closing.number + 1), speech)


def _is_break(before: WordSpan, after: WordSpan) -> bool:
    return after.start - before.end >= _BREAK or after.number > before.number + 1


def _warn_of_unread(passages: list[Passage], words: Sequence[str], name: str) -> None:
    is_read = np.zeros(len(words), bool)
    for passage in passages:
        is_read[passage.numbers] = True
    unread = [(start, end) for start, end in runs(is_read) if not is_read[start]]
    for start, end in unread[:_MOST_WARNINGS]:
        if end - start == 1:
            log.warning("%s: word %d, '%s', was not heard; left out", name, end, words[start])
        else:
            quoted = " ".join(words[start:end][:_QUOTED_WORDS])
            log.warning("%s: words %d to %d, from '%s', were not heard; left out", name, start + 1, end, quoted)
    if len(unread) > _MOST_WARNINGS:
        log.warning("%s: words were not heard in %d more places; left out", name, len(unread) - _MOST_WARNINGS)

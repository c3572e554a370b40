"""What was said in a recording, whatever was expected: the words that plain decoding finds, and how loud they are."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.endpointing.endpointer import Proposal
from recognizer.endpointing.loudness import PAUSE_FRAMES, SHORTEST_WORD, Segment
from recognizer.frontend.spectrum import FREQUENCIES, seconds
from recognizer.language.phones import Pronunciation, unstressed
from recognizer.search.arcs import ArcScorer
from recognizer.search.decoder import Decoder
from recognizer.search.lattice import SegmentSearch
from recognizer.search.observed import Observed, observe

_HESITATIONS = frozenset({"um", "umm", "uh", "uhh", "uhm", "er", "erm", "ah", "hm", "hmm", "mm"})
_FAINT_DB = 15.0  # under the main voice; one speaker's words seldom differ by so much
_ABOVE_HUM = FREQUENCIES >= 120


class SpokenWord(NamedTuple):
    word: str  # empty in a language that has no whole lexicon, as are the phones
    phones: Pronunciation
    observed: Observed
    start: int  # frames
    end: int

    @property
    def is_hesitation(self) -> bool:
        return self.word in _HESITATIONS

    @property
    def middle_seconds(self) -> float:
        return seconds((self.start + self.end) // 2)


class Speech(NamedTuple):
    """All the words of a recording."""

    main: list[SpokenWord]  # in the main voice
    faint: list[SpokenWord]  # such as a prompt that leaks from headphones
    faint_below: float  # a level

    @property
    def without_hesitations(self) -> list[SpokenWord]:
        return [word for word in self.main if not word.is_hesitation]


def find_speech(decoder: Decoder, proposals: Iterable[Proposal], offset: int) -> Speech:
    """`offset` is the frame of the file at which the proposals' audio starts."""
    runs = runs_of(_spoken_words(decoder, proposals, offset))
    levels = [max(level_of(word.observed.power) for word in run) for run in runs]
    of_responses = [level for run, level in zip(runs, levels) if not all(word.is_hesitation for word in run)]
    if not of_responses:
        return Speech([word for run in runs for word in run], [], -math.inf)
    # Prompts may be half of the runs or more, and one run of a long take may be a shout.
    main_level = float(np.quantile(of_responses, 0.8, method="higher"))
    speech = Speech([], [], main_level - _FAINT_DB)
    for run, level in zip(runs, levels):
        if level < speech.faint_below:
            speech.faint.extend(run)
        else:
            speech.main.extend(run)
    return speech


def runs_of(words: Iterable[SpokenWord]) -> list[list[SpokenWord]]:
    """Group the words that no real pause parts."""
    runs: list[list[SpokenWord]] = []
    for word in words:
        if runs and word.start - runs[-1][-1].end < PAUSE_FRAMES:
            runs[-1].append(word)
        else:
            runs.append([word])
    return runs


def level_of(power: np.ndarray) -> float:
    """Return the level in dB that a word's loudest frames all reach, which a click does not move."""
    loudest = np.sort(power[:, _ABOVE_HUM].sum(axis=1))[-SHORTEST_WORD:]
    return 10 * math.log10(loudest.item(0) + 1e-20)


def observed_speech(decoder: Decoder, segments: Iterable[Segment]) -> Iterator[tuple[Segment, Observed]]:
    """Yield each segment that is not only noise."""
    least_ratio = decoder.options.segments.entry_cost * decoder.options.prior_weight
    for segment in segments:
        observed = observe(decoder.model, segment.power, segment.start)
        first_pass = decoder.first_pass(observed)
        if first_pass.filler_score - first_pass.silence_score > least_ratio:
            yield segment, observed


def text_of(words: Sequence[SpokenWord]) -> str:
    return " ".join(word.word for word in words if word.word)


def _spoken_words(decoder: Decoder, proposals: Iterable[Proposal], offset: int) -> Iterator[SpokenWord]:
    if not decoder.vocabulary.words:
        segments = (proposal.segment.shifted(offset) for proposal in proposals)
        for segment, observed in observed_speech(decoder, segments):
            yield SpokenWord("", (), observed, *segment.spoken)
        return
    for detection in SegmentSearch(ArcScorer(decoder)).run(proposals):
        best = detection.decoded.hypotheses[0]
        observed = detection.decoded.observed
        in_file = observed._replace(times=observed.times + offset)
        start, end = detection.spoken
        yield SpokenWord(best.word, unstressed(best.pronunciation), in_file, start + offset, end + offset)

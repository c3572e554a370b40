"""A trial of an experiment: which of its right answers was given, and what was said first."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recognizer import limits
from recognizer.alignment.passages import check_length, topped_up
from recognizer.alignment.verification import Checked, PhoneCheck, Verifier
from recognizer.audio import Source, resample
from recognizer.endpointing.endpointer import propose_all
from recognizer.errors import AudioError, InputError, some
from recognizer.frontend.spectrum import FRAMES_A_SECOND, NO_FRAMES, seconds, spectra
from recognizer.language.lexicon import Lexicon
from recognizer.language.written.pronouncing import advice
from recognizer.language.written.words import tokenize
from recognizer.search.filler import probability
from recognizer.search.lattice import Heard, SegmentSearch

YES_FROM = 0.5  # the least confidence of a right answer
_HESITATIONS = frozenset({"um", "umm", "uh", "uhh", "uhm", "er", "erm", "ah", "hm", "hmm", "mm"})
_FALSE_STARTS = 3  # responses that may come before an answer of several words


@dataclass(frozen=True)
class Verification:
    text: str
    confidence: float  # the probability that a right answer was said; of several words, that of the least sure
    heard: str  # the likeliest words; what is no word is given as "/P IH M/"
    start: float | None  # None if there was no speech
    end: float | None
    phones: tuple[PhoneCheck, ...]
    answer: str | None = None  # the right answer that was given, as it was written
    first: str = ""  # the first response, right or wrong; a hesitation is none
    first_start: float | None = None
    first_end: float | None = None
    corrected: bool = False  # a right answer came after another response


class _Try(NamedTuple):
    """One right answer, checked in one place."""

    answer: str
    words: list[Checked]

    @property
    def phones(self) -> tuple[PhoneCheck, ...]:
        return tuple(phone for word in self.words for phone in word.phones)

    @property
    def confidence(self) -> float:
        return probability(min(word.log_odds for word in self.words))


def judge(
    verifier: Verifier, source: Source, text: str, accept: Sequence[str], lexicon: Lexicon, delay: float = 0.0
) -> tuple[Verification, list[Checked]]:
    """Return the verdict on `text` and the other answers to `accept`, and the words that it rests on.

    `delay` is where the source starts within its file, in seconds.
    """
    answers = {each: _words(each, lexicon, source.name) for each in (text, *accept)}
    if any(len(words) > 1 for words in answers.values()):
        check_length(source)
    blocks = spectra(resample(source))
    power, is_whole = topped_up(NO_FRAMES, blocks, limits.UTTERANCE_SECONDS * FRAMES_A_SECOND)
    if len(answers) > 1 and not is_whole:
        raise AudioError(f"{source.name}: with several right answers, the limit is {limits.UTTERANCE_SECONDS} s")
    responses = list(_responses(verifier, power, round(delay * FRAMES_A_SECOND)))
    tries = []
    for answer, words in answers.items():
        speech = itertools.chain([power], blocks)
        if len(words) == 1:
            pieces = [each.decoded.observed for each in responses if each.neighbours]
            tries += [_Try(answer, [each]) for each in verifier.word(speech, pieces, words[0], lexicon, delay)]
            continue
        tries.append(_Try(answer, verifier.sentence(speech, words, lexicon, source.name, delay)))
        for false_start in responses[: min(_FALSE_STARTS, len(responses) - 1)] if is_whole else ():
            if tries[-1].confidence < YES_FROM:
                frame = false_start.spoken[1] - round(delay * FRAMES_A_SECOND)
                later = delay + frame / FRAMES_A_SECOND
                tries.append(_Try(answer, verifier.sentence([power[frame:]], words, lexicon, source.name, later)))
    return _verdict(text, tries or [_Try(text, [Checked(text)])], responses)


def _words(answer: str, lexicon: Lexicon, name: str) -> list[str]:
    if not (words := tokenize(answer, lexicon)):
        raise InputError(f"{name}: the expected text is empty")
    if unknown := [word for word in words if word not in lexicon]:
        raise InputError(f"{name}: no pronunciation for {some(map(repr, unknown))}; {advice(unknown, lexicon)}")
    return words


def _responses(verifier: Verifier, power: np.ndarray, offset: int) -> Iterator[Heard]:
    """Yield the words that plain decoding finds, `offset` frames later."""
    for heard in SegmentSearch(verifier.decoder).run(propose_all([power])):
        if heard.decoded.hypotheses[0].word not in _HESITATIONS:
            observed = heard.decoded.observed._replace(times=heard.decoded.observed.times + offset)
            spoken = heard.spoken[0] + offset, heard.spoken[1] + offset
            yield heard._replace(decoded=heard.decoded._replace(observed=observed), spoken=spoken)


def _verdict(text: str, tries: Sequence[_Try], responses: Sequence[Heard]) -> tuple[Verification, list[Checked]]:
    """Take the earliest place where an answer is likely, or else the likeliest."""
    placed = sorted((each for each in tries if each.phones), key=lambda each: each.phones[0].start)
    earliest = next((each for each in placed if each.confidence >= YES_FROM), None)
    chosen = max(_overlapping(placed, earliest) if earliest else tries, key=lambda each: each.confidence)
    # Answers such as "color" and "colors" are each other's rivals, so their shares add.
    by_sound = {
        tuple(phone.phone for phone in each.phones): each.confidence
        for each in sorted(_overlapping(placed, chosen), key=lambda each: each.confidence)
    }
    by_sound = dict(sorted(by_sound.items(), key=lambda each: -each[1])[: len({each.answer for each in tries})])
    confidence = round(min(1.0, sum(by_sound.values())), 4)
    answer = chosen.answer if confidence >= YES_FROM else None

    heard = " ".join(word.word if answer else word.heard for word in chosen.words if word.heard)
    start = end = None
    if chosen.phones:
        start, end = chosen.phones[0].start, chosen.phones[-1].end
    elif responses:  # too short for the answer
        heard = " ".join(each.decoded.hypotheses[0].word for each in responses)
        start, end = seconds(responses[0].spoken[0]), seconds(responses[-1].spoken[1])
    elif speech := chosen.words[0].speech:
        start, end = map(seconds, speech.spoken)

    first: tuple[str, float | None, float | None] = answer or heard, start, end
    if responses and start is not None and seconds(sum(responses[0].spoken) // 2) < start:
        first = responses[0].decoded.hypotheses[0].word, *_times(responses[0].spoken)
    elif placed and not responses and placed[0].phones[-1].end <= (start or 0):  # a language with no whole lexicon
        first = placed[0].words[0].heard, placed[0].phones[0].start, placed[0].phones[-1].end
    corrected = bool(answer) and first[1] != start
    return Verification(text, confidence, heard, start, end, chosen.phones, answer, *first, corrected), chosen.words


def _times(frames: tuple[int, int]) -> tuple[float, float]:
    return seconds(frames[0]), seconds(frames[1])


def _overlapping(tries: Iterable[_Try], other: _Try) -> list[_Try]:
    if not other.phones:
        return []
    start, end = other.phones[0].start, other.phones[-1].end
    return [each for each in tries if each.phones[0].start < end and each.phones[-1].end > start]

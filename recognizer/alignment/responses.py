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
from recognizer.endpointing.loudness import PAUSE_FRAMES
from recognizer.errors import AudioError, InputError, some
from recognizer.frontend.spectrum import FRAMES_A_SECOND, NO_FRAMES, seconds, spectra
from recognizer.language.lexicon import Lexicon
from recognizer.language.written.abbreviations import further_readings
from recognizer.language.written.pronouncing import advice, with_entries
from recognizer.language.written.words import entry_words, tokenize
from recognizer.search.arcs import ArcScorer, Detection
from recognizer.search.decoder import Decoded
from recognizer.search.filler import probability
from recognizer.search.lattice import SegmentSearch

YES_FROM = 0.5  # the least confidence of a right answer
_HESITATIONS = frozenset({"um", "umm", "uh", "uhh", "uhm", "er", "erm", "ah", "hm", "hmm", "mm"})
_FALSE_STARTS = 3  # responses that may come before an answer of several words
_SHORT_ANSWER = 4  # words; only such a one is also tried without the responses after it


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


class _Said(NamedTuple):
    text: str
    start: float | None = None
    end: float | None = None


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
    answers = {}
    for answer in (text, *accept):
        answers[answer], lexicon = _words(answer, lexicon, source.name)
    if any(len(words) > 1 for words in answers.values()):
        check_length(source)
    blocks = spectra(resample(source))
    power, is_whole = topped_up(NO_FRAMES, blocks, limits.UTTERANCE_SECONDS * FRAMES_A_SECOND)
    if len(answers) > 1 and not is_whole:
        raise AudioError(f"{source.name}: with several right answers, the limit is {limits.UTTERANCE_SECONDS} s")
    offset = round(delay * FRAMES_A_SECOND)
    responses = list(_responses(verifier, power, offset))
    tries: list[_Try] = []
    if alone := {answer: words[0] for answer, words in answers.items() if len(words) == 1}:
        pieces = [each.decoded.observed for each in responses if _ends_a_run(each)]
        checked = verifier.single_words(itertools.chain([power], blocks), pieces, list(alone.values()), lexicon, delay)
        tries += [_Try(answer, [each]) for each in checked for answer, word in alone.items() if word == each.word]
    for answer, words in answers.items():
        if answer in alone:
            continue
        own = [_Try(answer, verifier.sentence(itertools.chain([power], blocks), words, lexicon, source.name, delay))]
        if is_whole and (own[0].confidence < YES_FROM or len(responses) > len(words)):
            for start, end in _parts(responses, len(words), offset, len(power)):
                later = delay + start / FRAMES_A_SECOND
                own.append(_Try(answer, verifier.sentence([power[start:end]], words, lexicon, source.name, later)))
                if own[-1].confidence >= YES_FROM:
                    own = own[-1:]
                    break
        tries += own
    return _verdict(text, tries or [_Try(text, [Checked(text)])], responses)


def _words(answer: str, lexicon: Lexicon, name: str) -> tuple[list[str], Lexicon]:
    """Return an answer's words, and a lexicon that has them. A symbol, a date or a measure counts as one word."""
    words = tokenize(answer, lexicon)
    is_short = len(words) <= _SHORT_ANSWER and not lexicon.language
    if not words or (is_short and any(further_readings(words, place, answer) for place in range(len(words)))):
        whole = entry_words(answer, lexicon)
        larger = with_entries(lexicon, [(whole, answer)], guess=False)
        if " ".join(whole) in larger:
            return [" ".join(whole)], larger
    if not words:
        raise InputError(f"{name}: the expected text {f'{answer!r} has no word' if answer.strip() else 'is empty'}")
    if unknown := [word for word in words if word not in lexicon]:
        raise InputError(f"{name}: no pronunciation for {some(map(repr, unknown))}; {advice(unknown, lexicon)}")
    return words, lexicon


def _ends_a_run(heard: Detection) -> bool:
    """The "hotel" of a quick "golf, hotel" may be the answer, but not the "twenty" of "twenty one"."""
    start = heard.decoded.observed.times[0]
    return bool(heard.neighbours) and all(each.observed.times[0] < start for each in heard.neighbours)


def _parts(responses: Sequence[Detection], words: int, offset: int, frames: int) -> Iterator[tuple[int, int]]:
    """Yield the frames of each run of responses that an answer of several words may be, the earliest first."""
    pauses = [(one.spoken[1], other.spoken[0]) for one, other in itertools.pairwise(responses)]
    cuts = [0, *((start + end) // 2 - offset for start, end in pauses), frames]
    stops = [place for place, (start, end) in enumerate(pauses, 1) if end - start >= PAUSE_FRAMES]
    for first in range(min(_FALSE_STARTS + 1, len(responses))):
        early = [place for place in stops if first < place <= first + 2 * words] if words <= _SHORT_ANSWER else []
        yield from ((cuts[first], cuts[last]) for last in (*early, len(responses)) if first or last < len(responses))


def _responses(verifier: Verifier, power: np.ndarray, offset: int) -> Iterator[Detection]:
    """Yield the words that plain decoding finds, `offset` frames later."""

    def later(decoded: Decoded) -> Decoded:
        return decoded._replace(observed=decoded.observed._replace(times=decoded.observed.times + offset))

    for heard in SegmentSearch(ArcScorer(verifier.decoder)).run(propose_all([power])):
        if heard.decoded.hypotheses[0].word not in _HESITATIONS:
            spoken = heard.spoken[0] + offset, heard.spoken[1] + offset
            yield Detection(later(heard.decoded), spoken, heard.log_odds, tuple(map(later, heard.neighbours)))


def _verdict(text: str, tries: Sequence[_Try], responses: Sequence[Detection]) -> tuple[Verification, list[Checked]]:
    placed = sorted((each for each in tries if each.phones), key=lambda each: each.phones[0].start)
    chosen = _earliest_likely(placed) or max(tries, key=lambda each: each.confidence)
    confidence = _joint_confidence(_overlapping(placed, chosen), len({each.answer for each in tries}))
    answer = chosen.answer if confidence >= YES_FROM else None
    said = _what_was_said(chosen, bool(answer), responses)
    before = _response_before(said.start, placed, responses) if said.start is not None else None
    first = before or said._replace(text=answer or said.text)
    corrected = bool(answer) and first.start != said.start
    return Verification(text, confidence, *said, chosen.phones, answer, *first, corrected), chosen.words


def _earliest_likely(placed: Sequence[_Try]) -> _Try | None:
    """Of the likely answers in that place, take the longest: "new message" is a better account than "message"."""
    if not (likely := [each for each in placed if each.confidence >= YES_FROM]):
        return None
    return max(_overlapping(likely, likely[0]), key=lambda each: (len(each.phones), each.confidence))


def _joint_confidence(tries: Iterable[_Try], answers: int) -> float:
    """Answers such as "color" and "colors" are each other's rivals, so their shares add. Homophones count once."""
    by_sound: dict[tuple[str, ...], float] = {}
    for each in tries:
        sound = tuple(phone.phone for phone in each.phones)
        by_sound[sound] = max(by_sound.get(sound, 0.0), each.confidence)
    return round(min(1.0, sum(sorted(by_sound.values(), reverse=True)[:answers])), 4)


def _what_was_said(chosen: _Try, is_accepted: bool, responses: Sequence[Detection]) -> _Said:
    heard = " ".join(word.word if is_accepted else word.heard for word in chosen.words if word.heard)
    if chosen.phones:
        return _Said(heard, chosen.phones[0].start, chosen.phones[-1].end)
    if responses:  # too short for the answer
        return _decoded(responses)
    speech = chosen.words[0].speech
    return _Said(heard, *map(seconds, speech.spoken)) if speech else _Said(heard)


def _response_before(start: float, placed: Sequence[_Try], responses: Sequence[Detection]) -> _Said | None:
    if responses:
        return _decoded(responses[:1]) if seconds(sum(responses[0].spoken) // 2) < start else None
    if placed and placed[0].phones[-1].end <= start:  # a language with no whole lexicon
        return _Said(placed[0].words[0].heard, placed[0].phones[0].start, placed[0].phones[-1].end)
    return None


def _decoded(responses: Sequence[Detection]) -> _Said:
    words = " ".join(each.decoded.hypotheses[0].word for each in responses)
    return _Said(words, seconds(responses[0].spoken[0]), seconds(responses[-1].spoken[1]))


def _overlapping(tries: Iterable[_Try], other: _Try) -> list[_Try]:
    if not other.phones:
        return []
    start, end = other.phones[0].start, other.phones[-1].end
    return [each for each in tries if each.phones[0].start < end and each.phones[-1].end > start]

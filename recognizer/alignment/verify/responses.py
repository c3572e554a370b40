"""The verdict on a trial or a list's item: what its responses were, and whether the one that counts is right."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from recognizer.alignment.verify.attempts import LEAST_CONFIDENCE, Attempt
from recognizer.alignment.verify.phone_edits import Pair, differences, pair_phones
from recognizer.alignment.verify.spoken import SpokenWord, runs_of, text_of
from recognizer.alignment.verify.verifier import PhoneCheck, WordCheck
from recognizer.frontend.spectrum import seconds

ResponseRule = Literal["first", "last", "any"]  # which response counts


@dataclass(frozen=True)
class Response:
    text: str  # a right answer as it was written, or else what was heard
    start: float
    end: float
    correct: bool = False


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
    corrected: bool = False  # a right answer counted, and it came after a wrong response
    verdict: Literal["right", "wrong", "skipped"] = "skipped"
    differences: str = ""  # between the expected phones and the heard ones, as in "M for K, no T"
    phones_right: int = 0
    phones_expected: int = 0
    responses: tuple[Response, ...] = ()
    faint_speech: tuple[Response, ...] = ()  # what was passed over as a prompt or another voice


class Judgement(NamedTuple):
    verification: Verification
    words: list[WordCheck]  # that it rests on, for a picture


class _Candidate(NamedTuple):
    """A response, with the evidence about it."""

    response: Response
    attempt: Attempt | None  # the one that suits it best
    confidence: float
    spoken: Sequence[SpokenWord] = ()


def judge(
    unheard: Attempt,
    attempts: Sequence[Attempt],
    spoken: Sequence[SpokenWord],
    faint: Sequence[SpokenWord],
    rule: ResponseRule,
) -> Judgement:
    """`unheard` is the expected text with no speech. `spoken` has the main voice's words, without hesitations."""
    right = _right_responses(attempts)
    candidates = right + _wrong_responses(attempts, spoken, right)
    candidates.sort(key=lambda candidate: candidate.response.start)
    if not candidates:
        candidates = _undecoded_response(attempts)

    faint_speech = tuple(_as_decoded(run) for run in runs_of(faint))
    expected = sum(len(word.expected_phones) for word in unheard.words)
    skipped = Verification(unheard.answer, 0.0, "", None, None, (), phones_expected=expected, faint_speech=faint_speech)
    if not candidates:
        return Judgement(skipped, [])

    counted = _counted(candidates, rule)
    first = candidates[0].response
    with_responses = replace(
        skipped,
        first=first.text,
        first_start=first.start,
        first_end=first.end,
        corrected=counted.response.correct and not first.correct,
        responses=tuple(candidate.response for candidate in candidates),
    )
    return Judgement(_scored(with_responses, counted, unheard), counted.attempt.words if counted.attempt else [])


def _right_responses(attempts: Sequence[Attempt]) -> list[_Candidate]:
    """Of the likely answers in one place, the longest is taken: "new message" is a better account than "message"."""
    placed = [attempt for attempt in attempts if attempt.phones]
    answer_count = len({attempt.answer for attempt in attempts})
    likely = [attempt for attempt in placed if attempt.confidence >= LEAST_CONFIDENCE]
    unlikely = [attempt for attempt in placed if attempt.confidence < LEAST_CONFIDENCE]
    likely.sort(key=lambda attempt: (len(attempt.phones), attempt.confidence), reverse=True)
    unlikely.sort(key=lambda attempt: attempt.confidence, reverse=True)

    right: list[_Candidate] = []
    for attempt in likely + unlikely:
        if any(attempt.overlaps(taken.response.start, taken.response.end) for taken in right):
            continue
        in_its_place = [other for other in placed if other.overlaps(attempt.start, attempt.end)]
        confidence = _joint_confidence(in_its_place, answer_count)
        is_likeliest = attempt.confidence >= min(LEAST_CONFIDENCE, max(other.confidence for other in in_its_place))
        if is_likeliest and confidence >= LEAST_CONFIDENCE:
            response = Response(attempt.answer, attempt.start, attempt.end, correct=True)
            right.append(_Candidate(response, attempt, confidence))
    return right


def _joint_confidence(attempts: Sequence[Attempt], answer_count: int) -> float:
    """Answers such as "color" and "colors" are each other's rivals, so their shares add. Homophones count once."""
    by_sound: dict[tuple[str, ...], float] = {}
    for attempt in attempts:
        sound = tuple(phone.phone for phone in attempt.phones)
        by_sound[sound] = max(by_sound.get(sound, 0.0), attempt.confidence)
    return min(1.0, sum(sorted(by_sound.values(), reverse=True)[:answer_count]))


def _wrong_responses(
    attempts: Sequence[Attempt], spoken: Sequence[SpokenWord], right: Sequence[_Candidate]
) -> list[_Candidate]:
    """Each run of words that no right answer covers is a response. One rejected attempt may join several runs."""
    uncovered = [word for word in spoken if not any(_covers(taken.response, word) for taken in right)]
    rejected = [
        attempt
        for attempt in attempts
        if attempt.phones and not any(attempt.overlaps(taken.response.start, taken.response.end) for taken in right)
    ]
    answer_count = len({attempt.answer for attempt in attempts})
    runs = runs_of(uncovered)
    wrong = []
    while runs:
        decoded = _as_decoded(runs[0])
        in_its_place = [attempt for attempt in rejected if attempt.overlaps(decoded.start, decoded.end)]
        if not in_its_place:
            wrong.append(_Candidate(decoded, None, 0.0, runs.pop(0)))
            continue
        best = max(in_its_place, key=_nearness)
        response = _as_heard(best)
        joined = runs.pop(0)
        while runs and seconds(runs[0][0].start) < response.end:
            joined += runs.pop(0)
        if len(best.words) > 1 and not _words_said(best):  # its rivals are then only scraps of other words
            response = replace(response, text=text_of(joined) or response.text)
        wrong.append(_Candidate(response, best, _joint_confidence(in_its_place, answer_count)))
        rejected = [attempt for attempt in rejected if not attempt.overlaps(response.start, response.end)]
    return wrong


def _undecoded_response(attempts: Sequence[Attempt]) -> list[_Candidate]:
    """Decoding may take a wrong answer for noise or a hesitation. It is then known only from the attempts."""
    placed = [attempt for attempt in attempts if attempt.phones]
    if not placed:
        return []
    best = max(placed, key=_nearness)
    return [_Candidate(_as_heard(best), best, best.confidence)]


def _nearness(attempt: Attempt) -> tuple[int, float]:
    """Rank rejected attempts by how many of their words were said, and then by the least likely word."""
    return _words_said(attempt), min(word.log_odds for word in attempt.words)


def _words_said(attempt: Attempt) -> int:
    return sum(word.log_odds >= 0 for word in attempt.words)


def _covers(response: Response, word: SpokenWord) -> bool:
    is_inside = response.start <= word.middle_seconds <= response.end
    return is_inside or seconds(word.start) <= (response.start + response.end) / 2 <= seconds(word.end)


def _as_decoded(words: Sequence[SpokenWord]) -> Response:
    return Response(text_of(words), seconds(words[0].start), seconds(words[-1].end))


def _as_heard(attempt: Attempt) -> Response:
    return Response(" ".join(word.heard for word in attempt.words if word.heard), attempt.start, attempt.end)


def _counted(candidates: Sequence[_Candidate], rule: ResponseRule) -> _Candidate:
    """With "any", that is the first right response, or else the wrong one that came nearest."""
    if rule == "first":
        return candidates[0]
    if rule == "last":
        return candidates[-1]
    for candidate in candidates:
        if candidate.response.correct:
            return candidate
    checked = [(_nearness(candidate.attempt), candidate) for candidate in candidates if candidate.attempt]
    if not checked:
        return candidates[0]
    return max(checked, key=lambda pair: pair[0])[1]


def _scored(verification: Verification, counted: _Candidate, unheard: Attempt) -> Verification:
    response = counted.response
    attempt = counted.attempt or unheard
    pairs = _phone_pairs(counted, attempt)
    scored = replace(
        verification,
        confidence=round(counted.confidence, 4),
        heard=_as_heard(attempt).text if counted.attempt else response.text,
        start=response.start,
        end=response.end,
        phones=attempt.phones,
        verdict="wrong",
        differences=differences(pairs),
        phones_right=sum(expected == heard for expected, heard in pairs),
        phones_expected=sum(len(word.expected_phones) for word in attempt.words),
    )
    if not response.correct:
        return scored
    return replace(
        scored,
        heard=" ".join(word.word for word in attempt.words),
        phones=tuple(replace(phone, heard=phone.phone) for phone in attempt.phones),
        answer=attempt.answer,
        verdict="right",
    )


def _phone_pairs(counted: _Candidate, attempt: Attempt) -> list[Pair]:
    expected = [phone for word in attempt.words for phone in word.expected_phones]
    if counted.response.correct:
        return [(phone, phone) for phone in expected]
    if not counted.attempt:
        return pair_phones(expected, [phone for word in counted.spoken for phone in word.phones])
    return [pair for word in attempt.words for pair in pair_phones(word.expected_phones, word.heard_phones)]

"""Looking for a right answer in a trial. An attempt is one right answer, checked in one place."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.alignment.passages import Passage, whole_passage
from recognizer.alignment.verify.answers import SHORT_ANSWER_WORDS
from recognizer.alignment.verify.spoken import Speech, SpokenWord, level_of, observed_speech, runs_of
from recognizer.alignment.verify.verifier import PhoneCheck, Verifier, WordCheck
from recognizer.endpointing.endpointer import Proposal
from recognizer.endpointing.loudness import PAUSE_FRAMES
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import words_of
from recognizer.search.filler import probability
from recognizer.search.observed import Observed, end_to_end

LEAST_CONFIDENCE = 0.5  # of a right answer
_FALSE_STARTS = 3  # words that may come before an answer of several words


class Attempt(NamedTuple):
    answer: str  # as it was written
    words: list[WordCheck]

    @property
    def phones(self) -> tuple[PhoneCheck, ...]:
        """Empty if the speech could not hold the answer. The attempt then has no times."""
        return tuple(phone for word in self.words for phone in word.phones)

    @property
    def start(self) -> float:
        return self.phones[0].start

    @property
    def end(self) -> float:
        return self.phones[-1].end

    @property
    def confidence(self) -> float:
        return probability(min(word.log_odds for word in self.words))

    def overlaps(self, start: float, end: float) -> bool:
        return bool(self.phones) and self.start < end and self.end > start


class AttemptSearch:
    """Serves one trial."""

    def __init__(self, verifier: Verifier, lexicon: Lexicon, speech: Speech, offset: int) -> None:
        """`offset` is the frame of the file at which the trial starts."""
        self.verifier = verifier
        self.decoder = verifier.decoder
        self.lexicon = lexicon
        self.speech = speech
        self.offset = offset

    def for_words(self, word_of_answer: dict[str, str], proposals: Iterable[Proposal]) -> Iterator[Attempt]:
        """Try each answer of one word in each stretch of speech, so that an "um" or a false start does no harm."""
        most_parts = max(self._parts_of(word) for word in word_of_answer.values())
        for recent in self._recent_stretches(proposals, most_parts):
            for answer, word in word_of_answer.items():
                yield self._check_word(answer, word, self._best_ending(recent, word))
        # The "hotel" of a quick "golf, hotel" may be the answer, but not the "twenty" of "twenty one".
        for run in runs_of(self.speech.main):
            if len(run) > 1:
                for answer, word in word_of_answer.items():
                    yield self._check_word(answer, word, run[-1].observed)

    def for_sentence(self, answer: str, words: list[str], power: np.ndarray) -> list[Attempt]:
        """Try an answer of several words on all the main speech and, if that has other words too, on parts of it."""
        spoken = self.speech.without_hesitations
        whole = self._check_part(answer, words, power, self.speech.main, self.speech.faint)
        if whole.confidence >= LEAST_CONFIDENCE and len(spoken) <= len(words):
            return [whole]

        accepted = []
        rejected = []
        first = 0
        false_starts = 0
        while first < len(spoken) and false_starts <= _FALSE_STARTS:
            for end in _possible_ends(spoken, first, len(words)):
                part = spoken[first:end]
                if len(part) == len(self.speech.main):
                    continue
                attempt = self._check_part(answer, words, power, part, self.speech.main + self.speech.faint)
                if attempt.confidence >= LEAST_CONFIDENCE:
                    accepted.append(attempt)
                    first = end
                    false_starts = 0
                    break
                rejected.append(attempt)
            else:
                first += 1
                false_starts += 1
        return (accepted or [whole]) + rejected

    def for_passages(self, answer: str, words: list[str], passages: Iterable[Passage]) -> Attempt:
        in_file = [Passage(numbers, speech.shifted(self.offset)) for numbers, speech in passages]
        return Attempt(answer, self.verifier.check_passages(in_file, words, self.lexicon))

    def _check_word(self, answer: str, word: str, observed: Observed) -> Attempt:
        return Attempt(answer, [self.verifier.check_word(observed, word, self.lexicon)])

    def _check_part(
        self, answer: str, words: list[str], power: np.ndarray, part: list[SpokenWord], others: list[SpokenWord]
    ) -> Attempt:
        """Check the audio round `part`, as far as halfway to any of `others` on each side."""
        low = 0
        high = len(power)
        for other in others if part else ():
            if other.start < part[0].start:
                low = max(low, (other.end + part[0].start) // 2 - self.offset)
            elif other.start > part[-1].start:
                high = min(high, (part[-1].end + other.start) // 2 - self.offset)
        passages = whole_passage([power[low:high]], words, answer) if low < high else []
        return self.for_passages(answer, words, [Passage(numbers, speech.shifted(low)) for numbers, speech in passages])

    def _parts_of(self, word: str) -> int:
        """Return how many spoken words it may be: "1984" is several."""
        return max(len(words_of(phones)) for phones in self.lexicon[word])

    def _recent_stretches(self, proposals: Iterable[Proposal], most: int) -> Iterator[list[Observed]]:
        """Yield each stretch of the main voice, after those that lead up to it with short pauses."""
        segments = (proposal.segment.shifted(self.offset) for proposal in proposals)
        loud_enough = (segment for segment in segments if level_of(segment.power) >= self.speech.faint_below)
        recent: list[Observed] = []
        last_end = 0
        for segment, observed in observed_speech(self.decoder, loud_enough):
            start, end = segment.spoken
            if start - last_end > self.decoder.options.segments.longest_pause:
                recent = []
            recent = [*recent, observed][-most:]
            last_end = end
            yield recent

    def _best_ending(self, recent: list[Observed], word: str) -> Observed:
        """Return the last stretch, joined to as many of those before it as suits the word best."""
        usable = recent[-self._parts_of(word) :]
        if len(usable) == 1:
            return usable[0]
        endings = [end_to_end(usable[first:]) for first in range(len(usable))]
        return min(endings, key=lambda ending: self._ratio_to_filler(ending, word))

    def _ratio_to_filler(self, observed: Observed, word: str) -> float:
        word_score = self.decoder.rescorer.acoustic_scores(observed, self.lexicon[word]).max()
        return self.decoder.first_pass(observed).filler_score - word_score


def _possible_ends(spoken: Sequence[SpokenWord], first: int, answer_length: int) -> list[int]:
    """A short answer may end at any real pause that comes soon enough. A long one runs to the end of the speech."""
    ends = []
    if answer_length <= SHORT_ANSWER_WORDS:
        soon_enough = range(first + 1, min(first + 2 * answer_length + 1, len(spoken)))
        ends = [end for end in soon_enough if spoken[end].start - spoken[end - 1].end >= PAUSE_FRAMES]
    return [*ends, len(spoken)]

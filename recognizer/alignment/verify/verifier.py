"""Whether an expected word was said in a given stretch of speech, and which of its sounds were off."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from recognizer.alignment.forced import phones_by_word
from recognizer.alignment.passages import Passage
from recognizer.alignment.phone_spelling import is_in_phones
from recognizer.alignment.verify.phone_edits import in_place_of
from recognizer.alignment.verify.rivals import contest
from recognizer.audio import Source, resample
from recognizer.audio.tape import Tape
from recognizer.endpointing.loudness import MARGIN, PAUSE_FRAMES, Segment, padded
from recognizer.frontend.spectrum import HOP, seconds, spectra
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation, unstressed
from recognizer.models.model import Model
from recognizer.search.decoder import Decoder
from recognizer.search.observed import Observed, observe
from recognizer.search.priors import log_priors
from recognizer.search.second_opinion import SecondOpinion
from recognizer.search.vocabulary import load_vocabulary
from recognizer.units.transcript import Alignment, TranscriptGraph


@dataclass(frozen=True)
class PhoneCheck:
    phone: str  # the expected one
    start: float
    end: float
    confidence: float  # the probability that it was said
    heard: str  # what the heard word has there: nothing if it was left out, and two phones if one was added


class WordCheck(NamedTuple):
    word: str
    expected_phones: Pronunciation  # without stress, as are the heard ones
    log_odds: float = -math.inf  # that it was said
    heard: str = ""  # the word itself, or else its likeliest rival
    heard_phones: Pronunciation = ()
    phones: Sequence[PhoneCheck] = ()  # none if no speech could hold the word
    speech: Segment | None = None

    @classmethod
    def unheard(cls, word: str, lexicon: Lexicon) -> Self:
        return cls(word, unstressed(lexicon[word][0]))


class Verifier:
    """Threads may share it."""

    def __init__(self, decoder: Decoder, tape: Tape | None = None) -> None:
        """`decoder` has the whole lexicon, whose words are the rivals that have a spelling."""
        self.decoder = decoder
        self.model = decoder.model
        self.second_opinion = SecondOpinion.of(decoder)
        self.tape = tape

    @classmethod
    def of(cls, model: Model, lexicon: Lexicon) -> Self:
        """A language that eSpeak reads has no whole lexicon, so its rivals are only strings of phones."""
        vocabulary = load_vocabulary(lexicon, [] if lexicon.language else None, model.allophones)
        priors = log_priors(vocabulary, model.config.search) if vocabulary.words else None
        return cls(Decoder(model, vocabulary, priors))

    def listening_to(self, source: Source, offset: int) -> tuple[Self, Iterator[np.ndarray]]:
        """Return a verifier for one recording, which starts at frame `offset` of its file, and its spectra."""
        if not self.second_opinion:
            return self, spectra(resample(source))
        tape = Tape(start=offset * HOP)
        return type(self)(self.decoder, tape), spectra(tape.recording(resample(source)))

    def check_word(self, observed: Observed, word: str, lexicon: Lexicon) -> WordCheck:
        ask_again = None
        if self.second_opinion and self.tape and not is_in_phones(word, lexicon):
            ask_again = functools.partial(self.second_opinion.on_a_word, observed, self.tape, lexicon, word)
        result = contest(self.decoder, observed, lexicon[word], ask_again)
        alignment = self._align(observed, [[result.pronunciation]]) if result else None
        if not result or not alignment:
            return self._too_short(observed, word, lexicon)

        expected_phones = unstressed(result.pronunciation)
        heard = word
        heard_phones = expected_phones
        if result.log_odds < 0:
            rival = result.rivals[0]
            heard_phones = unstressed(rival.pronunciation)
            heard = rival.spelling or f"/{' '.join(heard_phones)}/"

        (aligned,) = phones_by_word(alignment, observed.power)
        in_place = in_place_of(expected_phones, heard_phones)
        phones = []
        for (phone, first_row, end_row), confidence, other in zip(aligned, result.phone_confidences(), in_place):
            start = seconds(observed.times.item(first_row))
            end = seconds(observed.times.item(end_row - 1) + observed.pace)
            phones.append(PhoneCheck(phone, start, end, round(confidence, 4), other))
        return WordCheck(word, expected_phones, result.log_odds, heard, heard_phones, phones, observed.segment())

    def check_passages(self, passages: Iterable[Passage], words: Sequence[str], lexicon: Lexicon) -> list[WordCheck]:
        """Check each word of a transcript in its own frames. One that is in no passage was not said."""
        checks = [WordCheck.unheard(word, lexicon) for word in words]
        for passage in passages:
            for number, observed in self._frames_of_words(passage, words, lexicon):
                checks[number] = self.check_word(observed, words[number], lexicon)
        return checks

    def _frames_of_words(
        self, passage: Passage, words: Sequence[str], lexicon: Lexicon
    ) -> Iterator[tuple[int, Observed]]:
        """A network hears a word differently among long pauses, so each run of words is observed again by itself."""
        numbers, speech = passage
        observed = observe(self.model, speech.power, speech.start)
        alignment = self._align(observed, [lexicon[words[number]] for number in numbers])
        if not alignment:
            return
        windows = alignment.windows(MARGIN)
        _, starts, ends = zip(*alignment.words())
        breaks = [place for place in range(1, len(numbers)) if starts[place] - ends[place - 1] >= PAUSE_FRAMES]
        if not breaks:
            for number, (low, high) in zip(numbers, windows):
                yield number, observed.frames(slice(low, high))
            return
        for first, end in itertools.pairwise([0, *breaks, len(numbers)]):
            low = windows[first][0]
            high = windows[end - 1][1]
            run = padded(low, speech.power[low:high], (starts[first], ends[end - 1])).shifted(speech.start)
            yield from self._frames_of_words(Passage(numbers[first:end], run), words, lexicon)

    def _align(self, observed: Observed, words: Sequence[Sequence[Pronunciation]]) -> Alignment | None:
        hmm = self.model.main
        return hmm.align(observed.main_input, TranscriptGraph(hmm.units, words, inner_pauses=True))

    def _too_short(self, observed: Observed, word: str, lexicon: Lexicon) -> WordCheck:
        check = WordCheck.unheard(word, lexicon)._replace(speech=observed.segment())
        decoded = self.decoder(observed)
        if not decoded:
            return check
        best = decoded.hypotheses[0]
        return check._replace(heard=best.word, heard_phones=unstressed(best.pronunciation))

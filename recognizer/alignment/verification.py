"""Whether the expected words were said, when, and which of their sounds were off."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from recognizer.alignment.passages import find_passages
from recognizer.audio import Source, resample
from recognizer.endpointing.loudness import MARGIN, Segment
from recognizer.errors import InputError, some
from recognizer.frontend.spectrum import seconds, spectra
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation, unstressed, words_of
from recognizer.language.written.pronouncing import advice
from recognizer.language.written.words import tokenize
from recognizer.recognition.joining import LONGEST_PAUSE, Stretch, joined
from recognizer.recognition.results import PhoneCheck, Verification
from recognizer.search.decoder import Decoder
from recognizer.search.observed import observe
from recognizer.search.rivals import contest, probability
from recognizer.units.transcript import PAUSE, TranscriptGraph

Variants = list[Pronunciation]


class Checked(NamedTuple):
    """One expected word."""

    word: str
    log_odds: float = -math.inf  # that it was said
    heard: str = ""
    phones: Sequence[PhoneCheck] = ()  # none if no speech could hold the word
    speech: Segment | None = None


class Verifier:
    """Threads may share it."""

    def __init__(self, decoder: Decoder, find_speech: Callable[[Source], Iterable[Segment]]) -> None:
        """`decoder` has the whole lexicon, whose words are the rivals that have a spelling."""
        self.decoder, self.model, self.find_speech = decoder, decoder.model, find_speech

    def __call__(self, source: Source, text: str, lexicon: Lexicon, delay: float = 0.0) -> list[Checked]:
        """Check each word of `text`. `delay` is where the source starts within its file, in seconds."""
        if not (words := tokenize(text, lexicon)):
            raise InputError(f"{source.name}: the expected text is empty")
        if unknown := [word for word in words if word not in lexicon]:
            raise InputError(
                f"{source.name}: no pronunciation for {some(map(repr, unknown))}; {advice(unknown, lexicon)}"
            )
        if len(words) == 1:
            stretches = (speech.delayed(delay) for speech in self.find_speech(source))
            tries = self._each_stretch(stretches, words[0], lexicon[words[0]])
            return [max(tries, key=lambda each: each.log_odds, default=Checked(words[0]))]
        checked: list[Checked] = []
        for passage, speech in find_passages(self.model, spectra(resample(source)), words, lexicon, source.name):
            checked += self._each_word(speech.delayed(delay), passage, [lexicon[word] for word in passage])
        return checked + [Checked(word) for word in words[len(checked) :]]

    def _each_stretch(self, stretches: Iterable[Segment], word: str, variants: Variants) -> Iterator[Checked]:
        """Try the word on each stretch, so that an "um" or a false start does no harm. "42" may span two."""
        most_parts = max(len(words_of(phones)) for phones in variants)
        recent: list[Stretch] = []
        for speech in stretches:
            observed = observe(self.model, speech.power)
            if self.decoder.is_noise(self.decoder.search(observed.first_pass)):
                continue
            if recent and speech.spoken[0] - recent[-1].speech.spoken[1] > LONGEST_PAUSE:
                recent = []
            recent = [*recent, Stretch(speech, observed)][-most_parts:]
            for first in range(len(recent)):
                yield self._check(joined(self.model, recent[first:]), word, variants)

    def _each_word(self, speech: Segment, words: list[str], variants: list[Variants]) -> Iterator[Checked]:
        """Align words to the speech, and check each in its own frames."""
        hmm, observed = self.model.main, observe(self.model, speech.power)
        if not (alignment := hmm.align(observed.main, TranscriptGraph(hmm.units, variants, inner_pauses=True))):
            yield from map(Checked, words)
            return
        for word, its_variants, (first, last) in zip(words, variants, alignment.windows(MARGIN)):
            part = observed.frames(slice(first, last))
            around = Segment(speech.start + first, part.power, (speech.start + first, speech.start + last))
            yield self._check(Stretch(around, part), word, its_variants)

    def _check(self, stretch: Stretch, word: str, variants: Variants) -> Checked:
        hmm, (speech, observed) = self.model.main, stretch
        result = contest(self.decoder, observed, variants)
        alignment = None
        if result:
            graph = TranscriptGraph(hmm.units, [[result.pronunciation]], inner_pauses=True)
            alignment = hmm.align(observed.main, graph)
        if not result or not alignment:  # too short for the word
            hypotheses = self.decoder(speech.power).hypotheses
            return Checked(word, heard=hypotheses[0].word if hypotheses else "", speech=speech)

        times = [
            (seconds(speech.start + start), seconds(speech.start + end))
            for slot, start, end in alignment.phones()
            if slot.place != PAUSE
        ]
        phones = [
            PhoneCheck(phone, start, end, round(confidence, 4), heard)
            for phone, (start, end), (confidence, heard) in zip(
                unstressed(result.pronunciation), times, result.phones()
            )
        ]
        heard = word
        if result.log_odds < 0:
            rival = result.rivals[0]
            heard = rival.spelling or f"/{' '.join(unstressed(rival.pronunciation))}/"
        return Checked(word, result.log_odds, heard, phones, speech)


def verdict(text: str, checked: Sequence[Checked]) -> Verification:
    """Sum up the words of one text."""
    phones = tuple(phone for word in checked for phone in word.phones)
    confidence = round(probability(min(word.log_odds for word in checked)), 4)
    heard = " ".join(word.heard for word in checked if word.heard)
    if phones:
        return Verification(text, confidence, heard, phones[0].start, phones[-1].end, phones)
    if speech := checked[0].speech:
        return Verification(text, confidence, heard, seconds(speech.spoken[0]), seconds(speech.spoken[1]), ())
    return Verification(text, confidence, heard, None, None, ())

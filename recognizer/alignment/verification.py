"""Whether the expected words were said, when, and which of their sounds were off."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recognizer.alignment.passages import find_passages
from recognizer.alignment.rivals import contest
from recognizer.endpointing.endpointer import propose_all
from recognizer.endpointing.loudness import MARGIN, Segment, audible
from recognizer.frontend.spectrum import seconds
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation, unstressed, words_of
from recognizer.models.model import Model
from recognizer.search.decoder import Decoder
from recognizer.search.observed import Observed, end_to_end, observe
from recognizer.search.priors import log_priors
from recognizer.search.vocabulary import load_vocabulary
from recognizer.units.transcript import PAUSE, TranscriptGraph

Variants = list[Pronunciation]


@dataclass(frozen=True)
class PhoneCheck:
    phone: str  # the expected one
    start: float
    end: float
    confidence: float  # the probability that it was said
    heard: str  # the likeliest sound there: empty if it was left out, and two phones if one was added


class Checked(NamedTuple):
    """One expected word."""

    word: str
    log_odds: float = -math.inf  # that it was said
    heard: str = ""
    phones: Sequence[PhoneCheck] = ()  # none if no speech could hold the word
    speech: Segment | None = None


class Verifier:
    """Threads may share it."""

    def __init__(self, decoder: Decoder) -> None:
        """`decoder` has the whole lexicon, whose words are the rivals that have a spelling."""
        self.decoder, self.model = decoder, decoder.model

    @classmethod
    def of(cls, model: Model, lexicon: Lexicon) -> "Verifier":
        """A language that eSpeak reads has no whole lexicon, so its rivals are only strings of phones."""
        vocabulary = load_vocabulary(lexicon, [] if lexicon.language else None, model.allophones)
        return cls(
            Decoder(model, vocabulary, log_priors(vocabulary, model.config.search) if vocabulary.words else None)
        )

    def single_words(
        self,
        spectra: Iterable[np.ndarray],
        pieces: Iterable[Observed],
        words: list[str],
        lexicon: Lexicon,
        delay: float,
    ) -> Iterator[Checked]:
        """Try each word in each stretch of speech, and in `pieces` of them. The spectra start at `delay` seconds.

        So an "um" or a false start does no harm. "1984" may span several stretches. Of the runs that end with one, only
        that which the word fits best is tried.
        """
        most_parts = {word: max(len(words_of(phones)) for phones in lexicon[word]) for word in words}
        segments = (each.segment.delayed(delay) for each in propose_all(spectra))
        for recent in self._with_earlier(segments, max(most_parts.values())):
            for word, most in most_parts.items():
                yield self._check(self._best_run(recent[-most:], lexicon[word]), word, lexicon[word])
        yield from (self._check(observed, word, lexicon[word]) for observed in pieces for word in most_parts)

    def sentence(
        self, spectra: Iterable[np.ndarray], words: list[str], lexicon: Lexicon, name: str, delay: float
    ) -> list[Checked]:
        checked: list[Checked] = []
        for passage, speech in find_passages(self.model, spectra, words, lexicon, name):
            checked += self._each_word(speech.delayed(delay), passage, [lexicon[word] for word in passage])
        return checked + [Checked(word) for word in words[len(checked) :]]

    def _with_earlier(self, segments: Iterable[Segment], most: int) -> Iterator[list[Observed]]:
        """Yield each segment that is not only noise, after those that lead up to it with short pauses."""
        recent: list[Observed] = []
        end = 0
        options = self.decoder.options.segments
        for speech in segments:
            observed = observe(self.model, speech.power, speech.start)
            found = self.decoder.first_pass(observed)
            if found.filler_score - found.silence_score > options.entry_cost * self.decoder.options.prior_weight:
                earlier = recent if speech.spoken[0] - end <= options.longest_pause else []
                recent, end = [*earlier, observed][-most:], speech.spoken[1]
                yield recent

    def _best_run(self, recent: list[Observed], variants: Variants) -> Observed:
        if len(recent) == 1:
            return recent[0]
        runs = (end_to_end(recent[first:]) for first in range(len(recent)))
        return min(runs, key=lambda run: self._ratio(run, variants))

    def _ratio(self, observed: Observed, variants: Variants) -> float:
        """Return by how much the filler beats the word."""
        return (
            self.decoder.first_pass(observed).filler_score
            - self.decoder.rescorer.acoustic_scores(observed, variants).max()
        )

    def _each_word(self, speech: Segment, words: list[str], variants: list[Variants]) -> Iterator[Checked]:
        """Align words to the speech, and check each in its own frames."""
        hmm, observed = self.model.main, observe(self.model, speech.power, speech.start)
        if not (alignment := hmm.align(observed.main, TranscriptGraph(hmm.units, variants, inner_pauses=True))):
            yield from (Checked(word, speech=speech) for word in words)
            return
        for word, its_variants, window in zip(words, variants, alignment.windows(MARGIN)):
            yield self._check(observed.frames(slice(*window)), word, its_variants)

    def _check(self, observed: Observed, word: str, variants: Variants) -> Checked:
        hmm, speech, frames = self.model.main, observed.segment(), observed.times.tolist()
        result = contest(self.decoder, observed, variants)
        alignment = None
        if result:
            graph = TranscriptGraph(hmm.units, [[result.pronunciation]], inner_pauses=True)
            alignment = hmm.align(observed.main, graph)
        if not result or not alignment:  # too short for the word
            decoded = self.decoder(observed)
            return Checked(word, heard=decoded.hypotheses[0].word if decoded else "", speech=speech)

        rows = [(start, end) for slot, start, end in alignment.phones() if slot.place != PAUSE]
        # A stop's closure is silent, so the word starts at its first sound, as it does in decoding.
        first, end = rows[0]
        sounds = audible(observed.power)[first : rows[-1][1]]
        rows[0] = min(first + int(sounds.argmax()), end - 1), end
        times = [(seconds(frames[start]), seconds(frames[end - 1] + 1)) for start, end in rows]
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

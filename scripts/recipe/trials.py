"""Made-up uses of the recognizer with words and lists, for fitting its confidence.

A trial is one vocabulary with some recordings. They have entries that were said, entries that were nearly said,
running talk and noise.
"""

import functools
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recognizer.audio import RATE
from recognizer.frontend.spectrum import HOP, power_spectrum
from recognizer.units.transcript import PAUSE, TranscriptGraph
from scripts.recipe.held_out import HeldOut, Utterance, in_a_row, pick

RECORDINGS = 10  # of a trial
UNLISTED = 0.12  # the share of them whose entry is left out of a list
_VOWEL_WORDS = {"EY1": "a", "AY1": "i", "OW1": "oh", "IY1": "e"}
_GLIDE_FRAMES = 5  # cut off such a vowel's start
_PAD = 15  # frames of silence that are put before it


class Trial(NamedTuple):
    recordings: list[tuple[np.ndarray, Sequence[Hashable]]]  # each with the entries, or the meanings, that it holds
    vocabulary: list[str] | None = None
    phrases: list[str] | None = None
    connected: bool = False
    grammar: str = ""  # in JSGF
    examples: Sequence[tuple[Path, str]] = ()  # each with its label
    language: str | None = None


class WordTrials:
    """Each public method is a kind of trial."""

    def __init__(self, speech: HeldOut) -> None:
        self.speech = speech

    def whole_lexicon(self, random: np.random.Generator) -> Trial:
        return Trial(self._heard(self._some_words(random), random))

    def running_speech(self, random: np.random.Generator) -> Trial:
        said = [self.speech.some_of_a_sentence(random, most_words=6) for _ in range(RECORDINGS)]
        return Trial([(self.speech.heard_as_a_command(words, random), []) for words in said])

    def word_list(self, random: np.random.Generator) -> Trial:
        said = self._some_words(random)
        words = list(dict.fromkeys(utterance.words[0] for utterance in said))
        listed = [word for word in words if random.random() > UNLISTED]
        near = [self.speech.near_word(word, random) for word in words if random.random() < 0.15]
        return Trial(self._heard(said, random), [*listed, *near, *self.speech.other_words(random)])

    def talk(self, random: np.random.Generator) -> Trial:
        """Even a word that is in a sentence is no command."""
        said = [pick(self.speech.sentences, random) for _ in range(RECORDINGS // 2)]
        return Trial([(self.speech.heard(sentence, random), []) for sentence in said], self._short_list(random))

    def noise(self, random: np.random.Generator) -> Trial:
        lengths = RATE * random.uniform(0.3, 5, 4 * RECORDINGS)
        noises = [self.speech.degrader.noise(int(length), random) for length in lengths]
        return Trial([(noise, []) for noise in noises], self._short_list(random) if random.random() < 0.7 else None)

    def dictation(self, random: np.random.Generator) -> Trial:
        said = [self._four_words((0.06, 0.3), random) for _ in range(3)]
        vocabulary = [*(word for utterance in said for word in utterance.words), *self.speech.other_words(random)]
        return Trial(self._heard(said, random), vocabulary if random.random() < 0.5 else None)

    def strings(self, random: np.random.Generator) -> Trial:
        said = [self._four_words((0, 0.02), random), *(self.speech.some_of_a_sentence(random) for _ in range(2))]
        listed = [word for utterance in said for word in utterance.words if random.random() > UNLISTED / 2]
        return Trial(self._heard(said, random), [*listed, *self.speech.other_words(random, 20)], connected=True)

    def vowels(self, random: np.random.Generator) -> Trial:
        """Words of one phone, such as "I", which no held-out speaker says. Else only noise would give those."""
        said = [pick(self._last_vowels, random) for _ in range(RECORDINGS)]
        vocabulary = [*_VOWEL_WORDS.values(), *self.speech.other_words(random)]
        return Trial(self._heard(said, random), vocabulary if random.random() < 0.5 else None)

    @functools.cached_property
    def _last_vowels(self) -> list[Utterance]:
        """Cut "day" down to "a", and so on."""
        hmm = self.speech.model.main
        vowels = []
        for said in self.speech.words:
            phones = self.speech.lexicon[said.words[0]][0]
            if phones[-1] not in _VOWEL_WORDS:
                continue
            alignment = hmm.align(hmm.observe(power_spectrum(said.samples)), TranscriptGraph(hmm.units, [[phones]]))
            if alignment:
                start, end = [(start, end) for slot, start, end in alignment.phones() if slot.place != PAUSE][-1]
                samples = said.samples[(start + _GLIDE_FRAMES) * HOP :]
                fade = np.minimum(1, np.arange(len(samples)) / (2 * HOP))
                samples = np.pad(samples * fade, (_PAD * HOP, 0)).astype(np.float32)
                vowels.append(Utterance(samples, [_VOWEL_WORDS[phones[-1]]], [(_PAD, _PAD + end - start)]))
        return vowels

    def _heard(self, said: list[Utterance], random: np.random.Generator) -> list[tuple[np.ndarray, Sequence[Hashable]]]:
        return [(self.speech.heard(utterance, random), utterance.words) for utterance in said]

    def _some_words(self, random: np.random.Generator) -> list[Utterance]:
        pools = [self.speech.few_words if random.random() < 0.3 else self.speech.words for _ in range(RECORDINGS)]
        return [pick(pool, random) for pool in pools]

    def _four_words(self, pauses: tuple[float, float], random: np.random.Generator) -> Utterance:
        return in_a_row([pick(self.speech.words, random) for _ in range(4)], pauses, random)

    def _short_list(self, random: np.random.Generator) -> list[str]:
        return self.speech.other_words(random, 60)

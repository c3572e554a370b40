"""The speech that the confidence is fitted on, which no round has heard, and the ways in which it is spoiled."""

import functools
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from recognizer.audio import RATE, read_audio
from recognizer.corpus import read_corpora
from recognizer.emissions.training_options import Degradation
from recognizer.endpointing.loudness import trim
from recognizer.frontend.spectrum import HOP, power_spectrum
from recognizer.language.lexicon.frequencies import zipf_frequencies
from recognizer.language.lexicon.neighbours import one_phone_away
from recognizer.language.phones import unstressed
from recognizer.language.written.words import tokenize
from recognizer.models.model import Model
from recognizer.training.augmentation import hardships
from recognizer.training.augmentation.degradation import Degrader, by_telephone, looped
from recognizer.units.transcript import TranscriptGraph
from scripts.recipe.sources import Data

Item = TypeVar("Item")

_LEAST_ZIPF = 3.5  # of the other words of a list
_OWN_SILENCE = 30  # hops, at most, that a part of a sentence keeps
_IN_NOISE = 0.3  # the share of commands that are said in a noisy house
_NOISE_DB = (3, 18)  # under the speech


class Utterance(NamedTuple):
    samples: np.ndarray  # the speech has a standard deviation of 1
    words: list[str]
    times: list[tuple[int, int]]  # of each word, in hops

    def part(self, first: int, end: int) -> "Utterance":
        """Return some of the words, with their own silence if they have any."""
        start = self.times[first][0] if first else max(0, self.times[0][0] - _OWN_SILENCE)
        stop = self.times[end - 1][1] + (_OWN_SILENCE if end == len(self.words) else 1)
        times = [(begins - start, ends - start) for begins, ends in self.times[first:end]]
        return Utterance(self.samples[start * HOP : stop * HOP], self.words[first:end], times)


def pick(items: Sequence[Item], random: np.random.Generator) -> Item:
    return items[int(random.integers(len(items)))]


def read_word(path: Path, word: str) -> Utterance | None:
    """Return a recording as one word, or None if it is silent."""
    samples = read_audio(path)
    speech = trim([power_spectrum(samples)], str(path))
    if not speech:
        return None
    start, end = speech.spoken
    return Utterance(samples / samples[start * HOP : end * HOP].std(), [word], [speech.spoken])


def in_a_row(said: Sequence[Utterance], pauses: tuple[float, float], random: np.random.Generator) -> Utterance:
    """Join words, with pauses of between so many seconds."""
    parts = []
    for word in said:
        start, end = word.times[0]
        parts.append(word.samples[start * HOP : end * HOP])
        parts.append(np.zeros(int(random.uniform(*pauses) * RATE)))
    samples = np.concatenate(parts, dtype=np.float32)
    return Utterance(samples, [word.words[0] for word in said], [(0, len(samples) // HOP)] * len(said))


def hurried(said: Utterance, random: np.random.Generator) -> Utterance:
    samples = hardships.hurried(hardships.Spoken(said.samples, 0, 0, lambda: said.samples), random).samples
    return Utterance(samples, said.words, [(0, len(samples) // HOP)] * len(said.words))


class HeldOut:
    def __init__(self, model: Model, data: Data) -> None:
        self.model = model
        self.lexicon = model.lexicon
        self.degrader = Degrader(Degradation(noise_folder=str(data.noise), room_folder=str(data.rooms), telephone=0.1))
        self.words = self._read_all(data.held_out_words)
        self.few_words = self._read_all(data.held_out_few_words)
        self.sentences = self._read_all(data.held_out_sentences)
        self.common = [word for word, zipf in zipf_frequencies().items() if zipf >= _LEAST_ZIPF and word.isalpha()]
        self.short = [word for word in self.common if len(self.lexicon[word][0]) <= 4]
        self.spellings = defaultdict(list)
        for word in self.common:
            self.spellings[unstressed(self.lexicon[word][0])].append(word)

    def some_of_a_sentence(self, random: np.random.Generator, most_words: int = 11) -> Utterance:
        """Return its start or its end."""
        sentence = pick(self.sentences, random)
        size = min(len(sentence.words), int(random.integers(2, most_words + 1)))
        first = int(random.choice([0, len(sentence.words) - size]))
        return sentence.part(first, first + size)

    def other_words(self, random: np.random.Generator, most: int = 3000) -> list[str]:
        """Return words to fill a list with. Most lists are short."""
        limit = most if random.random() < 0.4 else min(most, 30)
        count = int(np.exp(random.uniform(0, np.log(limit))))
        pool = self.short if count < 100 else self.common
        return [pick(pool, random) for _ in range(count)]

    def near_word(self, word: str, random: np.random.Generator) -> str:
        """Return a word that is one or two phones away, if there is one."""
        own = self.lexicon[word][0]
        sounds = {*map(unstressed, one_phone_away(own, self.lexicon.phones)), unstressed(own[2:])}
        sounds -= set(map(unstressed, self.lexicon[word]))
        near = sorted(other for sound in sounds for other in self.spellings.get(sound, ()))
        return pick(near or self.short, random)

    def heard(self, said: Utterance, random: np.random.Generator) -> np.ndarray:
        """Return speech as some microphone might hear it. Half is left as it is, with or without room round it."""
        talk = functools.partial(self._talk, random)
        samples = said.samples
        draw = random.random()
        if draw < 0.15:
            kinds = hardships.OF_A_WORD if len(said.words) == 1 else hardships.OF_A_COMMAND
            spoken = hardships.Spoken(samples, said.times[0][0], said.times[-1][1], talk)
            samples = pick(kinds, random)(spoken, random).samples
        if draw > 0.75:
            return samples
        samples = np.pad(samples, random.integers(RATE // 2, size=2))
        if 0.15 < draw < 0.3:
            return self.degrader(samples, 1.0, talk, random)
        if 0.3 < draw < 0.4:
            return by_telephone(samples, random)
        if 0.4 < draw < 0.45:  # a fainter voice has long been talking
            samples = np.pad(samples, (int(random.integers(3 * RATE)), 0))
            samples = samples + looped(talk(), len(samples), random) * 10 ** -random.uniform(0.7, 1.7)
        return self.degrader.lightly(samples, 1.0, random)

    def heard_as_a_command(self, said: Utterance, random: np.random.Generator) -> np.ndarray:
        """People hurry through commands, and say them in the kitchen."""
        if random.random() < 0.15:
            said = hurried(said, random)
        if random.random() > _IN_NOISE:
            return self.heard(said, random)
        samples = np.pad(said.samples, random.integers(RATE // 2, size=2))
        return samples + self.degrader.noise(len(samples), random) * 10 ** (-random.uniform(*_NOISE_DB) / 20)

    def _talk(self, random: np.random.Generator) -> np.ndarray:
        return pick(self.sentences, random).samples

    def _read_all(self, manifest: Path) -> list[Utterance]:
        utterances = [self._read(row.audio, row.text) for row in read_corpora([manifest])]
        return [utterance for utterance in utterances if utterance]

    def _read(self, path: Path, text: str) -> Utterance | None:
        words = tokenize(text, self.lexicon)
        whole = read_word(path, text) if all(word in self.lexicon for word in words) else None
        if not whole or len(words) == 1:
            return whole and whole._replace(words=words)
        hmm = self.model.main
        graph = TranscriptGraph(hmm.units, [self.lexicon[word] for word in words])
        alignment = hmm.align(hmm.observe(power_spectrum(whole.samples)), graph)
        if not alignment:
            return None
        return Utterance(whole.samples, words, [(start, end) for _, start, end in alignment.words()])

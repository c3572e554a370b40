"""Made-up uses of the recognizer, on speakers that the recipe holds out, for fitting its confidence.

A trial is one vocabulary with some recordings. Words, lists, phrases and strings all come up, with entries that
were said, entries that were nearly said, running talk and noise.
"""

import functools
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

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
from recognizer.units.transcript import PAUSE, TranscriptGraph
from scripts.recipe.sources import Data

_RECORDINGS = 10  # of a trial
_UNLISTED_WORDS, _UNLISTED_PHRASES = 0.12, 0.3  # the shares of them whose entry is left out of a list
_LEAST_ZIPF = 3.5  # of the other words of a list
_VOWEL_WORDS = {"EY1": "a", "AY1": "i", "OW1": "oh", "IY1": "e"}
_GLIDE_FRAMES, _PAD = 5, 15  # cut off such a vowel's start, and the silence that is put before it


class Utterance(NamedTuple):
    samples: np.ndarray  # the speech has a standard deviation of 1
    words: list[str]
    times: list[tuple[int, int]]  # of each word, in hops

    def part(self, first: int, end: int) -> "Utterance":
        """Return some of the words, with their own silence if they have any."""
        start = self.times[first][0] if first else max(0, self.times[0][0] - 30)
        stop = self.times[end - 1][1] + (30 if end == len(self.words) else 1)
        times = [(a - start, b - start) for a, b in self.times[first:end]]
        return Utterance(self.samples[start * HOP : stop * HOP], self.words[first:end], times)


class Trial(NamedTuple):
    recordings: list[tuple[np.ndarray, list[str]]]  # each with the entries that it holds
    vocabulary: list[str] | None = None
    phrases: list[str] | None = None
    connected: bool = False


class Trials:
    def __init__(self, model: Model, data: Data) -> None:
        self.model, self.lexicon = model, model.lexicon
        self.degrader = Degrader(Degradation(noise_folder=str(data.noise), room_folder=str(data.rooms), telephone=0.1))
        self.words, self.few_words, self.sentences = (
            [each for row in read_corpora([manifest]) if (each := self._read(str(row.audio), row.text))]
            for manifest in (data.held_out_words, data.held_out_few_words, data.held_out_sentences)
        )
        self.common = [word for word, zipf in zipf_frequencies().items() if zipf >= _LEAST_ZIPF and word.isalpha()]
        self.short = [word for word in self.common if len(self.lexicon[word][0]) <= 4]
        self.spellings = defaultdict(list)
        for word in self.common:
            self.spellings[unstressed(self.lexicon[word][0])].append(word)

    def __call__(self, number: int) -> Trial:
        kinds: list[Callable[[np.random.Generator], Trial]] = [
            *[self._whole_lexicon] * 5,
            *[self._word_list] * 7,
            *[self._phrases] * 4,
            self._talk,
            self._noise,
            self._dictation,
            self._strings,
        ]
        return kinds[number % len(kinds)](np.random.default_rng(number))

    def vowels(self, number: int) -> Trial:
        """Words of one phone, such as "I", which no held-out speaker says. Else only noise would give those."""
        random = np.random.default_rng([number, 1])
        said = [self._pick(self._last_vowels, random) for _ in range(_RECORDINGS)]
        vocabulary = [*_VOWEL_WORDS.values(), *self._others(random)] if number % 2 else None
        return Trial([(self._heard(each, random), each.words) for each in said], vocabulary)

    @functools.cached_property
    def _last_vowels(self) -> list[Utterance]:
        """Cut "day" down to "a", and so on."""
        hmm, vowels = self.model.main, []
        for each in self.words:
            phones = self.lexicon[each.words[0]][0]
            if word := _VOWEL_WORDS.get(phones[-1]):
                graph = TranscriptGraph(hmm.units, [[phones]])
                if alignment := hmm.align(hmm.observe(power_spectrum(each.samples)), graph):
                    start, end = [(start, end) for slot, start, end in alignment.phones() if slot.place != PAUSE][-1]
                    samples = each.samples[(start + _GLIDE_FRAMES) * HOP :]
                    samples = np.pad(samples * np.minimum(1, np.arange(len(samples)) / (2 * HOP)), (_PAD * HOP, 0))
                    vowels.append(Utterance(samples.astype(np.float32), [word], [(_PAD, _PAD + end - start)]))
        return vowels

    def _whole_lexicon(self, random: np.random.Generator) -> Trial:
        return Trial([(self._heard(each, random), each.words) for each in self._some_words(random)])

    def _word_list(self, random: np.random.Generator) -> Trial:
        said = self._some_words(random)
        words = list(dict.fromkeys(each.words[0] for each in said))
        listed = [word for word in words if random.random() > _UNLISTED_WORDS]
        near = [self._near(word, random) for word in words if random.random() < 0.15]
        vocabulary = [*listed, *near, *self._others(random)]
        return Trial([(self._heard(each, random), each.words) for each in said], vocabulary)

    def _phrases(self, random: np.random.Generator) -> Trial:
        recordings, phrases = [], []
        for _ in range(_RECORDINGS // 2):
            said = self._some_of_a_sentence(random)
            is_listed = random.random() > _UNLISTED_PHRASES
            phrases += [" ".join(said.words)] if is_listed else []
            phrases += [self._changed(said.words, random) for _ in range(random.choice([0, 0, 1, 4]) + (not is_listed))]
            recordings.append((self._heard(said, random), [" ".join(said.words)]))
        return Trial(recordings, None, phrases)

    def _talk(self, random: np.random.Generator) -> Trial:
        """Even a word that is in a sentence is no command."""
        said = [self._pick(self.sentences, random) for _ in range(_RECORDINGS)]
        return Trial([(self._heard(each, random), []) for each in said], self._others(random, 60))

    def _noise(self, random: np.random.Generator) -> Trial:
        noises = [self.degrader.noise(int(random.uniform(0.3, 5) * RATE), random) for _ in range(4 * _RECORDINGS)]
        return Trial([(each, []) for each in noises], self._others(random, 60) if random.random() < 0.7 else None)

    def _dictation(self, random: np.random.Generator) -> Trial:
        said = [self._in_a_row(0.06, 0.3, random) for _ in range(3)]
        vocabulary = [*(word for each in said for word in each.words), *self._others(random)]
        recordings = [(self._heard(each, random), each.words) for each in said]
        return Trial(recordings, vocabulary if random.random() < 0.5 else None)

    def _strings(self, random: np.random.Generator) -> Trial:
        said = [self._in_a_row(0, 0.02, random), self._some_of_a_sentence(random), self._some_of_a_sentence(random)]
        listed = [word for each in said for word in each.words if random.random() > _UNLISTED_WORDS / 2]
        recordings = [(self._heard(each, random), each.words) for each in said]
        return Trial(recordings, [*listed, *self._others(random, 20)], connected=True)

    def _heard(self, said: Utterance, random: np.random.Generator) -> np.ndarray:
        """Half are left as they are, with or without room round them."""
        talk = functools.partial(self._talk_samples, random)
        samples, draw = said.samples, random.random()
        if draw < 0.15:
            kinds = hardships.OF_A_WORD if len(said.words) == 1 else hardships.OF_ANY_SPEECH
            spoken = hardships.Spoken(samples, said.times[0][0], said.times[-1][1], talk)
            samples = kinds[random.integers(len(kinds))](spoken, random).samples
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

    def _talk_samples(self, random: np.random.Generator) -> np.ndarray:
        return self._pick(self.sentences, random).samples

    def _pick(self, utterances: list[Utterance], random: np.random.Generator) -> Utterance:
        return utterances[random.integers(len(utterances))]

    def _some_words(self, random: np.random.Generator) -> list[Utterance]:
        return [self._pick(self.few_words if random.random() < 0.3 else self.words, random) for _ in range(_RECORDINGS)]

    def _some_of_a_sentence(self, random: np.random.Generator) -> Utterance:
        sentence = self._pick(self.sentences, random)
        size = min(len(sentence.words), int(random.integers(2, 12)))
        first = int(random.choice([0, len(sentence.words) - size]))
        return sentence.part(first, first + size)

    def _in_a_row(self, least_pause: float, most_pause: float, random: np.random.Generator) -> Utterance:
        said, parts = [self._pick(self.words, random) for _ in range(4)], []
        for each in said:
            start, end = each.times[0]
            parts += [
                each.samples[start * HOP : end * HOP],
                np.zeros(int(random.uniform(least_pause, most_pause) * RATE)),
            ]
        samples = np.concatenate(parts, dtype=np.float32)
        return Utterance(samples, [each.words[0] for each in said], [(0, len(samples) // HOP)] * len(said))

    def _others(self, random: np.random.Generator, most: int = 3000) -> list[str]:
        count = int(np.exp(random.uniform(0, np.log(most if random.random() < 0.4 else min(most, 30)))))
        pool = self.short if count < 100 else self.common
        return [pool[index] for index in random.integers(len(pool), size=count)]

    def _near(self, word: str, random: np.random.Generator) -> str:
        """Return a word that is one or two phones away, if there is one."""
        own = self.lexicon[word][0]
        sounds_near = {*map(unstressed, one_phone_away(own, self.lexicon.phones)), unstressed(own[2:])}
        near = sorted(each for sound in sounds_near - {unstressed(own)} for each in self.spellings.get(sound, ()))
        return str(random.choice(near or self.short))

    def _changed(self, words: list[str], random: np.random.Generator) -> str:
        """Return a phrase that is a word or two off. Long words change most: a hurried "a" cannot be heard."""
        lengths = np.array([len(self.lexicon[word][0]) for word in words]) ** 2
        place = int(random.choice(len(words), p=lengths / lengths.sum()))
        if len(words) > 3 and random.random() < 0.3:  # more was said than the phrase
            extra = int(random.integers(1, 3))
            return " ".join(words[extra:] if random.random() < 0.7 else words[:-extra])
        other = str(random.choice(self.short))
        instead = [[other], [other], [self._near(words[place], random)], [], [other, words[place]]][random.integers(5)]
        return " ".join([*words[:place], *instead, *words[place + 1 :]])

    def _read(self, path: str, text: str) -> Utterance | None:
        words, samples = tokenize(text, self.lexicon), read_audio(path)
        if not all(word in self.lexicon for word in words) or not (speech := trim([power_spectrum(samples)], path)):
            return None
        times = [speech.spoken]
        if len(words) > 1:
            hmm = self.model.main
            graph = TranscriptGraph(hmm.units, [self.lexicon[word] for word in words])
            if not (alignment := hmm.align(hmm.observe(speech.power), graph)):
                return None
            times = [(speech.start + start, speech.start + end) for _, start, end in alignment.words()]
        level = samples[times[0][0] * HOP : times[-1][1] * HOP].std()
        return Utterance(samples / level, words, times)

"""Made-up uses of phrases and grammars. Each is built round parts of held-out sentences, as if they were commands."""

from collections.abc import Hashable, Sequence

import numpy as np

from recognizer.language.grammars.grammar import Command
from recognizer.language.meaning import carries_meaning
from recognizer.language.phones import unstressed
from scripts.recipe.held_out import HeldOut, Utterance, pick
from scripts.recipe.trials import Trial

_COMMANDS = 5  # that are said in a trial
_NEARLY_LISTED = 0.2  # the share of them that differ in one word from what is listed
_FILLING = ("the", "a", "my", "please", "up", "all", "some", "now")  # optional words that were not said


class CommandTrials:
    """Each public method is a kind of trial."""

    def __init__(self, speech: HeldOut) -> None:
        self.speech = speech

    def phrases(self, random: np.random.Generator) -> Trial:
        recordings: list[tuple[np.ndarray, Sequence[Hashable]]] = []
        phrases = []
        for _ in range(_COMMANDS):
            said = self._command(random)
            is_listed = random.random() > _NEARLY_LISTED
            if is_listed:
                phrases.append(" ".join(said.words))
            rivals = random.choice([0, 0, 1, 4]) + (not is_listed)
            phrases += [" ".join(self._changed(said.words, random)) for _ in range(rivals)]
            recordings.append((self.speech.heard_as_a_command(said, random), [" ".join(said.words)]))
        return Trial([*recordings, self._other_speech(random)], phrases=phrases)

    def grammar(self, random: np.random.Generator) -> Trial:
        recordings: list[tuple[np.ndarray, Sequence[Hashable]]] = []
        rules = []
        for number in range(_COMMANDS):
            said = self._command(random)
            is_listed = random.random() > _NEARLY_LISTED
            listed = said.words if is_listed else self._changed(said.words, random)
            body, slots = self._rule(listed, said.words, random)
            rules.append(f"public <command{number}> = {body};")
            meanings = [Command("", f"command{number}", dict(slots)).meaning] if is_listed else []
            recordings.append((self.speech.heard_as_a_command(said, random), meanings))
        for number in range(int(random.integers(12))):
            unsaid = self._command(random).words
            rules.append(f"public <other{number}> = {self._rule(unsaid, unsaid, random)[0]};")
        return Trial([*recordings, self._other_speech(random)], grammar="\n".join(["grammar trial;", *rules]))

    def _command(self, random: np.random.Generator) -> Utterance:
        """Return a few words that mean something, or sometimes one word."""
        while True:
            said = pick(self.speech.words, random) if random.random() < 0.12 else self.speech.some_of_a_sentence(random)
            if any(map(carries_meaning, said.words)) and all(word.replace("'", "").isalpha() for word in said.words):
                return said

    def _other_speech(self, random: np.random.Generator) -> tuple[np.ndarray, Sequence[Hashable]]:
        if random.random() < 0.15:
            return self.speech.degrader.noise(int(random.integers(8000, 50000)), random), []
        said = pick(self.speech.few_words, random) if random.random() < 0.3 else self._command(random)
        return self.speech.heard_as_a_command(said, random), []

    def _rule(self, words: list[str], said: list[str], random: np.random.Generator) -> tuple[str, dict[str, str]]:
        """Return a rule that has `words` among its sentences, and their slots. No other choice sounds as one `said`."""
        said_sounds = {unstressed(phones) for word in said for phones in self.speech.lexicon[word]}
        parts = []
        slots = {}
        for place, word in enumerate(words):
            if random.random() < 0.08:
                parts.append(f"[{pick(_FILLING, random)}]")
            if not carries_meaning(word):
                parts.append(f"[{word}]" if random.random() < 0.4 else word)
            elif random.random() < 0.4:
                others = self._choices(word, random)
                others = [
                    other for other in others if said_sounds.isdisjoint(map(unstressed, self.speech.lexicon[other]))
                ]
                parts.append(f"({' | '.join(dict.fromkeys([word, *others]))}) {{slot{place}}}")
                slots[f"slot{place}"] = word
            else:
                parts.append(word)
        return " ".join(parts), slots

    def _choices(self, word: str, random: np.random.Generator) -> list[str]:
        """Return a slot's other values. Some slots have near ones, as a range of numbers does."""
        count = int(np.exp(random.uniform(0, np.log(40))))
        others = [pick(self.speech.common, random) for _ in range(count)]
        near = [self.speech.near_word(word, random) for _ in range(random.choice([0, 0, 1, 3]))]
        return others + near

    def _changed(self, words: list[str], random: np.random.Generator) -> list[str]:
        """Return a phrase that differs in a word that carries meaning, or that lacks the first words."""
        extra = int(random.integers(1, 3))
        has_two_parts = any(map(carries_meaning, words[:extra])) and any(map(carries_meaning, words[extra:]))
        if has_two_parts and random.random() < 0.35:
            return words[extra:]
        place = pick([place for place, word in enumerate(words) if carries_meaning(word)], random)
        other = self._content_word(random)
        near = self.speech.near_word(words[place], random)
        changes = [[other], [other], [other], [near], [near], [other, words[place]]]
        if sum(map(carries_meaning, words)) > 1:
            changes += [[], []]  # more was said than the phrase
        return [*words[:place], *pick(changes, random), *words[place + 1 :]]

    def _content_word(self, random: np.random.Generator) -> str:
        pool = self.speech.short if random.random() < 0.5 else self.speech.common
        while not carries_meaning(word := pick(pool, random)):
            pass
        return word

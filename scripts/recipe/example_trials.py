"""Made-up uses of other languages and of taught words."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from pathlib import Path

import numpy as np

from recognizer.corpus import Recording, read_corpora
from recognizer.language.grammars.grammar import Command
from recognizer.language.spelling import fold
from scripts.recipe.held_out import HeldOut, Utterance, hurried, in_a_row, pick, read_word
from scripts.recipe.sources import Data
from scripts.recipe.trials import RECORDINGS, UNLISTED, Trial

_Recordings = list[tuple[np.ndarray, Sequence[Hashable]]]


class ExampleTrials:
    """Each public method is a kind of trial."""

    def __init__(self, speech: HeldOut, data: Data) -> None:
        self.speech = speech
        self.foreign = {manifest.parent.name: _plain_words(manifest) for manifest in data.foreign_words}
        # Each set has a few words, by speaker and word.
        self.repeated = [_by_speaker(manifest) for manifest in data.repeated_words]

    def foreign_list(self, random: np.random.Generator) -> Trial:
        language = pick(list(self.foreign), random)
        said = self._foreign_words(language, 2 * RECORDINGS, random)
        listed = [word.words[0] for word in said if random.random() > 2 * UNLISTED]
        recordings: _Recordings = [(self.speech.heard(word, random), [fold(word.words[0])]) for word in said]
        return Trial([*recordings, self._talk(random)], listed, language=language)

    def foreign_grammar(self, random: np.random.Generator) -> Trial:
        """Words that were said alone are hurried and run together. One word of each command is a slot."""
        language = pick(list(self.foreign), random)
        recordings: _Recordings = []
        rules = []
        for number in range(RECORDINGS):
            said = in_a_row(self._foreign_words(language, int(random.integers(1, 5)), random), (0, 0), random)
            said = hurried(said, random) if len(said.words) > 1 else said
            place = int(random.integers(len(said.words)))
            is_listed = random.random() > 2 * UNLISTED
            choices = {pick(self.foreign[language], random).text for _ in range(random.integers(1, 10))}
            choices = choices | {said.words[place]} if is_listed else choices - {said.words[place]}
            slot = f"({' | '.join(sorted(choices)) or '<VOID>'}) {{slot}}"
            rules.append(
                f"public <command{number}> = {' '.join([*said.words[:place], slot, *said.words[place + 1 :]])};"
            )
            meaning = Command("", f"command{number}", {"slot": said.words[place]}).meaning
            recordings.append((self.speech.heard(said, random), [meaning]))
        recordings.append(self._talk(random))
        return Trial(recordings, grammar="\n".join(["grammar trial;", *rules]), language=language)

    def taught(self, random: np.random.Generator) -> Trial:
        """The examples are the speaker's own other takes if there are any, and else those of other people."""
        speakers = pick(self.repeated, random)
        own = pick(speakers, random)
        has_takes = min(map(len, own.values())) > 1 and random.random() < 0.8
        teachers = [own] if has_takes else [speaker for speaker in speakers if speaker is not own]
        takes = int(random.integers(1, 4))
        examples: list[tuple[Path, str]] = []
        for word in own:
            recorded = [path for teacher in teachers for path in teacher.get(word, ())]
            if recorded and (random.random() > UNLISTED or not examples):
                examples += [(pick(recorded, random), word) for _ in range(takes)]
        taught = {path for path, _ in examples}
        unheard = [(path, word) for word, paths in own.items() for path in paths if path not in taught]
        said = [read_word(*pick(unheard, random)) for _ in range(RECORDINGS)]
        said += [pick(self.speech.words, random) for _ in range(2)]
        recordings: _Recordings = [(self.speech.heard(word, random), word.words) for word in said if word]
        return Trial([*recordings, self._talk(random)], examples=examples)

    def _foreign_words(self, language: str, count: int, random: np.random.Generator) -> list[Utterance]:
        rows = [pick(self.foreign[language], random) for _ in range(count)]
        return [word for row in rows if (word := read_word(row.audio, row.text))]

    def _talk(self, random: np.random.Generator) -> tuple[np.ndarray, Sequence[Hashable]]:
        return self.speech.heard(self.speech.some_of_a_sentence(random), random), []


def _plain_words(manifest: Path) -> list[Recording]:
    return [row for row in read_corpora([manifest]) if row.text.isalpha()]


def _by_speaker(manifest: Path) -> list[dict[str, list[Path]]]:
    speakers: dict[str, dict[str, list[Path]]] = defaultdict(lambda: defaultdict(list))
    for row in _plain_words(manifest):
        speakers[row.speaker][row.text].append(row.audio)
    return [dict(words) for words in speakers.values()]

"""Words for a new speaker to read, chosen to cover the phones and their neighbours."""

from collections import Counter

from recognizer.errors import ConfigError
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import EDGE, unstressed
from recognizer.resources import LEXICON


def choose_prompts(count: int) -> list[str]:
    """Take, again and again, the everyday word that adds the most of what is still rare. A shorter list is a prefix."""
    lexicon = Lexicon()
    sounds = {}
    for word in (LEXICON / "everyday.txt").read_text().split():
        phones = (EDGE, *unstressed(lexicon[word][0]), EDGE)
        sounds[word] = [*zip(phones[1:-1]), *zip(phones, phones[1:])]
    if count > len(sounds):
        raise ConfigError(f"there are {len(sounds)} prompts, not {count}")
    heard: Counter[tuple[str, ...]] = Counter()

    def worth(word: str) -> float:
        gain = sum((4 if len(sound) == 1 else 1) / (1 + heard[sound]) ** len(sound) for sound in sounds[word])
        return gain / len(sounds[word]) ** 0.6  # or only long words would win

    chosen = []
    for _ in range(count):
        chosen.append(max(sounds, key=worth))
        heard.update(sounds.pop(chosen[-1]))
    return chosen

"""Words to read aloud, chosen from a user's own text."""

from collections import Counter

from recognizer.files import PathLike
from recognizer.language.lexicon import Lexicon
from recognizer.language.lexicon.prompts import choose_prompts
from recognizer.language.written.pronouncer import Pronouncer
from recognizer.language.written.words import tokenize
from recognizer.text import read_text

_MOST_WORDS = 3000  # of a text, the commonest first
_USUAL_COUNT = 100


def prompts_from_text(path: PathLike, count: int | None, language: str | None) -> list[str]:
    lexicon = Lexicon().in_language(language)
    spelled = [word for word in tokenize(read_text(path), lexicon) if not any(map(str.isdigit, word))]
    commonest = [word for word, _ in Counter(spelled).most_common(_MOST_WORDS)]
    lexicon = Pronouncer(lexicon, guess=False).pronounce_words(commonest)
    words = [word for word in commonest if word in lexicon]
    return choose_prompts(count or max(1, min(_USUAL_COUNT, len(words))), words, lexicon)

"""The form in which spellings are compared, and the marks that are no words."""

import re
import unicodedata
from collections.abc import Iterable

_PLAIN_MARKS = str.maketrans("’‘ʼ´`‐‑", "'''''--", "\u200b\u00ad")
TAG = re.compile(
    r"""
      </s> \s* \( [^\s()]+ \)                    # Sphinx ends a transcript with its id
    | \[ (?!["']) [^][\n]* \]                    # [door slams], but not a quoted list of words
    | \{ (?!["']) [^{}\n]* \}
    | < (?!\s|unk>) [^<>\n]* >                   # <unk> stands for a word
    | \+\+ [^\s+]+ \+\+ | (?<!\S) \+ \w+ \+      # Sphinx's fillers
    | (?<!\S) !sil \b                            # Kaldi's silence
    | (?<=\w) \( \d+ \)                          # the number of a pronunciation
    # Round brackets usually hold spoken words, so only the customary notes count.
    | \( (?: noise | laugh\w* | cough\w* | sighs? | breath | applause | music | silence | pause | inaudible ) \)
    """,
    re.VERBOSE | re.IGNORECASE,
)


class Attached(str):
    """A mark that was dictated. In running text, no space comes before it."""


def in_running_text(words: Iterable[str]) -> str:
    spaced = [word if isinstance(word, Attached) else f" {word}" for word in words]
    return "".join(spaced).removeprefix(" ")


def fold(word: str) -> str:
    """Return the form in which spellings are compared."""
    if word.isascii() and "`" not in word:
        return word.lower()
    return unicodedata.normalize("NFC", word.translate(_PLAIN_MARKS).lower())


def without_accents(text: str) -> str:
    decomposed = unicodedata.normalize("NFD", text)
    return "".join(character for character in decomposed if not unicodedata.combining(character))


def is_tag(word: str) -> bool:
    """Tell whether a word is a transcriber's mark for something else than speech, such as "[noise]"."""
    return bool(TAG.fullmatch(fold(word)))

"""From what people type to the lexicon's spellings."""

import logging
import re
import unicodedata
from collections.abc import Container

from recognizer.files import PathLike
from recognizer.language.spelling import TAG, fold
from recognizer.language.written.numbers import SYMBOLS
from recognizer.text import read_lines

log = logging.getLogger(__name__)

_SEPARATORS = re.compile(r"[\s;–—…]+|--+|\.\.\.+|,(?!\d{3}(?!\d))|(?<!\d),")  # but not the comma of 1,000
_SPOKEN_MARKS = "#%&@/"  # punctuation to Unicode, but words to a reader: never dropped in silence


def tokenize(text: str, known: Container[str]) -> list[str]:
    """Split text into words, without punctuation or tags. Unknown words stay, for the caller to name."""
    words = []
    spoken = TAG.sub(lambda tag: tag[0] if tag[0] in known else " ", fold(text))
    for token in _SEPARATORS.split(spoken):
        word = _spelling(token, known)
        parts = word.split("-")
        if word not in known and all(part in known for part in parts):
            words += parts
        elif word:
            words.append(word)
    return words


def list_lines(path: PathLike) -> list[str]:
    """Read the lines of a list of words or phrases, in which `#` starts a comment."""
    return [re.sub(r"(^|\s)#.*", "", line) for _, line in read_lines(path)]


def split_at_commas(text: str) -> list[str]:
    """Split the value of `--words`. "1,2,3" is three entries, but no one lists "000", so "1,000" is one."""
    return re.split(r"(?<!\d),|,(?!000(?!\d))", text)


def entry_words(text: str, known: Container[str]) -> list[str]:
    """Like `tokenize`, but a symbol, or an entry that the lexicon has as it stands, such as "in.", stays whole."""
    whole = fold(text.strip())
    return [whole] if whole in known or whole in SYMBOLS else tokenize(text, known)


def listed_words(text: str, known: Container[str]) -> list[str]:
    """Return the words on one line of a vocabulary."""
    if re.search(r"\w +\w", text):
        log.warning("'%s' in the vocabulary is taken as separate words; to hear it whole, list it in --phrases", text)
    return entry_words(text, known)


def _spelling(token: str, known: Container[str]) -> str:
    """Strip punctuation, but keep what belongs to the word, as in "'em", "dogs'" and "a.m."."""
    marks = "".join(c for c in set(token) if unicodedata.category(c)[0] == "P" and c not in _SPOKEN_MARKS)
    bare = token.strip(marks)
    if not bare:
        return ""
    if bare[0].isdigit() and (number := re.search(r"(?<![\w.-])(-\.?|\.)" + re.escape(bare), token)):
        return number[0]  # as in -5 and .5
    with_apostrophes = token.strip(marks.replace("'", ""))
    quoted = with_apostrophes.startswith("'") and with_apostrophes.endswith("'")
    abbreviation = bare + "." if bare + "." in token else bare
    accentless = "".join(c for c in unicodedata.normalize("NFD", bare) if not unicodedata.combining(c))
    choices = [bare, with_apostrophes] if quoted else [with_apostrophes, bare]
    choices = [abbreviation, *choices] if "." in bare else [*choices, abbreviation]
    return next((choice for choice in (*choices, token, accentless) if choice in known), bare)

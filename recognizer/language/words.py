"""From what people type to the lexicon's spellings."""

import logging
import re
import unicodedata
from collections.abc import Container

from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.text import read_lines

log = logging.getLogger(__name__)

_PLAIN_MARKS = str.maketrans("’‘ʼ´`‐‑", "'''''--", "\u200b\u00ad")
_SEPARATORS = re.compile(r"[\s;–—…]+|--+|\.\.\.+|,(?!\d)|(?<!\d),")
_TAG = re.compile(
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
    re.VERBOSE,
)
_SPOKEN_MARKS = "#%&@/"  # punctuation to Unicode, but words to a reader: never dropped in silence


def fold(word: str) -> str:
    """Return the form in which spellings are compared."""
    if word.isascii() and "`" not in word:
        return word.lower()
    return unicodedata.normalize("NFC", word.translate(_PLAIN_MARKS).lower())


def tokenize(text: str, known: Container[str]) -> list[str]:
    """Split text into words, without punctuation or tags. Unknown words stay, for the caller to name."""
    words = []
    spoken = _TAG.sub(lambda tag: tag[0] if tag[0] in known else " ", fold(text))
    for token in _SEPARATORS.split(spoken):
        word = _spelling(token, known)
        parts = word.split("-")
        if word not in known and all(part in known for part in parts):
            words += parts
        elif word:
            words.append(word)
    return words


def is_tag(word: str) -> bool:
    """Tell whether a word is a transcriber's mark for something else than speech, such as "[noise]"."""
    return bool(_TAG.fullmatch(fold(word)))


def read_word_list(path: PathLike, known: Container[str]) -> list[str]:
    """Read words, one a line or separated by commas; `#` starts a comment."""
    words = []
    for _, line in read_lines(path):
        words += listed_words(re.sub(r"(^|\s)#.*", "", line), known)
    if not words:
        raise InputError(f"{path}: the word list is empty")
    return words


def listed_words(text: str, known: Container[str]) -> list[str]:
    """Like `tokenize`, but an entry that the lexicon has as it stands, such as "in.", keeps its full stop."""
    if fold(text) in known:
        return [fold(text)]
    if re.search(r"\w +\w", text):
        log.warning("'%s' in the vocabulary is taken as separate words; a phrase needs a lexicon entry", text)
    return tokenize(text, known)


def _spelling(token: str, known: Container[str]) -> str:
    """Strip punctuation, but keep what belongs to the word, as in "'em", "dogs'" and "a.m."."""
    marks = "".join(c for c in set(token) if unicodedata.category(c)[0] == "P" and c not in _SPOKEN_MARKS)
    bare = token.strip(marks)
    if not bare:
        return ""
    with_apostrophes = token.strip(marks.replace("'", ""))
    quoted = with_apostrophes.startswith("'") and with_apostrophes.endswith("'")
    abbreviation = bare + "." if bare + "." in token else bare
    accentless = "".join(c for c in unicodedata.normalize("NFD", bare) if not unicodedata.combining(c))
    choices = [bare, with_apostrophes] if quoted else [with_apostrophes, bare]
    choices.insert(0 if "." in bare else 2, abbreviation)
    return next((choice for choice in (*choices, token, accentless) if choice in known), bare)

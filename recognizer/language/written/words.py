"""From what people type to the lexicon's spellings."""

import re
import unicodedata
from collections.abc import Container

from recognizer.language.spelling import TAG, fold, without_accents
from recognizer.language.written.numbers import SYMBOLS

_SEPARATORS = re.compile(r"[\s;—…]+|–(?!\d)|--+|\.\.\.+|,(?!\d{3}(?!\d))|(?<!\d),")  # but not the comma of 1,000
_SPOKEN_MARKS = "#%&@/"  # punctuation to Unicode, but words to a reader: never dropped in silence
_READ_ALONE = "*"  # likewise, but only where it is not beside a word
_CURRENCY = "Sc"  # Unicode's category
_IN_QUOTES = re.compile(r"""^[\[("“]*(?:'(.+)'|(.+?))[\])"”]*$""")  # or brackets; one group has what is inside


def tokenize(text: str, known: Container[str]) -> list[str]:
    """Split text into words, without punctuation or tags. Unknown words stay, for the caller to name."""
    words: list[str] = []
    spoken = TAG.sub(lambda tag: tag[0] if tag[0] in known else " ", fold(text))
    tokens = _SEPARATORS.split(spoken)
    for place, token in enumerate(tokens):
        word = token if _is_sign(tokens, place) else _spelling(token, known, drop_accents=True)
        parts = word.split("-")
        if word not in known and all(part in known for part in parts):
            words += parts
        elif word:
            words.append(word)
    return words


def split_at_commas(text: str) -> list[str]:
    """Split the value of `--words`. "1,2,3" is three entries, but no one lists "000", so "1,000" is one."""
    return re.split(r"(?<!\d),|,(?!000(?!\d))", text)


def entry_words(text: str, known: Container[str]) -> list[str]:
    """Like `tokenize`, but accents and hyphens stay. So does a symbol, or what the lexicon has whole, such as "in."."""
    whole = fold(text.strip())
    if whole in known or whole in SYMBOLS:
        return [whole]
    pieces = pieces_of(text, known)
    words = []
    for place, piece in enumerate(pieces):
        if piece == _READ_ALONE or _is_sign(pieces, place):
            words.append(piece)
        elif word := _spelling(fold(piece), known, drop_accents=False):
            words.append(word)
    return words


def pieces_of(text: str, known: Container[str]) -> list[str]:
    """Split text at spaces and commas. Capitals and marks stay, but not tags, or the quotes of a list."""
    spoken = TAG.sub(lambda tag: tag[0] if fold(tag[0]) in known else " ", text)
    pieces = [_IN_QUOTES.sub(r"\1\2", piece) for piece in _SEPARATORS.split(spoken)]
    return [piece for piece in pieces if piece]


def _is_sign(tokens: list[str], place: int) -> bool:
    """A dash or a star is read between two numbers, as in "5 - 3"."""
    if tokens[place] not in ("-", "*") or not 0 < place < len(tokens) - 1:
        return False
    return tokens[place - 1][-1:].isdigit() and tokens[place + 1][:1].isdigit()


def _spelling(token: str, known: Container[str], *, drop_accents: bool) -> str:
    """Strip punctuation, but keep what belongs to the word, as in "'em", "dogs'" and "a.m."."""
    marks = "".join(filter(_is_silent_mark, set(token)))
    bare = token.strip(marks)
    if not bare:
        return ""
    if bare[0].isdigit() or unicodedata.category(bare[0]) == _CURRENCY:
        signed = re.search(r"(?<![\w.-])([-–]\.?|\.)" + re.escape(bare), token)  # as in -5, -$5 and .5
        if signed:
            return signed[0]

    with_apostrophes = token.strip(marks.replace("'", ""))
    is_quoted = with_apostrophes.startswith("'") and with_apostrophes.endswith("'")
    candidates = [bare, with_apostrophes] if is_quoted else [with_apostrophes, bare]
    with_stop = bare + "."
    if with_stop in token and "." in bare:  # the last stop of "a.m." is its own
        candidates.insert(0, with_stop)
    elif with_stop in token:  # that of "come in." more likely ends the sentence
        candidates.append(with_stop)
    elif "." in bare:
        candidates.insert(0, bare)
    candidates.append(token)
    if drop_accents:
        candidates.append(without_accents(bare))
    return next((candidate for candidate in candidates if candidate in known), bare)


def _is_silent_mark(character: str) -> bool:
    return unicodedata.category(character).startswith("P") and character not in _SPOKEN_MARKS

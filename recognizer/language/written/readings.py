"""How one written word is read aloud, as words of plain letters: "mp3" is "mp three", and "R&D" is "r. and d."."""

import re
import unicodedata

from recognizer.language.lexicon.variants import likeliest
from recognizer.language.spelling import fold, without_accents
from recognizer.language.written.numbers import NUMBER, SYMBOLS, read_digit_groups, read_number

_PIECE = re.compile(rf"{NUMBER} | [a-z]+ (?:'[a-z]*)* | \S", re.VERBOSE | re.ASCII)
_LATIN = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "ı": "i", "−": "-", "⁄": "/"}
)
_SIGNS = str.maketrans({"–": "-", "²": "_squared", "³": "_cubed"})
_JOINERS = "-_':,()"  # silent between the pieces of a word
_OFTEN_SILENT = "./"
_ONE_NAME_IN_A_WORD = "&%"  # nobody says "R ampersand D"
_LONGEST_WORD = 48  # characters
_MOST_READINGS = 10


def read_aloud(word: str) -> list[tuple[str, ...]]:
    """Return a word's readings, the likeliest first. There are none if some piece of it cannot be read."""
    is_tag = re.fullmatch(r"<.+>|\[.+\]", word)
    if is_tag or len(word) > _LONGEST_WORD:
        return []
    pieces = _PIECE.findall(fold(_in_ascii(word)))
    choices = [_read_piece(pieces, place) for place in range(len(pieces))]
    piece_by_piece = [" ".join(chosen) for chosen in likeliest(choices, _MOST_READINGS)]
    readings = read_digit_groups(word) + piece_by_piece
    return [tuple(reading.split()) for reading in readings if reading.strip()]


def is_in_another_script(word: str) -> bool:
    return any(letter.isalpha() and not letter.isascii() for letter in _in_ascii(word))


def _in_ascii(word: str) -> str:
    """Drop accents, and write out ligatures and the like. What has no plain form stays."""
    text = word.translate(_SIGNS)
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", "&", text)  # "1½" is "one and a half"
    text = unicodedata.normalize("NFKD", text)
    return without_accents(text).translate(_LATIN)


def _read_piece(pieces: list[str], place: int) -> list[str]:
    """Return the readings of a number, a run of letters or a symbol. An empty one is silent."""
    piece = pieces[place]
    if re.search("[0-9]", piece):
        return read_number(piece)
    if piece.isascii() and piece[0].isalpha():
        return [piece + "." if len(piece) == 1 else piece]  # the lexicon has the name of a letter as "a."
    names = SYMBOLS.get(piece, [])
    if len(pieces) == 1:
        return names
    if piece == "-" and place == 0:
        return ["minus", "negative"]
    following = pieces[place + 1] if place + 1 < len(pieces) else ""
    if piece == "-" and pieces[place - 1].isdigit() and following.isdigit():
        return ["", "to"]
    if piece in _JOINERS:
        return [""]
    if piece in _OFTEN_SILENT:
        return [names[0], ""]
    if piece in _ONE_NAME_IN_A_WORD:
        return names[:1]
    return names

"""Pronunciations for what a lexicon lacks: numbers, symbols, new words, mixtures such as "mp3", and phrases."""

import functools
import logging
import re
import unicodedata
from collections.abc import Iterable, Sequence

from recognizer import limits
from recognizer.errors import some
from recognizer.language.lexicon import HOW_TO_ADD, Entries, Lexicon
from recognizer.language.lexicon.guessing import guess_words
from recognizer.language.lexicon.variants import distinct, likeliest, usual_variants
from recognizer.language.spelling import fold
from recognizer.language.written.abbreviations import further_readings
from recognizer.language.written.numbers import NUMBER, SYMBOLS, read_digit_groups, read_number
from recognizer.language.written.words import tokenize

log = logging.getLogger(__name__)

_PIECE = re.compile(rf"{NUMBER} | [a-z]+ (?:'[a-z]*)* | \S", re.VERBOSE | re.ASCII)
_LATIN = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "ı": "i", "−": "-", "⁄": "/"}
)
_SIGNS = str.maketrans({"–": "-", "²": "_squared", "³": "_cubed"})
_JOINERS = "-_':,()"  # silent between the pieces of a word
_OFTEN_SILENT = "./"
_LONGEST_WORD = 48  # characters
_MOST_READINGS = 10


def with_words(lexicon: Lexicon, words: Iterable[str], written: Iterable[str], guess: bool) -> Lexicon:
    """Return a lexicon that also has as many of `words` as can be read or, with `guess`, guessed.

    `written` has the text that the words came from, whose capitals show what may be spelled out.
    """
    if lexicon.language:
        from recognizer.language.written.languages import read_in_language

        return lexicon.including(read_in_language([w for w in dict.fromkeys(words) if w not in lexicon], lexicon), {})
    if not lexicon.english:
        return lexicon
    readings = {word: _readings(word) for word in dict.fromkeys(words) if word not in lexicon}
    parts = {word: [part for reading in each for part in reading] for word, each in readings.items()}
    unknown = sorted({part for each in parts.values() for part in each if part not in lexicon})
    guesses: Entries = {}
    if guess and unknown:
        capitals = {run.lower() for text in written for run in re.findall(r"[A-Z]{2,}(?![a-z])", text)}
        guesses = dict(zip(unknown, guess_words(unknown, lexicon, capitals)))

    known = lexicon.including({part: variants for part, variants in guesses.items() if variants}, {})
    longest = functools.cache(lambda part: max(map(len, known[part])))
    derived, several = {}, {}
    for word, ways in readings.items():
        ways = [way for way in ways if all(part in known for part in way)]
        ways = [way for way in ways if sum(map(longest, way)) <= limits.PRONUNCIATION_PHONES]
        if any(len(way) > 1 for way in ways):
            several[word] = list(dict.fromkeys(map(tuple, ways)))
        elif ways:
            derived[word] = distinct([phones for (part,) in ways for phones in known[part]])
    guessed = [word for word in readings if (word in derived or word in several) and guesses.keys() & parts[word]]
    return known.including(derived, several, guessed)


def with_transcripts(lexicon: Lexicon, texts: Iterable[str], guess: bool) -> Lexicon:
    """Return a lexicon that also has the words of transcripts, and give notice of the guesses."""
    texts = list(dict.fromkeys(texts))
    larger = with_words(lexicon, (word for text in texts for word in tokenize(text, lexicon)), texts, guess)
    announce_guesses(larger.guessed[len(lexicon.guessed) :], "WORD..." if len(texts) == 1 else "--corpus CORPUS")
    return larger


def with_entries(lexicon: Lexicon, entries: Sequence[tuple[list[str], str]], guess: bool) -> Lexicon:
    """Return a lexicon that also has each entry that can be said, spelled with a space between its words.

    An entry is given as its words, and the text that they came from.
    """
    others = [
        [further_readings(words, place, text) if not lexicon.language else [] for place in range(len(words))]
        for words, text in entries
    ]
    needed = [word for words, _ in entries for word in words]
    needed += [word for each in others for readings in each for reading in readings for word in reading.split()]
    lexicon = with_words(lexicon, needed, [text for _, text in entries], guess)
    derived, readings = {}, {}
    for (words, _), further in zip(entries, others):
        parts = []
        for word, its_others in zip(words, further):
            ways = [way for way in ((word,), *map(tuple, map(str.split, its_others))) if all(w in lexicon for w in way)]
            if its_others and ways and len(words) == 1 and word not in lexicon.readings:
                derived[word] = [tuple(each) for way in ways for each in usual_variants([lexicon[w] for w in way])]
            elif its_others and ways and len(words) == 1:
                readings[word] = [*ways[1:], *lexicon.readings[word]]
            elif its_others and ways:
                readings[word := "|".join(map(" ".join, ways)) + "|"] = ways  # a name that no user's word has
            parts.append(word)
        if len(parts) > 1 and all(part in lexicon or part in readings for part in parts):
            readings[" ".join(words)] = [tuple(parts)]
    return lexicon.including(derived, readings)


def announce_guesses(words: Sequence[str], arguments: str) -> None:
    """`arguments` make `recog pronounce` list the same words."""
    if count := len(words):
        log.warning(
            "guessed how to say %s: %s. `recog pronounce --guessed %s` shows all the guesses; --no-guess makes none",
            "1 word" if count == 1 else f"{count:,} words",
            some(words, 5),
            arguments,
        )


def advice(words: Iterable[str], lexicon: Lexicon) -> str:
    """Return the end of a message about words that have no pronunciation."""
    foreign = [word for word in words if any(c.isalpha() and not c.isascii() for c in _in_ascii(word))]
    if not foreign or not lexicon.english or lexicon.language:
        return HOW_TO_ADD
    return (
        f"'{foreign[0]}' is in another script, and only words in the Latin alphabet can be guessed: "
        f"give its --language, respell it, or {HOW_TO_ADD}"
    )


def _in_ascii(word: str) -> str:
    """Drop accents, and write out ligatures and the like. What has no plain form stays."""
    spaced = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", "&", word.translate(_SIGNS))  # "1½" is "one and a half"
    return "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)).translate(_LATIN)


def _readings(word: str) -> list[list[str]]:
    """Return the ways to read a word aloud, each as words of plain letters; none if some piece has no reading."""
    if len(word) > _LONGEST_WORD or re.fullmatch(r"<.+>|\[.+\]", word):  # a tag such as <unk> is not spoken
        return []
    pieces = _PIECE.findall(fold(_in_ascii(word)))
    choices = [_piece_readings(pieces, place) for place in range(len(pieces))]
    readings = [" ".join(chosen).split() for chosen in likeliest(choices, _MOST_READINGS)]
    return [*map(str.split, read_digit_groups(word)), *(words for words in readings if words)]


def _piece_readings(pieces: list[str], place: int) -> list[str]:
    piece = pieces[place]
    if re.search("[0-9]", piece):
        return read_number(piece)
    if piece.isascii() and piece[0].isalpha():
        return [piece + "." if len(piece) == 1 else piece]  # the lexicon has the name of a letter as "a."
    if len(pieces) == 1:
        return SYMBOLS.get(piece, [])
    if piece == "-" and place == 0:
        return ["minus", "negative"]
    following = pieces[place + 1] if place + 1 < len(pieces) else ""
    if piece == "-" and pieces[place - 1].isdigit() and following.isdigit():
        return ["", "to"]
    if piece in _JOINERS:
        return [""]
    if piece in _OFTEN_SILENT:
        return [SYMBOLS[piece][0], ""]
    return SYMBOLS.get(piece, [])[:1] if piece in "&%" else SYMBOLS.get(piece, [])

"""What to listen for: a user's words and phrases, each with a written form and the ways to say it."""

import logging
import re
import shlex
from collections.abc import Container, Iterator
from typing import NamedTuple

from recognizer import limits
from recognizer.errors import InputError, some
from recognizer.language.lexicon import Lexicon
from recognizer.language.spelling import TAG, fold
from recognizer.language.written.lists import Listing, is_file, list_lines
from recognizer.language.written.pronouncing import advice, announce_guesses, with_entries
from recognizer.language.written.words import entry_words, pieces_of

log = logging.getLogger(__name__)

NO_PRONUNCIATION = "has no pronunciation"
_PAIR = re.compile(r"\s*((?:[^:]|:(?=\d))*[^:\s])\s*:\s+(\S.*)")  # bravo: b, and 9:30: early


class Entries(NamedTuple):
    lexicon: Lexicon
    names: list[str] | None  # as the lexicon spells them; None is the whole lexicon
    written: dict[str, str]  # how each comes back, unless as its name
    phrases: frozenset[str] = frozenset()  # the names that were given as phrases
    left_out: dict[str, str] = {}  # what the user wrote and will not get back so, with the reason


class _Entry(NamedTuple):
    words: list[str]
    text: str  # that the words came from
    written: str
    is_phrase: bool


def gather_entries(
    lexicon: Lexicon, vocabulary: Listing | None, phrases: Listing | None, guess: bool, as_written: bool = False
) -> Entries:
    """With `as_written`, a word keeps its capitals and its marks, as a phrase always does."""
    left_out: dict[str, str] = {}
    found = []
    for listing, whole in ((vocabulary, False), (phrases, True)):
        own = [each for line in list_lines(listing) for each in _read(line, lexicon, whole, as_written, left_out)]
        if is_file(listing) and not own:
            raise InputError(f"{listing}: the {'list of phrases' if whole else 'word list'} is empty")
        if long := next((each.words for each in own if len(each.words) > limits.PHRASE_WORDS), None):
            raise InputError(
                f"{f'{listing}: ' if is_file(listing) else ''}'{' '.join(long[:5])} ...' has {len(long)} words, over "
                f"the limit of {limits.PHRASE_WORDS} for a phrase; write one phrase a line"
            )
        found += own
    if lexicon.language and len(found) > limits.LANGUAGE_ENTRIES:
        raise InputError(f"{len(found):,} entries are over the limit of {limits.LANGUAGE_ENTRIES:,} for --language")
    if pairs := [
        f"'{each.text}' for '{each.written}'" for each in found if each.is_phrase and each.text != each.written
    ]:
        log.info("a colon pairs what is said with what is written: say %s", some(pairs, 2))
    lexicon = with_entries(lexicon, [(each.words, each.text) for each in found], guess)
    announce_guesses(lexicon.guessed, " ".join(_arguments(vocabulary, phrases)))

    written: dict[str, str] = {}
    for each in sorted(found, key=lambda each: not each.is_phrase):
        if (name := " ".join(each.words)) not in lexicon:
            left_out[each.text] = NO_PRONUNCIATION
        elif (first := written.setdefault(name, each.written)) != each.written and (
            as_written or each.is_phrase or fold(first) != fold(each.written)
        ):
            left_out[each.text] = f"comes back as '{first}'"
    _warn(left_out, lexicon, is_fatal=bool(found) and not written)
    given = frozenset(" ".join(each.words) for each in found if each.is_phrase)
    return Entries(lexicon, sorted(written), {k: v for k, v in written.items() if k != v}, given, left_out)


def _read(line: str, lexicon: Lexicon, whole: bool, as_written: bool, left_out: dict[str, str]) -> Iterator[_Entry]:
    if line.isascii() and line.isalnum():  # most lines of a long list
        yield _Entry([line.lower()], line, line if whole or as_written else line.lower(), whole)
        return
    line, words = " ".join(line.split()), entry_words(line, lexicon)
    if not whole and len(parts := line.split(", ")) > 1 and all(map(_PAIR.fullmatch, parts)):
        yield from (each for part in parts for each in _read(part, lexicon, whole, as_written, left_out))
        return
    if (pair := _PAIR.fullmatch(line)) and (spoken := entry_words(pair[1], lexicon)):
        yield _Entry(spoken, pair[1], pair[2], True)
        return
    if line and words != [fold(line)]:
        left_out |= {tag: "is taken for a note, and is not heard" for tag in TAG.findall(line) if tag not in lexicon}
        if not words and not TAG.search(line):
            left_out[line] = NO_PRONUNCIATION
    if whole or words == [fold(line)]:
        yield from [_Entry(words, line, line if whole or as_written else words[0], whole)] if words else []
        return
    pieces = pieces_of(line, lexicon)
    if len(pieces) > 1 and re.search(r"[^,;] [^,;]", line):
        left_out[line] = "is taken as separate words; to hear it whole, list it in --phrases"
    elif pieces and not TAG.search(line) and _without_quotes(line) != _without_quotes("".join(pieces)):
        left_out[line] = "loses some of its marks; to get it back whole, list it in --phrases"
    for piece in pieces:
        if not (words := entry_words(piece, lexicon)):
            left_out[piece] = NO_PRONUNCIATION
            continue
        if not as_written and fold(piece) != " ".join(words):
            left_out[piece] = "comes back without its marks, unless you give --as-written"
        yield _Entry(words, piece, piece if as_written else " ".join(words), False)


def _without_quotes(text: str) -> str:
    """Drop what may only part the entries of a list."""
    return re.sub(r"""[\s,;"“”'\[\]]""", "", text)


def _warn(left_out: dict[str, str], lexicon: Lexicon, is_fatal: bool) -> None:
    """One warning names a few entries of each kind."""
    by_reason: dict[str, list[str]] = {}
    for text, reason in left_out.items():
        by_reason.setdefault(reason, []).append(text)
    parts = []
    if missing := sorted(by_reason.pop(NO_PRONUNCIATION, ())):
        message = f"no pronunciation for {len(missing)} of the vocabulary's words: {some(missing)}"
        message += f"; {advice(missing, lexicon)}"
        if is_fatal:
            raise InputError(message)
        parts.append(f"{message}. They are left out")
    parts += [
        f"{some(map(repr, texts), 3)}{': each' * (len(texts) > 1)} {reason}" for reason, texts in by_reason.items()
    ]
    if parts:
        log.warning("%s", ". ".join(parts[:5]) + (f". {len(parts) - 5} more entries are changed" if parts[5:] else ""))


def as_entries(words: list[str], phrases: Container[str]) -> list[str]:
    """Join the words of a transcript that make up a phrase, the longest that fits first."""
    entries, start = [], 0
    while start < len(words):
        ends = range(min(len(words), start + limits.PHRASE_WORDS), start + 1, -1)
        end = next((end for end in ends if " ".join(words[start:end]) in phrases), start + 1)
        entries.append(" ".join(words[start:end]))
        start = end
    return entries


def _arguments(vocabulary: Listing | None, phrases: Listing | None) -> list[str]:
    """Return the arguments that give the same lists to `recog pronounce`."""
    arguments = []
    for option, listing in (("--vocab", vocabulary), ("--phrases", phrases)):
        if is_file(listing):
            arguments += [option, shlex.quote(str(listing))]
        elif listing is not None and "WORD..." not in arguments:
            arguments.append("WORD...")
    return arguments

"""What to listen for: a user's words and phrases, each with a written form and the ways to say it."""

import logging
import re
import shlex
from collections.abc import Container
from typing import NamedTuple

from recognizer import limits
from recognizer.errors import InputError, some
from recognizer.language.lexicon import Lexicon
from recognizer.language.spelling import TAG, fold
from recognizer.language.written.lists import Listing, is_file, list_lines
from recognizer.language.written.pronouncer import Pronouncer, advice, announce_guesses
from recognizer.language.written.words import entry_words, pieces_of

log = logging.getLogger(__name__)

NO_PRONUNCIATION = "has no pronunciation"
# As in "bravo: b" and "9:30: early".
_PAIR = re.compile(r"\s*(?P<spoken>(?:[^:]|:(?=\d))*[^:\s])\s*:\s+(?P<written>\S.*)")
_MOST_REASONS = 5  # in the warning


class EntryList(NamedTuple):
    lexicon: Lexicon  # with every entry in it
    names: list[str] | None  # as the lexicon spells them; None is the whole lexicon
    written: dict[str, str]  # how each comes back, unless as its name
    phrases: frozenset[str] = frozenset()  # the names that were given as phrases
    left_out: dict[str, str] = {}  # what the user wrote and will not get back so, with the reason


class _ListedEntry(NamedTuple):
    words: list[str]  # as the lexicon spells them
    text: str  # that the words came from
    written: str  # what comes back
    is_phrase: bool

    @property
    def name(self) -> str:
        return " ".join(self.words)


def read_entry_list(
    pronouncer: Pronouncer,
    vocabulary: Listing | None = None,
    phrases: Listing | None = None,
    *,
    as_written: bool = False,
) -> EntryList:
    """Read and pronounce a list of words and a list of phrases, and warn of what will not come back as it was given.

    With `as_written`, a word keeps its capitals and its marks, as a phrase always does.
    """
    reader = _ListReader(pronouncer.lexicon, as_written)
    entries = reader.read(vocabulary, as_phrases=False) + reader.read(phrases, as_phrases=True)
    if pronouncer.lexicon.language and len(entries) > limits.LANGUAGE_ENTRIES:
        raise InputError(f"{len(entries):,} entries are over the limit of {limits.LANGUAGE_ENTRIES:,} for --language")
    _announce_pairs(entries)
    lexicon = pronouncer.pronounce_entries([entry.text for entry in entries])
    announce_guesses(lexicon.guessed, _pronounce_arguments(vocabulary, phrases))

    left_out = reader.left_out
    written: dict[str, str] = {}
    phrases_first = sorted(entries, key=lambda entry: not entry.is_phrase)
    for entry in phrases_first:
        if entry.name not in lexicon:
            left_out[entry.text] = NO_PRONUNCIATION
            continue
        first_form = written.setdefault(entry.name, entry.written)
        if as_written or entry.is_phrase:
            is_changed = first_form != entry.written
        else:
            is_changed = fold(first_form) != fold(entry.written)
        if is_changed:
            left_out[entry.text] = f"comes back as '{first_form}'"
    _report_left_out(left_out, lexicon, nothing_is_left=bool(entries) and not written)
    return EntryList(
        lexicon,
        names=sorted(written),
        written={name: form for name, form in written.items() if name != form},
        phrases=frozenset(entry.name for entry in entries if entry.is_phrase),
        left_out=left_out,
    )


def as_entries(words: list[str], phrases: Container[str]) -> list[str]:
    """Join the words of a transcript that make up a phrase, the longest that fits first."""
    entries = []
    start = 0
    while start < len(words):
        end = min(len(words), start + limits.PHRASE_WORDS)
        while end > start + 1 and " ".join(words[start:end]) not in phrases:
            end -= 1
        entries.append(" ".join(words[start:end]))
        start = end
    return entries


class _ListReader:
    """Turns the lines of lists into entries, and notes in `left_out` what is lost on the way."""

    def __init__(self, lexicon: Lexicon, as_written: bool) -> None:
        self.lexicon = lexicon
        self.as_written = as_written
        self.left_out: dict[str, str] = {}

    def read(self, listing: Listing | None, *, as_phrases: bool) -> list[_ListedEntry]:
        entries = []
        for line in list_lines(listing):
            entries += self._read_line(" ".join(line.split()), as_phrases)
        where = f"{listing}: " if is_file(listing) else ""
        if is_file(listing) and not entries:
            kind = "list of phrases" if as_phrases else "word list"
            raise InputError(f"{where}the {kind} is empty")
        for entry in entries:
            if len(entry.words) > limits.PHRASE_WORDS:
                raise InputError(
                    f"{where}'{' '.join(entry.words[:5])} ...' has {len(entry.words)} words, over "
                    f"the limit of {limits.PHRASE_WORDS} for a phrase; write one phrase a line"
                )
        return entries

    def _read_line(self, line: str, as_phrase: bool) -> list[_ListedEntry]:
        if line.isascii() and line.isalnum():  # most lines of a long list
            return [self._whole_line(line, [line.lower()], as_phrase)]

        parts = line.split(", ")
        if not as_phrase and len(parts) > 1 and all(map(_PAIR.fullmatch, parts)):
            return [entry for part in parts for entry in self._read_line(part, as_phrase)]
        if pair := _PAIR.fullmatch(line):
            spoken_words = entry_words(pair["spoken"], self.lexicon)
            if spoken_words:
                return [_ListedEntry(spoken_words, pair["spoken"], pair["written"], is_phrase=True)]

        words = entry_words(line, self.lexicon)
        if words == [fold(line)]:
            return [self._whole_line(line, words, as_phrase)]
        for tag in TAG.findall(line):
            if tag not in self.lexicon:
                self.left_out[tag] = "is taken for a note, and is not heard"
        if line and not words and not TAG.search(line):
            self.left_out[line] = NO_PRONUNCIATION
        if not as_phrase:
            return self._separate_words(line)
        return [self._whole_line(line, words, as_phrase)] if words else []

    def _whole_line(self, line: str, words: list[str], as_phrase: bool) -> _ListedEntry:
        written = line if as_phrase or self.as_written else words[0]
        return _ListedEntry(words, line, written, as_phrase)

    def _separate_words(self, line: str) -> list[_ListedEntry]:
        pieces = pieces_of(line, self.lexicon)
        if len(pieces) > 1 and re.search(r"[^,;] [^,;]", line):
            self.left_out[line] = "is taken as separate words; to hear it whole, list it in --phrases"
        elif pieces and not TAG.search(line) and _without_separators(line) != _without_separators("".join(pieces)):
            self.left_out[line] = "loses some of its marks; to get it back whole, list it in --phrases"
        entries = []
        for piece in pieces:
            words = entry_words(piece, self.lexicon)
            if not words:
                self.left_out[piece] = NO_PRONUNCIATION
                continue
            name = " ".join(words)
            if not self.as_written and fold(piece) != name:
                self.left_out[piece] = "comes back without its marks, unless you give --as-written"
            written = piece if self.as_written else name
            entries.append(_ListedEntry(words, piece, written, is_phrase=False))
        return entries


def _without_separators(text: str) -> str:
    """Drop what may only part the entries of a list."""
    return re.sub(r"""[\s,;"“”'\[\]]""", "", text)


def _announce_pairs(entries: list[_ListedEntry]) -> None:
    pairs = [entry for entry in entries if entry.is_phrase and entry.text != entry.written]
    if pairs:
        examples = some((f"'{pair.text}' for '{pair.written}'" for pair in pairs), 2)
        log.info("a colon pairs what is said with what is written: say %s", examples)


def _report_left_out(left_out: dict[str, str], lexicon: Lexicon, nothing_is_left: bool) -> None:
    """One warning names a few entries for each reason."""
    by_reason: dict[str, list[str]] = {}
    for text, reason in left_out.items():
        by_reason.setdefault(reason, []).append(text)
    sentences = []
    missing = sorted(by_reason.pop(NO_PRONUNCIATION, ()))
    if missing:
        message = f"no pronunciation for {len(missing)} of the vocabulary's words: {some(missing)}"
        message += f"; {advice(missing, lexicon)}"
        if nothing_is_left:
            raise InputError(message)
        sentences.append(f"{message}. They are left out")
    for reason, texts in by_reason.items():
        subject = some(map(repr, texts), 3)
        if len(texts) > 1:
            subject += ": each"
        sentences.append(f"{subject} {reason}")
    if len(sentences) > _MOST_REASONS:
        sentences[_MOST_REASONS:] = [f"{len(sentences) - _MOST_REASONS} more entries are changed"]
    if sentences:
        log.warning("%s", ". ".join(sentences))


def _pronounce_arguments(vocabulary: Listing | None, phrases: Listing | None) -> str:
    """Return the arguments that give the same lists to `recog pronounce`."""
    arguments = []
    for option, listing in (("--vocab", vocabulary), ("--phrases", phrases)):
        if is_file(listing):
            arguments += [option, shlex.quote(str(listing))]
        elif listing is not None and "WORD..." not in arguments:
            arguments.append("WORD...")
    return " ".join(arguments)

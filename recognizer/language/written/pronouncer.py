"""The one way to pronounce what a lexicon lacks: numbers, symbols, new words, mixtures such as "mp3", and phrases.

    lexicon = Pronouncer(model.lexicon, guess=True).pronounce_transcripts(["set a timer for 5 minutes"])

In English, a word is first read aloud as plain words (`readings.py`), and those that are still unknown are guessed
(`lexicon/guessing.py`). In any other language, eSpeak NG does both (`languages.py`).
"""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from recognizer import limits
from recognizer.errors import some
from recognizer.files import PathLike
from recognizer.language.lexicon import HOW_TO_ADD, Lexicon, Pronunciations, Readings
from recognizer.language.lexicon.guessing import guess_words
from recognizer.language.lexicon.variants import distinct, usual_variants
from recognizer.language.phones import Pronunciation
from recognizer.language.written.abbreviations import further_readings
from recognizer.language.written.readings import is_in_another_script, read_aloud
from recognizer.language.written.words import entry_words, tokenize

log = logging.getLogger(__name__)


class _WordInContext(NamedTuple):
    word: str
    further: list[tuple[str, ...]]  # the readings that it has only beside the other words of its entry


@dataclass(frozen=True)
class Pronouncer:
    """Each method returns a larger copy of `lexicon`. What cannot be pronounced is simply not in it."""

    lexicon: Lexicon
    guess: bool = field(kw_only=True)  # whether unknown English words are guessed from their spelling

    @classmethod
    def for_new_model(
        cls, transcripts: Iterable[str], language: str | None, lexicon_files: Sequence[PathLike], *, guess: bool
    ) -> Self:
        """With no model to give a phone set, it comes from the transcripts' language, or else from the lexicons."""
        if code := Lexicon().in_language(language).language:
            from recognizer.language.written.languages import lexicon_with_own_phones

            lexicon = lexicon_with_own_phones(transcripts, code).extended(lexicon_files)
        else:
            lexicon = Lexicon.for_training(lexicon_files)
            if lexicon.english:
                lexicon = lexicon.in_language(language)
        return cls(lexicon, guess=guess)

    def pronounce_words(self, words: Iterable[str], texts: Iterable[str] = ()) -> Lexicon:
        """Add single words, as `tokenize` or `entry_words` spells them. The other methods come down to this one.

        `texts` are those that the words came from, whose capitals show what may be spelled out.
        """
        if not self.lexicon.language and not self.lexicon.english:  # nothing is known about its spelling
            return self.lexicon
        unknown = [word for word in dict.fromkeys(words) if word not in self.lexicon]
        if self.lexicon.language:
            from recognizer.language.written.languages import pronounce_in_language

            return self.lexicon.including(pronounce_in_language(unknown, self.lexicon), {})
        return self._pronounce_in_english(unknown, texts)

    def pronounce_transcripts(self, transcripts: Iterable[str]) -> Lexicon:
        """Add the words of running text, and warn of the guesses."""
        texts = list(dict.fromkeys(transcripts))
        words = (word for text in texts for word in tokenize(text, self.lexicon))
        lexicon = self.pronounce_words(words, texts)
        new_guesses = lexicon.guessed[len(self.lexicon.guessed) :]
        announce_guesses(new_guesses, "WORD..." if len(texts) == 1 else "--corpus CORPUS")
        return lexicon

    def pronounce_entries(self, texts: Sequence[str]) -> Lexicon:
        """Add words or phrases that are listened for whole. Each is named by its `entry_words`, joined by spaces.

        Within an entry, a word may have further readings: "3" is also "third" in "April 3".
        """
        entries = [self._words_in_context(text) for text in texts]
        needed = [word for entry in entries for word, _ in entry]
        for entry in entries:
            for _, further in entry:
                needed += [part for reading in further for part in reading]
        lexicon = self.pronounce_words(needed, texts)

        derived: Pronunciations = {}
        readings: Readings = {}
        for entry in entries:
            if len(entry) > 1:
                readings |= _phrase_readings(entry, lexicon)
            elif entry:
                word, further = entry[0]
                ways = _ways_to_say(word, further, lexicon)
                if ways and word in lexicon.readings:
                    readings[word] = ways[1:] + lexicon.readings[word]
                elif ways:
                    derived[word] = _as_one_word(ways, lexicon)
        return lexicon.including(derived, readings)

    def _words_in_context(self, text: str) -> list[_WordInContext]:
        words = entry_words(text, self.lexicon)
        if self.lexicon.language:  # the further readings are English
            return [_WordInContext(word, []) for word in words]
        in_context = []
        for place, word in enumerate(words):
            further = [tuple(reading.split()) for reading in further_readings(words, place, text)]
            in_context.append(_WordInContext(word, further))
        return in_context

    def _pronounce_in_english(self, words: list[str], texts: Iterable[str]) -> Lexicon:
        all_readings = {word: read_aloud(word) for word in words}
        parts = {word: {part for reading in all_readings[word] for part in reading} for word in words}
        every_part = {part for word in words for part in parts[word]}
        guesses = self._guess(sorted(part for part in every_part if part not in self.lexicon), texts)
        lexicon = self.lexicon.including({part: variants for part, variants in guesses.items() if variants}, {})
        phone_counts = {part: max(map(len, lexicon[part])) for part in every_part if part in lexicon}

        derived: Pronunciations = {}
        readings: Readings = {}
        guessed = []
        for word in words:
            usable = [reading for reading in all_readings[word] if _is_usable(reading, phone_counts)]
            if not usable:
                continue
            if any(len(reading) > 1 for reading in usable):
                readings[word] = list(dict.fromkeys(usable))
            else:
                derived[word] = distinct([phones for (part,) in usable for phones in lexicon[part]])
            if any(part in guesses for part in parts[word]):
                guessed.append(word)
        return lexicon.including(derived, readings, guessed)

    def _guess(self, words: list[str], texts: Iterable[str]) -> Pronunciations:
        if not self.guess or not words:
            return {}
        capitals = {run.lower() for text in texts for run in re.findall(r"[A-Z]{2,}(?![a-z])", text)}
        # Guesses are built from American parts: the British "colour" has lost the r that "colourize" needs.
        american = self.lexicon
        if self.lexicon.accents:
            american = self.lexicon.with_accents([]).including(self.lexicon.derived, self.lexicon.readings)
        guesses = guess_words(words, american, capitals)
        return {word: self.lexicon.accented(word, variants) for word, variants in zip(words, guesses)}


def announce_guesses(words: Sequence[str], arguments: str) -> None:
    """`arguments` make `recog pronounce` list the same words."""
    if words:
        log.warning(
            "guessed how to say %s: %s. `recog pronounce --guessed %s` shows all the guesses; --no-guess makes none",
            "1 word" if len(words) == 1 else f"{len(words):,} words",
            some(words, 5),
            arguments,
        )


def advice(words: Iterable[str], lexicon: Lexicon) -> str:
    """Return the end of a message about words that have no pronunciation."""
    foreign = [word for word in words if is_in_another_script(word)]
    if not foreign or not lexicon.english or lexicon.language:
        return HOW_TO_ADD
    return (
        f"'{foreign[0]}' is in another script, and only words in the Latin alphabet can be guessed: "
        f"give its --language, respell it, or {HOW_TO_ADD}"
    )


def _is_usable(reading: tuple[str, ...], phone_counts: dict[str, int]) -> bool:
    """`phone_counts` has the length of the longest pronunciation of each word that has any."""
    if not all(part in phone_counts for part in reading):
        return False
    return sum(phone_counts[part] for part in reading) <= limits.PRONUNCIATION_PHONES


def _ways_to_say(word: str, further: list[tuple[str, ...]], lexicon: Lexicon) -> list[tuple[str, ...]]:
    """Return the word itself and then its further readings, those that can be said; none if it has no further ones."""
    if not further:
        return []
    return [reading for reading in [(word,), *further] if all(part in lexicon for part in reading)]


def _as_one_word(readings: list[tuple[str, ...]], lexicon: Lexicon) -> list[Pronunciation]:
    """Return pronunciations that are plain rows of phones, with no place for a pause."""
    pronunciations = []
    for reading in readings:
        variants = usual_variants([lexicon[part] for part in reading])
        pronunciations += [tuple(phones) for phones in variants]
    return pronunciations


def _phrase_readings(entry: list[_WordInContext], lexicon: Lexicon) -> Readings:
    """Return the reading of a phrase, if it can be said, and those of the parts that it needs.

    A word's further readings hold only in this phrase, so they go under a name that no user's word has.
    """
    readings: Readings = {}
    parts = []
    for word, further in entry:
        if ways := _ways_to_say(word, further, lexicon):
            name = "".join(" ".join(way) + "|" for way in ways)
            readings[name] = ways
            parts.append(name)
        else:
            parts.append(word)
    if all(part in lexicon or part in readings for part in parts):
        phrase = " ".join(word for word, _ in entry)
        readings[phrase] = [tuple(parts)]
    return readings

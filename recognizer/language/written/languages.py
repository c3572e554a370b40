"""Pronunciations in a language other than English, by way of eSpeak NG."""

import logging
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from recognizer import limits
from recognizer.errors import InputError, some
from recognizer.language.lexicon import Entries, Lexicon, espeak, ipa
from recognizer.language.written.words import tokenize

log = logging.getLogger(__name__)

_LAST_LATIN = "\u024f"
_LEAST_TOKENS = 8  # a phone that a corpus has less often is merged with the nearest


def read_in_language(words: Sequence[str], lexicon: Lexicon) -> Entries:
    """Return the words that eSpeak can say, in the lexicon's phones."""
    entries: Entries = {}
    for word, sounds in _sounds(words, lexicon.language).items():
        entries[word] = ipa.in_english(sounds) if lexicon.english else [ipa.in_phone_set(sounds, lexicon.phones)]
    return entries


def lexicon_for_training(texts: Iterable[str], language: str) -> Lexicon:
    """Return the words of transcripts, in a phone set that is made of their commoner sounds."""
    counts = Counter(word for text in texts for word in tokenize(text, ()))
    words = _sounds(list(counts), language)
    tokens: Counter[str] = Counter()
    for word, sounds in words.items():
        for sound in sounds:
            tokens[sound.symbol + sound.marks] += counts[word]
    if not tokens:
        raise InputError(f"eSpeak NG can read none of the transcripts as '{language}'")
    least = min(_LEAST_TOKENS, 1 + tokens.total() // 500)
    phones = tuple(sorted(phone for phone, count in tokens.items() if count >= least))
    return Lexicon(phones, {word: [ipa.in_phone_set(sounds, phones)] for word, sounds in words.items()}, language)


def _sounds(words: Sequence[str], language: str) -> dict[str, list[ipa.Sound]]:
    found, spelled = {}, []
    for word, reading in zip(words, espeak.phonemes(words, language)):
        # For a few languages, some of eSpeak's phones have only names of its own.
        sounds = [sound for phone in reading.phones for sound in _read_phone(phone)]
        if 0 < len(sounds) <= limits.PRONUNCIATION_PHONES:
            found[word] = sounds
            spelled += [word] if _is_spelled_out(word, len(sounds), reading.in_english) else []
    if spelled:
        log.warning(
            "eSpeak NG can only spell out %s in '%s', letter by letter; if that is not how to say it, respell it, "
            "or give it a line in IPA with --lexicon",
            some(map(repr, spelled)),
            language,
        )
    return found


def _read_phone(phone: str) -> list[ipa.Sound]:
    return ipa.parse([phone]) or ipa.parse([phone.lower()]) or []


def _is_spelled_out(word: str, sounds: int, in_english: bool) -> bool:
    """Letters' names take far more sounds than letters stand for. A wide character is a whole syllable."""
    letters = sum(2 if unicodedata.east_asian_width(letter) == "W" else 1 for letter in word)
    if in_english and max(word) > _LAST_LATIN:
        return True
    return word.isalpha() and len(word) > 1 and sounds >= 2 * letters + (letters < 3)

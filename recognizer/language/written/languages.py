"""Pronunciations in a language other than English, by way of eSpeak NG."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from recognizer import limits
from recognizer.errors import InputError, some
from recognizer.language.lexicon import Lexicon, Pronunciations, espeak, ipa
from recognizer.language.written.words import tokenize

log = logging.getLogger(__name__)

_LAST_LATIN = "\u024f"
_DECIMAL = re.compile(r"-?\d+\.\d\d?[%°]?")
_LEAST_TOKENS = 8  # a phone that a corpus has less often is merged with the nearest
_TOKENS_PER_STEP = 500  # a small corpus needs only one token of a phone, and one more for each so many that it has


def pronounce_in_language(words: Sequence[str], lexicon: Lexicon) -> Pronunciations:
    """Return the words that eSpeak can say, in the lexicon's phones."""
    pronunciations: Pronunciations = {}
    for word, sounds in _sounds(words, lexicon.language).items():
        if lexicon.english:
            pronunciations[word] = ipa.in_english(sounds)
        else:
            pronunciations[word] = [ipa.in_phone_set(sounds, lexicon.phones)]
    return pronunciations


def lexicon_with_own_phones(transcripts: Iterable[str], language: str) -> Lexicon:
    """Return the words of transcripts, in a phone set that is made of their commoner sounds."""
    word_counts = Counter(word for text in transcripts for word in tokenize(text, ()))
    sounds_of = _sounds(list(word_counts), language)
    phone_counts: Counter[str] = Counter()
    for word, sounds in sounds_of.items():
        for sound in sounds:
            phone_counts[sound.symbol + sound.marks] += word_counts[word]
    if not phone_counts:
        raise InputError(f"eSpeak NG can read none of the transcripts as '{language}'")
    least = min(_LEAST_TOKENS, 1 + phone_counts.total() // _TOKENS_PER_STEP)
    phones = tuple(sorted(phone for phone, count in phone_counts.items() if count >= least))
    pronunciations = {word: [ipa.in_phone_set(sounds, phones)] for word, sounds in sounds_of.items()}
    return Lexicon(phones, pronunciations, language)


def _sounds(words: Sequence[str], language: str) -> dict[str, list[ipa.IpaSound]]:
    sounds_of = {}
    spelled_out = []
    readable = [_with_its_decimal_mark(word, language) for word in words]
    for word, transcription in zip(words, espeak.transcribe(readable, language)):
        sounds = [sound for phone in transcription.phones for sound in _read_phone(phone)]
        if not 0 < len(sounds) <= limits.PRONUNCIATION_PHONES:
            continue
        sounds_of[word] = sounds
        if _is_spelled_out(word, len(sounds), transcription.in_english):
            spelled_out.append(word)
    if spelled_out:
        log.warning(
            "eSpeak NG can only spell out %s in '%s', letter by letter; if that is not how to say it, respell it, "
            "or give it a line in IPA with --lexicon",
            some(map(repr, spelled_out)),
            language,
        )
    return sounds_of


def _with_its_decimal_mark(word: str, language: str) -> str:
    """A German says "20.5" with the word for a comma."""
    if _DECIMAL.fullmatch(word) and espeak.has_decimal_comma(language):
        return word.replace(".", ",")
    return word


def _read_phone(phone: str) -> list[ipa.IpaSound]:
    """For a few languages, some of eSpeak's phones have only names of its own, in capitals."""
    return ipa.parse([phone]) or ipa.parse([phone.lower()]) or []


def _is_spelled_out(word: str, sound_count: int, in_english: bool) -> bool:
    """Letters' names take far more sounds than letters stand for. A wide character is a whole syllable."""
    if in_english and max(word) > _LAST_LATIN:
        return True
    if not word.isalpha() or len(word) == 1:
        return False
    letters = sum(3 if unicodedata.east_asian_width(letter) == "W" else 1 for letter in word)
    if letters < 3:
        return sound_count > 2 * letters
    return sound_count >= 2 * letters

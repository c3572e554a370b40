"""Words that are written in phones: between slashes, as in /T IH K/ or /tɪk/, or in letters that only IPA has."""

import re
from collections.abc import Iterable
from contextlib import suppress

from recognizer import limits
from recognizer.errors import InputError
from recognizer.language.lexicon import Lexicon, ipa
from recognizer.language.lexicon.variants import likeliest
from recognizer.language.phones import VOWELS, Pronunciation, plain
from recognizer.language.written.pronouncer import Pronouncer
from recognizer.language.written.words import tokenize

BETWEEN_SLASHES = r"(?<![\w/])/[^/\s](?:[^/\n]*[^/\s])?/(?![\w/])"
_IPA_LETTER = "[ɐ-ʯˈˌːθðŋæ]"
_IN_SLASHES_OR_IPA = re.compile(rf"{BETWEEN_SLASHES}|(?<![^\s,;])[^\s,;/]*{_IPA_LETTER}[^\s,;/]*")
_MOST_VARIANTS = 8


def with_texts(lexicon: Lexicon, texts: Iterable[str], guess: bool) -> Lexicon:
    """Return a lexicon that also has the words of texts, whether they are spelled or written in phones."""
    spelled = []
    derived = {}
    for text in dict.fromkeys(texts):
        rest = text
        for found in _written_in_phones(text, lexicon):
            rest = rest.replace(found[0], " ")
            with suppress(InputError):  # `check_phones` reports it, for its own row alone
                derived[found[0]] = _pronunciations(found[0], lexicon)
        spelled.append(rest)
    return Pronouncer(lexicon, guess=guess).pronounce_transcripts(spelled).including(derived, {})


def check_phones(text: str, lexicon: Lexicon, name: str) -> None:
    """Raise an error if what the text gives as phones cannot be read."""
    for found in _written_in_phones(text, lexicon):
        try:
            _pronunciations(found[0], lexicon)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None


def words_in(text: str, lexicon: Lexicon) -> list[str]:
    """Split a text into words. One in phones stays as it is written, if `with_texts` has put it in the lexicon."""
    words = []
    start = 0
    for found in _written_in_phones(text, lexicon):
        if found[0] in lexicon:
            words += tokenize(text[start : found.start()], lexicon)
            words.append(found[0])
            start = found.end()
    return words + tokenize(text[start:], lexicon)


def is_in_phones(word: str, lexicon: Lexicon) -> bool:
    return bool(_written_in_phones(word, lexicon))


def _written_in_phones(text: str, lexicon: Lexicon) -> list[re.Match[str]]:
    if text.isascii() and "/" not in text:
        return []
    matches = _IN_SLASHES_OR_IPA.finditer(text)
    return [found for found in matches if found[0].startswith("/") or _is_bare_ipa(found[0], lexicon)]


def _is_bare_ipa(word: str, lexicon: Lexicon) -> bool:
    """Other languages are spelled with some of IPA's letters, and so are a few English words, as "encyclopædia" is."""
    if lexicon.language or not lexicon.english:
        return False
    has_ligature = "æ" in word and word.replace("æ", "ae").strip(".!?") in lexicon
    is_spelling = has_ligature or word.lower() in lexicon.added
    return not is_spelling and ipa.parse([word]) is not None


def _pronunciations(written: str, lexicon: Lexicon) -> list[Pronunciation]:
    symbols = written.strip("/").split()
    if len(symbols) > limits.PRONUNCIATION_PHONES:
        raise InputError(f"a word has more than the limit of {limits.PRONUNCIATION_PHONES} phones")
    own_symbols = [symbol.upper() for symbol in symbols] if lexicon.english else symbols
    unknown = [symbol for symbol, own in zip(symbols, own_symbols) if plain(own) not in lexicon.phones]
    if not unknown:
        return _with_stress(own_symbols) if lexicon.english else [tuple(symbols)]

    if lexicon.english and not lexicon.language:
        symbols = [symbol.replace("r", "ɹ") for symbol in symbols]  # English dictionaries do not mean a trill by it
    sounds = ipa.parse(symbols)
    if sounds and len(sounds) <= limits.PRONUNCIATION_PHONES:
        if lexicon.english:
            return ipa.in_english(sounds)
        if ipa.parse(lexicon.phones):
            return [ipa.in_phone_set(sounds, lexicon.phones)]
    raise InputError(
        f"'{unknown[0]}' in {written} is not a phone; write IPA, or these with spaces between them: "
        + " ".join(lexicon.phones)
    )


def _with_stress(phones: list[str]) -> list[Pronunciation]:
    """A vowel with no stress digit is taken as stressed, but AH may also be a schwa."""
    choices = []
    for phone in phones:
        if phone == "AH":
            choices.append(["AH1", "AH0"])
        elif phone in VOWELS:
            choices.append([phone + "1"])
        else:
            choices.append([phone])
    return [tuple(chosen) for chosen in likeliest(choices, _MOST_VARIANTS)]

"""The sounds of any language, as the nearest phones that a model has. `lexicon/ipa.tsv` has their features."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from recognizer.language.lexicon.variants import distinct, likeliest
from recognizer.language.phones import VOWELS, Pronunciation, read_table

NASAL, PALATAL = "\u0303", "ʲ"  # the only marks that are kept
_STRESS = {"ˈ": "1", "ˌ": "2"}
_AS_GOOD = 0.55  # a phone that is no further than this behind the nearest makes a variant
_MOST_VARIANTS = 8
_MANNERS_APART = {  # any other two consonants are 3 apart
    frozenset(pair.split()): apart
    for pair, apart in {
        "stop affricate": 1.0,
        "affricate fricative": 1.0,
        "stop fricative": 0.9,
        "fricative glide": 0.7,
        "fricative rhotic": 1.0,
        "rhotic lateral": 1.0,
        "lateral glide": 0.9,
        "rhotic stop": 0.7,
        "nasal glide": 1.3,
    }.items()
}


class Features(NamedTuple):
    manner: str
    place: float  # from the lips back; of a vowel, from front to back
    height: float  # of a vowel, from close to open
    voiced_or_round: float
    english: str  # the phone of CMUdict that is this sound, if any


class Sound(NamedTuple):
    symbol: str  # a row of the table
    marks: str = ""
    stress: str = "0"


@functools.cache
def _table() -> dict[str, Features]:
    return {
        row["symbol"]: Features(row["manner"], *(float(row[name]) for name in Features._fields[1:4]), row["english"])  # type: ignore[call-arg,arg-type]
        for row in read_table("ipa.tsv")
    }


def parse(phones: Iterable[str]) -> list[Sound] | None:
    """Read IPA, a phone or more to a string. Tone, length and fine detail are dropped. Return None if it is no IPA."""
    sounds, table, stress = [], _table(), "0"
    for phone in phones:
        text = unicodedata.normalize("NFD", phone).replace("c\u0327", "ç").replace("ʧ", "tʃ").replace("ʤ", "dʒ")
        text = re.sub("[\u035c\u0361\u200dʔ]", "", text).replace("ʦ", "ts")
        while text:
            size = 2 if text[:2] in table else 1
            symbol, text = text[:size], text[size:]
            if symbol in table:
                is_vowel = table[symbol].manner in ("vowel", "diphthong")
                sounds.append(Sound(symbol, "", stress if is_vowel else "0"))
                stress = "0" if is_vowel else stress
            elif symbol in (NASAL, PALATAL) and sounds:
                sounds[-1] = sounds[-1]._replace(marks=symbol)
            elif symbol in _STRESS:
                stress = _STRESS[symbol]
            elif unicodedata.category(symbol) in ("Ll", "Lu", "Lo") or symbol in "<>":
                return None
    return sounds


def distance(first: str, second: str) -> float:
    """Return how unlike two symbols of the table sound."""
    a, b = _table()[first], _table()[second]
    if "diphthong" in (a.manner, b.manner):
        return 0.0 if a.english == b.english else 0.6 + distance(first[0], second[0])
    if (a.manner == "vowel") != (b.manner == "vowel"):
        return 10.0
    place, height, other = (abs(x - y) for x, y in zip(a[1:4], b[1:4]))
    if a.manner == "vowel":
        return (place**2 + height**2 + (0.7 * other) ** 2) ** 0.5
    manner = 0.0 if a.manner == b.manner else _MANNERS_APART.get(frozenset((a.manner, b.manner)), 3.0)
    return manner + 0.5 * place + 0.9 * other


def in_english(sounds: Sequence[Sound]) -> list[Pronunciation]:
    """Return the likeliest ways for an English ear to hear the sounds."""
    is_marked = any(sound.stress != "0" for sound in sounds)
    choices = [_english_choices(sound if is_marked else sound._replace(stress="1")) for sound in sounds]
    return distinct([sum(chosen, ()) for chosen in likeliest(choices, _MOST_VARIANTS)]) if sounds else []


@functools.cache
def _english_choices(sound: Sound) -> list[Pronunciation]:
    apart = {row.english: distance(sound.symbol, symbol) for symbol, row in reversed(_table().items()) if row.english}
    near = sorted((far, phone) for phone, far in apart.items() if far <= min(apart.values()) + _AS_GOOD)
    phones = [phone for far, phone in near[:2] if far == 0 or near[0][0] > 0]
    # An unstressed AH is a schwa, which is another sound.
    plain: list[Pronunciation] = [(p + ("1" if p == "AH" else sound.stress) if p in VOWELS else p,) for p in phones]
    if sound.marks == NASAL:
        return [plain[0], (*plain[0], "N"), *plain[1:]]
    if sound.marks == PALATAL or sound.symbol == "ɲ":
        return [plain[0], (*plain[0], "Y"), *plain[1:]]
    return plain


def in_phone_set(sounds: Sequence[Sound], phones: tuple[str, ...]) -> Pronunciation:
    """Return the nearest of a model's own IPA phones to each sound."""
    return tuple(_nearest(sound.symbol, sound.marks, phones) for sound in sounds)


@functools.cache
def _nearest(symbol: str, marks: str, phones: tuple[str, ...]) -> str:
    def apart(phone: str) -> float:
        own = parse([phone]) or []
        return distance(symbol, own[0].symbol) + 0.3 * (marks != own[0].marks) if len(own) == 1 else 100.0

    return min(phones, key=apart)

"""The sounds of any language, as the nearest phones that a model has. `lexicon/ipa.tsv` has their features."""

import functools
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from recognizer.language.lexicon.variants import distinct, likeliest
from recognizer.language.phones import VOWELS, Pronunciation, read_table

NASAL, PALATAL = "\u0303", "ʲ"  # the only marks that are kept
_STRESS = {"ˈ": "1", "ˌ": "2"}
_AS_GOOD = 0.55  # a phone that is no further than this behind the nearest makes a variant
_MOST_VARIANTS = 8
_MANNERS_APART = {
    frozenset({"stop", "affricate"}): 1.0,
    frozenset({"affricate", "fricative"}): 1.0,
    frozenset({"stop", "fricative"}): 0.9,
    frozenset({"fricative", "glide"}): 0.7,
    frozenset({"fricative", "rhotic"}): 1.0,
    frozenset({"rhotic", "lateral"}): 1.0,
    frozenset({"lateral", "glide"}): 0.9,
    frozenset({"rhotic", "stop"}): 0.7,
    frozenset({"nasal", "glide"}): 1.3,
}
_OTHER_MANNERS_APART = 3.0
_VOWEL_FROM_CONSONANT = 10.0
_DIPHTHONG_FROM_ITS_START = 0.6
_MARKS_APART = 0.3
_NEVER_NEAREST = 100.0


class SoundFeatures(NamedTuple):
    manner: str
    place: float  # from the lips back; of a vowel, from front to back
    height: float  # of a vowel, from close to open
    voiced_or_round: float
    english: str  # the phone of CMUdict that is this sound, if any


class IpaSound(NamedTuple):
    symbol: str  # a row of the table
    marks: str = ""
    stress: str = "0"


@functools.cache
def feature_table() -> dict[str, SoundFeatures]:
    return {
        row["symbol"]: SoundFeatures(
            manner=row["manner"],
            place=float(row["place"]),
            height=float(row["height"]),
            voiced_or_round=float(row["voiced_or_round"]),
            english=row["english"],
        )
        for row in read_table("ipa.tsv")
    }


def parse(phones: Iterable[str]) -> list[IpaSound] | None:
    """Read IPA, a phone or more to a string. Tone, length and fine detail are dropped. Return None if it is no IPA."""
    table = feature_table()
    sounds = []
    stress = "0"  # of the next vowel
    for symbol in _symbols(phones):
        if symbol in table and table[symbol].manner in ("vowel", "diphthong"):
            sounds.append(IpaSound(symbol, stress=stress))
            stress = "0"
        elif symbol in table:
            sounds.append(IpaSound(symbol))
        elif symbol in (NASAL, PALATAL) and sounds:
            sounds[-1] = sounds[-1]._replace(marks=symbol)
        elif symbol in _STRESS:
            stress = _STRESS[symbol]
        elif unicodedata.category(symbol) in ("Ll", "Lu", "Lo") or symbol in "<>":
            return None
    return sounds


def _symbols(phones: Iterable[str]) -> Iterator[str]:
    """Yield each character, or two that the table has as one sound, in the table's spelling."""
    for phone in phones:
        text = unicodedata.normalize("NFD", phone).replace("c\u0327", "ç")
        text = text.replace("ʧ", "tʃ").replace("ʤ", "dʒ").replace("ʦ", "ts")
        text = re.sub("[\u035c\u0361\u200dʔ]", "", text)  # ties, and the glottal stop
        while text:
            size = 2 if text[:2] in feature_table() else 1
            yield text[:size]
            text = text[size:]


def distance(first_symbol: str, second_symbol: str) -> float:
    """Return how unlike two symbols of the table sound."""
    first = feature_table()[first_symbol]
    second = feature_table()[second_symbol]
    if "diphthong" in (first.manner, second.manner):
        if first.english == second.english:
            return 0.0
        return _DIPHTHONG_FROM_ITS_START + distance(first_symbol[0], second_symbol[0])
    if (first.manner == "vowel") != (second.manner == "vowel"):
        return _VOWEL_FROM_CONSONANT
    place = abs(first.place - second.place)
    height = abs(first.height - second.height)
    voicing_or_rounding = abs(first.voiced_or_round - second.voiced_or_round)
    if first.manner == "vowel":
        return (place**2 + height**2 + (0.7 * voicing_or_rounding) ** 2) ** 0.5
    manner = 0.0
    if first.manner != second.manner:
        manner = _MANNERS_APART.get(frozenset({first.manner, second.manner}), _OTHER_MANNERS_APART)
    return manner + 0.5 * place + 0.9 * voicing_or_rounding


def in_english(sounds: Sequence[IpaSound]) -> list[Pronunciation]:
    """Return the likeliest ways for an English ear to hear the sounds."""
    if not sounds:
        return []
    if all(sound.stress == "0" for sound in sounds):  # stress is not marked, so no vowel is taken as weak
        sounds = [sound._replace(stress="1") for sound in sounds]
    choices = [_english_choices(sound) for sound in sounds]
    return distinct([tuple(itertools.chain(*chosen)) for chosen in likeliest(choices, _MOST_VARIANTS)])


@functools.cache
def _english_choices(sound: IpaSound) -> list[Pronunciation]:
    choices: list[Pronunciation] = [(_with_stress(phone, sound.stress),) for phone in _nearest_english(sound.symbol)]
    if sound.marks == NASAL:
        choices.insert(1, (*choices[0], "N"))
    elif sound.marks == PALATAL or sound.symbol == "ɲ":
        choices.insert(1, (*choices[0], "Y"))
    return choices


def _nearest_english(symbol: str) -> list[str]:
    """Return the English phones that are the same sound, or else the nearest. There are at most two."""
    distances: dict[str, float] = {}
    for other_symbol, features in feature_table().items():
        if features.english:  # a phone is measured by the first of its rows
            distances.setdefault(features.english, distance(symbol, other_symbol))
    least = min(distances.values())
    greatest = least + _AS_GOOD if least > 0 else 0.0
    nearest_first = sorted(distances, key=lambda phone: (distances[phone], phone))
    return [phone for phone in nearest_first[:2] if distances[phone] <= greatest]


def _with_stress(phone: str, stress: str) -> str:
    if phone == "AH":  # unstressed, it would be a schwa, which is another sound
        return "AH1"
    return phone + stress if phone in VOWELS else phone


def in_phone_set(sounds: Sequence[IpaSound], phones: tuple[str, ...]) -> Pronunciation:
    """Return the nearest of a model's own IPA phones to each sound."""
    return tuple(_nearest(sound.symbol, sound.marks, phones) for sound in sounds)


@functools.cache
def _nearest(symbol: str, marks: str, phones: tuple[str, ...]) -> str:
    def distance_to(phone: str) -> float:
        sounds = parse([phone]) or []
        if len(sounds) != 1:
            return _NEVER_NEAREST
        for_marks = 0.0 if marks == sounds[0].marks else _MARKS_APART
        return distance(symbol, sounds[0].symbol) + for_marks

    return min(phones, key=distance_to)

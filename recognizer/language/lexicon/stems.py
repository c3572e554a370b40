"""Pronouncing a word from known parts: a stem with affixes, or a compound of two words."""

from collections.abc import Iterator, Mapping

from recognizer.language.lexicon.frequencies import zipf_frequencies
from recognizer.language.phones import ENGLISH, Pronunciation, plain, read_table

KnownWords = Mapping[str, list[Pronunciation]]

_AFFIXES = {row["affix"]: tuple(row["phones"].split()) for row in read_table("affixes.tsv")}
_SUFFIXES = {affix[1:]: phones for affix, phones in _AFFIXES.items() if affix.startswith("-")}
_PREFIXES = {affix[:-1]: phones for affix, phones in _AFFIXES.items() if affix.endswith("-")}
_SIBILANTS = {"S", "Z", "SH", "ZH", "CH", "JH"}
_VOICELESS_ENDINGS: dict[Pronunciation, Pronunciation] = {("Z",): ("S",), ("D",): ("T",)}
_SHORTEST_PART = 3  # letters
_RAREST_PART = 2.5  # on the Zipf scale; most rarer entries are names, which turn up inside other words by chance
_LONGEST_BY_CHANCE = 5  # letters; a longer part counts however rare it is
_MOST_STEPS = 2  # as in "space-bar-s"


def from_parts(word: str, known: KnownWords, steps: int = _MOST_STEPS) -> list[Pronunciation]:
    """Return the pronunciations that a word's parts suggest, those that take the fewest steps first."""
    for allowed in range(1, steps + 1):
        found = [*_with_suffix(word, known, allowed), *_with_prefix(word, known, allowed), *_compounds(word, known)]
        if found:
            return list(dict.fromkeys(found))
    return []


def _part(word: str, known: KnownWords, steps: int) -> list[Pronunciation]:
    """Return the pronunciations of a piece of a word, unless it could well be there by chance."""
    if len(word) < _SHORTEST_PART:
        return []
    if word in known:
        is_rare = word in zipf_frequencies() and zipf_frequencies()[word] < _RAREST_PART
        return [] if is_rare and len(word) <= _LONGEST_BY_CHANCE else known[word]
    return from_parts(word, known, steps)


def _with_suffix(word: str, known: KnownWords, steps: int) -> Iterator[Pronunciation]:
    for suffix, ending in _SUFFIXES.items():
        if not word.endswith(suffix):
            continue
        rest = word.removesuffix(suffix)
        if suffix.startswith("'") and rest in known:  # before an apostrophe, even a short or rare word is the stem
            stems = known[rest]
        else:
            stems = _first_part(_stem_spellings(rest, suffix), known, steps - 1)
        yield from (_joined(stem, ending) for stem in stems)


def _first_part(spellings: list[str], known: KnownWords, steps: int) -> list[Pronunciation]:
    """Return the pronunciations of the first spelling that has any."""
    for spelling in spellings:
        if found := _part(spelling, known, steps):
            return found
    return []


def _stem_spellings(rest: str, suffix: str) -> list[str]:
    """Undo what a suffix does to the spelling: "hop-ing" is from "hope", "hopp-ing" from "hop"."""
    if suffix == "s":
        if rest.endswith("ie"):
            return [rest, rest[:-2] + "y"]
        if rest.endswith(("se", "xe", "ze", "che", "she", "oe")):
            return [rest, rest[:-1]]
        return [] if rest.endswith("s") else [rest]
    if rest.endswith("i"):
        return [rest[:-1] + "y", rest]
    if suffix[0] not in "aeiou":
        return [rest]
    if rest[-2:-1] == rest[-1:]:  # a doubled letter
        return [rest, rest[:-1]]
    return [rest + "e", rest]


def _joined(stem: Pronunciation, ending: Pronunciation) -> Pronunciation:
    """An ending of one consonant takes on the voicing of the stem, or a vowel if the two sounds are too alike."""
    last = plain(stem[-1])
    if (ending == ("Z",) and last in _SIBILANTS) or (ending == ("D",) and last in ("T", "D")):
        return (*stem, "IH0", *ending)
    if ending in _VOICELESS_ENDINGS and not ENGLISH[last].voiced:
        return stem + _VOICELESS_ENDINGS[ending]
    if last == ending[0] == "L":  # "cool-ly" has one L
        return stem + ending[1:]
    return stem + ending


def _with_prefix(word: str, known: KnownWords, steps: int) -> Iterator[Pronunciation]:
    for prefix, beginning in _PREFIXES.items():
        if word.startswith(prefix):
            for stem in _part(word.removeprefix(prefix), known, steps - 1):
                yield beginning + stem


def _compounds(word: str, known: KnownWords) -> Iterator[Pronunciation]:
    """Take the split whose rarer half is commonest. The first half has the main stress."""
    zipf = zipf_frequencies()
    splits = [(word[:at], word[at:]) for at in range(2, len(word) - 1)]
    rated = [(min(zipf.get(first, 0), zipf.get(second, 0)), first, second) for first, second in splits]
    for rarer, first, second in sorted(rated, reverse=True):
        long_enough = all(len(half) >= _SHORTEST_PART or half == "up" for half in (first, second))
        if rarer >= _RAREST_PART and long_enough and first in known and second in known:
            with_secondary_stress = tuple(phone.replace("1", "2") for phone in known[second][0])
            yield known[first][0] + with_secondary_stress
            return

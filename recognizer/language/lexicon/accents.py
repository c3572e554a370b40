"""The accents of English that a lexicon can be in. Each is named by a language code."""

import re
from collections.abc import Sequence

from recognizer.language.lexicon.variants import distinct
from recognizer.language.phones import Pronunciation

AMERICAN = "en-us"  # CMUdict as it is
BRITISH = "en-gb"  # it has the Australian variants too
SCOTTISH = "en-gb-scotland"  # the same, but with r after a vowel
ACCENTS = (AMERICAN, BRITISH, SCOTTISH)

_BRITISH_CODE = r"en-(gb(-.+)?|uk|au|nz)"


def accent_of(code: str) -> str:
    """Return the accent that a language code asks for, or "" if it names none of them."""
    code = code.strip().lower().replace("_", "-")
    if code in ACCENTS:
        return code
    return BRITISH if re.fullmatch(_BRITISH_CODE, code) else ""


def in_accents(word: str, american: list[Pronunciation], accents: Sequence[str]) -> list[Pronunciation]:
    """Return a word's pronunciations in each of the accents, in their order."""
    variants: list[Pronunciation] = []
    for accent in accents:
        if accent == AMERICAN:
            variants += american
            continue
        from recognizer.language.lexicon.british import in_british  # few runs need it, and it slows the start

        british = in_british(word, american, rhotic=accent == SCOTTISH)
        variants += distinct(variants + british)[len(distinct(variants)) :]
    return variants

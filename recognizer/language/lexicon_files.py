"""Reading users' lexicons, in CMUdict, Kaldi and Montreal Forced Aligner form."""

import re

from recognizer import limits
from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.language.phones import EDGE, SILENCE, Pronunciation
from recognizer.language.words import fold
from recognizer.text import read_lines

_NOT_SPEECH = {"sil", "spn", "nsn", "sp"}  # what Kaldi and MFA lexicons give for <unk>, !SIL and [noise]
_NUMBER = re.compile(r"\d*[.,]?\d+([eE]-?\d+)?")
_HEADER = re.compile(r"(?i)\W*words?\W+(phones|phonemes|pronunciations?|transcription)\W*")


def read_entries(path: PathLike) -> list[tuple[int, str, Pronunciation]]:
    """Return (line number, word, phones) for each entry. Probabilities are read past: variants count equally."""
    lines = list(read_lines(path))
    if len(lines) > limits.LEXICON_ENTRIES:
        raise InputError(f"{path}: more than the limit of {limits.LEXICON_ENTRIES:,} entries")
    rows: list[tuple[int, str, Pronunciation]] = []
    header = next((index for index, (_, line) in enumerate(lines[:3]) if _HEADER.fullmatch(line)), -1)
    for number, line in lines[header + 1 :]:
        if line.startswith((";;;", "#")) or not (fields := _fields(line)):
            continue
        if re.fullmatch(r"[^\t]*\w \w[^\t]*\t[^\t]+", line):
            raise InputError(f"{path}:{number}: a word cannot hold a space; join its parts with _ or -")
        word, *phones = fields
        while phones and _NUMBER.fullmatch(phones[0]) and (len(phones[0]) > 1 or phones[0] in "01"):
            del phones[0]
        word = fold(re.sub(r"(?<=.)\(\d+\)$", "", word))
        if not phones:
            raise InputError(f"{path}:{number}: '{word}' has no phones; write the word, then its phones")
        if len(phones) > limits.PRONUNCIATION_PHONES:
            raise InputError(f"{path}:{number}: more than the limit of {limits.PRONUNCIATION_PHONES} phones")
        if SILENCE in phones or EDGE in phones:
            raise InputError(f"{path}:{number}: '{SILENCE}' and '{EDGE}' are reserved and cannot be phones")
        if len(phones) > 1 or phones[0].lower() not in _NOT_SPEECH:
            rows.append((number, word, tuple(phones)))
    if not rows:
        raise InputError(f"{path}: the lexicon has no entries")
    return rows


def _fields(line: str) -> list[str]:
    """Split an entry, which a spreadsheet may have quoted and separated by commas or semicolons."""
    line = re.sub(r"\s#(\s.*)?$", "", line).rstrip(",; \t")
    if match := re.fullmatch(r'"?([^\s",;]+)"?\s*[,;]\s*(.*)', line):
        line = f"{match[1]} " + re.sub(r'[";]|,(?!\d)', " ", match[2])
    return [field.strip('"') for field in line.split()] if line.endswith('"') else line.split()

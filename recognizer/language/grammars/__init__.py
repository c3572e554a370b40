"""Command grammars: JSGF, and Home Assistant's templates. They are compiled to a graph of words, and never expanded.

file -> read_rules -> Rules -> WrittenGraph -> Grammar, which has the graph of spoken words that is searched
"""

import re
from pathlib import Path

from recognizer import limits
from recognizer.errors import ConfigError, InputError
from recognizer.files import PathLike
from recognizer.language.grammars.expressions import Rules
from recognizer.language.grammars.jsgf import read_jsgf
from recognizer.text import read_text

_JSGF = re.compile(r"^\s*(#JSGF|grammar\s+[\w.]+\s*;|(public\s+)?<[^<>\s]+>\s*=)", re.MULTILINE)


def read_rules(path: PathLike) -> Rules:
    """The contents tell the format, or else the suffix does."""
    text = read_text(path, most_bytes=limits.GRAMMAR_BYTES)
    path = Path(path)
    is_yaml = path.suffix.lower() in (".yaml", ".yml", ".json") or re.search(r"^intents\s*:", text, re.MULTILINE)
    if re.match(r"\s*(<\?xml|<grammar[\s>]|#ABNF)", text):
        raise InputError(f"{path}: SRGS grammars cannot be read; write it as JSGF")
    if not is_yaml and _JSGF.search(text):
        return read_jsgf(path)
    try:
        from recognizer.language.grammars.home_assistant import read_sentences, read_templates
    except ModuleNotFoundError as error:
        raise ConfigError(f"{path}: templates need {error.name}: install recog with its `home` extra") from None
    return read_sentences(path, text) if is_yaml else read_templates(path, text)

"""Command grammars: JSGF, and Home Assistant's sentences. They are compiled to a graph of words, and never expanded.

files -> `sources.py` -> a reader -> Rules -> `compiler.py` -> WrittenGraph -> Grammar, which has the spoken words
"""

import hashlib
import importlib.metadata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from recognizer.archive import cached_arrays, pack_json, unpack_json
from recognizer.errors import ConfigError
from recognizer.files import PathLike
from recognizer.language.grammars.compiler import Compiler
from recognizer.language.grammars.house import House
from recognizer.language.grammars.jsgf import read_jsgf
from recognizer.language.grammars.sources import Source, read_sources
from recognizer.language.grammars.written_graph import WrittenGraph


def read_grammar(paths: Iterable[PathLike], house: House | None = None, language: str | None = None) -> WrittenGraph:
    """Compile files and folders into one grammar. A `house` brings Home Assistant's own sentences, with its names.

    `language` is the user's choice, if they have made one.
    """
    sources = read_sources(paths)

    def compiled() -> WrittenGraph:
        return _compile(sources, house, language or "")

    if any(source.form == "jsgf" for source in sources):  # it may import files that a key would not cover
        written = compiled()
    else:
        key = hashlib.sha256(repr((sources, house, language, _versions())).encode(errors="replace")).hexdigest()
        stored = cached_arrays("grammar", key, lambda: {"graph": pack_json(compiled())})
        written = WrittenGraph.from_json(unpack_json(stored["graph"]))
    written.announce_left_out()
    return written


def _compile(sources: Sequence[Source], house: House | None, language: str) -> WrittenGraph:
    sentence_files = [source for source in sources if source.form == "sentences"]
    templates = [source for source in sources if source.form == "templates"]
    parts = []
    if sentence_files or templates or house:
        try:
            from recognizer.language.grammars.home_assistant import read_sentences, read_templates
        except ModuleNotFoundError as error:
            raise ConfigError(
                f"Home Assistant's sentences and templates need {error.name}: install recog with its `home` extra"
            ) from None
        parts += [read_sentences(sentence_files, house, language)] if sentence_files or house else []
        parts += map(read_templates, templates)
    parts += [read_jsgf(source.path) for source in sources if source.form == "jsgf"]
    rules = parts[0]
    for part in parts[1:]:
        rules = rules.joined(part)
    return Compiler(rules).compile()._replace(words_of_names=house.words_of_names() if house else [])


def _versions() -> list[object]:
    """Return what a compiled grammar depends on, apart from its sources."""
    versions: list[object] = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    for package in ("hassil", "home-assistant-intents"):
        with suppress(importlib.metadata.PackageNotFoundError):
            versions.append(importlib.metadata.version(package))
    return versions

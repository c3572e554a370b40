"""The files of a grammar: which there are, and what format each is in."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, NamedTuple

from recognizer import limits
from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.inputs import note_input
from recognizer.text import read_text

Form = Literal["jsgf", "sentences", "templates"]

_JSGF = re.compile(r"^[ \t]*(#JSGF|grammar\s+[\w.]+\s*;|import\s+<\S+>\s*;|(public\s+)?<[^<>\s]+>\s*=)", re.MULTILINE)
_SRGS = re.compile(r"\s*(<\?xml|<grammar[\s>]|#ABNF)")
_SENTENCES = re.compile(r"^intents\s*:", re.MULTILINE)
_INI_SECTION = re.compile(r"^\[[\w.-]+\][ \t]*$", re.MULTILINE)
_YAML_SUFFIXES = (".yaml", ".yml")


class Source(NamedTuple):
    path: Path
    text: str
    form: Form


def read_sources(paths: Iterable[PathLike]) -> list[Source]:
    """A folder stands for the YAML files in it and below it. A file that is named twice counts once."""
    files: dict[Path, Path] = {}
    for path in map(Path, paths):
        for file in _sentence_files_in(path) if path.is_dir() else [path]:
            files.setdefault(file.absolute(), file)
    texts = {path: read_text(path, most_bytes=limits.GRAMMAR_BYTES) for path in files.values()}
    return [Source(path, text, _form_of(path, text)) for path, text in texts.items()]


def _sentence_files_in(folder: Path) -> list[Path]:
    visible = [path for path in sorted(folder.rglob("*")) if "/." not in f"/{path.relative_to(folder).as_posix()}"]
    for path in [folder, *filter(Path.is_dir, visible)]:
        note_input(path)  # so that a server sees a new file
    files = [path for path in visible if path.suffix.lower() in _YAML_SUFFIXES and path.is_file()]
    if not files:
        raise InputError(f"{folder}: this folder has no sentence files, whose names end in .yaml")
    return files


def _form_of(path: Path, text: str) -> Form:
    if _SRGS.match(text):
        raise InputError(f"{path}: SRGS grammars cannot be read; write it as JSGF")
    if path.suffix.lower() in (*_YAML_SUFFIXES, ".json") or _SENTENCES.search(text):
        return "sentences"
    if _JSGF.search(text):
        return "jsgf"
    if path.suffix.lower() == ".ini" or _INI_SECTION.search(text):
        raise InputError(
            f"{path}: Rhasspy's sentences.ini cannot be read; write it as JSGF, or as Home Assistant's YAML"
        )
    return "templates"

"""What models, test sets and files are called in tables and in the report."""

from collections import Counter
from collections.abc import Sequence
from os.path import exists, splitext
from pathlib import PurePath
from typing import NamedTuple, Self

from recognizer.files import PathLike


class NamedPath(NamedTuple):
    path: str
    name: str = ""  # empty unless the user chose one

    @classmethod
    def parse(cls, argument: str) -> Self:
        """Read `[NAME=]PATH`."""
        if "=" not in argument or exists(argument):
            return cls(argument)
        name, _, path = argument.partition("=")
        return cls(path, name)


def full_names(files: Sequence[NamedPath]) -> list[str]:
    """Name a file as the user did, or else by its stem, or by its path if another has that stem."""
    return _numbered([_own_name(file, files) or file.path for file in files])


def brief_names(files: Sequence[NamedPath]) -> list[str]:
    """Like `full_names`, but with only as much of a path as tells the files apart, and never an absolute one."""
    paths = {file.path for file in files if not _own_name(file, files)}
    most_parts = max((len(PurePath(path).parts) for path in paths), default=0)
    ends = {path: _end_without_suffix(path, 2) for path in paths}
    for parts in range(3, most_parts + 1):
        longer = {path: _end_without_suffix(path, parts) for path in paths}
        if len(set(longer.values())) > len(set(ends.values())):
            ends = longer
    return _numbered([_own_name(file, files) or ends[file.path] for file in files])


def path_end(path: PathLike, parts: int = 1) -> str:
    """Return the last parts of a path, without its root or drive."""
    whole = PurePath(path)
    relative = whole.relative_to(whole.anchor)
    return PurePath(*relative.parts[-parts:]).as_posix()


def _end_without_suffix(path: str, parts: int) -> str:
    return splitext(path_end(path, parts))[0]


def _own_name(file: NamedPath, files: Sequence[NamedPath]) -> str:
    """Return the chosen name, or a stem that no other file has, or else nothing."""
    if file.name:
        return file.name
    stem = PurePath(file.path).stem
    stems = [PurePath(other.path).stem for other in files]
    return stem if stems.count(stem) == 1 else ""


def _numbered(names: list[str]) -> list[str]:
    uses: Counter[str] = Counter()
    distinct = []
    for name in names:
        uses[name] += 1
        distinct.append(name if uses[name] == 1 else f"{name} ({uses[name]})")
    return distinct

"""The table of dictation's words, which is `lexicon/dictation.tsv` unless the user gives another."""

import itertools
import math
from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

from recognizer.errors import InputError, suggest
from recognizer.files import PathLike
from recognizer.language.spelling import fold
from recognizer.resources import LEXICON
from recognizer.text import TextFile, tsv_cells

MarkKind = Literal["closing", "ending", "opening", "joining", "break"]
ActionKind = Literal["cap", "literal", "scratch", "choose", "spell", "unspell", "sleep", "wake"]
Kind = Literal[MarkKind, ActionKind, "word", "number", "link", "letter"]
MARKS = get_args(MarkKind)
ACTIONS = get_args(ActionKind)

SHIPPED_TABLE = LEXICON / "dictation.tsv"
_COLUMNS = ["said", "kind", "written", "share"]
_USUAL_SHARE = 1e-3
_COMPOUND_SHARE = 3e-5  # of a number such as "forty two"


class Row(NamedTuple):
    said: str
    kind: Kind
    written: str = ""
    share: float = 0.0  # of all that is dictated; with 0, it has the prior of an ordinary word


def read_dictation_table(path: PathLike = SHIPPED_TABLE) -> list[Row]:
    lines = list(_filled_lines(path))
    if not lines or [cell.lower() for cell in lines[0][1]][:3] != _COLUMNS[:3]:
        raise InputError(f"{path}: its first line must name the columns {', '.join(_COLUMNS)}, with tabs between them")
    if len(lines) == 1:
        raise InputError(f"{path}: it has no rows below its headings")
    rows = [_row(f"{path}:{number}", *cells) for number, cells in lines[1:]]
    return rows + _compound_numbers(rows)


def _filled_lines(path: PathLike) -> Iterator[tuple[int, list[str]]]:
    text = TextFile(path)
    text.check_entries()
    for number, line in enumerate(text.all_lines(), 1):
        cells = [cell.strip() for cell in tsv_cells(line, len(_COLUMNS))]
        if any(cells):
            yield number, cells


def _row(where: str, said: str, kind: str = "", written: str = "", share: str = "", *_: str) -> Row:
    named = next((known for known in get_args(Kind) if known == kind.lower()), None)
    if not named:
        raise InputError(f"{where}: '{kind}' is no kind of word; {suggest(kind, get_args(Kind))}")
    if not said or not (written or named in ACTIONS):
        raise InputError(f"{where}: a row of the kind '{named}' needs what is said, and what is written")
    if named in ("number", "choose") and not written.isdecimal():
        raise InputError(f"{where}: a row of the kind '{named}' needs a whole number under `written`")
    return Row(" ".join(fold(said).split()), named, written.replace("\\n", "\n"), _share(where, share, named))


def _share(where: str, cell: str, kind: str) -> float:
    if not cell:
        return _USUAL_SHARE if kind in MARKS or kind in ACTIONS else 0.0
    try:
        share = float(cell.replace(",", "."))
    except ValueError:
        share = math.nan
    if not 0 < share < 1:
        raise InputError(f"{where}: the share must be a number between 0 and 1, not '{cell}'")
    return share


def _compound_numbers(rows: list[Row]) -> list[Row]:
    """Return the numbers that people say in one breath: "forty two", "three hundred" and "two thousand"."""
    numbers = [(row.said, int(row.written)) for row in rows if row.kind == "number"]
    units = [(said, value) for said, value in numbers if 0 < value < 10]
    compounds = []
    for (unit, small), (other, large) in itertools.product(units, numbers):
        if large in range(20, 100, 10):
            compounds.append(Row(f"{other} {unit}", "number", f"{large} {small}", _COMPOUND_SHARE))
        elif large in (100, 1000):
            compounds.append(Row(f"{unit} {other}", "number", f"{small} {large}", _COMPOUND_SHARE))
    return compounds

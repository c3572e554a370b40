"""Manifests: TSV and CSV, Common Voice's among them, and JSON lines as NeMo writes them."""

import csv
import itertools
import json
import logging
import re
from collections.abc import Iterable, Iterator
from os.path import isdir, splitext
from pathlib import Path

from recognizer import limits
from recognizer.audio import SUFFIXES
from recognizer.corpus.columns import Row, is_read, recordings_of, role
from recognizer.corpus.recording import Recording
from recognizer.corpus.word_sets import read_file_list
from recognizer.errors import InputError
from recognizer.text import TextFile, tsv_cells

log = logging.getLogger(__name__)

_DELIMITERS = "\t,;|"
_TITLE_LINES = 20  # the header is looked for in so many lines
_STARTS_AS_JSON = re.compile(r'\{\s*("|$)|\[\s*(\{|$)')


def read_manifest(path: Path, keep_columns: bool = False) -> list[Recording]:
    """With `keep_columns`, each recording has the user's own cells, and a column `accept` may stand in for `text`."""
    text = TextFile(path, most_bytes=limits.MANIFEST_BYTES)
    text.check_lines()
    _, first_line = next(text.lines(), (0, ""))
    if _STARTS_AS_JSON.match(first_line):
        headings, rows = _json_rows(text, path, keep_columns)
        bases = [path.parent, Path()]  # NeMo tries the current folder too
    elif splitext(first_line)[1].lower() in SUFFIXES and not set(_DELIMITERS).intersection(first_line):
        return read_file_list(path)
    else:
        headings, rows = _table_rows(text, path, keep_columns)
        bases = [path.parent]
    return recordings_of(path, headings, rows, bases + _clip_folders(path), keep_columns)


def _clip_folders(table: Path) -> list[Path]:
    """Return the folders in which Common Voice and Multilingual Spoken Words keep what a table names."""
    language = table.absolute().parent
    download = language.parent.parent
    usual = [table.parent / "clips", table.parent / "audios", download / "audio" / language.name / "clips"]
    on_hugging_face = [download / form / language.name / table.stem / "audio" for form in ("opus", "wav")]
    return list(filter(isdir, usual + on_hugging_face))


def _has_audio_and_text(headings: Iterable[str], keep_columns: bool) -> bool:
    """A command's intent may stand in for its text."""
    roles = {role(heading, keep_columns) or heading for heading in headings}
    return "audio" in roles and ("text" in roles or "intent" in roles)


def _json_rows(text: TextFile, path: Path, keep_columns: bool) -> tuple[dict[str, str], Iterable[Row]]:
    """Return the headings, each in lower case and as it was written, and the rows."""
    rows = []
    headings = {}
    for number, line in text.lines():
        try:
            fields = json.loads(line)
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", "too large")
            raise InputError(f"{path}:{number}: not JSON lines, which have one object on each line: {cause}") from None
        if not isinstance(fields, dict):
            raise InputError(f"{path}:{number}: a JSON list, not JSON lines; put one object on each line")
        cells = {}
        for key, value in fields.items():
            heading = key.lower()
            if value is None or not (keep_columns or is_read(heading)):
                continue
            if role(heading) and isinstance(value, list | dict):
                raise InputError(f"{path}:{number}: '{key}' must be text or a number")
            cells[heading] = _json_cell(heading, value)
            headings[heading] = key
        if not _has_audio_and_text(cells, keep_columns):
            key = "text" if "audio" in map(role, cells) else "audio_filepath"
            raise InputError(f"{path}:{number}: the JSON object has no '{key}'")
        rows.append((number, cells))
    return headings, rows


def _json_cell(heading: str, value: object) -> str:
    if heading == "accept" and isinstance(value, list):
        return "|".join(map(str, value))
    if role(heading):
        return str(value).strip()
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _table_rows(text: TextFile, path: Path, keep_columns: bool) -> tuple[dict[str, str], Iterable[Row]]:
    """Return what `_json_rows` does. The rows are read as they are needed: a table may have millions."""
    top = list(itertools.islice(text.all_lines(), _TITLE_LINES))
    skipped, delimiter, written = _find_header(top, path, keep_columns)
    if keep_columns:  # pandas and R give a row's number no heading
        written = [heading or f"column_{place}" for place, heading in enumerate(written, 1)]
    header = [heading.lower() for heading in written]
    for number, line in enumerate(top[:skipped], 1):
        if _looks_like_row(line, delimiter):
            log.warning("%s:%d: taken as a title, not as a row", path, number)
    wanted = {index: heading for index, heading in enumerate(header) if is_read(heading) or keep_columns}
    if repeated := [heading for heading in wanted.values() if header.count(heading) > 1]:
        raise InputError(f"{path}:{skipped}: two columns are named '{repeated[0]}'")
    lines = itertools.islice(text.all_lines(), skipped, None)
    found = _tsv_rows(lines, skipped, len(header)) if delimiter == "\t" else _csv_rows(lines, skipped, delimiter, path)

    def rows() -> Iterator[Row]:
        for number, cells in found:
            cells = [cell.strip() for cell in cells]
            if not any(cells):
                continue
            if cells[0].lower() == header[0] and [cell.lower() for cell in cells] == header:  # tables were joined
                continue
            if any(cells[len(header) :]):
                raise InputError(
                    f"{path}:{number}: {len(cells)} cells under {len(header)} headings; "
                    f"put quotes round any text that holds {delimiter!r}"
                )
            yield number, {heading: cells[index] for index, heading in wanted.items() if index < len(cells)}

    return dict(zip(header, written)), rows()


def _find_header(lines: list[str], path: Path, keep_columns: bool) -> tuple[int, str, list[str]]:
    """Return the number of lines before the first row, the delimiter and the headings."""

    def splits() -> Iterator[tuple[int, str, list[str]]]:
        for number, line in enumerate(lines):
            for delimiter in _DELIMITERS:
                yield number, delimiter, [cell.strip().strip("\"'").strip() for cell in line.split(delimiter)]

    for number, delimiter, cells in splits():
        if _has_audio_and_text(map(str.lower, cells), keep_columns):
            return number + 1, delimiter, cells
    for number, delimiter, cells in splits():  # with no header, the first row starts with a recording's name
        if "audio" in map(role, map(str.lower, cells)):
            raise InputError(f"{path}:{number + 1}: the header names no 'text' column")
        if len(cells) > 1 and splitext(cells[0])[1].lower() in SUFFIXES:
            return number, delimiter, ["audio", "text"]
    raise InputError(f"{path}:1: not a manifest: no header row names the columns 'audio' and 'text'")


def _looks_like_row(line: str, delimiter: str) -> bool:
    """Tell whether a line has several cells, one of them a file's name."""
    return delimiter in line and any(re.fullmatch(r'"?\S+\.[A-Za-z]\w{1,4}"?', cell) for cell in line.split(delimiter))


def _tsv_rows(lines: Iterable[str], skipped: int, width: int) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, skipped + 1):
        yield number, tsv_cells(line, width)


def _csv_rows(lines: Iterable[str], skipped: int, delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = skipped + 1
    try:
        for cells in reader:
            quoted_lines = [line for cell in cells if "\n" in cell for line in cell.split("\n")]
            if any(_looks_like_row(line, delimiter) for line in quoted_lines):
                raise InputError(f"{path}:{number}: unbalanced quotes: a quoted cell takes in the rows below it")
            yield number, cells
            number = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}:{number}: unbalanced quotes or an overlong cell ({error})") from None

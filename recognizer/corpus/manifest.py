"""TSV and CSV manifests."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from recognizer.corpus.recording import Recording, locate
from recognizer.errors import InputError
from recognizer.frontend.audio import SUFFIXES
from recognizer.text import read_text

# The headers that each column may have, in order of preference.
_COLUMNS = {
    "audio": ("audio", "path", "file", "filename", "file_name", "wav", "wav_filename"),
    "text": ("text", "transcript", "transcription", "word", "label", "sentence"),
    "speaker": ("speaker",),
    "sentence": ("sentence",),
}
_DELIMITERS = "\t,;|"
_TITLE_LINES = 20


def read_manifest(path: Path) -> list[Recording]:
    lines = read_text(path).split("\n")
    skipped, delimiter, header = _find_header(lines, path)
    columns = _columns(header)
    if repeated := [header[index] for index in columns.values() if header.count(header[index]) > 1]:
        raise InputError(f"{path}:{skipped}: two columns are named '{repeated[0]}'")
    recordings = []
    for number, cells in _rows(lines, skipped, delimiter, path):
        cells = [cell.strip() for cell in cells]
        if not any(cells) or [cell.lower() for cell in cells] == header:
            continue
        if any(cells[len(header) :]):
            raise InputError(
                f"{path}:{number}: {len(cells)} cells under {len(header)} headings; "
                f"put quotes round any text that holds {delimiter!r}"
            )
        row = {name: cells[index] for name, index in columns.items() if index < len(cells)}
        if not row.get("audio") or "text" not in row:
            raise InputError(f"{path}:{number}: the row has no {'text' if row.get('audio') else 'audio'} cell")
        audio, source = locate(path.parent, row["audio"]), f"{path}:{number}"
        recordings.append(Recording(audio, row["text"], source, row.get("speaker", ""), row.get("sentence", "")))
    return recordings


def _columns(header: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, names in _COLUMNS.items():
        index = next((header.index(name) for name in names if name in header), None)
        if index is not None and index not in columns.values():
            columns[column] = index
    return columns


def _find_header(lines: list[str], path: Path) -> tuple[int, str, list[str]]:
    """Return the number of lines before the first row, the delimiter and the headings."""
    starts = [
        (number, delimiter, [cell.strip().strip("\"'").strip().lower() for cell in line.split(delimiter)])
        for number, line in enumerate(lines[:_TITLE_LINES])
        for delimiter in _DELIMITERS
    ]
    for number, delimiter, cells in starts:
        if {"audio", "text"} <= _columns(cells).keys():
            return number + 1, delimiter, cells
    for number, delimiter, cells in starts:  # with no header, the first row starts with a recording's name
        if "audio" in _columns(cells):
            raise InputError(f"{path}:{number + 1}: the header names no 'text' column")
        if len(cells) > 1 and Path(cells[0]).suffix in SUFFIXES:
            return number, delimiter, ["audio", "text"]
    raise InputError(f"{path}:1: not a manifest: no header row names the columns 'audio' and 'text'")


def _rows(lines: list[str], skipped: int, delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    if delimiter == "\t":  # quotes in TSV are as often plain text, so one never reaches past its line
        for number, line in enumerate(lines[skipped:], skipped + 1):
            try:
                yield number, next(csv.reader([line], delimiter="\t", strict=True), [])
            except csv.Error:
                yield number, line.split("\t")
        return
    reader = csv.reader(
        io.StringIO("\n".join(lines[skipped:])), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = skipped + 1
    try:
        for cells in reader:
            yield number, cells
            number = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}:{number}: unbalanced quotes or an overlong cell ({error})") from None

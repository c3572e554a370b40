"""How `verify` reads a trial's right answers, and prints its result beside the user's own columns."""

import dataclasses
import re
from collections.abc import Sequence

from recognizer.alignment.responses import Verification
from recognizer.corpus import Recording
from recognizer.recognition.output import as_json
from recognizer.text import csv_row, printable, tsv_row

_COLUMNS = (
    *("audio", "text", "confidence", "heard", "start", "end", "differences"),
    *("correct", "answer", "first", "first_start", "first_end", "corrected", "error"),
)
_TAKEN = {*_COLUMNS, *(each.name for each in dataclasses.fields(Verification))}
_BETWEEN_ANSWERS = re.compile(
    r"[|;]|,(?!\d{3}(?!\d))|(?<!\d),|(?<=[^\W\d])\s*/\s*(?=[^\W\d])"
)  # but not in 1,250 or 1/2
_NO_VALUE = ("na", "n/a", "nan", "-", ".")  # as statistics programs and people leave a cell empty


def answers_of(row: Recording, otherwise: str | None) -> list[str]:
    """Return the row's text, and then its other right answers."""
    cell = next((value for heading, value in row.columns if heading.lower() == "accept"), "")
    cell = cell if cell and cell.lower() not in _NO_VALUE else otherwise or ""
    answers = [each.strip() for each in (*re.split(r"(?<=\w)\s*\|\s*(?=\w)", row.text), *_BETWEEN_ANSWERS.split(cell))]
    return list(dict.fromkeys(filter(None, answers))) or [""]


class TrialTable:
    def __init__(self, form: str, rows: Sequence[Recording]) -> None:
        self.form = form
        headings = dict.fromkeys(heading for row in rows for heading, _ in row.columns)
        self.own = {heading: f"given_{heading}" if heading.lower() in _TAKEN else heading for heading in headings}
        self.is_ascii = all(f"{row.audio}{row.text}{row.columns}".isascii() for row in rows)

    def header(self) -> list[str]:
        if self.form not in ("tsv", "csv"):
            return []
        mark = "\ufeff" if self.form == "csv" and not self.is_ascii else ""  # or Excel takes it for a code page
        return [mark + self._row({name: name for name in (*_COLUMNS, *self.own.values())})]

    def line(self, name: str, row: Recording, result: Verification) -> str:
        fields = {"audio": name, **vars(result)}
        if self.form == "jsonl":
            return as_json(fields | self._own(row))
        if self.form == "text":
            return "\t".join(map(printable, [name, result.text, *_in_words(result)]))
        marks = {"correct": int(result.answer is not None), "corrected": int(result.corrected)}
        return self._row(fields | marks | {"differences": _differences(result)} | self._own(row))

    def failure(self, name: str, row: Recording, cause: str) -> list[str]:
        fields = {"audio": name, "text": row.text, "error": cause} | self._own(row)
        if self.form == "jsonl":
            return [as_json(fields)]
        return [self._row(fields)] if self.form == "csv" else []

    def _own(self, row: Recording) -> dict[str, str]:
        return {self.own[heading]: value for heading, value in row.columns}

    def _row(self, fields: dict) -> str:
        cells = map(fields.get, (*_COLUMNS, *self.own.values()))
        return csv_row(cells) if self.form == "csv" else tsv_row(cells)


def _differences(result: Verification) -> str:
    return ", ".join(
        f"{each.heard} for {each.phone}" if each.heard else f"no {each.phone}"
        for each in result.phones
        if each.heard != each.phone
    )


def _in_words(result: Verification) -> list[str]:
    if result.start is None:
        return ["no", "confidence 0.00", "nothing was heard"]
    cells = ["no" if result.answer is None else "yes", f"confidence {result.confidence:.2f}"]
    cells.append(f"{result.start:.2f}-{result.end:.2f} s")
    if result.answer is None:
        differences = _differences(result)
        cells.append(f"heard {result.heard}: {differences}" if differences else f"heard {result.heard}")
    elif result.answer != result.text:
        cells.append(f"said {result.answer}")
    if result.first_start != result.start:
        cells.append(f"first said {result.first} at {result.first_start:.2f} s")
    return cells

"""How `verify` prints its scores beside the user's own columns, or their totals."""

import dataclasses
import logging
from collections.abc import Iterable, Sequence
from typing import Any

import click

from recognizer.alignment.verify.answers import SHORT_ANSWER_WORDS
from recognizer.alignment.verify.responses import Response, Verification
from recognizer.alignment.verify.scoring import Score
from recognizer.alignment.verify.summary import TOTALS, Summary
from recognizer.corpus import Recording
from recognizer.errors import some
from recognizer.evaluation import plots, verdicts
from recognizer.recognition.output import as_json
from recognizer.text import csv_row, printable, tsv_row

log = logging.getLogger(__name__)

_COLUMNS = (
    *("audio", "text", "confidence", "heard", "start", "end", "differences"),
    *("correct", "answer", "first", "first_start", "first_end", "corrected", "error"),
    *("verdict", "phones_right", "phones_expected", "responses", "faint_speech", "list_position"),
)
_TAKEN = {*_COLUMNS, *(field.name for field in dataclasses.fields(Verification))}


class TrialTable:
    def __init__(
        self, rows: Sequence[Recording], form: str, summary_by: Sequence[str], plot: str | None, name: str | None
    ) -> None:
        """`name` is that of the one recording, as it was typed, if there is no corpus."""
        self.form = form
        self.plot = plot
        self.name = name
        self.summary = Summary(summary_by, rows) if summary_by else None
        headings = dict.fromkeys(heading for row in rows for heading, _ in row.columns)
        self.own_headings = {heading: _apart_from(_TAKEN, heading) for heading in headings}
        self.columns = [*_COLUMNS, *self.own_headings.values()]
        self.is_ascii = all(f"{row.audio}{row.text}{row.columns}".isascii() for row in rows)
        if plot:
            plots.check_picture(plot)

    def write(self, scores: Iterable[Score]) -> int:
        """Print each score as it comes, or else the totals, and draw the picture. Return the exit status."""
        status = 0
        panels: list[verdicts.Panel] = []
        like_lists = []
        if not self.summary:
            self._print_header(self.columns)
        for score in scores:
            name = self.name or str(score.row.audio)
            if score.error:
                log.error("%s", score.error)
                status = 1
            if _looks_like_a_list(score):
                like_lists.append(name)
            if self.summary:
                self.summary.add(score)
            elif score.judgement:
                click.echo(self._line(name, score, score.judgement.verification))
            else:
                self._print_failure(name, score)
            if score.judgement and score.judgement.verification.phones and len(panels) <= verdicts.MOST_PANELS:
                panels.append(verdicts.Panel(name, *score.judgement))
        if self.summary:
            self._print_totals(self.summary)
        if like_lists:
            log.warning("%s: scored as one answer of several words; if it is a list, add --list", some(like_lists, 3))
        if self.plot:
            verdicts.draw_verdicts(panels, self.plot)
        return status

    def _line(self, name: str, score: Score, result: Verification) -> str:
        if self.form == "text":
            cells = [name, result.text, *_in_words(result, is_item=bool(score.list_position))]
            return "\t".join(map(printable, cells))
        fields = {"audio": name, **vars(result), "list_position": score.list_position, **self._own_cells(score.row)}
        if self.form == "jsonl":
            return as_json(fields)
        fields["correct"] = int(result.answer is not None)
        fields["corrected"] = int(result.corrected)
        fields["responses"] = _listed(result.responses)
        fields["faint_speech"] = _listed(result.faint_speech)
        return self._row(map(fields.get, self.columns))

    def _print_failure(self, name: str, score: Score) -> None:
        cause = score.error.removeprefix(f"{score.row.audio}: ")
        fields = {"audio": name, "text": score.row.text, "error": cause, **self._own_cells(score.row)}
        if self.form == "jsonl":
            click.echo(as_json(fields))
        elif self.form != "text":
            click.echo(self._row(map(fields.get, self.columns)))

    def _print_totals(self, summary: Summary) -> None:
        columns = [*(_apart_from(TOTALS, heading) for heading in summary.headings), *TOTALS]
        rows = [[*group, *(getattr(totals, name) for name in TOTALS)] for group, totals in summary.groups.items()]
        if self.form == "text":
            click.echo(_in_columns([columns, *rows]))
            return
        self._print_header(columns)
        for row in rows:
            click.echo(as_json(dict(zip(columns, row))) if self.form == "jsonl" else self._row(row))

    def _print_header(self, columns: Sequence[str]) -> None:
        if self.form == "csv" and not self.is_ascii:
            click.echo("\ufeff", nl=False)  # or Excel takes the table for a code page
        if self.form in ("tsv", "csv"):
            click.echo(self._row(columns))

    def _own_cells(self, row: Recording) -> dict[str, str]:
        return {self.own_headings[heading]: value for heading, value in row.columns}

    def _row(self, cells: Iterable[object]) -> str:
        return csv_row(cells) if self.form == "csv" else tsv_row(cells)


def _looks_like_a_list(score: Score) -> bool:
    if score.list_position or not score.judgement:
        return False
    result = score.judgement.verification
    return result.verdict == "wrong" and len(result.text.split()) > SHORT_ANSWER_WORDS


def _apart_from(taken: Iterable[str], heading: str) -> str:
    return f"given_{heading}" if heading.lower() in taken else heading


def _listed(responses: Sequence[Response]) -> str:
    return "; ".join(f"{response.text} at {response.start:.2f} s".strip() for response in responses)


def _in_words(result: Verification, is_item: bool) -> list[str]:
    if is_item:
        cells: list[str] = [result.verdict]
    else:
        cells = ["yes" if result.verdict == "right" else "no"]
    cells.append(f"confidence {result.confidence:.2f}")
    if result.start is None:
        return [*cells, "nothing was heard"]

    cells.append(f"{result.start:.2f}-{result.end:.2f} s")
    if result.answer is None:
        cells.append(f"heard {result.heard}: {result.differences}")
    elif result.answer != result.text:
        cells.append(f"said {result.answer}")
    earlier = [response for response in result.responses if response.start < result.start]
    later = [response for response in result.responses if response.start > result.start]
    for label, responses in (("first said", earlier), ("then said", later), ("faintly", result.faint_speech)):
        if responses:
            cells.append(f"{label} {_listed(responses)}")
    return cells


def _in_columns(rows: list[list[Any]]) -> str:
    texts = [["" if cell is None else printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in texts)

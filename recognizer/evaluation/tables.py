"""Results as text, Markdown, TSV and JSON: a row a model, and a group of columns a set."""

import dataclasses
import functools
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from recognizer.evaluation.measures import Comparison, Measures, compare, confusions, measure
from recognizer.evaluation.trials import Run, Trial
from recognizer.text import tsv_row

Rows = list[list[str]]

# Each measure's heading and format. The first seven are always shown.
_COLUMNS = {
    "correct": ("correct", ".1f"),
    "interval": ("95%", ""),
    "rank": ("rank", ".2f"),
    "margin": ("margin", ".1f"),
    "exact": ("exact", ".1f"),
    "in_list": ("in list", ".1f"),
    "ms_a_word": ("ms", ".1f"),
    "word_error": ("word error", ".1f"),
    "false_accepts": ("false accepts", ".1f"),
    "false_rejects": ("false rejects", ".1f"),
    "calibration_error": ("calibration error", ".1f"),
}


class Results:
    """Every model's run on every set."""

    def __init__(self, runs: dict[tuple[str, str], Run]) -> None:
        self.runs = runs
        self.models, self.sets = (list(dict.fromkeys(names)) for names in zip(*runs))
        self.measures = {key: measure(run) for key, run in runs.items()}
        self.columns = list(_COLUMNS)[:7]
        if any(trial.span for run in runs.values() for trial in run.trials):
            self.columns.append("word_error")
        if any(run.reject for run in runs.values()):
            self.columns += ["false_accepts", "false_rejects", "calibration_error"]

    @functools.cached_property
    def comparisons(self) -> dict[tuple[str, str], Comparison]:
        first = self.models[0]
        return {
            (model, name): compare(self.runs[first, name], run)
            for (model, name), run in self.runs.items()
            if model != first
        }

    def headings(self) -> list[str]:
        return [_COLUMNS[column][0] for column in self.columns]

    def titles(self) -> list[str]:
        return [f"{name} ({self.measures[self.models[0], name].words} words)" for name in self.sets]

    def rows(self) -> Rows:
        return [
            [model, *(_cell(self.measures[model, name], column) for name in self.sets for column in self.columns)]
            for model in self.models
        ]

    def notes(self) -> list[str]:
        forced = any(run.force_include for run in self.runs.values())
        lost = "was added to every list (--force-include)" if forced else "counts as an error when the search lost it"
        return [f"Homophones count as correct, but not as exact. The right word {lost}."] + [
            f"{model} against {self.models[0]} on {name}: "
            f"mends {len(each.mended)}, adds {len(each.added)}, p = {each.p_value:.2g}"
            for (model, name), each in self.comparisons.items()
        ]

    def lists(self, errors: bool) -> Iterator[tuple[str, Rows]]:
        """Yield a titled table for each comparison, and with `errors` for each run's confusions."""
        for (model, name), each in self.comparisons.items():
            changes = [("mended", pair) for pair in each.mended] + [("added", pair) for pair in each.added]
            rows = [[_said(a), _heard(a), _heard(b), change] for change, (a, b) in changes]
            if rows:
                yield (f"{model} against {self.models[0]} on {name}", [["said", self.models[0], model, "error"], *rows])
        for (model, name), run in self.runs.items() if errors else ():
            rows = [
                [_said(trial), _heard(trial), str(trial.rank or "-"), str(count)] for trial, count in confusions(run)
            ]
            if rows:
                yield f"Errors of {model} on {name}", [["said", "heard", "rank", "times"], *rows]


def as_text(results: Results, errors: bool) -> str:
    rows = [["model", *results.headings() * len(results.sets)], *results.rows()]
    widths, size = _widths(rows), len(results.columns)

    def line(row: list[str]) -> list[str]:
        cells = [cell.rjust(width) for cell, width in zip(row, widths)]
        return [row[0].ljust(widths[0]), *("  ".join(cells[at : at + size]) for at in range(1, len(cells), size))]

    groups = [line(row) for row in rows]
    parts = [_aligned([["", *results.titles()], *groups], " | "), "\n".join(results.notes())]
    return "\n\n".join(parts + [f"{title}\n{_aligned(table, '  ')}" for title, table in results.lists(errors)])


def as_markdown(results: Results, errors: bool) -> str:
    headings = [f"{name} {heading}" for name in results.sets for heading in results.headings()]
    parts = [markdown_table([["model", *headings], *results.rows()]), *map(_escaped, results.notes())]
    return "\n\n".join(
        parts + [f"**{_escaped(title)}**\n\n{markdown_table(table)}" for title, table in results.lists(errors)]
    )


def as_tsv(results: Results, errors: bool) -> str:
    """A row for each model and set, with every measure."""
    rows = []
    for record in _records(results, errors=False):
        record["interval_low"], record["interval_high"] = record.pop("interval")
        rows.append(record)
    tables: list[Sequence[Sequence[Any]]] = [[list(rows[0]), *(list(row.values()) for row in rows)]]
    tables += [[[title], *table] for title, table in results.lists(errors) if errors]
    return "\n\n".join("\n".join(map(tsv_row, table)) for table in tables)


def as_json(results: Results, errors: bool) -> str:
    def changes(pairs: list[tuple[Trial, Trial]]) -> list[dict[str, str]]:
        return [{"audio": str(a.recording.audio), "said": a.said, "first": a.heard, "heard": b.heard} for a, b in pairs]

    comparisons = [
        {"model": model, "set": name, "against": results.models[0], "p_value": each.p_value}
        | {"mended": changes(each.mended), "added": changes(each.added)}
        for (model, name), each in results.comparisons.items()
    ]
    return json.dumps({"results": _records(results, errors), "comparisons": comparisons}, indent=1)


FORMATS = {"text": as_text, "json": as_json, "markdown": as_markdown, "tsv": as_tsv}


def markdown_table(rows: Rows) -> str:
    lines = ["| " + " | ".join(map(_escaped, row)) + " |" for row in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])


def _records(results: Results, errors: bool) -> list[dict[str, Any]]:
    records = []
    for (model, name), run in results.runs.items():
        record = {"model": model, "set": name} | dataclasses.asdict(results.measures[model, name])
        record |= {"force_include": run.force_include, "reject": run.reject}
        if errors:
            record["errors"] = [
                {"said": t.said, "heard": t.heard, "rank": t.rank, "times": n} for t, n in confusions(run)
            ]
        records.append(record)
    return records


def _cell(measures: Measures, column: str) -> str:
    value = getattr(measures, column)
    if column == "interval":
        return f"{value[0]:.1f}-{value[1]:.1f}"
    return "-" if value is None else format(value, _COLUMNS[column][1])


def _said(trial: Trial) -> str:
    return trial.said or "(nothing)"


def _heard(trial: Trial) -> str:
    return f"{trial.heard} /{' '.join(trial.heard_phones)}/" if trial.heard_phones else trial.heard or "(nothing)"


def _widths(rows: Rows) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows)]


def _aligned(rows: Rows, separator: str) -> str:
    widths = _widths(rows)
    return "\n".join(separator.join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _escaped(text: str) -> str:
    return re.sub(r"([\\|<*_`\[])", r"\\\1", text)

"""Every model's results on every set, and their tables in Markdown, TSV and JSON."""

import dataclasses
import functools
import json
import re
from collections.abc import Iterator, Sequence
from os.path import exists, join, splitext
from pathlib import PurePath
from typing import Any, NamedTuple

from recognizer.evaluation.measures import Comparison, compare, confusions, measure
from recognizer.evaluation.trials import Run, Trial
from recognizer.text import tsv_row

Rows = list[list[str]]


class Column(NamedTuple):
    heading: str
    format: str
    meaning: str


_ALWAYS_SHOWN = ("correct", "interval", "rank", "margin", "exact", "in_list", "ms_a_word")
COLUMNS = {
    "correct": Column("correct", ".1f", "Percent of words that were heard right. A homophone counts as right."),
    "interval": Column("95%", "", "Where “correct” would probably lie with other recordings of the same kind."),
    "rank": Column("rank", ".2f", "The right word's mean place among the candidates, where it was one. 1 is best."),
    "margin": Column("margin", ".1f", "The right word's mean lead over the best wrong one, in log score."),
    "exact": Column("exact", ".1f", "Percent of words that were right in spelling too."),
    "in_list": Column("in list", ".1f", "Percent of words that the search offered as a candidate."),
    "ms_a_word": Column("ms", ".1f", "Milliseconds of CPU time a word, from file to result."),
    "word_error": Column("word error", ".1f", "Words that were changed, lost or added, for every 100 that were said."),
    "false_accepts": Column("false accepts", ".1f", "Percent of noises and outside words that gave a word."),
    "false_rejects": Column("false rejects", ".1f", "Percent of the vocabulary's words that gave none, or <unk>."),
    "calibration_error": Column("calibration error", ".1f", "The mean gap between confidence and accuracy, in points."),
    "false_alarms_an_hour": Column("alarms/h", ".0f", "Words an hour from recordings in which nothing is said."),
    "understood": Column("understood", ".1f", "Percent of a grammar's commands whose intent and slots were right."),
}


class Results:
    """Every model's run on every set."""

    def __init__(self, runs: dict[tuple[str, str], Run]) -> None:
        self.runs = runs
        self.models, self.sets = (list(dict.fromkeys(names)) for names in zip(*runs))
        self.measures = {key: measure(run) for key, run in runs.items()}
        self.columns = list(_ALWAYS_SHOWN)
        if any(trial.span for run in runs.values() for trial in run.trials):
            self.columns.append("word_error")
        if any(run.reject for run in runs.values()):
            self.columns += ["false_accepts", "false_rejects", "calibration_error"]
        if any(each.understood is not None for each in self.measures.values()):
            self.columns.insert(1, "understood")
        if any(run.hours_of_noise for run in runs.values()):
            self.columns.append("false_alarms_an_hour")

    def briefly(self) -> "Results":
        """Return the same with short names, for people to read."""
        models, sets = _brief_names(self.models), _brief_names(self.sets)
        return Results({(models[model], sets[name]): run for (model, name), run in self.runs.items()})

    @functools.cached_property
    def comparisons(self) -> dict[tuple[str, str], Comparison]:
        first = self.models[0]
        return {
            (model, name): compare(self.runs[first, name], run)
            for (model, name), run in self.runs.items()
            if model != first
        }

    def headings(self) -> list[str]:
        return [COLUMNS[column].heading for column in self.columns]

    def titles(self) -> list[str]:
        return [f"{name} ({self.measures[self.models[0], name].words} words)" for name in self.sets]

    def cell(self, model: str, name: str, column: str) -> str:
        value = getattr(self.measures[model, name], column)
        if column == "interval":
            return f"{value[0]:.1f}-{value[1]:.1f}"
        return "-" if value is None else format(value, COLUMNS[column].format)

    def rows(self) -> Rows:
        return [
            [model, *(self.cell(model, name, column) for name in self.sets for column in self.columns)]
            for model in self.models
        ]

    def notes(self) -> list[str]:
        forced = any(run.force_include for run in self.runs.values())
        lost = "was added to every list (--force-include)" if forced else "cannot be chosen unless it is “in list”"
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
        if not errors:
            return
        for (model, name), run in self.runs.items():
            rows = [
                [_said(trial), _heard(trial), str(trial.rank or "-"), str(count)] for trial, count in confusions(run)
            ]
            if rows:
                yield f"Errors of {model} on {name}", [["said", "heard", "rank", "times"], *rows]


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
        for newer in ("false_alarms_an_hour", "understood"):  # last, so that no released column moves
            record[newer] = record.pop(newer)
        rows.append(record)
    tables: list[Sequence[Sequence[Any]]] = [[list(rows[0]), *(list(row.values()) for row in rows)]]
    if errors:
        tables += [[[title], *table] for title, table in results.lists(errors)]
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
                {"said": trial.said, "heard": trial.heard, "rank": trial.rank, "times": times}
                for trial, times in confusions(run)
            ]
        records.append(record)
    return records


def _brief_names(names: list[str]) -> dict[str, str]:
    """Cut the names that are paths to as few of their last parts as keep them all apart."""
    paths = {name: PurePath(name).parts for name in names if len(PurePath(name).parts) > 1 and exists(name)}
    most_parts = max(map(len, paths.values()), default=0)
    for count in range(2, most_parts + 1):
        brief = {name: splitext(join(*paths[name][-count:]))[0] if name in paths else name for name in names}
        if len(set(brief.values())) == len(names):
            return brief
    return {name: name for name in names}


def _said(trial: Trial) -> str:
    return trial.said or "(nothing)"


def _heard(trial: Trial) -> str:
    if trial.heard_phones:
        return f"{trial.heard} /{' '.join(trial.heard_phones)}/"
    return trial.heard or "(nothing)"


def _escaped(text: str) -> str:
    return re.sub(r"([\\|<*_`\[])", r"\\\1", text)

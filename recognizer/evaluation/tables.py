"""Every model's results on every test set, and their tables in Markdown, TSV and JSON."""

import dataclasses
import functools
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from recognizer.evaluation.measures import Comparison, compare, confusions, measure
from recognizer.evaluation.scoring import Trial
from recognizer.evaluation.trials import Run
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
    "right": Column("right", ".1f", "Percent that gave the entry that was said, or a command with its meaning."),
    "wrong": Column("wrong", ".1f", "Percent that gave any other entry or command."),
    "refused": Column("refused", ".1f", "Percent that gave only <unk>, or nothing."),
}


class Results:
    def __init__(self, runs: dict[tuple[str, str], Run], prior: str) -> None:
        """The keys of `runs` are the names of a model and a test set. `prior` describes the word prior."""
        self.runs = runs
        self.prior = prior
        self.models = list(dict.fromkeys(model for model, _ in runs))
        self.sets = list(dict.fromkeys(test_set for _, test_set in runs))
        self.measures = {key: measure(run) for key, run in runs.items()}
        self.columns = self._columns()

    @property
    def failures(self) -> list[str]:
        """A message for each recording that could not be read."""
        return list(dict.fromkeys(failure for run in self.runs.values() for failure in run.failures))

    @functools.cached_property
    def comparisons(self) -> dict[tuple[str, str], Comparison]:
        """Every later model against the first."""
        first = self.models[0]
        return {
            (model, test_set): compare(self.runs[first, test_set], run)
            for (model, test_set), run in self.runs.items()
            if model != first
        }

    def headings(self) -> list[str]:
        return [COLUMNS[column].heading for column in self.columns]

    def title(self, test_set: str) -> str:
        words = self.measures[self.models[0], test_set].words
        return f"{test_set} ({words} words)"

    def cell(self, model: str, test_set: str, column: str) -> str:
        return format_measure(column, getattr(self.measures[model, test_set], column))

    def cells(self, model: str, test_set: str) -> list[str]:
        return [self.cell(model, test_set, column) for column in self.columns]

    def rows(self) -> Rows:
        """Return a row for each model, with the test sets side by side."""
        rows = []
        for model in self.models:
            row = [model]
            for test_set in self.sets:
                row += self.cells(model, test_set)
            rows.append(row)
        return rows

    def notes(self) -> list[str]:
        """Return the sentences that go under the table."""
        if any(run.force_include for run in self.runs.values()):
            candidates = "The right word was added to every list (--force-include)."
        else:
            candidates = "The right word cannot be chosen unless it is “in list”."
        notes = [f"Word prior: {self.prior}.", f"Homophones count as correct, but not as exact. {candidates}"]
        for (model, test_set), comparison in self.comparisons.items():
            counts = f"mends {len(comparison.mended)}, adds {len(comparison.added)}"
            notes.append(f"{self._comparison_title(model, test_set)}: {counts}, p = {comparison.p_value:.2g}")
        return notes

    def lists(self, errors: bool) -> Iterator[tuple[str, Rows]]:
        """Yield a titled table for each comparison, and with `errors` for each run's confusions."""
        for (model, test_set), comparison in self.comparisons.items():
            rows = _change_rows(comparison.mended, "mended") + _change_rows(comparison.added, "added")
            if rows:
                yield self._comparison_title(model, test_set), [["said", self.models[0], model, "error"], *rows]
        if not errors:
            return
        for (model, test_set), run in self.runs.items():
            rows = [_confusion_row(trial, times) for trial, times in confusions(run)]
            if rows:
                yield f"Errors of {model} on {test_set}", [["said", "heard", "rank", "times"], *rows]

    def _comparison_title(self, model: str, test_set: str) -> str:
        return f"{model} against {self.models[0]} on {test_set}"

    def _columns(self) -> list[str]:
        """Choose the measures that this test bears on."""
        runs = self.runs.values()
        columns = list(_ALWAYS_SHOWN)
        if any(measures.understood is not None for measures in self.measures.values()):
            columns.insert(1, "understood")
        if any(trial.span for run in runs for trial in run.trials):
            columns.append("word_error")
        if any(run.reject for run in runs):
            columns[1:1] = ["right", "wrong", "refused"]
            columns += ["false_accepts", "false_rejects", "calibration_error"]
        if any(run.hours_of_noise for run in runs):
            columns.append("false_alarms_an_hour")
        return columns


def format_measure(column: str, value: Any) -> str:
    if value is None:
        return "-"
    if column == "interval":
        low, high = value
        return f"{low:.1f}-{high:.1f}"
    return format(value, COLUMNS[column].format)


def as_markdown(results: Results, errors: bool) -> str:
    headings = [f"{test_set} {heading}" for test_set in results.sets for heading in results.headings()]
    parts = [markdown_table([["model", *headings], *results.rows()])]
    parts += map(_escaped, results.notes())
    for title, rows in results.lists(errors):
        parts += [f"**{_escaped(title)}**", markdown_table(rows)]
    return "\n\n".join(parts)


def as_tsv(results: Results, errors: bool) -> str:
    """A row for each model and test set, with every measure."""
    records = [_with_flat_interval(_record(results, model, test_set)) for model, test_set in results.runs]
    tables = [_tsv_table([records[0].keys(), *(record.values() for record in records)])]
    if errors:
        tables += [_tsv_table([[title], *rows]) for title, rows in results.lists(errors)]
    return "\n\n".join(tables)


def as_json(results: Results, errors: bool) -> str:
    records = []
    for (model, test_set), run in results.runs.items():
        record = _record(results, model, test_set)
        if errors:
            record["errors"] = [
                {"said": trial.said, "heard": trial.heard, "rank": trial.rank, "times": times}
                for trial, times in confusions(run)
            ]
        records.append(record)
    comparisons = [
        {
            "model": model,
            "set": test_set,
            "against": results.models[0],
            "p_value": comparison.p_value,
            "mended": _change_records(comparison.mended),
            "added": _change_records(comparison.added),
        }
        for (model, test_set), comparison in results.comparisons.items()
    ]
    return json.dumps({"results": records, "comparisons": comparisons}, indent=1)


def markdown_table(rows: Rows) -> str:
    heading, *body = ["| " + " | ".join(map(_escaped, row)) + " |" for row in rows]
    rule = "|" + "---|" * len(rows[0])
    return "\n".join([heading, rule, *body])


def _record(results: Results, model: str, test_set: str) -> dict[str, Any]:
    run = results.runs[model, test_set]
    measures = dataclasses.asdict(results.measures[model, test_set])
    return {"model": model, "set": test_set, **measures, "force_include": run.force_include, "reject": run.reject}


def _with_flat_interval(record: dict[str, Any]) -> dict[str, Any]:
    flat = {}
    for field, value in record.items():
        if field == "interval":
            flat["interval_low"], flat["interval_high"] = value
        else:
            flat[field] = value
    return flat


def _tsv_table(rows: Iterable[Iterable[object]]) -> str:
    return "\n".join(map(tsv_row, rows))


def _change_records(pairs: list[tuple[Trial, Trial]]) -> list[dict[str, str]]:
    return [
        {"audio": str(before.recording.audio), "said": before.said, "first": before.heard, "heard": after.heard}
        for before, after in pairs
    ]


def _change_rows(pairs: list[tuple[Trial, Trial]], change: str) -> Rows:
    return [[_said(before), _heard(before), _heard(after), change] for before, after in pairs]


def _confusion_row(trial: Trial, times: int) -> list[str]:
    return [_said(trial), _heard(trial), str(trial.rank or "-"), str(times)]


def _said(trial: Trial) -> str:
    return trial.said or "(nothing)"


def _heard(trial: Trial) -> str:
    if trial.heard_phones:
        return f"{trial.heard} /{' '.join(trial.heard_phones)}/"
    return trial.heard or "(nothing)"


def _escaped(text: str) -> str:
    return re.sub(r"([\\|<*_`\[])", r"\\\1", text)

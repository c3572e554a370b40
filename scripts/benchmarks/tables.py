"""Fill in the tables of `docs/papers.md`, training and testing whatever `build/tables/` does not hold yet.

    python -m scripts.benchmarks.tables CORPORA

`scripts/benchmarks/tables.yaml` lists the tables. A stopped run goes on where it was. After a change to the code or the
corpora, delete `build/tables/` to start over.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import click
import msgspec
from ruamel.yaml import YAML

from recognizer.evaluation.edits import edit_path
from recognizer.evaluation.measures import Comparison, compare, measure
from recognizer.evaluation.tables import COLUMNS, format_measure, markdown_table
from recognizer.evaluation.trials import Run
from recognizer.files import write_text
from recognizer.parallel import cores
from scripts.benchmarks.run_store import Recipe, RunStore

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build/tables"
PAGE = ROOT / "docs/papers.md"
MANIFESTS = {"Word list": "dev-wordlist", "Prose": "dev-prose", "General": "dev-general", "Rest": "rest-3395"}

_SIGNIFICANCE = 0.05
_MEASURES = {column.heading: field for field, column in COLUMNS.items()}


class Row(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    label: str
    config: str
    set: tuple[str, ...] = ()  # for `recog train --set`
    eval_set: tuple[str, ...] = ()  # for `recog eval --set`
    training: str = "train-1200"  # a manifest's name
    sample: int = 0  # train on so many of its rows; 0 takes all
    paper: tuple[float, ...] = ()  # the paper's own figures, one for each of the table's `paper` headings
    control: bool = False  # the rows after it are tested against it, as they are against a table's top row
    claim: Literal["", "gain", "loss"] = ""  # a significant difference from the control, on which the text relies

    @property
    def recipe(self) -> Recipe:
        return Recipe(self.config, self.set, self.training, self.sample)

    def run(self, store: RunStore, test_set: str) -> Run:
        return store.run(self.recipe, MANIFESTS[test_set], self.eval_set)


class Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    rows: tuple[Row, ...]
    # A test set's name gives percent correct. After a colon may come another heading of `recog eval`, or a key of
    # `edge_errors`.
    columns: tuple[str, ...]
    paper: tuple[str, ...] = ()  # headings for the paper's own figures
    tested_on: tuple[str, ...] = ()  # the test sets that are pooled for the p-value; with none, it has no column

    def headings(self) -> list[str]:
        headings = ["Model", *self.paper, *self.columns]
        if self.tested_on:
            headings.append("p, " + (self.tested_on[0] if len(self.tested_on) == 1 else "all sets"))
        return headings

    def render(self, store: RunStore) -> str:
        lines = [self.headings()]
        for row, comparison in self._comparisons(store):
            published = [f"{figure:.2f}".removesuffix("0") for figure in row.paper] or ["-"] * len(self.paper)
            line = [row.label, *published, *(_cell(row, column, store) for column in self.columns)]
            if self.tested_on:
                line.append(_p_value(comparison))
            lines.append(line)
        return markdown_table(lines)

    def failed_claims(self, store: RunStore) -> list[str]:
        failed = []
        for row, comparison in self._comparisons(store):
            if row.claim and (comparison is None or verdict(comparison) != row.claim):
                failed.append(row.label)
        return failed

    def _comparisons(self, store: RunStore) -> Iterator[tuple[Row, Comparison | None]]:
        """Yield each row with its comparison to its control, or with None if it is a control."""
        control = self.rows[0]
        for index, row in enumerate(self.rows):
            if index == 0 or row.control:
                control = row
                yield row, None
                continue
            mended = []
            added = []
            for test_set in self.tested_on:
                comparison = compare(control.run(store, test_set), row.run(store, test_set))
                mended += comparison.mended
                added += comparison.added
            yield row, Comparison(mended, added)


def verdict(comparison: Comparison) -> str:
    if comparison.p_value >= _SIGNIFICANCE:
        return "chance"
    return "gain" if len(comparison.mended) > len(comparison.added) else "loss"


def edge_errors(run: Run) -> dict[str, int]:
    """Count the errors, and those among them that add a phone at the start or at the end of the word."""
    errors = [trial for trial in run.trials if not trial.correct]
    first = 0
    last = 0
    for trial in errors:
        added = [j for i, j in edit_path(trial.said_phones, trial.heard_phones) if i is None]
        if 0 in added:
            first += 1
        if len(trial.heard_phones) - 1 in added:
            last += 1
    return {"errors": len(errors), "first phone added": first, "last phone added": last}


def _cell(row: Row, column: str, store: RunStore) -> str:
    test_set, _, heading = column.partition(": ")
    run = row.run(store, test_set)
    field = _MEASURES.get(heading or "correct")
    if field:
        return format_measure(field, getattr(measure(run), field))
    return str(edge_errors(run)[heading])


def _p_value(comparison: Comparison | None) -> str:
    if comparison is None:
        return "control"
    return f"{comparison.p_value:.3f}"


def read_tables() -> dict[str, Table]:
    listed = YAML(typ="safe").load(Path(__file__).with_suffix(".yaml"))
    return msgspec.convert(listed, dict[str, Table])


def with_table(page: str, name: str, table: str) -> str:
    """Put `table` in the place of the one that follows the comment `<!-- name -->`."""
    old = re.search(rf"<!-- {name} -->\n((?:\|.*\n)*)", page)
    if not old:
        raise click.ClickException(f"the page has no line <!-- {name} -->")
    return page[: old.start(1)] + table + "\n" + page[old.end(1) :]


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", multiple=True, type=click.Choice(list(read_tables())), help="A table.  [default: all]")
@click.option("-j", "--jobs", type=click.IntRange(1), default=cores, help="Cores to use.  [default: all]")
def main(corpora: Path, only: tuple[str, ...], jobs: int) -> None:
    store = RunStore(corpora / "words", corpora / "vocab-75k.txt", WORK, jobs)
    tables = read_tables()
    failed = []
    for name in only or tables:
        rendered = tables[name].render(store)
        write_text(PAGE, with_table(PAGE.read_text(), name, rendered))
        print(f"{name}:\n{rendered}\n", flush=True)
        failed += [f"{name}: {label}" for label in tables[name].failed_claims(store)]
    if failed:
        raise click.ClickException(f"the page claims differences that are not significant: {'; '.join(failed)}")


if __name__ == "__main__":
    main()

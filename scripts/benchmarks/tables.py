"""Fill in the tables of `docs/papers.md`, training and testing whatever `build/tables/` does not hold yet.

    python -m scripts.benchmarks.tables CORPORA

`scripts/benchmarks/tables.yaml` lists the tables. A stopped run goes on where it was. After a change to the code,
delete `build/tables/` to start over.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import functools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

import click
import numpy as np
import yaml

from recognizer.evaluation.edits import edit_path
from recognizer.evaluation.tables import markdown_table
from recognizer.files import write_text
from recognizer.parallel import cores, map_processes
from scripts.benchmarks.workbench import Change, Experiment, Outcome, Workbench, percent_correct

ROOT = Path(__file__).resolve().parents[2]
WORK, PAGE = ROOT / "build/tables", ROOT / "docs/papers.md"
MANIFESTS = {"Word list": "dev-wordlist", "Prose": "dev-prose", "General": "dev-general", "Rest": "rest-3395"}


class Row(NamedTuple):
    label: str
    experiment: Experiment
    paper: str
    first: bool  # the rows after it are tested against it, as they are against a table's top row
    claim: str  # "gain" or "loss" if the page relies on a significant one from that row; the run fails without it
    without: Sequence[str]  # sets that it is not tested on

    @classmethod
    def read(
        cls,
        label: str,
        paper: object = "-",
        first: bool = False,
        claim: str = "",
        without: Sequence[str] = (),
        **fields: Any,
    ) -> Self:
        hashable: dict[str, Any] = {
            key: tuple(value) if isinstance(value, list) else value for key, value in fields.items()
        }
        return cls(label, Experiment(**hashable), str(paper), first, claim, without)


class Table(NamedTuple):
    rows: list[Row]
    paper: str = "Paper"  # the heading of that column; empty for a table without it
    sets: Sequence[str] = ("Word list", "Prose", "Rest")
    tested_on: Sequence[str] = ("Rest",)  # a row that lacks one of these is tested on all that it has
    all_measures: bool = False
    edges: bool = False  # count the errors on the prose that add a first or a last phone

    def results(self, row: Row, bench: Workbench) -> dict[str, list[Outcome]]:
        return {name: bench.outcomes(row.experiment, MANIFESTS[name]) for name in self.sets if name not in row.without}

    def comparisons(self, bench: Workbench) -> Iterator[tuple[Row, dict[str, list[Outcome]], Change | None]]:
        """Yield each row with its results, and with their change from its group's first row unless it is that."""
        first: dict[str, list[Outcome]] = {}
        for row in self.rows:
            found = self.results(row, bench)
            if row.first or not first:
                first = found
                yield row, found, None
            else:
                names = self.tested_on if set(self.tested_on) <= set(found) else list(found)
                before, after = ([each for name in names for each in sets[name]] for sets in (first, found))
                yield row, found, Change.between(before, after)

    def failed_claims(self, bench: Workbench) -> list[str]:
        compared = self.comparisons(bench)
        return [row.label for row, _, change in compared if row.claim and (not change or change.verdict != row.claim)]

    def render(self, bench: Workbench) -> str:
        lines = []
        for row, found, change in self.comparisons(bench):
            line = {"Model": row.label}
            if self.paper:
                line[self.paper] = row.paper
            for name in self.sets:
                line[name] = self._cell(found[name]) if name in found else "-"
            if self.edges:
                line["Prose errors: all / first phone added / last"] = edge_errors(found["Prose"])
            line["p"] = f"{change.p_value:.3f}" if change else ""
            lines.append(line)
        return markdown_table([list(lines[0]), *(list(line.values()) for line in lines)])

    def _cell(self, outcomes: list[Outcome]) -> str:
        correct = f"{percent_correct(outcomes):.1f}"
        if not self.all_measures:
            return correct
        rank = np.mean([each.rank for each in outcomes for _ in range(each.uses) if each.rank])
        margin = np.mean([each.margin for each in outcomes for _ in range(each.uses) if each.margin is not None])
        return f"{correct} / {rank:.2f} / {margin:.1f}"


def edge_errors(outcomes: list[Outcome]) -> str:
    errors = first = last = 0
    for each in outcomes:
        if not each.correct:
            added = [heard for said, heard in edit_path(each.said, each.heard) if said is None]
            errors += each.uses
            if 0 in added:
                first += each.uses
            if len(each.heard) - 1 in added:
                last += each.uses
    return f"{errors} / {first} / {last}"


def read_tables() -> dict[str, Table]:
    listed = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text())
    return {
        name: Table(**fields | {"rows": [Row.read(**row) for row in fields["rows"]]}) for name, fields in listed.items()
    }


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", multiple=True, type=click.Choice(list(read_tables())), help="A table.  [default: all]")
def main(corpora: Path, only: tuple[str, ...]) -> None:
    bench, tables = Workbench(corpora / "words", corpora / "vocab-75k.txt", WORK), read_tables()
    failed = []
    for name in only or tables:
        table = tables[name]
        list(map_processes(functools.partial(table.results, bench=bench), table.rows, cores()))
        rendered = table.render(bench)
        before, _, after = re.split(rf"(?<=<!-- {name} -->\n)((?:\|.*\n)*)", PAGE.read_text())
        write_text(PAGE, f"{before}{rendered}\n{after}")
        print(f"{name}:\n{rendered}\n", flush=True)
        failed += [f"{name}: {label}" for label in table.failed_claims(bench)]
    if failed:
        raise click.ClickException(f"the page claims differences that are no longer significant: {'; '.join(failed)}")


if __name__ == "__main__":
    main()

"""Fill in the tables of `docs/papers.md`, training and testing whatever `build/tables/` does not hold yet.

    python scripts/tables.py CORPORA

`scripts/tables.yaml` lists the tables. A stopped run goes on where it was; delete `build/tables/` to start over.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import dataclasses
import hashlib
import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import click
import msgspec
import numpy as np
import yaml

import recognizer
from recognizer.corpus import read_corpus
from recognizer.evaluation.measures import mcnemar, measure
from recognizer.evaluation.tables import markdown_table
from recognizer.evaluation.trials import run_trials
from recognizer.files import write_text
from recognizer.models.config_files import load_config
from recognizer.models.model import Model
from recognizer.parallel import cores, map_processes
from recognizer.recognition.engine import Engine
from recognizer.search.stack import Candidates

ROOT = Path(__file__).resolve().parent.parent
WORK, PAGE = ROOT / "build/tables", ROOT / "docs/papers.md"
SETS = {"word list": "dev-wordlist", "prose": "dev-prose", "rest": "rest-3395"}
PLUS_WEIGHT = 0.2
CANDIDATES: dict[tuple, dict[bytes, Candidates]] = {}


class Row(NamedTuple):
    label: str
    config: str
    set: list[str] = []
    paper: str = "-"
    words: int = 1203  # of training: a sample of train-1200, or all of train-all
    first: bool = False  # the rows after it are tested against it, as they are against a table's top row
    plus: str = ""  # a config, trained alone, whose model is added as a rescorer

    def name(self) -> str:
        config = msgspec.to_builtins(load_config(self.config, self.set))
        unused = ("description", "confidence", "adaptation")
        bearing = {key: value for key, value in config.items() if key not in unused}
        key = hashlib.sha256(msgspec.json.encode([bearing, self.words, self.plus]))
        return f"{self.config}-{key.hexdigest()[:12]}"


def results(row: Row, corpora: Path) -> dict[str, Any]:
    """Return the row's measures on each set, and which recordings it got right."""
    saved = WORK / f"{row.name()}.json"
    if not saved.exists():
        print("making", row.config, *row.set, row.plus, f"on {row.words} words", flush=True)
        engine, found = Engine(trained(row, corpora), corpora / "vocab-75k.txt", lm="none"), {}
        share_search(engine)
        for name, manifest in SETS.items():
            if row.words <= 1203 or name != "rest":  # train-all holds the rest
                run = run_trials(engine, read_corpus(corpora / f"words/{manifest}.tsv"), force_include=True)
                right = {each.recording.audio.name: each.correct for each in run.trials}
                found[name] = dataclasses.asdict(measure(run)) | {"right": right}
        write_text(saved, json.dumps(found))
    return json.loads(saved.read_text())


def trained(row: Row, corpora: Path) -> Model:
    if row.plus:
        model, other = trained(row._replace(plus=""), corpora), trained(Row("", row.plus), corpora)
        config = load_config(row.config, [*row.set, f"rescorers=[{{hmm: {row.plus}, weight: {PLUS_WEIGHT}}}]"])
        return dataclasses.replace(model, config=config, rescorers=(other.main,))
    if not (path := WORK / f"{row.name()}.recog").exists():
        recognizer.train(training_manifest(row.words, corpora), path, config=row.config, settings=row.set, jobs=1)
    return Model.load(path)


def share_search(engine: Engine) -> None:
    """Most rows search with the same baseline model, so find each recording's candidates only once."""
    decoder: Any = engine.decoder
    # The tables show no confidence, so the bulky scores need not be kept.
    decoder._gap = lambda pronunciation, found: 0.0
    search, model = decoder.search, (decoder.options, decoder.model.first_pass.weights.tobytes())
    lists = CANDIDATES.setdefault(model, {})

    def remembered(observed: np.ndarray) -> Candidates:
        key = hashlib.sha256(observed.tobytes()).digest()
        return lists.get(key) or lists.setdefault(key, search(observed)._replace(emissions=None))

    decoder.search = remembered


def training_manifest(words: int, corpora: Path) -> Path:
    """Return a whole training set, or an even sample of train-1200."""
    if words >= 1203:
        return corpora / ("words/train-1200.tsv" if words == 1203 else "words/train-all.tsv")
    recordings = read_corpus(corpora.resolve() / "words/train-1200.tsv")
    sample = (recordings[index * len(recordings) // words] for index in range(words))
    write_text(WORK / f"{words}.tsv", "audio\ttext\n" + "".join(f"{each.audio}\t{each.text}\n" for each in sample))
    return WORK / f"{words}.tsv"


def render(table: dict[str, Any], corpora: Path) -> str:
    lines = [["Model", table.get("paper", "Paper"), "Word list", "Prose", "Rest", "p"]]
    first: dict[str, Any] = {}
    for fields in table["rows"]:
        row = Row(**fields)
        starts = row.first or not first
        found = results(row, corpora)
        first = found if starts else first
        form = "{correct:.1f} / {rank:.2f} / {margin:.1f}" if table.get("all_measures") else "{correct:.1f}"
        cells = [form.format(**found[name]) if name in found else "-" for name in SETS]
        names = [table.get("tested_on", "rest")] if "rest" in found else list(found)
        pairs = [(first[name]["right"][key], right) for name in names for key, right in found[name]["right"].items()]
        p_value = mcnemar(pairs.count((False, True)), pairs.count((True, False)))
        lines.append([row.label, str(row.paper), *cells, "" if starts else f"{p_value:.3f}"])
    return markdown_table(lines)


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", multiple=True, help="The name of a table.  [default: all]")
def main(corpora: Path, only: tuple[str, ...]) -> None:
    WORK.mkdir(parents=True, exist_ok=True)
    tables = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text())
    tables = {name: table for name, table in tables.items() if name in only or not only}
    rows = {row.name(): row for table in tables.values() for row in (Row(**fields) for fields in table["rows"])}
    list(map_processes(lambda row: results(row, corpora), list(rows.values()), cores()))
    for name, table in tables.items():
        before, _, after = re.split(rf"(?<=<!-- {name} -->\n)((?:\|.*\n)*)", PAGE.read_text())
        write_text(PAGE, f"{before}{render(table, corpora)}\n{after}")


if __name__ == "__main__":
    main()

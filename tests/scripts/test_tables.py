"""The machinery of docs/papers.md, and its largest gains on real speech.

Gains of a few points show only on thousands of words, so `make tables` checks those.
"""

import json
import re
from pathlib import Path

import pytest
from helpers import CORPORA, EXAMPLES, needs_corpora

import recognizer
from recognizer.corpus import Recording
from recognizer.evaluation.measures import compare, measure
from recognizer.evaluation.scoring import Trial
from recognizer.evaluation.trials import Run
from scripts.benchmarks.run_store import Recipe, RunStore
from scripts.benchmarks.tables import PAGE, Row, Table, edge_errors, read_tables, verdict, with_table

pytestmark = pytest.mark.slow


def run_of(trials):
    return Run(trials, [], 0.0, True, False)


class MadeUpStore:
    """A model gets as many of 40 words right as its recipe's `sample` says, and the search finds 30 of them."""

    def run(self, recipe, test_set, settings):
        recordings = [Recording(Path(str(index)), "a", "") for index in range(40)]
        return run_of(
            [
                Trial(recording, "a", correct=index < recipe.sample, listed=index < 30)
                for index, recording in enumerate(recordings)
            ]
        )


@pytest.mark.slow
def test_a_row_is_what_the_commands_give_and_is_made_once(recog, trained, tmp_path, monkeypatch):
    recipe = Recipe("baseline", training="train")
    run = RunStore(EXAMPLES, EXAMPLES / "vocab.txt", tmp_path).run(recipe, "test")
    flags = "--vocab", EXAMPLES / "vocab.txt", "--force-include", "--format", "json", "-j1"
    (printed,) = json.loads(recog("eval", "-m", trained("baseline"), *flags, EXAMPLES / "test.tsv").out)["results"]
    for field in ("correct", "rank", "margin", "in_list"):
        assert getattr(measure(run), field) == printed[field]

    monkeypatch.setattr(recognizer, "train", None)
    resumed = RunStore(EXAMPLES, EXAMPLES / "vocab.txt", tmp_path)
    assert resumed.run(recipe, "test") == run
    assert resumed.run(recipe, "test", ("search.candidates=1",)) != run


def test_a_sample_is_spread_over_the_manifest(tmp_path, monkeypatch):
    (tmp_path / "all.tsv").write_text("audio\ttext\n" + "".join(f"{word}.wav\t{word}\n" for word in "abcdef"))
    corpora = []
    monkeypatch.setattr(recognizer, "train", lambda corpus, *_, **__: corpora.append(corpus))
    RunStore(tmp_path, tmp_path, tmp_path / "kept").model(Recipe("baseline", training="all", sample=3))
    rows = [line.split("\t")[:2] for line in corpora[0].read_text().splitlines()[1:]]
    assert rows == [[str(tmp_path / f"{word}.wav"), word] for word in "ace"]


def test_the_page_has_every_row_and_each_config_loads():
    page = PAGE.read_text()
    for name, table in read_tables().items():
        lines = re.search(rf"<!-- {name} -->\n((?:\|.*\n)*)", page)[1].splitlines()
        headings, _, *rows = [line[2:-2].split(" | ") for line in lines]
        assert headings == table.headings()
        assert [cells[0] for cells in rows] == [row.label for row in table.rows]
        assert all(len(cells) == len(headings) for cells in rows)
        assert all(re.fullmatch(r"-?[\d.]*|control", cell) for cells in rows for cell in cells[1:])
        assert all(row.recipe.name() for row in table.rows)


def test_a_table_takes_the_place_of_the_old_one():
    rows = (Row("first", "baseline", sample=20, paper=(73,)), Row("second", "baseline", sample=26))
    table = Table(rows, ("Rest", "Rest: in list", "Rest: errors"), paper=("Paper",), tested_on=("Rest",))
    assert with_table("<!-- a -->\n| old |\n\nText\n", "a", table.render(MadeUpStore())).splitlines() == [
        "<!-- a -->",
        "| Model | Paper | Rest | Rest: in list | Rest: errors | p, Rest |",
        "|---|---|---|---|---|---|",
        "| first | 73.0 | 50.0 | 75.0 | 20 | control |",
        "| second | - | 65.0 | 75.0 | 14 | 0.031 |",
        "",
        "Text",
    ]


def test_a_claimed_gain_that_is_small_or_a_loss_is_named():
    rights = {"large": 26, "small": 25, "loss": 5}
    rows = [Row(label, "baseline", sample=right, claim="gain") for label, right in rights.items()]
    table = Table((Row("first", "baseline", sample=20), *rows), ("Rest",), tested_on=("Rest",))
    assert table.failed_claims(MadeUpStore()) == ["small", "loss"]


def test_edge_errors_count_each_use_of_a_recording():
    trials = []
    for said, heard, uses in [("AE N D", "K AE N D", 21), ("T UW", "T UW L", 2), ("B AA B", "B L AA B", 100)]:
        trials += [Trial(None, said, said_phones=tuple(said.split()), heard_phones=tuple(heard.split()))] * uses
    assert edge_errors(run_of(trials)) == {"errors": 123, "first phone added": 21, "last phone added": 2}


@pytest.fixture(scope="module")
def general(tmp_path_factory):
    """Give a model's run on the general set, after a short training on 600 words."""
    store = RunStore(CORPORA / "words", CORPORA / "vocab-75k.txt", tmp_path_factory.mktemp("tables"))

    def run(config, *settings):
        short = ("bootstrap=baseline", "bootstrap.iterations=6", "iterations=3")
        return store.run(Recipe(config, (*short, *settings), sample=600), "dev-general")

    return run


GAINS = {
    "arcs": (["baseline"], ["baseline-arcs"]),
    "twelve cepstra": (["baseline"], ["baseline", "features.streams=[cepstra 1-12, delta cepstra 0-12]"]),
    "position allophones": (["baseline"], ["baseline", "units.split=[liquids, schwa, positions]"]),
    "diphones": (["baseline"], ["diphones"]),
    "overlapping features": (["articulatory", "units.span=0"], ["articulatory"]),
    "prediction": (["predictive", "emissions.kind=gaussian"], ["predictive"]),
}


@pytest.mark.slow
@needs_corpora
@pytest.mark.parametrize("name", GAINS)
def test_a_large_gain_is_significant(general, name):
    without, with_it = (general(*settings) for settings in GAINS[name])
    assert verdict(compare(without, with_it)) == "gain"


@pytest.mark.slow
@needs_corpora
def test_the_target_model_alone_comes_near_the_baseline(general):
    alone = general("targets", "weight=0", "rescorers.0.targets.iterations=6")
    assert measure(alone).correct > measure(general("baseline")).correct - 10

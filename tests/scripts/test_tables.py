"""The machinery of docs/papers.md, and its largest gains on real speech.

Gains of a few points show only on thousands of words, so `make tables` checks those.
"""

import re

import pytest
from helpers import CORPORA, EXAMPLES, ROOT, needs_corpora

from recognizer.corpus import read_corpus
from recognizer.evaluation.trials import run_trials
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.recognizer import Recognizer
from scripts.benchmarks.tables import Row, Table, edge_errors, read_tables
from scripts.benchmarks.workbench import Change, Experiment, Outcome, Workbench, percent_correct


def test_the_workbench_gives_what_training_and_evaluating_give(trained, tmp_path):
    bench = Workbench(EXAMPLES, EXAMPLES / "vocab.txt", tmp_path)
    outcomes = bench.outcomes(Experiment("baseline", training="train"), "test")
    recognizer = Recognizer.load(trained("baseline"), vocabulary=EXAMPLES / "vocab.txt")
    trials = run_trials(recognizer, read_corpus(EXAMPLES / "test.tsv"), DecodeOptions(), force_include=True).trials
    assert [each.rank for each in outcomes] == [each.rank for each in trials]
    assert [each.margin for each in outcomes] == pytest.approx([each.margin for each in trials], abs=0.05)


def test_the_page_has_every_row_and_each_config_loads():
    page = (ROOT / "docs/papers.md").read_text()
    for name, table in read_tables().items():
        lines = re.search(rf"<!-- {name} -->\n((?:\|.*\n)*)", page)[1].splitlines()[2:]
        assert [line.split("|")[1].strip() for line in lines] == [row.label for row in table.rows]
        assert all(row.experiment.settings() for row in table.rows)


def test_a_claimed_gain_that_is_small_or_a_loss_is_named():
    class Bench:
        def outcomes(self, experiment, test):
            return [Outcome((), (), 1 if word < experiment.sample else 2, 0.0, 1) for word in range(40)]

    rights = {"large": 26, "small": 25, "loss": 5}
    rows = [Row.read(label, config="baseline", sample=right, claim="gain") for label, right in rights.items()]
    first = Row.read("first", config="baseline", sample=20)
    assert Table([first, *rows]).failed_claims(Bench()) == ["small", "loss"]


def test_edge_errors_count_each_use_of_a_recording():
    errors = [("AE N D", "K AE N D", 21), ("T UW", "T UW L", 2), ("B AA B", "B L AA B", 100)]
    outcomes = [Outcome(tuple(said.split()), tuple(heard.split()), 2, -1.0, uses) for said, heard, uses in errors]
    assert edge_errors(outcomes) == "123 / 21 / 2"


@pytest.fixture(scope="module")
def general(tmp_path_factory):
    """Give a model's outcomes on the general set, after a short training on 600 words."""
    bench = Workbench(CORPORA / "words", CORPORA / "vocab-75k.txt", tmp_path_factory.mktemp("tables"))

    def outcomes(config, *settings):
        short = ("bootstrap=baseline", "bootstrap.iterations=6", "iterations=3")
        return bench.outcomes(Experiment(config, (*short, *settings), sample=600), "dev-general")

    return outcomes


GAINS = {
    "arcs": (["baseline"], ["baseline-arcs"]),
    "twelve cepstra": (["baseline"], ["baseline", "features.streams=[cepstra 1-12, delta cepstra 0-12]"]),
    "position allophones": (["baseline"], ["baseline", "units.split=[liquids, schwa, positions]"]),
    "diphones": (["baseline"], ["diphones"]),
    "overlapping features": (["articulatory", "units.span=0"], ["articulatory"]),
    "prediction": (["predictive", "emissions.kind=gaussian"], ["predictive"]),
}


@needs_corpora
@pytest.mark.parametrize("name", GAINS)
def test_a_large_gain_is_significant(general, name):
    without, with_it = (general(*settings) for settings in GAINS[name])
    assert Change.between(without, with_it).verdict == "gain"


@needs_corpora
def test_the_target_model_alone_comes_near_the_baseline(general):
    alone = general("targets", "weight=0", "rescorers.0.targets.iterations=6")
    assert percent_correct(alone) > percent_correct(general("baseline")) - 10

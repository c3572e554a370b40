"""`recog eval`: every model on every test set, then the table and the report."""

import logging
from collections.abc import Callable, Sequence
from typing import NamedTuple

from recognizer.corpus import read_corpus
from recognizer.evaluation.names import NamedPath, brief_names, full_names, path_end
from recognizer.evaluation.options import EvaluationOptions
from recognizer.evaluation.tables import Results, as_json, as_markdown, as_tsv
from recognizer.evaluation.terminal import as_text
from recognizer.evaluation.trials import Run, run_trials
from recognizer.files import PathLike, check_writable, write_text
from recognizer.models.model import Model
from recognizer.recognition.recognizer import Recognizer

log = logging.getLogger(__name__)

_WRITERS = {"text": as_text, "json": as_json, "markdown": as_markdown, "tsv": as_tsv}


class OutputOptions(NamedTuple):
    form: str = "text"
    errors: bool = False  # list the confusions
    report: PathLike | None = None  # an HTML file


class Experiment:
    """Reads every model and corpus when it is made, so that a wrong name fails before any long work."""

    def __init__(self, models: Sequence[NamedPath], corpora: Sequence[NamedPath], options: EvaluationOptions) -> None:
        self.model_files = models
        self.corpora = corpora
        self.options = options
        self.test_sets = [read_corpus(corpus.path, meanings=bool(options.vocabulary.grammar)) for corpus in corpora]
        self.models = [Model.load(model.path) for model in models]
        self.vocabulary_size = 0  # known once a model has run

    def run(self) -> list[list[Run]]:
        """Return a row for each model, with a run for each test set."""
        return [self._run_model(model) for model in self.models]

    def results(self, runs: list[list[Run]], brief: bool) -> Results:
        """Name the runs: briefly for people, or else in full for programs."""
        names_of = brief_names if brief else full_names
        named = {}
        for model, row in zip(names_of(self.model_files), runs):
            for test_set, run in zip(names_of(self.corpora), row):
                named[model, test_set] = run
        return Results(named, self.options.describe_prior())

    def describe(self) -> dict[str, list[str]]:
        """Say what was tested, in a few lines under each label. Files are named without their folders."""
        models = []
        for name, model in zip(brief_names(self.model_files), self.models):
            description = model.config.description
            models.append(f"{name}: {description}" if description else name)
        entries = self.options.describe_entries()
        if self.vocabulary_size:
            entries = f"{self.vocabulary_size:,} words: {entries}"
        test_sets = zip(brief_names(self.corpora), self.corpora)
        return {
            "Model": models,
            "Vocabulary": [entries],
            "Word prior": [self.options.describe_prior()],
            "Flags": [self.options.describe_flags()],
            "Test sets": [f"{name}: {path_end(corpus.path)}" for name, corpus in test_sets],
        }

    def _run_model(self, model: Model) -> list[Run]:
        options = self.options
        model = model.with_rescorer(options.rescore).with_settings(options.settings)
        recognizer = Recognizer.of(model, options.vocabulary)
        self.vocabulary_size = len(recognizer.graph.decoder.vocabulary.words)
        return [
            run_trials(
                recognizer,
                recordings,
                options.decoding,
                force_include=options.force_include,
                plain=options.plain,
                jobs=options.jobs,
            )
            for recordings in self.test_sets
        ]


def evaluate_models(
    models: Sequence[str],
    corpora: Sequence[str],
    options: EvaluationOptions,
    output: OutputOptions,
    show: Callable[[str], None],
) -> list[str]:
    """Test the models on corpora given as `[NAME=]PATH`, `show` the table, and write the report if one is wanted.

    Return a message for each recording that could not be read.
    """
    if output.report:
        check_writable(output.report, ".html", b"<!doctype html>")
    experiment = Experiment([NamedPath(path) for path in models], list(map(NamedPath.parse, corpora)), options)
    runs = experiment.run()
    results = experiment.results(runs, brief=output.form == "text")
    for failure in results.failures:
        log.error("%s; counted as an error", failure)
    show(_WRITERS[output.form](results, output.errors))
    if output.report:
        from recognizer.evaluation.report import as_html

        write_text(output.report, as_html(experiment.results(runs, brief=True), experiment.describe()))
    return results.failures

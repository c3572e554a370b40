import logging
import shlex
from collections import Counter
from collections.abc import Sequence
from os.path import exists
from pathlib import Path

import click

from recognizer.cli import options
from recognizer.cli.recognizer_options import RecognizerOptions, vocabulary_options

log = logging.getLogger(__name__)
_PRIORS = {"none": "none: all words are equally likely", "unigram": "unigram: general English frequencies"}


@click.command("eval")
@click.argument("corpora", metavar="[NAME=]CORPUS...", nargs=-1, required=True)
@click.option("-m", "--model", "models", metavar="MODEL", multiple=True, help="One for each row.  [default: bundled]")
@options.encoder
@vocabulary_options
@click.option("--lm", metavar="none|unigram|FILE", default="none", help="The word prior; FILE is ARPA or plain text.")
@options.reject
@options.reject_below
@click.option("--plain", is_flag=True, help="Hear every recording as plain `decode` does, even if it holds one word.")
@click.option("--force-include", is_flag=True, help="Add the right word to the search's list, as the papers did.")
@click.option("--errors", is_flag=True, help="List the confusions.")
@click.option("--format", "form", type=click.Choice(["text", "json", "markdown", "tsv"]), default="text")
@click.option("--report", metavar="FILE.html", help="Also write a page with a chart and playable errors.")
@options.jobs
def command(
    corpora: tuple[str, ...],
    models: tuple[str, ...],
    chosen: RecognizerOptions,
    reject: bool,
    reject_below: float | None,
    plain: bool,
    force_include: bool,
    errors: bool,
    form: str,
    report: str | None,
    jobs: int,
) -> int:
    """Measure accuracy: a row for each model, and columns for each corpus.

    Every model after the first is also compared with the first, word by word.
    """
    from recognizer.corpus import read_corpus
    from recognizer.evaluation.report import as_html
    from recognizer.evaluation.tables import Results, as_json, as_markdown, as_tsv
    from recognizer.evaluation.terminal import as_text
    from recognizer.evaluation.trials import run_trials
    from recognizer.files import check_writable, write_text
    from recognizer.models.model import Model
    from recognizer.recognition.options import DecodeOptions
    from recognizer.recognition.recognizer import Recognizer

    reporting = DecodeOptions(1, reject, reject_below)
    if report:
        check_writable(report, ".html", b"<!doctype html>")
    chosen_names, corpus_paths = zip(*map(_name_and_path, corpora))
    set_names = _distinct_names(corpus_paths, chosen_names)
    sets = {name: read_corpus(path) for name, path in zip(set_names, corpus_paths)}
    models = models or (options.BUNDLED,)
    model_names = _distinct_names(models, [""] * len(models))
    loaded = {name: Model.load(path) for name, path in zip(model_names, models)}
    runs = {}
    for model_name, model in loaded.items():
        recognizer = Recognizer.of(model.with_settings(chosen.settings), chosen.vocabulary)
        for name, recordings in sets.items():
            runs[model_name, name] = run_trials(
                recognizer, recordings, reporting, force_include=force_include, plain=plain, jobs=jobs
            )
    failures = dict.fromkeys(failure for run in runs.values() for failure in run.failures)
    for failure in failures:
        log.error("%s; counted as an error", failure)
    results = Results(runs)
    if form == "text":
        click.echo(as_text(results.briefly(), errors))
    else:
        writers = {"json": as_json, "markdown": as_markdown, "tsv": as_tsv}
        click.echo(writers[form](results, errors))
    if report:
        given, lm = chosen.vocabulary, str(chosen.vocabulary.lm)
        words = ",".join(given.vocabulary) if isinstance(given.vocabulary, list) else given.vocabulary
        source = str(words or given.phrases or given.grammar or given.examples or "")
        size = len(recognizer.graph.decoder.vocabulary.words)
        described = [f"{path}: {model.config.description}" for path, model in zip(models, loaded.values())]
        about = {
            "Model": [each.rstrip(": ") for each in described],
            "Vocabulary": [(f"{size:,} words: " if size else "") + (source or "the whole lexicon")],
            "Word prior": [_PRIORS.get(lm, f"the n-gram from {lm}")],
            "Flags": [_flags() or "none"],
            "Test sets": [f"{brief}: {path}" for brief, path in zip(results.briefly().sets, corpus_paths)],
        }
        write_text(report, as_html(results.briefly(), about))
    return int(bool(failures))


def _flags() -> str:
    """Return the options of this run that bear on its figures, as they were typed."""
    context, typed = click.get_current_context(), []
    for option in context.command.params:
        name = str(option.name)
        is_given = context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
        if (
            isinstance(option, click.Option)
            and is_given
            and name not in ("models", "errors", "form", "report", "encoder")
        ):
            values = context.params[name] if option.multiple else [context.params[name]]
            for value in values:
                typed += [option.opts[-1]] if option.is_flag else [option.opts[-1], str(value)]
    return shlex.join(typed)


def _name_and_path(argument: str) -> tuple[str, str]:
    """Split `[NAME=]CORPUS`. The name is empty if none is given."""
    if "=" not in argument or exists(argument):
        return "", argument
    name, _, path = argument.partition("=")
    return name, path


def _distinct_names(paths: Sequence[str], chosen: Sequence[str]) -> list[str]:
    """Name each path as the user did, or else by its stem, or in full if another has that stem. Number any repeats."""
    stems = [Path(path).stem for path in paths]
    uses: Counter[str] = Counter()
    names = []
    for name, stem, path in zip(chosen, stems, paths):
        if not name:
            name = stem if stem and stems.count(stem) == 1 else path
        uses[name] += 1
        names.append(name if uses[name] == 1 else f"{name} ({uses[name]})")
    return names

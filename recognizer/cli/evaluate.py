import click

from recognizer.cli import options
from recognizer.cli.recognizer_options import RecognizerOptions, vocabulary_options


@click.command("eval")
@click.argument("corpora", metavar="[NAME=]CORPUS...", nargs=-1, required=True)
@click.option("-m", "--model", "models", metavar="MODEL", multiple=True, help="One for each row.  [default: bundled]")
@options.encoder
@vocabulary_options
@click.option("--lm", metavar="none|unigram|FILE", default="none", help="The word prior; FILE is ARPA or plain text.")
@click.option("--reject/--no-reject", default=None, help="Give <unk> for other speech.  [default: with --plain]")
@options.reject_below
@click.option("--plain", is_flag=True, help="Cut at pauses and refuse other speech, as `decode` does.")
@click.option("--force-include", is_flag=True, help="Add the right word to the search's candidates.")
@click.option("--errors", is_flag=True, help="List the confusions.")
@click.option("--format", "form", type=click.Choice(["text", "json", "markdown", "tsv"]), default="text")
@click.option("--report", metavar="FILE.html", help="Also write a page with a chart and playable errors.")
@options.jobs
def command(
    corpora: tuple[str, ...],
    models: tuple[str, ...],
    chosen: RecognizerOptions,
    reject: bool | None,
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
    from recognizer.evaluation.experiment import OutputOptions, evaluate_models
    from recognizer.evaluation.options import EvaluationOptions

    test = EvaluationOptions(
        chosen.vocabulary(), chosen.settings, reject, reject_below, plain, force_include, jobs, chosen.rescore
    )
    output = OutputOptions(form, errors, report)
    failures = evaluate_models(models or [options.BUNDLED], corpora, test, output, show=click.echo)
    return 1 if failures else 0

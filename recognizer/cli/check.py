import click

from recognizer.cli import options


@click.command("check")
@click.argument("corpora", metavar="[CORPUS]...", nargs=-1)
@click.option("--examples", metavar="CORPUS", help="Check these recordings as examples of their labels.")
@options.model
@options.language
@options.lexicon
@options.guess
@options.jobs
def command(
    corpora: tuple[str, ...],
    examples: str | None,
    model: str | None,
    language: str | None,
    lexicons: tuple[str, ...],
    guess: bool,
    jobs: int,
) -> int:
    """Report what is wrong with a corpus before training on it, or with the examples of taught words."""
    from recognizer.training.checking import check_corpora, check_examples

    if bool(corpora) == bool(examples):
        raise click.UsageError("give a CORPUS or --examples")
    if examples:
        report = check_examples(examples, model)
    else:
        report = check_corpora(corpora, model, language, lexicons, guess, jobs)
    click.echo("\n".join(report.lines))
    return 0 if report.all_usable else 1

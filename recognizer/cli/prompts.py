import click

from recognizer.cli import options


@click.command("prompts")
@click.option("-n", "--count", type=click.IntRange(min=1), help="How many words.  [default: 100, or a whole test]")
@click.option(
    "--kind",
    type=click.Choice(["everyday", "stops", "prose"]),
    default="everyday",
    help="`stops` and `prose` are tests: they have no everyday word.",
)
@click.option("--text", metavar="FILE", help="Choose from the words of this text instead.")
@options.language
def command(count: int | None, kind: str, text: str | None, language: str | None) -> None:
    """Print words to read aloud: everyday ones for `adapt` or `train`, or a test for `eval`."""
    from recognizer.language.lexicon.prompts import choose_prompts, held_out_words
    from recognizer.language.written.prompts import prompts_from_text

    if (language and not text) or (text and kind != "everyday"):
        raise click.UsageError("--language needs --text FILE to choose from, and --kind does not go with that")
    if text:
        words = prompts_from_text(text, count, language)
    else:
        words = choose_prompts(count or 100) if kind == "everyday" else held_out_words(kind, count)
    click.echo("\n".join(words))

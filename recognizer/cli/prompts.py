import click


@click.command("prompts")
@click.option("-n", "--count", type=click.IntRange(min=1), help="How many words.  [default: 100, or a whole test]")
@click.option(
    "--kind",
    type=click.Choice(["everyday", "stops", "prose"]),
    default="everyday",
    help="`stops` and `prose` are tests: they have no everyday word.",
)
def command(count: int | None, kind: str) -> None:
    """Print words to read aloud: everyday ones for `adapt` or `train`, or a test for `eval`."""
    from recognizer.language.lexicon.prompts import choose_prompts, held_out_words

    words = choose_prompts(count or 100) if kind == "everyday" else held_out_words(kind, count)
    click.echo("\n".join(words))

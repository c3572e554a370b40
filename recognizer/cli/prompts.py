import click


@click.command("prompts")
@click.option("-n", "--count", type=click.IntRange(min=1), default=100, help="How many words.")
def command(count: int) -> None:
    """Print everyday words to read for `adapt` or `train`."""
    from recognizer.language.lexicon.prompts import choose_prompts

    click.echo("\n".join(choose_prompts(count)))

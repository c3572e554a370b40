import click

from recognizer.cli import options

_MOST_WORDS = 3000  # of a text, the commonest first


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

    if (language and not text) or (text and kind != "everyday"):
        raise click.UsageError("--language needs --text FILE to choose from, and --kind does not go with that")
    if text:
        words = _from_text(text, count, language)
    else:
        words = choose_prompts(count or 100) if kind == "everyday" else held_out_words(kind, count)
    click.echo("\n".join(words))


def _from_text(path: str, count: int | None, language: str | None) -> list[str]:
    from collections import Counter

    from recognizer.language.lexicon import Lexicon
    from recognizer.language.lexicon.prompts import choose_prompts
    from recognizer.language.written.pronouncing import with_words
    from recognizer.language.written.words import tokenize
    from recognizer.text import read_text

    lexicon = Lexicon().in_language(language)
    counts = Counter(word for word in tokenize(read_text(path), lexicon) if not any(map(str.isdigit, word)))
    common = [word for word, _ in counts.most_common(_MOST_WORDS)]
    lexicon = with_words(lexicon, common, [], guess=False)
    words = [word for word in common if word in lexicon]
    return choose_prompts(count or max(1, min(100, len(words))), words, lexicon)

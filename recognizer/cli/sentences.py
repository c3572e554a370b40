import click

from recognizer.cli import options


@click.command("sentences")
@click.option(
    "--grammar", metavar="FILE|FOLDER", multiple=True, required=True, help="JSGF, or Home Assistant's sentences."
)
@click.option("-n", "--count", type=click.IntRange(min=1), default=20, help="How many, at most.")
@click.option("--seed", type=int, default=0, help="Another seed gives other sentences.")
@click.option("--format", "form", type=click.Choice(["text", "jsonl"]), default="text")
@options.language
@options.lexicon
@options.guess
def command(
    grammar: tuple[str, ...],
    count: int,
    seed: int,
    form: str,
    language: str | None,
    lexicons: tuple[str, ...],
    guess: bool,
) -> None:
    """Print some of a grammar's sentences, each with its intent and slots."""
    import json
    import random

    from recognizer.language.grammars import read_grammar
    from recognizer.language.grammars.grammar import Grammar
    from recognizer.language.lexicon import Lexicon
    from recognizer.text import printable

    written = read_grammar(grammar, language=language)
    lexicon = Lexicon().in_language(written.language_for(Lexicon(), language)).extended(lexicons)
    compiled = Grammar(written, lexicon, guess)
    for sentence in compiled.distinct_samples(count, random.Random(seed)):
        if form == "jsonl":
            click.echo(json.dumps({"word": sentence.text, "intent": sentence.intent, "slots": sentence.slots}))
        else:
            slots = json.dumps(sentence.slots, ensure_ascii=False) if sentence.slots else ""
            click.echo("\t".join(map(printable, [sentence.text, sentence.intent or "", slots])).rstrip())

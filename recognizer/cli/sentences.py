import click

from recognizer.cli import options


@click.command("sentences")
@click.option("--grammar", metavar="FILE", required=True, help="JSGF, Home Assistant's sentences, or templates.")
@click.option("-n", "--count", type=click.IntRange(min=1), default=20, help="How many, at most.")
@click.option("--seed", type=int, default=0, help="Another seed gives other sentences.")
@click.option("--format", "form", type=click.Choice(["text", "jsonl"]), default="text")
@options.language
@options.lexicon
@options.guess
def command(
    grammar: str, count: int, seed: int, form: str, language: str | None, lexicons: tuple[str, ...], guess: bool
) -> None:
    """Print some of a grammar's sentences, each with its intent and slots."""
    import json
    import random

    from recognizer.language.grammars import read_rules
    from recognizer.language.grammars.grammar import Grammar
    from recognizer.language.grammars.written_graph import WrittenGraph
    from recognizer.language.lexicon import Lexicon
    from recognizer.text import printable

    lexicon = Lexicon().in_language(language).extended(lexicons)
    compiled = Grammar(WrittenGraph(read_rules(grammar)), lexicon, guess)
    for sentence in compiled.distinct_samples(count, random.Random(seed)):
        if form == "jsonl":
            click.echo(json.dumps({"word": sentence.text, "intent": sentence.intent, "slots": sentence.slots}))
        else:
            slots = json.dumps(sentence.slots, ensure_ascii=False) if sentence.slots else ""
            click.echo("\t".join(map(printable, [sentence.text, sentence.intent or "", slots])).rstrip())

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
    from recognizer.language.grammars.network import Network
    from recognizer.language.lexicon import Lexicon
    from recognizer.text import printable

    compiled = Grammar(Network(read_rules(grammar)), Lexicon().in_language(language).extended(lexicons), guess)
    chooser, seen = random.Random(seed), set[str]()
    for _ in range(10 * count):
        text, intent, slots, _ = compiled.sample(chooser)
        if text not in seen and len(seen) < count:
            seen.add(text)
            if form == "jsonl":
                click.echo(json.dumps({"word": text, "intent": intent, "slots": slots}))
            else:
                cells = [text, intent or "", json.dumps(slots, ensure_ascii=False) if slots else ""]
                click.echo("\t".join(map(printable, cells)).rstrip())

"""Measure what a program would act on with the default settings: the right command, a wrong one, or nothing.

python -m scripts.benchmarks.commands CORPORA [-m MODEL] [--rescore NAME]
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import functools
import json
import logging
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import click

from recognizer import Measures, Recognizer, evaluate
from scripts.benchmarks.orders import in_the_kitchen
from scripts.corpora.repositories import read_table

# With the 13 of `home/sentences.yaml`, these make 50 devices.
_MORE_DEVICES = """
floor lamp, table lamp, reading light, night light, closet light, stair light, patio light, shed light, mirror
light, tree lights, bedside lamp, wall light, desk fan, tower fan, attic fan, humidifier, air purifier,
dishwasher, washing machine, dryer, oven, toaster, coffee maker, fridge, speaker, projector, printer, router,
doorbell, sprinkler, pool pump, side door, patio door, shed door, cellar door, front gate, side gate
"""

Load = Callable[..., Recognizer]  # takes what to listen for
Row = tuple[str, float, float]  # a test, and the percentages that were right and wrong


def _row(name: str, measures: Measures) -> Row:
    return name, measures.right, measures.wrong


def lists(load: Load, corpora: Path, work: Path) -> Iterator[Row]:
    ten = load(vocabulary=corpora / "commands/vocab.txt")
    for name in ("commands/dev", "commands/dev-other", "commands/dev-noise", "talk/dev", "sounds/dev"):
        yield _row(f"ten commands, {name}", evaluate(ten, corpora / f"{name}.tsv", plain=True))
    phrases = load(phrases=corpora / "phrases/vocab.txt")
    yield _row("phrases/dev", evaluate(phrases, corpora / "phrases/dev.tsv", plain=True))


def house(load: Load, corpora: Path, work: Path) -> Iterator[Row]:
    sentences = (corpora / "home/sentences.yaml").read_text(encoding="utf-8")
    grammar = work / "house.yaml"
    grammar.write_text(sentences.replace("sliding door]", f"sliding door, {' '.join(_MORE_DEVICES.split())}]"))
    home = load(grammar=grammar)
    for name in ("home/dev", "home/dev-other", "talk/dev"):
        yield _row(f"50 devices, {name}", evaluate(home, corpora / f"{name}.tsv", plain=True))


def orders(load: Load, corpora: Path, work: Path) -> Iterator[Row]:
    recognizer = load(grammar=corpora / "orders/sentences.yaml")
    yield _row("orders/dev", evaluate(recognizer, corpora / "orders/dev.tsv", plain=True))
    yield _row("orders/dev at 6 dB", evaluate(recognizer, in_the_kitchen(corpora, 6, work), plain=True))
    yield "orders/dev with the drink struck out", 0.0, percent_accepted_without_their_drink(load, corpora, work)


def percent_accepted_without_their_drink(load: Load, corpora: Path, work: Path) -> float:
    sentences = (corpora / "orders/sentences.yaml").read_text(encoding="utf-8")
    (menu,) = re.findall(r"coffeeDrink: \{values: \[(.*)\]", sentences)
    rows = read_table(corpora / "orders/dev.tsv")
    accepted = 0
    for drink in menu.split(", "):
        others = ", ".join(other for other in menu.split(", ") if other != drink)
        (work / "struck.yaml").write_text(sentences.replace(menu, others), encoding="utf-8")
        recognizer = load(grammar=work / "struck.yaml")
        for row in rows:
            if json.loads(row["slots"])["coffeeDrink"] == drink:
                accepted += any(word.intent for word in recognizer.decode(corpora / "orders" / row["audio"]).words)
    return 100 * accepted / len(rows)


def taught(load: Load, corpora: Path, work: Path) -> Iterator[Row]:
    for name, takes in (("arabic", "one"), ("arabic", "three"), ("mandarin", "three")):
        results = []
        for person in (1, 2, 3, 4):
            recognizer = load(examples=corpora / f"taught/{name}/s{person}-{takes}.tsv")
            results.append(evaluate(recognizer, corpora / f"taught/{name}/s{person}-dev.tsv", plain=True))
        right = sum(measures.right for measures in results) / len(results)
        wrong = sum(measures.wrong for measures in results) / len(results)
        yield f"taught/{name}, {takes}", right, wrong
    arabic = load(examples=corpora / "taught/arabic/s1-three.tsv")
    yield _row("taught/arabic, languages/de/dev", evaluate(arabic, corpora / "languages/de/dev.tsv", plain=True))


def languages(load: Load, corpora: Path, work: Path) -> Iterator[Row]:
    maison = load(grammar=corpora / "maison/sentences.yaml", language="fr")
    yield _row("maison/dev", evaluate(maison, corpora / "maison/dev.tsv", plain=True))
    for code in ("de", "es", "ru", "fr"):
        recognizer = load(vocabulary=corpora / f"languages/{code}/vocab.txt", language=code)
        yield _row(f"languages/{code}/dev", evaluate(recognizer, corpora / f"languages/{code}/dev.tsv", plain=True))


PARTS = {part.__name__: part for part in (lists, house, orders, taught, languages)}
IN_ENGLISH = ("lists", "house", "orders")


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("-m", "--model", help="[default: the bundled model]")
@click.option("--rescore", metavar="NAME", help="A CTC model to add. The parts in English are then the default.")
def main(corpora: Path, parts: tuple[str, ...], model: str | None, rescore: str | None) -> None:
    load = functools.partial(Recognizer.load, model, rescore=rescore)
    logging.getLogger("recognizer").setLevel(logging.ERROR)
    print("test", "right", "wrong", sep="\t")
    with tempfile.TemporaryDirectory() as work:
        for part in parts or (IN_ENGLISH if rescore else PARTS):
            for name, right, wrong in PARTS[part](load, corpora, Path(work)):
                print(name, f"{right:.1f}", f"{wrong:.1f}", sep="\t", flush=True)


if __name__ == "__main__":
    main()

"""Measure taught words, lists in other languages, and a command grammar, all by the plain route.

Name the parts to run, or none for all.
"""

import logging
import statistics
import tempfile
import time
from pathlib import Path

import click

from recognizer import Recognizer, adapt, evaluate, train
from recognizer.corpus import read_corpora
from scripts.benchmarks.listening import false_alarms, only_its_word

PEOPLE = (1, 2, 3, 4)


def taught_accuracy(model: str | None, folder: Path, takes: str, other: bool = False) -> float:
    """Return the mean over a set's people. With `other`, each is heard with the next one's examples."""
    teachers = PEOPLE[1:] + PEOPLE[:1] if other else PEOPLE
    return statistics.mean(
        only_its_word(Recognizer.load(model, examples=folder / f"s{teacher}-{takes}.tsv"), folder / f"s{each}-dev.tsv")
        for each, teacher in zip(PEOPLE, teachers)
    )


def language_accuracy(model: str | None, corpora: Path, code: str, lists: tuple[str, ...] = ("dev",)) -> float:
    """The vocabulary is the words of the manifests that `lists` names."""
    folder = corpora / "languages" / code
    words = [row.text for row in read_corpora(folder / f"{name}.tsv" for name in lists)]
    return only_its_word(Recognizer.load(model, vocabulary=words, language=code), folder / "dev.tsv")


def taught(model: str | None, corpora: Path) -> None:
    for name in ("arabic", "mandarin"):
        folder = corpora / "taught" / name
        one, three = (taught_accuracy(model, folder, takes) for takes in ("one", "three"))
        other = taught_accuracy(model, folder, "three", other=True)
        click.echo(f"{name}: one take {one:.1f}, three {three:.1f}, another person's three {other:.1f}")


def mixed(model: str | None, corpora: Path) -> None:
    """Three takes of the Arabic commands: beside the ten English ones, and alone with `--reject`."""
    rows, german = [], corpora / "languages/de/dev.tsv"
    for person in PEOPLE:
        examples, test = (corpora / f"taught/arabic/s{person}-{name}.tsv" for name in ("three", "dev"))
        alone = Recognizer.load(model, examples=examples)
        both = alone.with_vocabulary(corpora / "commands/vocab.txt", examples=examples)
        refused = evaluate(alone, german, reject=True, plain=True).correct
        together = [only_its_word(both, each) for each in (test, corpora / "commands/dev.tsv")]
        rows.append([*together, only_its_word(alone, test, reject=True), refused])
    text = "together: taught {:.1f}, English {:.1f}; with --reject: kept {:.1f}, German refused {:.1f}"
    click.echo(text.format(*map(statistics.mean, zip(*rows))))


def languages(model: str | None, corpora: Path) -> None:
    click.echo(", ".join(f"{code} {language_accuracy(model, corpora, code):.1f}" for code in ("de", "es", "ru", "fr")))
    click.echo(f"ru among all its words: {language_accuracy(model, corpora, 'ru', ('dev', 'train')):.1f}")


def adapted(model: str | None, corpora: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        adapt(corpora / "languages/fr/train.tsv", path := f"{folder}/fr.recog", model=model, language="fr")
        click.echo(f"fr, adapted: {language_accuracy(path, corpora, 'fr'):.1f}")


def trained(model: str | None, corpora: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        train(corpora / "languages/ru/train.tsv", path := f"{folder}/ru.recog", language="ru")
        click.echo(f"ru, trained, among all its words: {language_accuracy(path, corpora, 'ru', ('dev', 'train')):.1f}")


def grammar(model: str | None, corpora: Path) -> None:
    started = time.process_time()
    home = Recognizer.load(model, grammar=corpora / "home/sentences.yaml")
    click.echo(f"grammar: ready in {time.process_time() - started:.1f} s")
    for reject in (False, True):
        each = evaluate(home, corpora / "home/dev.tsv", reject=reject, plain=True)
        click.echo(f"reject={reject}: {each.understood:.1f}% of {each.words} understood, {each.ms_a_word:.0f} ms each")
    for name in ("home/dev-other", "talk/dev"):
        click.echo(f"commands from {name}, with --reject: {false_alarms(home, [corpora / f'{name}.tsv'], True)}")


PARTS = {part.__name__: part for part in (taught, mixed, languages, adapted, trained, grammar)}


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("-m", "--model", help="[default: the bundled model]")
def main(corpora: Path, parts: tuple[str, ...], model: str | None) -> None:
    logging.getLogger("recognizer").setLevel(logging.ERROR)
    for name in parts or PARTS:
        PARTS[name](model, corpora)


if __name__ == "__main__":
    main()

"""Measure taught words and lists in other languages, as `decode --no-reject` hears them.

Name the parts to run, or none for all.
"""

import logging
import statistics
import tempfile
from pathlib import Path

import click

from recognizer import Recognizer, adapt, train
from recognizer.corpus import read_corpora
from scripts.benchmarks.listening import only_its_word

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
    """Three takes of the Arabic commands, beside the ten English ones."""
    arabic = []
    english = []
    for person in PEOPLE:
        examples = corpora / f"taught/arabic/s{person}-three.tsv"
        both = Recognizer.load(model, vocabulary=corpora / "commands/vocab.txt", examples=examples)
        arabic.append(only_its_word(both, corpora / f"taught/arabic/s{person}-dev.tsv"))
        english.append(only_its_word(both, corpora / "commands/dev.tsv"))
    click.echo(f"together: taught {statistics.mean(arabic):.1f}, English {statistics.mean(english):.1f}")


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


PARTS = {part.__name__: part for part in (taught, mixed, languages, adapted, trained)}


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

"""Measure what 8 bits cost the large model, and what its design gives in another language.

Name the parts to run, or none for all.
"""

import logging
import tempfile
from dataclasses import replace
from pathlib import Path

import click
import msgspec

from recognizer import Recognizer, evaluate, train
from recognizer.models.hmm import Hmm
from recognizer.models.model import Model
from scripts.benchmarks.own_words import language_accuracy
from scripts.benchmarks.peers import STRANGERS


def floats(corpora: Path) -> None:
    """The encoder multiplies floats, as it does on a processor that has no 8-bit products."""
    model = Model.load("large", encoder=False)
    emissions = msgspec.structs.replace(model.config.emissions, eight_bit=False, bfloat16=False)
    config = msgspec.structs.replace(model.config, emissions=emissions)
    main = Hmm.unpack(config, model.lexicon.phones, model.main.pack())
    recognizer = Recognizer.of(replace(model, config=config, main=main, first_pass=main))
    for name in STRANGERS:
        measures = evaluate(recognizer, corpora / name / "dev.tsv", plain=True)
        click.echo(f"large in floats, {name}: {measures.correct:.1f}")


def french(corpora: Path) -> None:
    click.echo(f"fr, the shipped large model, among 100: {language_accuracy('large', corpora, 'fr'):.1f}")
    for config in ("default", "large"):
        with tempfile.TemporaryDirectory() as folder:
            train(corpora / "languages/fr/train.tsv", path := f"{folder}/fr.recog", config=config, language="fr")
            few, many = (language_accuracy(path, corpora, "fr", lists) for lists in (("dev",), ("dev", "train")))
        click.echo(f"fr, trained with {config}: {few:.1f} among 100, {many:.1f} among all its words")


PARTS = {part.__name__: part for part in (floats, french)}


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
def main(corpora: Path, parts: tuple[str, ...]) -> None:
    logging.getLogger("recognizer").setLevel(logging.ERROR)
    for name in parts or PARTS:
        PARTS[name](corpora)


if __name__ == "__main__":
    main()

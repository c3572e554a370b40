"""Train the bundled speaker-independent model. If stopped, the same command goes on from the last stage.

python scripts/build_model.py CORPORA
"""

import logging
from pathlib import Path

import click

import recognizer
from recognizer.resources import BUNDLED_MODEL

MANIFESTS = ("sentences/train.tsv", "words/train-all.tsv", "digits/train.tsv")


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(corpora: Path) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("recognizer").setLevel(logging.DEBUG)
    recognizer.train([corpora / name for name in MANIFESTS], BUNDLED_MODEL, config="speaker-independent")


if __name__ == "__main__":
    main()

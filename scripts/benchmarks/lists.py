"""Measure a forced choice from a given vocabulary: large and small, after adapting, and in dictation.

python -m scripts.benchmarks.lists CORPORA
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tempfile
from pathlib import Path

import click

from recognizer import Recognizer, adapt, evaluate
from scripts.corpora.dictation import write_dictation


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(corpora: Path) -> None:
    many, ten, stranger = corpora / "vocab-75k.txt", corpora / "commands/vocab.txt", corpora / "second-voice"

    def correct(model: Path | str, vocabulary: Path, tests: Path) -> float:
        return evaluate(Recognizer.load(model, vocabulary=vocabulary), tests, plain=True, reject=False).correct

    for model in ("bundled", "large"):
        print(f"{model}, second-voice among 75,000: {correct(model, many, stranger / 'dev.tsv'):.1f}")
        print(f"{model}, commands among ten: {correct(model, ten, corpora / 'commands/dev.tsv'):.1f}")
    with tempfile.TemporaryDirectory() as folder:
        adapt(stranger / "enroll-100.tsv", adapted := Path(folder, "adapted.recog"))
        print(f"second-voice, adapted: {correct(adapted, many, stranger / 'dev.tsv'):.1f}")
        write_dictation(corpora, prose := Path(folder, "prose"))
        measures = evaluate(Recognizer.load(vocabulary=many, lm=corpora / "books-3gram.arpa.gz"), prose)
        print(f"dictation with a trigram: {measures.correct:.1f}; in exact spelling {measures.exact:.1f}")


if __name__ == "__main__":
    main()

"""Build the bundled model from its public sources. If stopped, the same command goes on where it was.

    python scripts/build_model.py CORPORA

Everything that it downloads and makes is kept in `build/model/`. It needs git, npm, flite and apt-get.
"""

import dataclasses
import logging
import os
from pathlib import Path

import click
import sources

import recognizer
from recognizer.language.lexicon import Lexicon
from recognizer.models.model import Model
from recognizer.resources import BUNDLED_MODEL


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path))
@click.option("--jobs", type=click.IntRange(min=1), help="[default: every core]")
def main(corpora: Path, jobs: int | None) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("recognizer").setLevel(logging.DEBUG)
    os.chdir(sources.ROOT)  # the model stores its config, so the folders in that are relative
    speech = sources.gather(corpora)
    # Words in many voices are what the sentences lack, so the best of them are heard twice as often.
    manifests = [*speech.sentences, *speech.words, *speech.best_words]
    folders = f"{{noise_folder: {speech.noise}, room_folder: {speech.rooms}}}"
    trained = sources.WORK / "trained.recog"
    if not trained.exists():
        settings = [f"emissions.augmentation.waveform={folders}"]
        recognizer.train(manifests, trained, config="speaker-independent", settings=settings, jobs=jobs)
    # The transcripts' guessed words are no part of the vocabulary that users get.
    dataclasses.replace(Model.load(trained), lexicon=Lexicon()).save(BUNDLED_MODEL)


if __name__ == "__main__":
    main()

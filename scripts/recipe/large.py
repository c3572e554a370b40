"""The round of the large model. The recipe runs this under `torchrun`, with a process for each core."""

import logging
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from recognizer.models.config_files import load_config
from recognizer.models.model import Model
from recognizer.training.stages import train_model
from scripts.recipe.sources import Data

CONFIG = "large"


def make_round(aligner: Path, data: Data, output: Path, settings: Sequence[str], jobs: int) -> None:
    """`aligner` gives its states and its alignment."""
    torchrun = [sys.executable, "-m", "torch.distributed.run", "--master-addr=127.0.0.1", f"--nproc-per-node={jobs}"]
    options = [f"--set={each}" for each in (data.folders_setting, "emissions.realignments=0", *settings)]
    if subprocess.run([*torchrun, "-m", __name__, *options, aligner, output, *data.for_the_network]).returncode:
        raise click.ClickException("the large model's round failed; the same command goes on with it")


@click.command()
@click.option("--set", "settings", multiple=True)
@click.argument("aligner")
@click.argument("output")
@click.argument("corpora", nargs=-1)
def main(settings: Sequence[str], aligner: str, output: str, corpora: Sequence[str]) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("recognizer").setLevel(logging.DEBUG)
    train_model(corpora, output, load_config(CONFIG, settings), (), 1, aligner=Model.load(aligner))


if __name__ == "__main__":
    main()

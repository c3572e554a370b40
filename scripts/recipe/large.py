"""The large model's stages. For a round, the recipe runs this file under `torchrun`, with a process for each core."""

import dataclasses
import logging
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import cast

import click
import msgspec
import numpy as np

from recognizer.archive import Arrays, in_eight_bits
from recognizer.models.config import HmmOptions, RescorerOptions
from recognizer.models.config_files import load_config
from recognizer.models.hmm import Hmm
from recognizer.models.model import Model
from recognizer.nn.eight_bit import column_steps, suits_eight_bits
from recognizer.training.stages import train_model
from scripts.recipe.plans import LargeRound
from scripts.recipe.rounds import for_decoding
from scripts.recipe.sources import Data

CONFIG = "large"
OWN_WEIGHT, SMALL_WEIGHT = 0.6, 0.5  # of the two networks' scores


def make_round(round_: LargeRound, aligner: Path, data: Data, output: Path, settings: Sequence[str], jobs: int) -> None:
    """`aligner` gives its states and its alignment. The round that it starts from is beside `output`."""
    torchrun = [sys.executable, "-m", "torch.distributed.run", "--master-addr=127.0.0.1", f"--nproc-per-node={jobs}"]
    options = [f"--set={each}" for each in (data.folders_setting, *round_.settings, *settings)]
    if round_.start:
        options.append(f"--from={output.with_stem(round_.start)}")
    if subprocess.run([*torchrun, "-m", __name__, *options, aligner, output, *data.for_the_network]).returncode:
        raise click.ClickException("the large model's round failed; the same command goes on with it")


def joined(trained: Model, small: Model) -> Model:
    """Return the model with the small network as its rescorer, and with its arrays as they are stored.

    It has a copy of that network, so that it stays the same when the bundled model changes.
    """
    model = for_decoding(trained, CONFIG)
    options = HmmOptions(**{name: getattr(small.config, name) for name in HmmOptions.__struct_fields__})
    rescorers = (RescorerOptions(weight=SMALL_WEIGHT, hmm=options),)
    config = msgspec.structs.replace(model.config, weight=OWN_WEIGHT, rescorers=rescorers)
    return in_little_space(dataclasses.replace(model, config=config, rescorers=(small.main,)))


def in_little_space(model: Model) -> Model:
    """The result is only for saving. The small network decodes in 8 bits anyway, so it loses nothing by that."""

    def shrunk(hmm: Hmm) -> Hmm:
        arrays: Arrays = {}
        for name, values in hmm.emissions.arrays.items():
            if name.startswith("weights.") and suits_eight_bits(values):
                arrays |= in_eight_bits(name, values, column_steps(values))
            else:
                arrays[name] = values.astype(np.float16) if values.ndim == 2 else values
        return hmm.updated(arrays)

    main = shrunk(model.main)
    return dataclasses.replace(model, main=main, first_pass=main, rescorers=(shrunk(cast(Hmm, model.rescorers[0])),))


@click.command()
@click.option("--set", "settings", multiple=True)
@click.option("--from", "start")  # torchrun would take --start for an option of its own
@click.argument("aligner")
@click.argument("output")
@click.argument("corpora", nargs=-1)
def main(settings: Sequence[str], start: str | None, aligner: str, output: str, corpora: Sequence[str]) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("recognizer").setLevel(logging.DEBUG)
    config, earlier = load_config(CONFIG, settings), Model.load(start) if start else None
    train_model(corpora, output, config, (), 1, start=earlier, aligner=Model.load(aligner))


if __name__ == "__main__":
    main()

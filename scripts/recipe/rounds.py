"""The acoustic networks' stages: a round of training, the mean of several, and the file that ships.

For a round of the large model, the recipe runs this file under `torchrun`, with a process for each core.
"""

import dataclasses
import logging
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import click
import msgspec
import numpy as np

from recognizer.archive import Arrays
from recognizer.language.lexicon import Lexicon
from recognizer.models.config_files import load_config
from recognizer.models.model import Model
from recognizer.training.stages import train_model
from scripts.recipe.plan import Round
from scripts.recipe.sources import Data

# The keys of a network that can change with no further training.
_SCORING = (
    "bfloat16",
    "eight_bit",
    "prior_weight",
    "transition_weight",
    "dependent_weight",
)


def make_round(round_: Round, data: Data, output: Path, settings: Sequence[str], jobs: int) -> None:
    """The earlier rounds are beside `output`."""
    arguments = [f"--config={round_.config}", f"--jobs={jobs}"]
    arguments += [f"--set={setting}" for setting in (data.folders_setting, *round_.settings, *settings)]
    if round_.start:
        arguments.append(f"--from={output.with_stem(round_.start)}")
    if round_.aligner:
        arguments.append(f"--aligner={output.with_stem(round_.aligner)}")
    corpora = [*data.words, *data.best_sentences] if round_.brief else data.for_the_network
    launcher = [sys.executable]
    if load_config(round_.config).is_pretrained:
        launcher += ["-m", "torch.distributed.run", "--master-addr=127.0.0.1", f"--nproc-per-node={jobs}"]
    trained = output.with_suffix(".full.recog")
    if subprocess.run([*launcher, "-m", __name__, *arguments, trained, *corpora]).returncode:
        raise click.ClickException(f"the round '{output.stem}' failed; the same command goes on with it")
    in_half_precision(Model.load(trained)).save(output)
    trained.unlink()


def averaged(models: Sequence[Model], shares: Sequence[float]) -> Model:
    """Return the weighted mean of models that were trained on from each other, which often beats them all.

    All but the network and the transitions is the last one's.
    """
    last = models[-1]
    own = last.main.emissions.arrays
    for each in models:
        if each.main.units.states != last.main.units.states or _shapes(each.main.emissions.arrays) != _shapes(own):
            raise click.UsageError("a model can be averaged only with one that has the same states and network")

    def mean(values: list[np.ndarray]) -> np.ndarray:
        return np.average(values, 0, shares).astype(values[-1].dtype)

    arrays = {name: mean([each.main.emissions.arrays[name] for each in models]) for name in own}
    unweighted = mean([each.main.weights / each.config.emissions.transition_weight for each in models])
    main = last.main.updated(arrays, last.config.emissions.transition_weight * unweighted)
    return dataclasses.replace(last, main=main, first_pass=main)


def _shapes(arrays: Arrays) -> dict[str, tuple[int, ...]]:
    return {name: values.shape for name, values in arrays.items()}


def for_decoding(model: Model, name: str) -> Model:
    """Give a model the config's present settings for decoding and adapting, which can change without training again.

    The transcripts' guessed words are dropped from its lexicon.
    """
    present = load_config(name)
    settings = {name: getattr(present, name) for name in ("durations", "search", "confidence", "adaptation")}
    scoring = {name: getattr(present.emissions, name) for name in _SCORING}
    emissions = msgspec.structs.replace(model.config.emissions, **scoring)
    config = msgspec.structs.replace(model.config, emissions=emissions, **settings)
    reweighting = emissions.transition_weight / model.config.emissions.transition_weight
    main = model.main.updated(model.main.emissions.arrays, model.main.weights * reweighting)
    return dataclasses.replace(model, config=config, lexicon=Lexicon(), main=main, first_pass=main)


def in_half_precision(model: Model) -> Model:
    """The result is only for saving."""
    arrays = model.main.emissions.arrays
    halved = {name: values.astype(np.float16) for name, values in arrays.items() if values.ndim == 2}
    main = model.main.updated(arrays | halved)
    return dataclasses.replace(model, main=main, first_pass=main)


@click.command()
@click.option("--config", "name")
@click.option("--set", "settings", multiple=True)
@click.option("--from", "start")  # torchrun would take --start for an option of its own
@click.option("--aligner")
@click.option("--jobs", type=int)
@click.argument("output")
@click.argument("corpora", nargs=-1)
def main(
    name: str, settings: list[str], start: str | None, aligner: str | None, jobs: int, output: str, corpora: list[str]
) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("recognizer").setLevel(logging.DEBUG)
    earlier = Model.load(start) if start else None
    aligning = Model.load(aligner) if aligner else None
    config = load_config(name, settings)
    train_model(corpora, output, config, (), jobs, start=earlier, aligner=aligning, label_folder=Path(output).parent)


if __name__ == "__main__":
    main()

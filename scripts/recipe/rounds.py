"""The acoustic network's stages: a round of training, the mean of several, and the file that ships."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import click
import msgspec
import numpy as np

from recognizer.archive import Arrays
from recognizer.language.lexicon import Lexicon
from recognizer.models.config_files import load_config
from recognizer.models.model import Model
from recognizer.resources import BUNDLED_MODEL
from recognizer.training.stages import train_model
from scripts.corpora.packages import run
from scripts.corpora.sound_files import write
from scripts.recipe.plans import Round
from scripts.recipe.sources import Data

CONFIG = "speaker-independent"
_SCORING = ("rough", "eight_bit", "prior_weight", "transition_weight", "dependent_weight")  # of the network's keys


def make_round(round_: Round, data: Data, output: Path, settings: Sequence[str], jobs: int) -> None:
    """The rounds that it starts from are beside `output`."""
    if round_.commit:
        copy_from_commit(round_.commit, BUNDLED_MODEL, output)
        return
    config = load_config(CONFIG, [data.folders_setting, *round_.settings, *settings])
    earlier = [Model.load(output.with_stem(name)) for name in round_.start]
    start = averaged(earlier, [1] * len(earlier)) if earlier else None
    train_model(data.for_the_network, output, config, (), jobs, start=start)


def copy_from_commit(commit: str, shipped: Path, output: Path) -> None:
    failure = f"this clone lacks the commit {commit}; `git fetch --unshallow` brings it"
    write(output, run(["git", "show", f"{commit}:recognizer/data/{shipped.name}"], failure))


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


def for_decoding(model: Model, name: str = CONFIG) -> Model:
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
    arrays = model.main.emissions.arrays
    halved = {name: values.astype(np.float16) for name, values in arrays.items() if name.startswith("weights.")}
    main = model.main.updated(arrays | halved, model.main.weights)
    return dataclasses.replace(model, main=main, first_pass=main)

"""Putting the large model together: its own network, and the bundled one as a rescorer."""

import dataclasses
from typing import cast

import msgspec
import numpy as np

from recognizer.archive import Arrays, in_eight_bits
from recognizer.models.config import HmmOptions, RescorerOptions
from recognizer.models.hmm import Hmm
from recognizer.models.model import Model
from recognizer.nn.eight_bit import column_steps, suits_eight_bits
from scripts.recipe.rounds import for_decoding

OWN_WEIGHT, SMALL_WEIGHT = 0.6, 0.5  # of the two networks' scores


def joined(trained: Model, small: Model) -> Model:
    """Return the model with the small network as its rescorer, and with its arrays as they are stored.

    It has a copy of that network, so that it stays the same when the bundled model changes.
    """
    model = for_decoding(trained, "large")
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

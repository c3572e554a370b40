"""The settings of the stochastic target model."""

from typing import Annotated

import msgspec

from recognizer.frontend.features import FeatureOptions
from recognizer.options import Count, Options, Positive, Small
from recognizer.units.articulatory import ArticulatoryOptions
from recognizer.units.generalized import GeneralizedOptions
from recognizer.units.phones import PhoneOptions

Variance = Annotated[float, msgspec.Meta(ge=0.001, le=100)]


class TargetOptions(Options, frozen=True):
    features: FeatureOptions = FeatureOptions(streams=("cepstra 0-12",))  # its own, which need not be the main model's
    maps: Small = 16  # linear pieces of the map between the hidden space and the features
    iterations: Count = 8  # of EM

    # Each of their states is a symbol, and the model searches for its own boundaries. Without them, each phone is one,
    # and the boundaries are the main model's.
    units: PhoneOptions | GeneralizedOptions | ArticulatoryOptions | None = None
    components: Annotated[int, msgspec.Meta(ge=1, le=16)] = 1  # Gaussians in the mixture that a target is drawn from
    most_spread: Variance = 0.3  # of a target; the error of a measurement has variance 1
    most_noise: Variance = 0.1  # added to an articulator each frame
    beam: Positive = 60.0  # of the search for boundaries, in log likelihood

    hidden: Small = 8  # kept for stored models: without `units`, the dimensions of the hidden space
    # Kept for stored models: without `units`, the boundaries are moved together by each of these, in frames.
    shifts: Annotated[tuple[Annotated[int, msgspec.Meta(ge=-10, le=10)], ...], msgspec.Meta(min_length=1)] = (-2, 0)

    def __post_init__(self) -> None:
        if self.units is None and self.components > 1:
            raise ValueError("mixture targets need `units`, such as {kind: phones, states: 3}")
        if isinstance(self.units, PhoneOptions) and self.units.outputs == "arcs":
            raise ValueError("a target lasts for a segment, so the target model cannot have outputs on arcs")

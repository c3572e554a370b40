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
    maps: Small = 40  # linear pieces of the map between the hidden space and the features
    iterations: Count = 12  # of EM

    # Each of their states is a symbol, which has a target.
    units: PhoneOptions | GeneralizedOptions | ArticulatoryOptions = PhoneOptions(states=3)
    components: Annotated[int, msgspec.Meta(ge=1, le=16)] = 1  # Gaussians in the mixture that a target is drawn from
    most_spread: Variance = 0.15  # of a target; the error of a measurement has variance 1
    most_noise: Variance = 0.05  # added to an articulator each frame
    beam: Positive = 40.0  # of the search for boundaries, in log likelihood

    def __post_init__(self) -> None:
        if isinstance(self.units, PhoneOptions) and self.units.outputs == "arcs":
            raise ValueError("a target lasts for a segment, so the target model cannot have outputs on arcs")

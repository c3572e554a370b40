"""The settings of the stochastic target model."""

from typing import Annotated

import msgspec

from recognizer.frontend.features import FeatureOptions
from recognizer.options import Count, Options, Small


class TargetOptions(Options, frozen=True):
    features: FeatureOptions = FeatureOptions(streams=("cepstra 0-12",))
    hidden: Small = 8
    maps: Small = 16
    iterations: Count = 8
    shifts: Annotated[tuple[Annotated[int, msgspec.Meta(ge=-10, le=10)], ...], msgspec.Meta(min_length=1)] = (-2, 0)

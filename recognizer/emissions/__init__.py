"""Interface models, by the `kind` that a config gives under `emissions`."""

from recognizer.emissions.base import Emissions
from recognizer.emissions.discrete import Discrete
from recognizer.emissions.gaussian import Gaussian
from recognizer.emissions.interpolated import Interpolated
from recognizer.emissions.mixture import Mixture
from recognizer.emissions.neural import Neural
from recognizer.emissions.predictive import Predictive
from recognizer.emissions.semicontinuous import Semicontinuous
from recognizer.options import by_kind

EMISSIONS: dict[str, type[Emissions]] = by_kind(
    Gaussian,
    Mixture,
    Interpolated,
    Predictive,
    Discrete,
    Semicontinuous,
    Neural,
)

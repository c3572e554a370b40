"""Phonological models, by the `kind` that a config gives under `units`."""

from recognizer.options import by_kind
from recognizer.units.articulatory import Articulatory
from recognizer.units.base import Units
from recognizer.units.generalized import Generalized
from recognizer.units.loci import Loci
from recognizer.units.microsegments import Microsegments
from recognizer.units.phones import Phones
from recognizer.units.tied import TiedTriphones

UNITS: dict[str, type[Units]] = by_kind(
    Phones,
    Microsegments,
    Loci,
    Generalized,
    TiedTriphones,
    Articulatory,
)

"""The schema of a config. `docs/configs.md` explains each key."""

import functools
import operator
from typing import TYPE_CHECKING, Annotated, Any

import msgspec

from recognizer.emissions import EMISSIONS
from recognizer.emissions.gaussian import GaussianOptions
from recognizer.emissions.training_options import Augmentation
from recognizer.frontend.features import FeatureOptions
from recognizer.options import Amount, Count, Fraction, Natural, Options, Positive, Small
from recognizer.targets.options import TargetOptions
from recognizer.units import UNITS
from recognizer.units.phones import PhoneOptions

if TYPE_CHECKING:
    UnitOptions = Any
    EmissionOptions = Any
else:
    UnitOptions = functools.reduce(operator.or_, (units.Options for units in UNITS.values()))
    EmissionOptions = functools.reduce(operator.or_, (emissions.Options for emissions in EMISSIONS.values()))


class HmmOptions(Options, frozen=True):
    """One choice on each axis, and how long Baum-Welch runs."""

    features: FeatureOptions = FeatureOptions()
    units: UnitOptions = PhoneOptions()
    emissions: EmissionOptions = GaussianOptions()
    iterations: Annotated[int, msgspec.Meta(ge=1, le=1000)] = 12
    transition_smoothing: Amount = 1.0  # added to the count of every arc

    def __post_init__(self) -> None:
        units, emissions = self.units.kind, self.emissions.kind
        if (allowed := EMISSIONS[emissions].needs_units) and units not in allowed:
            raise ValueError(f"'{emissions}' emissions do not work with '{units}' units; use {' or '.join(allowed)}")
        if emissions == "neural" and (self.features.streams != ("bands",) or self.features.principal_components):
            raise ValueError("'neural' emissions read log-mel bands: set features.streams to [bands]")
        if emissions == "neural" and self.emits_on_arcs:
            raise ValueError("'neural' emissions score states: set units.outputs to states")

    @property
    def emits_on_arcs(self) -> bool:
        return isinstance(self.units, PhoneOptions) and self.units.outputs == "arcs"

    @property
    def starts_flat(self) -> bool:
        return self.units.kind == "phones" and self.emissions.kind != "neural" and not self.emits_on_arcs


class RescorerOptions(Options, frozen=True):
    """A further score for each candidate: another HMM, or the stochastic target model."""

    weight: Amount = 1.0
    hmm: HmmOptions | None = None
    targets: TargetOptions | None = None

    def __post_init__(self) -> None:
        if (self.hmm is None) == (self.targets is None):
            raise ValueError("a rescorer needs either 'hmm' or 'targets'")


class SearchOptions(Options, frozen=True):
    candidates: Annotated[int, msgspec.Meta(ge=1, le=10_000)] = 70  # that the fast search hands on to be rescored
    beam: Positive = 1000.0  # how far a candidate's score may be behind the best
    most_extensions: Count = 20_000  # of partial words, after which the best are finished greedily
    caution: Fraction = 0.0  # the share of the beam that is held back at the start of a word
    spare: Small = 1  # the search finds so many times `candidates`, and keeps the best
    prior_weight: Positive = 6.0  # multiplies a word's log prior
    prior_emphasis: Positive = 1.0  # multiplies it again in the fast search, whose acoustic scores are the rougher
    phone_cost: Amount = 0.0  # taken off a candidate's score for each of its phones
    # `--lm unigram` lowers a word's share of running text to at most this, since "the" is seldom said alone.
    unigram_ceiling: Positive = 1.0
    headword_boost: Positive = 1.0  # it then multiplies the share of each headword by this
    # It gives this share of the whole to words that are often all that someone says, such as "thanks".
    utterance_share: Annotated[float, msgspec.Meta(ge=0, le=0.9)] = 0.0


class DurationOptions(Options, frozen=True):
    weight: Amount = 0.0  # 0 leaves the duration model out
    allowance: Amount = 2.1  # a phone's credit; above the usual surprise, or words with fewer phones would gain
    margin: Amount = 30.0  # candidates further behind the best are not examined


class ConfidenceOptions(Options, frozen=True):
    """A word's *gap* is by how much a frame the best string of syllables beats it, in its average phone."""

    fitted: bool = True  # use the model's fitted confidence, if it has one, in place of the formula of these keys
    even_gap: Amount = 2.0  # at this gap, the speech is as likely to be outside the vocabulary as inside
    gap_scale: Positive = 0.45  # so much more gap makes the odds e times worse
    frames_a_phone: Amount = 0.0  # if not 0, the gap is at least the whole misfit spread over so many frames a phone
    temperature: Positive = 1.0  # above 1, the candidates share the confidence more evenly
    warming: Amount = 0.0  # the share that it gains for each unit of the whole misfit a phone
    reject_below: Fraction = 0.66  # `--reject` refuses speech that is less likely than this to be in the vocabulary
    least_lead: Amount = 0.0  # of the best word over silence alone, or the sound is only noise


class AdaptationOptions(Options, frozen=True):
    iterations: Small = 3  # of alignment
    prior_frames: Amount = 20.0  # what a Gaussian's old mean counts for; the other keys are a network's
    epochs: Count = 40
    learning_rate: Positive = 0.001
    batch_frames: Natural = 0  # 0 takes the size that the network was trained with
    anchor: Fraction = 0.3  # the original network's share of each target
    augmentation: Augmentation = Augmentation()


class Config(HmmOptions, frozen=True):
    description: str = ""
    seed: Natural = 0
    weight: Amount = 1.0  # of the main model's score, against the rescorers'
    bootstrap: HmmOptions | None = None  # a model that starts flat, and aligns the data for the others
    rescorers: Annotated[tuple[RescorerOptions, ...], msgspec.Meta(max_length=8)] = ()
    durations: DurationOptions = DurationOptions()
    search: SearchOptions = SearchOptions()
    confidence: ConfidenceOptions = ConfidenceOptions()
    adaptation: AdaptationOptions = AdaptationOptions()

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.bootstrap or self).emits_on_arcs:
            raise ValueError(
                "the fast search cannot use outputs on arcs: name a model without them to search, "
                "such as `bootstrap: baseline`"
            )
        if self.bootstrap is None and not self.starts_flat:
            raise ValueError(
                f"'{self.units.kind}' units with '{self.emissions.kind}' emissions cannot start flat: "
                "name a model to align for them, such as `bootstrap: baseline`"
            )
        if self.bootstrap and not self.bootstrap.starts_flat:
            raise ValueError("the bootstrap model needs 'phones' units and emissions other than 'neural'")
        if not self.weight and not any(rescorer.weight for rescorer in self.rescorers):
            raise ValueError("every weight is 0, so nothing would score the candidates")

    @property
    def searches_with_bootstrap(self) -> bool:
        """A network has context-independent scores of its own; other models leave the search to their bootstrap."""
        return self.bootstrap is not None and self.emissions.kind != "neural"

    def hmms(self) -> list[HmmOptions]:
        return [hmm for hmm in (self.bootstrap, self, *(each.hmm for each in self.rescorers)) if hmm]

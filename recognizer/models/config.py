"""The schema of a config. `docs/configs.md` is made from the comment of each key."""

import functools
import operator
from typing import TYPE_CHECKING, Annotated, Any, Literal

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

    features: FeatureOptions = FeatureOptions()  # what the model hears: see `features`
    units: UnitOptions = PhoneOptions()  # the states that a pronunciation becomes: see `units`
    emissions: EmissionOptions = GaussianOptions()  # what scores frames against states: see `emissions`
    iterations: Annotated[int, msgspec.Meta(ge=1, le=1000)] = 12  # of Baum-Welch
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
    def is_pretrained(self) -> bool:
        return self.emissions.kind == "neural" and self.emissions.design == "pretrained"

    @property
    def starts_flat(self) -> bool:
        return self.units.kind == "phones" and self.emissions.kind != "neural" and not self.emits_on_arcs


class CtcOptions(Options, frozen=True):
    """A pretrained CTC model, which scores each candidate's spelling. Nothing of it is trained or stored."""

    model: str = "nvidia/parakeet-ctc-0.6b"  # its name on Hugging Face, or a folder with its files
    revision: str = ""  # a commit on Hugging Face; by default the one that recog was tested with, or else the latest
    device: str = "cpu"  # PyTorch's name for it, such as `cuda`
    precision: Literal["auto", "int8", "bfloat16", "float32"] = "auto"  # `auto` is the fastest that the device has
    ask_below: Fraction = 0.9  # it is asked only if the first answer's confidence is no higher


class RescorerOptions(Options, frozen=True):
    """A further score for each candidate: another HMM, the stochastic target model, or a pretrained CTC model."""

    weight: Amount = 1.0  # of its score
    hmm: HmmOptions | None = None  # another HMM, written like `bootstrap`
    targets: TargetOptions | None = None  # or else the stochastic target model
    ctc: CtcOptions | None = None  # or else a pretrained CTC model, which must be the last of the rescorers

    def __post_init__(self) -> None:
        if sum(kind is not None for kind in (self.hmm, self.targets, self.ctc)) != 1:
            raise ValueError("a rescorer needs one of 'hmm', 'targets' and 'ctc'")

    @property
    def kind(self) -> str:
        if self.hmm:
            return self.hmm.emissions.kind
        return "targets" if self.targets else "ctc"


class SegmentOptions(Options, frozen=True):
    """The search that decides which sounds are entries, and where one ends. Costs are in log probability."""

    entry_cost: Amount = 5.0  # of each entry, besides its prior; the closure of "sixteen" is easily taken for a pause
    unknown_ratio: Positive = 1.5  # no frame of speech costs more than this, in units of `confidence.ratio_threshold`
    pause_weight: Amount = 2.0  # of the detector's log odds of a pause, against the acoustic model and the prior
    silence_weight: Amount = 0.5  # of the detector's log odds of a word, when a sound is passed over as silence
    silence_bonus: Amount = 6.0  # taken off the cost of that
    noise_cost: Amount = 11.0  # of passing over a sound as noise
    noise_weight: Amount = 0.12  # of the detector's log odds of a word in each frame of such a sound
    least_log_odds: Amount = 4.0  # of the detector's that are counted, under a grammar, phrases or examples
    # There, a voice that is fainter than the last command's is cheaper to pass over. This weighs its ratio to silence.
    background_weight: Fraction = 0.3
    background_detector_weight: Amount = 2.0  # of the detector's log odds of a word in such a voice
    cut_cost: Amount = 10.0  # of ending a command or a taught word anywhere but at a real pause
    slow_frames: Count = 80  # a sound so long that nothing fits may be a word at half the pace
    slow_cost: Amount = 6.0  # of taking it so
    partial_beam: Amount = 6.0  # an entry that has only been begun is waited for if it is no further behind the best
    longest_pause: Annotated[int, msgspec.Meta(ge=22, le=1000)] = 120  # in frames, inside an entry; `--pause` sets it
    speech_cost: Amount = 22.0  # a sound that costs more to pass over is speech, which a command must explain


class SearchOptions(Options, frozen=True):
    candidates: Annotated[int, msgspec.Meta(ge=1, le=10_000)] = 70  # that the fast search hands on to be rescored
    beam: Positive = 1000.0  # how far a candidate's score may be behind the best
    most_extensions: Count = 20_000  # of partial words, after which the best are finished greedily
    caution: Fraction = 0.0  # the share of the beam that is held back at the start of a word, for speed
    spare: Small = 1  # the search finds so many times `candidates`, and keeps the best
    prior_weight: Positive = 6.0  # multiplies a word's log prior
    # Multiplies it again in the fast search, so that rare words do not crowd out common ones; that calls for a wider
    # beam.
    prior_emphasis: Positive = 1.0
    # Taken off for each phone of a word, so that a breath or a release is not heard as one more. Between phrases or
    # commands it is charged for one phone at most, and only if they have equally many words.
    phone_cost: Amount = 0.0
    # `--lm unigram` lowers a word's share of running text to at most this, since "the" is seldom said alone.
    unigram_ceiling: Positive = 0.001
    # It then multiplies by this the share of each word that you added, and of each headword, which leaves out most
    # names and inflected forms.
    headword_boost: Positive = 12.0
    # Last, it gives this share of the whole to words that are often all that someone says, such as "thanks". That
    # changes which sound wins, but not its spelling.
    utterance_share: Annotated[float, msgspec.Meta(ge=0, le=0.9)] = 0.5
    segments: SegmentOptions = SegmentOptions()  # see `search.segments`


class DurationOptions(Options, frozen=True):
    # Of each phone's allowance less its surprise, for up to six close candidates; 0 leaves the duration model out.
    weight: Amount = 0.0
    allowance: Amount = 2.1  # a phone's credit; above the usual surprise, or words with fewer phones would gain
    margin: Amount = 30.0  # candidates further behind the best are not examined


class ConfidenceOptions(Options, frozen=True):
    """To detect speech outside the vocabulary, the best word is compared with a free string of syllables.

    Their difference in log likelihood a frame, averaged over the word's phones, is the word's *ratio*.
    """

    fitted: bool = True  # use the model's fitted confidence, if it has one, in place of the formula
    ratio_threshold: Amount = 2.0  # at this ratio, the speech is as likely to be outside the vocabulary as inside
    ratio_scale: Positive = 0.45  # so much more ratio makes the odds e times worse
    # If not 0, the ratio is at least the whole difference spread over so many frames a phone, so that a short word
    # cannot pass for a long stretch of talk.
    frames_a_phone: Amount = 0.0
    temperature: Positive = 1.0  # above 1, the candidates share the confidence more evenly
    warming: Amount = 0.0  # the share that the temperature gains for each unit of the whole ratio a phone
    reject_below: Fraction = 0.66  # an entry is refused below this, unless `--reject-below` sets another threshold
    # In the formula, a listed word is as likely wrong as right if an unlisted one leads it by this log probability.
    near_miss_lead: Amount = 5.0
    # A command is refused if the ratio over its first phone and a loud pause is over so many times `ratio_threshold`.
    hidden_ratio: Positive = 13.0
    # In the formula, a word of the whole lexicon is taken for running speech if its whole ratio is over so many times
    # `ratio_threshold`.
    running_ratio: Positive = 50.0


class AdaptationOptions(Options, frozen=True):
    iterations: Small = 3  # of alignment
    prior_frames: Amount = 20.0  # what a Gaussian's old mean counts for
    epochs: Count = 40  # of a network
    learning_rate: Positive = 0.001  # the highest, for a network
    batch_frames: Natural = 0  # 0 takes the size that the network was trained with
    anchor: Fraction = 0.3  # the original network's share of each target
    augmentation: Augmentation = Augmentation()  # as in training: see `emissions.augmentation`


class Config(HmmOptions, frozen=True):
    description: str = ""  # shown by `recog configs` and `recog info`
    seed: Natural = 0  # the same data, config and seed give the same model on the same kind of processor
    weight: Amount = 1.0  # of the main model's score, against the rescorers'
    # A model over `phones` that starts flat and aligns for the others: a config's name, or the five keys above with an
    # optional `extends`. It also drives the fast search, unless the main model is `neural`.
    bootstrap: HmmOptions | None = None
    # Further scores for each candidate: see `rescorers`.
    rescorers: Annotated[tuple[RescorerOptions, ...], msgspec.Meta(max_length=8)] = ()
    durations: DurationOptions = DurationOptions()  # see `durations`
    search: SearchOptions = SearchOptions()  # see `search`
    confidence: ConfidenceOptions = ConfidenceOptions()  # see `confidence`
    adaptation: AdaptationOptions = AdaptationOptions()  # see `adaptation`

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
        if any(rescorer.ctc for rescorer in self.rescorers[:-1]):
            raise ValueError("only the last rescorer may be 'ctc'")
        if not self.weight and not any(rescorer.weight for rescorer in self.trained_rescorers):
            raise ValueError("every weight is 0, so nothing would score the candidates")

    @property
    def trained_rescorers(self) -> tuple[RescorerOptions, ...]:
        """Those that a model stores, and that score every candidate."""
        return tuple(rescorer for rescorer in self.rescorers if not rescorer.ctc)

    @property
    def ctc_rescorer(self) -> RescorerOptions | None:
        return next((rescorer for rescorer in self.rescorers if rescorer.ctc), None)

    @property
    def searches_with_bootstrap(self) -> bool:
        """A network has context-independent scores of its own; other models leave the search to their bootstrap."""
        return self.bootstrap is not None and self.emissions.kind != "neural"

    def hmms(self) -> list[HmmOptions]:
        return [hmm for hmm in (self.bootstrap, self, *(each.hmm for each in self.rescorers)) if hmm]

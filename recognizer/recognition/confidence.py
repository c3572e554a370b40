"""The probability that an entry was said. Text, JSON, plots and `--reject` all read this one number.

A model may store a small network over named evidence, which the recipe fits. Any other model has a formula, whose
settings are in its config.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.archive import Arrays, unpack_json
from recognizer.errors import ModelError
from recognizer.models.config import ConfidenceOptions
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.filler import probability
from recognizer.search.lattice import Heard
from recognizer.search.phrases import Hypothesis

_EVEN_LOG_ODDS = 2.5  # in the formula: the detector is too sure of itself, so these count as an even chance
_TRUST_AMID_TALK = 0.4  # and what is left of a confidence beside speech that is surely outside the vocabulary
_BACKGROUND_LEVEL = math.log(0.1)  # of power: a voice that is 10 dB fainter is someone else's


class Evidence(NamedTuple):
    """Ratios are to the filler, in log probability. Most values are on a log scale, so that none is ever huge."""

    posterior: float  # the log odds of the best sound among the candidates
    mean_ratio: float  # a frame, in the average phone
    total_ratio: float  # for each phone
    worst_phone: float  # the ratio over its frames
    worst_word: float  # likewise, over the root of its phones
    worst_pause: float  # likewise: speech that the entry leaves unexplained
    silence_ratio: float  # a frame
    detector: float  # its log odds of a word
    phones: float
    words: float
    frames_a_phone: float
    longest_phone: float  # against the average one
    pace: float
    entries: float  # the pronunciations in the vocabulary's tree
    neighbour_ratio: float  # a frame, of the worst-fitting speech that no pause parts it from
    neighbour_level: float  # of that speech, against its own


def gather_evidence(heard: Heard, decoder: Decoder) -> Evidence:
    decoded, weight = heard.decoded, decoder.options.prior_weight
    fit, phones, frames = decoded.fit, len(decoded.fit.phone_frames), float(decoded.fit.phone_frames.sum())
    share = best_share(decoded.hypotheses, weight * decoder.model.config.confidence.temperature)
    neighbour = max(heard.neighbours, key=_ratio_a_frame, default=None)

    def scaled(ratio: float) -> float:
        return math.log1p(max(ratio, 0.0) / weight)

    return Evidence(
        posterior=math.log((share + 1e-3) / (1 - share + 1e-3)),
        mean_ratio=scaled(weight * float((fit.phone_ratios / fit.phone_frames).sum()) / phones),
        total_ratio=scaled(fit.total / phones),
        worst_phone=scaled(fit.phone_ratios.max()),
        worst_word=scaled((fit.by_word(fit.phone_ratios) / np.sqrt(fit.word_phones)).max()),
        worst_pause=scaled(fit.pause_ratio),
        silence_ratio=scaled(weight * decoded.silence_ratio / frames),
        detector=min(max(heard.log_odds, -5.0), 10.0),
        phones=math.log(phones),
        words=math.log(len(fit.word_phones)),
        frames_a_phone=math.log(frames / phones),
        longest_phone=math.log(fit.phone_frames.max() * phones / frames),
        pace=decoded.observed.pace,
        entries=math.log(1 + len(decoder.priors)),
        neighbour_ratio=scaled(weight * _ratio_a_frame(neighbour)) if neighbour else 0.0,
        neighbour_level=min(0.0, _level(neighbour) - _level(decoded)) if neighbour else 0.0,
    )


def _ratio_a_frame(decoded: Decoded) -> float:
    return decoded.fit.total / len(decoded.observed.times)


def _level(decoded: Decoded) -> float:
    return math.log(decoded.observed.power[slice(*decoded.fit.rows)].sum(axis=1).mean() + 1e-20)


def _trust_beside(neighbours: Sequence[Decoded], options: ConfidenceOptions) -> float:
    """Running talk is full of scraps that sound like "up", and only what is beside them gives them away."""
    return min([1.0, *(_TRUST_AMID_TALK + each.fit.in_vocabulary(options) for each in neighbours)])


def best_share(hypotheses: Sequence[Hypothesis], scale: float) -> float:
    """Return the best entry's share of the candidates' posterior, with what sounds or means the same."""
    best, right, total = hypotheses[0], 0.0, 0.0
    sound, meaning = best.sound, best.command and best.command.meaning
    for each in hypotheses:
        if (share := math.exp((each.score - best.score) / scale)) < 1e-6:
            break
        total += share
        if each.sound == sound or (each.command and each.command.meaning == meaning):
            right += share
    return right / total


class FittedConfidence:
    """One hidden layer over the evidence that the model names."""

    def __init__(self, arrays: Arrays, decoder: Decoder) -> None:
        self.arrays, self.decoder = arrays, decoder
        names = unpack_json(arrays["evidence"])
        if unknown := [name for name in names if name not in Evidence._fields]:
            raise ModelError(f"the model is from a newer recog: its confidence reads '{unknown[0]}'; upgrade recog")
        self.columns = list(map(Evidence._fields.index, names))

    def __call__(self, heard: Heard) -> float:
        evidence, arrays = np.array(gather_evidence(heard, self.decoder))[self.columns], self.arrays
        hidden = np.tanh(evidence @ arrays["hidden"] + arrays["hidden_bias"])
        return probability(hidden @ arrays["output"] + arrays["output_bias"].item())

    def to_reject_by(self, heard: Heard, confidence: float) -> float:
        """A faint voice in the background is no reason to refuse, but the speaker's own "do not" is."""
        own = [each for each in heard.neighbours if _level(each) - _level(heard.decoded) > _BACKGROUND_LEVEL]
        return min(confidence, _trust_beside(own, self.decoder.model.config.confidence))


class FormulaConfidence:
    """The best entry's share of the posterior, times the chance that the speech is in the vocabulary at all."""

    def __init__(self, decoder: Decoder) -> None:
        self.options, self.weight = decoder.model.config.confidence, decoder.options.prior_weight

    def __call__(self, heard: Heard) -> float:
        options, fit = self.options, heard.decoded.fit
        warmer = 1 + options.warming * max(fit.total / len(fit.phone_frames), 0)  # if none fits, their order means less
        share = best_share(heard.decoded.hypotheses, self.weight * options.temperature * warmer)
        return share * self.to_reject_by(heard)

    def to_reject_by(self, heard: Heard, confidence: float = 0.0) -> float:
        is_speech = probability(heard.log_odds - _EVEN_LOG_ODDS)
        return heard.decoded.fit.in_vocabulary(self.options) * is_speech * _trust_beside(heard.neighbours, self.options)

"""The named evidence that a fitted confidence reads. A model stores these names, so none may change."""

import math
from typing import NamedTuple

import numpy as np

from recognizer.archive import Arrays
from recognizer.search.arcs import Detection
from recognizer.search.decoder import Decoded, Decoder

_NEGLIGIBLE_SHARE = 1e-6
_OVERWHELMING = 30.0  # in log probability
_SURELY_NO_NEAR_MISS = -20.0  # likewise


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
    treble: float  # the share of a typical frame's power that a telephone would lose
    entries: float  # the pronunciations in the vocabulary's tree. A command has 0, even beside the words of dictation
    neighbour_ratio: float  # a frame, of the worst-fitting speech that no pause parts it from
    neighbour_level: float  # of that speech, against its own
    near_miss: float  # by how much another word of the lexicon in one word's place fits better
    prior: float  # how unlikely the command was beforehand. A word has 0, since `entries` and `posterior` cover it
    is_command: float  # it is a path through a grammar
    is_foreign: float  # it is in another language than the model
    is_taught: float  # it was compared with recorded examples
    is_synthetic: float  # it was compared with eSpeak's speech


def gather_evidence(detection: Detection, decoder: Decoder) -> Evidence:
    decoded = detection.decoded
    fit = decoded.fit
    weight = decoder.options.prior_weight
    phones = len(fit.phone_frames)
    frames = float(fit.phone_frames.sum())
    share = best_share(detection, weight * decoder.model.config.confidence.temperature)
    near_miss = detection.near_misses.neighbour / weight if detection.near_misses else 0.0
    word_ratios = fit.by_word(fit.phone_ratios) / np.sqrt(fit.word_phones)
    neighbour = max(detection.neighbours, key=_ratio_a_frame, default=None)
    is_command = bool(decoded.hypotheses[0].command)
    return Evidence(
        posterior=math.log((share + 1e-3) / (1 - share + 1e-3)),
        mean_ratio=_compressed(float((fit.phone_ratios / fit.phone_frames).sum()) / phones),
        total_ratio=_compressed(fit.total / phones / weight),
        worst_phone=_compressed(fit.phone_ratios.max() / weight),
        worst_word=_compressed(word_ratios.max() / weight),
        worst_pause=_compressed(fit.pause_ratio / weight),
        silence_ratio=_compressed(decoded.silence_ratio / frames),
        detector=min(max(detection.log_odds, -5.0), 10.0),
        phones=math.log(phones),
        words=math.log(len(fit.word_phones)),
        frames_a_phone=math.log(frames / phones),
        longest_phone=math.log(fit.phone_frames.max() * phones / frames),
        pace=decoded.observed.pace,
        treble=detection.treble,
        entries=0.0 if is_command else math.log(1 + len(decoder.priors.of_pronunciations)),
        neighbour_ratio=_compressed(_ratio_a_frame(neighbour)) if neighbour else 0.0,
        neighbour_level=min(0.0, neighbour.level - decoded.level) if neighbour else 0.0,
        near_miss=math.asinh(max(near_miss, _SURELY_NO_NEAR_MISS) / 3),
        prior=_compressed(-decoded.log_prior) if is_command else 0.0,
        is_command=is_command,
        is_foreign=decoder.lexicon.language != decoder.model.lexicon.language,
        is_taught=decoded.is_taught,
        is_synthetic=decoded.by_example and not decoded.is_taught,
    )


def log_odds_of(network: Arrays, inputs: np.ndarray) -> np.ndarray:
    """A confidence's network has one hidden layer. `inputs` is one row of evidence, or several."""
    hidden = np.tanh(inputs @ network["hidden"] + network["hidden_bias"])
    return hidden @ network["output"] + network["output_bias"].item()


def best_share(detection: Detection, scale: float) -> float:
    """Return the best entry's share of the posterior, with what sounds or means the same.

    Its rivals are the other candidates, and the same entry with a contrast in the place of one word.
    """
    hypotheses = detection.decoded.hypotheses
    best = hypotheses[0]
    contrasts = detection.near_misses.contrasts if detection.near_misses else ()
    total = sum(math.exp(min(margin / scale, _OVERWHELMING)) for margin in contrasts)
    same = 0.0
    for hypothesis in hypotheses:
        share = math.exp((hypothesis.score - best.score) / scale)
        if share < _NEGLIGIBLE_SHARE:
            break
        total += share
        if hypothesis.means_the_same_as(best):
            same += share
    return same / total


def _compressed(ratio: float) -> float:
    return math.log1p(max(ratio, 0.0))


def _ratio_a_frame(decoded: Decoded) -> float:
    return decoded.fit.total / len(decoded.observed.times)

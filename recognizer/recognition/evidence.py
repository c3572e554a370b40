"""The named evidence that a fitted confidence reads. A model stores these names, so none may change."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.search.arcs import Detection
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.hypotheses import Hypothesis

_NEGLIGIBLE_SHARE = 1e-6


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


def gather_evidence(detection: Detection, decoder: Decoder) -> Evidence:
    decoded = detection.decoded
    fit = decoded.fit
    weight = decoder.options.prior_weight
    phones = len(fit.phone_frames)
    frames = float(fit.phone_frames.sum())
    share = best_share(decoded.hypotheses, weight * decoder.model.config.confidence.temperature)
    word_ratios = fit.by_word(fit.phone_ratios) / np.sqrt(fit.word_phones)
    neighbour = max(detection.neighbours, key=_ratio_a_frame, default=None)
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
        entries=math.log(1 + len(decoder.priors.of_pronunciations)),
        neighbour_ratio=_compressed(_ratio_a_frame(neighbour)) if neighbour else 0.0,
        neighbour_level=min(0.0, log_level(neighbour) - log_level(decoded)) if neighbour else 0.0,
    )


def best_share(hypotheses: Sequence[Hypothesis], scale: float) -> float:
    """Return the best entry's share of the candidates' posterior, with what sounds or means the same."""
    best = hypotheses[0]
    sound = best.sound
    meaning = best.command.meaning if best.command else None
    same = total = 0.0
    for hypothesis in hypotheses:
        share = math.exp((hypothesis.score - best.score) / scale)
        if share < _NEGLIGIBLE_SHARE:
            break
        total += share
        if hypothesis.sound == sound or (hypothesis.command and hypothesis.command.meaning == meaning):
            same += share
    return same / total


def log_level(decoded: Decoded) -> float:
    """Return the log of an entry's mean power."""
    start, end = decoded.fit.rows
    return math.log(decoded.observed.power[start:end].sum(axis=1).mean() + 1e-20)


def _compressed(ratio: float) -> float:
    return math.log1p(max(ratio, 0.0))


def _ratio_a_frame(decoded: Decoded) -> float:
    return decoded.fit.total / len(decoded.observed.times)

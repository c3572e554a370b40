"""A command may fit well and yet hide a word in a pause or in its first phone, as "who" in "who opened the door"."""

import math

import numpy as np

from recognizer.endpointing.loudness import SHORTEST_WORD
from recognizer.recognition.graph import DecodingGraph
from recognizer.search.arcs import Detection
from recognizer.search.decoder import Decoded

BACKGROUND_LEVEL = math.log(0.1)  # of power: a voice that is 10 dB fainter is someone else's
_SAME_TRANSCRIPT = math.log(2)  # a CTC model finds the command at least half as likely as what it would write itself


def hides_speech(detection: Detection, graph: DecodingGraph) -> bool:
    """A clatter can pass for such a word too. A CTC model settles it, if it hears just the command, or more words."""
    decoded = detection.decoded
    if not graph.has_commands:
        return False
    verdict = detection.verdict
    if verdict and verdict.gap < _SAME_TRANSCRIPT:
        return False
    if verdict and verdict.words > len(decoded.hypotheses[0].words):
        return True
    options = graph.model.config.confidence
    hidden = decoded.fit.phone_ratios.item(0)
    if _has_a_loud_pause(decoded):
        hidden += decoded.fit.pause_ratio
    return hidden > options.hidden_ratio * options.ratio_threshold


def _has_a_loud_pause(decoded: Decoded) -> bool:
    """Whether an entry leaves something to silence that is too loud for the background."""
    in_pauses = np.delete(decoded.observed.power.sum(axis=1), decoded.fit.phone_rows())
    loudest = np.sort(in_pauses)[-SHORTEST_WORD:]
    return len(loudest) > 0 and math.log(loudest.mean() + 1e-20) - decoded.level > BACKGROUND_LEVEL

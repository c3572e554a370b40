"""Whether a stretch is one word or several: the best way through the cuts that the detector offered.

Every way covers the same frames, but a network scores each piece on a scale of its own. So a piece counts by how far
its best word falls behind the best string of syllables, which is on the same scale.
"""

import itertools
import math

import numpy as np

from recognizer.endpointing import loudness
from recognizer.endpointing.loudness import MARGIN, PAUSE, Segment, SplitPoint
from recognizer.search.decoder import Decoded, Decoder

_ALIGNS_WELL = 0.1  # the least chance that a word is in the vocabulary for its alignment to be trusted
_SURELY_SPEECH, _FITS_WELL = 6.0, 0.88  # the detector's log odds, and the chance of being in the vocabulary
_EVEN_ODDS = 2.5  # the detector is too sure of itself, so these log odds count as an even chance
_TRUST_AMID_TALK = 0.4  # what is left of a confidence beside speech that is surely no word of the vocabulary
_WORD_COST = 5.0  # in log probability; the closure of "sixteen" is easily taken for a pause
_ODDS_WEIGHT = 2.0  # of the detector, against the acoustic model and the prior


def best_cutting(decoder: Decoder, whole: Segment) -> list[tuple[Segment, Decoded]]:
    """Return the pieces that hold a word, each with its own times and its candidates."""
    first = SplitPoint(whole.start, whole.spoken[0], 0.0)
    last = SplitPoint(whole.spoken[1], whole.start + len(whole.power), 0.0)
    cuts = [first, *whole.cuts, last]
    best: dict[SplitPoint, tuple[float, list[tuple[Segment, Decoded]]]] = {first: (0.0, [])}
    for before, after in itertools.combinations(cuts, 2):
        piece = _between(whole, before, after) if whole.cuts else whole
        decoded = decoder(piece.power)
        total, pieces = best[before]
        total += _ODDS_WEIGHT * after.odds - decoded.lag - _WORD_COST
        if after not in best or total > best[after][0]:
            best[after] = total, [*pieces, (piece, decoded)]
    return [
        (_timed(piece, decoded), _doubted(piece, decoded))
        for piece, decoded in best[last][1]
        if _is_word(piece, decoded)
    ]


def doubted_amid_talk(speech: Segment, decoded: Decoded, words: list[tuple[Segment, Decoded]]) -> Decoded:
    """Lower the confidence of a word that no pause parts from speech outside the vocabulary.

    Running talk is full of scraps that sound like "up" or "on", and only what is beside them gives them away.
    """
    trust = 1.0
    for other, theirs in words:
        pause = max(speech.spoken[0] - other.spoken[1], other.spoken[0] - speech.spoken[1])
        if other is not speech and pause < PAUSE:
            trust = min(trust, _TRUST_AMID_TALK + theirs.in_vocabulary)
    return decoded._replace(in_vocabulary=trust * decoded.in_vocabulary)


def _is_word(speech: Segment, decoded: Decoded) -> bool:
    """What the detector doubts must also fit a word well."""
    return bool(decoded.hypotheses) and (speech.odds > _SURELY_SPEECH or decoded.in_vocabulary > _FITS_WELL)


def _doubted(speech: Segment, decoded: Decoded) -> Decoded:
    """A bark may fit "up" well, so the detector's doubt counts against the confidence too."""
    return decoded._replace(in_vocabulary=decoded.in_vocabulary / (1 + math.exp(_EVEN_ODDS - speech.odds)))


def _between(whole: Segment, before: SplitPoint, after: SplitPoint) -> Segment:
    """Its margins reach into the pauses on each side, but not past them."""
    low, high = max(before.start, before.end - MARGIN), min(after.end, after.start + MARGIN)
    power = whole.power[low - whole.start : high - whole.start]
    return loudness.padded(low, power, (before.end, after.start))._replace(odds=whole.odds)


def _timed(speech: Segment, decoded: Decoded) -> Segment:
    """Take a word's times from its alignment. A stop's closure is silent, so it starts at its first sound."""
    if not decoded.frames or decoded.in_vocabulary < _ALIGNS_WELL:
        return speech
    start, end = decoded.frames
    if len(sounds := np.flatnonzero(loudness.audible(speech.power)[start:end])):
        start, end = start + sounds.item(0), start + sounds.item(-1) + 1
    return speech._replace(spoken=(speech.start + start, speech.start + end))

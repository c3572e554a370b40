"""Warnings about input that cannot give good words: silence, clipping, and a wrong sample rate."""

import logging
from collections.abc import Iterator

import numpy as np
import soxr

from recognizer.audio import RATE, Source
from recognizer.audio.source import LIVE_BLOCK_SECONDS
from recognizer.endpointing.detector import Detector
from recognizer.frontend.spectrum import power_spectrum

log = logging.getLogger(__name__)

_SILENT = 1e-4  # a level of three steps of 16 bits, which no real room is under
_SILENT_SECONDS = 3
_CLIPPED = 0.985  # of full scale
_CLIPPED_SHARE = 0.02  # of the samples of a live block
_CLIPPING_REPEATS_AFTER = 60  # seconds between warnings

_USUAL_RATES = (8000, 16000, 22050, 48000)
_SIMILAR_RATES = (0.55, 1.8)  # a rate between these multiples of the stated one is not tried
_TRIAL_SAMPLES, _MOST_TRIALS = 96_000, 5
_UNSTEADY = 5  # a stretch is more than steady noise if its loudest block has this many times the level of its quietest
_CLEARLY_MORE = 4  # another rate must find this many times as much speech as the stated one
_CLEAR_WORD = 4.0  # the detector's log odds
_LEAST_STEPS = 20  # of a clear word, to judge by


def watched(source: Source, doubt_rate: bool) -> Source:
    """Return the same audio. `doubt_rate` says that the rate is only the user's word, so it may be wrong."""
    checked = source._replace(blocks=_check_levels(source))
    return checked._replace(blocks=_check_rate(checked)) if doubt_rate else checked


def noting_clipping(source: Source, clipped: set[str]) -> Source:
    """Return the same audio. Its name goes into `clipped` if it is."""

    def blocks() -> Iterator[np.ndarray]:
        for block in source.blocks:
            if _is_clipped(block, source.rate):
                clipped.add(source.name)
            yield block

    return source._replace(blocks=blocks())


def check_header_rate(source: Source) -> None:
    """For a file that gave no word: warn if it sounds like speech at another rate than its header's."""
    block = next(iter(source.blocks), None)
    if block is not None:
        _judge_rate(block[: _MOST_TRIALS * _TRIAL_SAMPLES, 0], source, "the rate in its header,")


def _is_clipped(block: np.ndarray, rate: int) -> bool:
    """Floats that go past full scale were not cut off there."""
    sizes = np.abs(block).ravel()
    if not _CLIPPED <= sizes.max(initial=0) <= 1:
        return False
    live_block = block.shape[1] * round(LIVE_BLOCK_SECONDS * rate)
    return bool(np.bincount(np.flatnonzero(sizes >= _CLIPPED) // live_block).max() > _CLIPPED_SHARE * live_block)


def _check_levels(source: Source) -> Iterator[np.ndarray]:
    seconds = 0.0
    silent = True
    next_warning = 0.0
    for block in source.blocks:
        seconds += len(block) / source.rate
        silent = silent and np.ptp(block) < 2 * _SILENT
        if silent and seconds >= _SILENT_SECONDS:
            log.warning("%s: the input is silent; is the microphone muted, or is it the wrong one?", source.name)
            silent = False
        if seconds >= next_warning and _is_clipped(block, source.rate):
            log.warning("%s: the input is clipped; turn the microphone down, or move away from it", source.name)
            next_warning = seconds + _CLIPPING_REPEATS_AFTER
        yield block
    if silent and seconds:
        log.warning("%s: the input was silent", source.name)


def _check_rate(source: Source) -> Iterator[np.ndarray]:
    """Try the first few stretches that are more than steady noise, until one settles the matter."""
    held: list[np.ndarray] = []
    trials = 0
    for block in source.blocks:
        yield block
        if trials < _MOST_TRIALS:
            held.append(block[:, 0])
        if sum(map(len, held)) >= _TRIAL_SAMPLES:
            levels = [float(samples.std()) for samples in held]
            if max(levels) > _UNSTEADY * min(levels):
                settled = _judge_rate(np.concatenate(held), source)
                trials = _MOST_TRIALS if settled else trials + 1
            held.clear()
    if held and not trials:
        _judge_rate(np.concatenate(held), source)


def _judge_rate(samples: np.ndarray, source: Source, origin: str = "--rate") -> bool:
    """Warn if the samples sound like speech only at a very different rate. Return whether there was speech at all."""

    def clear_steps(rate: int) -> int:
        odds = Detector().feed(power_spectrum(soxr.resample(samples, rate, RATE)), last=True)
        return int(np.count_nonzero(odds > _CLEAR_WORD))

    stated = clear_steps(source.rate)
    low, high = _SIMILAR_RATES
    others = {rate: clear_steps(rate) for rate in _USUAL_RATES if not low < rate / source.rate < high}
    # A step covers more samples at a higher rate, so rates are compared by steps times rate.
    best = max(others, key=lambda rate: others[rate] * rate)
    if others[best] >= _LEAST_STEPS and others[best] * best > _CLEARLY_MORE * stated * source.rate:
        log.warning(
            "%s: this does not sound like speech at %s %d; is it nearer %d?", source.name, origin, source.rate, best
        )
        return True
    return stated >= _LEAST_STEPS

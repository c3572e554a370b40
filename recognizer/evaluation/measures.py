"""The figures of a test run. `docs/commands.md` defines them."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.evaluation.edits import edit_path
from recognizer.evaluation.scoring import Trial
from recognizer.evaluation.trials import Run

_RESAMPLES = 2000
_CALIBRATION_BINS = 10


@dataclass(frozen=True, kw_only=True)
class Measures:
    """Shares are in percent. A figure is None if nothing in the test bears on it."""

    words: int
    correct: float  # homophones are not errors
    interval: tuple[float, float]  # 95%, of `correct`
    exact: float  # right in spelling too
    understood: float | None  # a grammar's commands whose intent and slots are right
    rank: float | None  # of the right word, where it was a candidate
    margin: float | None  # its log score less the best wrong one's
    in_list: float | None  # the search itself offered the right word
    substitutions: int  # by spelling
    deletions: int
    insertions: int
    word_error: float | None
    false_accepts: float | None
    false_rejects: float | None
    false_alarms_an_hour: float | None  # words that recordings with no speech gave
    calibration_error: float | None
    ms_a_word: float  # of CPU, from file to result
    # What a program that acts on the results would do. These three add up to 100.
    right: float
    wrong: float
    refused: float


@dataclass(frozen=True)
class Comparison:
    """A second model against a first on the same test; a recording that is used again counts once."""

    mended: list[tuple[Trial, Trial]]  # errors of the first only, as the first's trial and the second's
    added: list[tuple[Trial, Trial]]  # errors of the second only

    @property
    def p_value(self) -> float:
        return mcnemar(len(self.mended), len(self.added))


def measure(run: Run) -> Measures:
    tested = run.tested
    readable = [trial for trial in tested if not trial.unreadable]
    spoken = [trial for trial in tested if trial.said]
    noises = [trial for trial in tested if not trial.said]

    deletions = sum(not trial.heard for trial in spoken)
    substitutions = sum(trial.heard not in ("", trial.said) for trial in spoken)
    false_alarms = sum(len(trial.heard.split()) for trial in noises)
    insertions = sum(trial.inserted for trial in run.trials) + false_alarms
    confidences = [(trial.confidence, trial.rank == 1) for trial in run.trials if trial.confidence is not None]
    outcomes = _outcomes(run)
    return Measures(
        words=len(tested),
        correct=100 * sum(trial.correct for trial in tested) / len(tested),
        interval=interval(tested),
        exact=100 * sum(map(_is_exact, tested)) / len(tested),
        understood=_percent(trial.understood for trial in tested if trial.understood is not None),
        rank=_mean(trial.rank for trial in tested if trial.rank),
        margin=_mean(trial.margin for trial in tested if trial.margin is not None),
        in_list=_percent(trial.listed for trial in spoken),
        substitutions=substitutions,
        deletions=deletions,
        insertions=insertions,
        word_error=100 * (substitutions + deletions + insertions) / len(spoken) if spoken else None,
        false_accepts=_percent(not trial.refused for trial in readable if not trial.inside),
        false_rejects=_percent(trial.refused for trial in readable if trial.inside),
        false_alarms_an_hour=false_alarms / run.hours_of_noise if run.hours_of_noise else None,
        calibration_error=calibration_error(confidences),
        ms_a_word=1000 * run.seconds_a_word,
        right=100 * outcomes["right"] / len(tested),
        wrong=100 * outcomes["wrong"] / len(tested),
        refused=100 * outcomes["refused"] / len(tested),
    )


def interval(trials: Sequence[Trial]) -> tuple[float, float]:
    """Return the 95% percentile bootstrap interval, resampling recordings with all their repeats."""
    outcomes: dict[tuple, list[bool]] = {}
    for trial in trials:
        outcomes.setdefault(trial.token, []).append(trial.correct)
    recordings = len(outcomes)

    # Recordings with the same (right, total) are alike, so a resample need only say how many it has of each kind.
    kinds = Counter((sum(repeats), len(repeats)) for repeats in outcomes.values())
    shares = np.array(list(kinds.values())) / recordings
    resamples = np.random.default_rng(0).multinomial(recordings, shares, _RESAMPLES)
    right, total = (resamples @ np.array(list(kinds))).T
    low, high = np.percentile(100 * right / total, [2.5, 97.5]).tolist()

    # If a test is all right or all wrong, so is every resample. The exact binomial bound then gives the other end.
    bound = 100 * 0.025 ** (1 / recordings)
    if low == 100:
        return bound, high
    if high == 0:
        return low, 100 - bound
    return low, high


def calibration_error(outcomes: Sequence[tuple[float, bool]]) -> float | None:
    """Return the mean gap between confidence and accuracy, over ten equal bins of confidence."""
    if not outcomes:
        return None
    confidence, right = np.array(outcomes, float).T
    bins = np.minimum((confidence * _CALIBRATION_BINS).astype(int), _CALIBRATION_BINS - 1)
    gaps = np.bincount(bins, confidence - right)
    return 100 * float(np.abs(gaps).sum()) / len(outcomes)


def compare(first: Run, second: Run) -> Comparison:
    pairs = {}
    for before, after in zip(first.tested, second.tested):
        pairs[before.token, before.said] = before, after
    mended = [(before, after) for before, after in pairs.values() if after.correct and not before.correct]
    added = [(before, after) for before, after in pairs.values() if before.correct and not after.correct]
    return Comparison(mended, added)


def mcnemar(mended: int, added: int) -> float:
    """Return the p-value of McNemar's exact test, two-sided."""
    from scipy.special import bdtr

    one_tail = float(bdtr(min(mended, added), mended + added, 0.5))
    return min(1.0, 2 * one_tail)


def confusions(run: Run) -> list[tuple[Trial, int]]:
    """Return the first trial of every different error, with how often it was made, commonest first."""
    errors: dict[tuple[str, str], list[Trial]] = {}
    for trial in run.trials:
        if not trial.correct:
            errors.setdefault((trial.said, trial.heard), []).append(trial)
    commonest_first = sorted(errors.values(), key=len, reverse=True)
    return [(repeats[0], len(repeats)) for repeats in commonest_first]


def phone_confusions(run: Run) -> Counter[tuple[str, str]]:
    """Count (said, heard) phones in the wrong words; an empty side is a phone added or lost."""
    counts: Counter[tuple[str, str]] = Counter()
    for trial, _ in confusions(run):
        if not trial.said_phones:
            continue
        for i, j in edit_path(trial.said_phones, trial.heard_phones):
            said = "" if i is None else trial.said_phones[i]
            heard = "" if j is None else trial.heard_phones[j]
            if said != heard:
                counts[said, heard] += 1
    return counts


def _outcomes(run: Run) -> Counter[str]:
    """A recording of one entry is wrong if it gave any other, even beside the right one."""
    with_another = {trial.recording for trial in run.trials if trial.inserted and not trial.refused}
    outcomes: Counter[str] = Counter()
    for trial in run.tested:
        is_right = trial.correct if trial.understood is None else trial.understood
        if not trial.span and trial.recording in with_another:
            outcomes["wrong"] += 1
        elif trial.refused:
            outcomes["refused"] += 1
        else:
            outcomes["right" if is_right else "wrong"] += 1
    return outcomes


def _is_exact(trial: Trial) -> bool:
    return trial.correct and (trial.heard == trial.said or trial.refused)


def _percent(outcomes: Iterable[bool]) -> float | None:
    return _mean(100 if outcome else 0 for outcome in outcomes)


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return math.fsum(listed) / len(listed) if listed else None

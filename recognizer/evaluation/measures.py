"""The figures of a test run. `docs/commands.md` defines each."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.evaluation.edits import edit_path
from recognizer.evaluation.trials import Run, Trial, identity
from recognizer.language.priors.ngram import UNKNOWN

_RESAMPLES = 2000
_CALIBRATION_BINS = 10


@dataclass(frozen=True, kw_only=True)
class Measures:
    """Shares are in percent. A figure is None if nothing in the test bears on it."""

    words: int
    correct: float  # homophones are not errors
    interval: tuple[float, float]  # 95%, of `correct`
    exact: float  # right in spelling too
    rank: float | None  # of the right word, where it was a candidate
    margin: float | None  # its log score less the best wrong one's
    in_list: float | None
    substitutions: int  # by spelling
    deletions: int
    insertions: int
    word_error: float | None
    false_accepts: float | None
    false_rejects: float | None
    calibration_error: float | None
    ms_a_word: float  # of CPU, from file to result
    false_alarms_an_hour: float | None = None  # words that recordings with no speech gave
    understood: float | None = None  # a grammar's commands whose intent and slots are right


@dataclass(frozen=True)
class Comparison:
    """One model against another on the same test; a recording that is used again counts once."""

    mended: list[tuple[Trial, Trial]]
    added: list[tuple[Trial, Trial]]
    p_value: float


def measure(run: Run) -> Measures:
    tests = tested(run)
    readable = [each for each in tests if not each.unreadable]
    words = [each for each in tests if each.said]
    deletions = sum(not each.heard for each in words)
    substitutions = sum(each.heard != each.said for each in words) - deletions
    false_alarms = sum(len(each.heard.split()) for each in tests if not each.said)
    insertions = len(run.trials) - len(tests) + false_alarms
    return Measures(
        words=len(tests),
        correct=100 * sum(each.correct for each in tests) / len(tests),
        interval=interval(tests),
        exact=100 * sum(each.correct and (each.heard == each.said or refused(each)) for each in tests) / len(tests),
        rank=_mean(each.rank for each in tests if each.rank),
        margin=_mean(each.margin for each in tests if each.margin is not None),
        in_list=_percent(each.listed for each in words),
        substitutions=substitutions,
        deletions=deletions,
        insertions=insertions,
        word_error=100 * (substitutions + deletions + insertions) / len(words) if words else None,
        false_accepts=_percent(not refused(each) for each in readable if not each.inside),
        false_rejects=_percent(refused(each) for each in readable if each.inside),
        calibration_error=calibration_error(
            [(each.confidence, each.rank == 1) for each in run.trials if each.confidence is not None]
        ),
        ms_a_word=1000 * run.seconds_a_word,
        false_alarms_an_hour=false_alarms / run.hours_of_noise if run.hours_of_noise else None,
        understood=_percent(each.understood for each in tests if each.understood is not None),
    )


def tested(run: Run) -> list[Trial]:
    return [each for each in run.trials if not each.inserted]


def refused(trial: Trial) -> bool:
    return trial.heard in ("", UNKNOWN)


def interval(trials: Sequence[Trial]) -> tuple[float, float]:
    """Return the 95% percentile bootstrap interval, resampling recordings with all their repeats."""
    recordings: dict[tuple, list[bool]] = {}
    for each in trials:
        recordings.setdefault((identity(each.recording), each.span), []).append(each.correct)
    # Recordings with the same (right, total) are alike, so a resample need only say how many it has of each kind.
    kinds = Counter((sum(results), len(results)) for results in recordings.values())
    shares = np.array(list(kinds.values())) / len(recordings)
    resamples = np.random.default_rng(0).multinomial(len(recordings), shares, _RESAMPLES)
    right, total = (resamples @ np.array(list(kinds))).T
    low, high = np.percentile(100 * right / total, [2.5, 97.5]).tolist()
    # If a test is all right or all wrong, so is every resample. The exact binomial bound then gives the other end.
    bound = 100 * 0.025 ** (1 / len(recordings))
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
    return 100 * float(np.abs(np.bincount(bins, confidence - right)).sum()) / len(outcomes)


def compare(first: Run, second: Run) -> Comparison:
    pairs = {(identity(a.recording), a.span, a.said): (a, b) for a, b in zip(tested(first), tested(second))}.values()
    mended = [(a, b) for a, b in pairs if b.correct and not a.correct]
    added = [(a, b) for a, b in pairs if a.correct and not b.correct]
    return Comparison(mended, added, mcnemar(len(mended), len(added)))


def mcnemar(mended: int, added: int) -> float:
    """Return the p-value of McNemar's exact test, two-sided."""
    from scipy.special import bdtr

    return min(1.0, 2 * float(bdtr(min(mended, added), mended + added, 0.5)))


def confusions(run: Run) -> list[tuple[Trial, int]]:
    """Return a trial for each different error, with how often it was made, commonest first."""
    errors = [each for each in run.trials if not each.correct]
    examples = {(each.said, each.heard): each for each in reversed(errors)}
    return [(examples[key], count) for key, count in Counter((each.said, each.heard) for each in errors).most_common()]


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


def _percent(outcomes: Iterable[bool]) -> float | None:
    return _mean(100 if outcome else 0 for outcome in outcomes)


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return math.fsum(listed) / len(listed) if listed else None

from pathlib import Path

import pytest
from scipy.stats import binomtest

from recognizer.corpus import Recording
from recognizer.evaluation.measures import calibration_error, compare, interval, phone_confusions
from recognizer.evaluation.scoring import Trial
from recognizer.evaluation.trials import Run


def trials(results):
    return [
        Trial(Recording(Path(str(index)), "a", ""), "a", correct=bool(right)) for index, right in enumerate(results)
    ]


def run(its_trials):
    return Run(its_trials, [], 0.0, False, False)


def test_the_interval_is_near_the_binomial_one_and_repeats_do_not_narrow_it():
    once = trials([1] * 160 + [0] * 40)
    assert interval(once) == pytest.approx([100 * end for end in binomtest(160, 200).proportion_ci()], abs=1)
    assert interval(once * 5) == interval(once)
    assert interval(trials([1] * 20)) == pytest.approx([100 * end for end in binomtest(20, 20).proportion_ci()])


def test_the_paired_test_is_mcnemars():
    found = compare(run(trials([0] * 9 + [1] * 7) * 2), run(trials([1] * 9 + [0] * 2 + [1] * 5) * 2))
    assert (len(found.mended), len(found.added), found.p_value) == (9, 2, pytest.approx(binomtest(9, 11).pvalue))
    assert compare(run(trials([1])), run(trials([1]))).p_value == 1


def test_calibration_error_by_hand():
    assert calibration_error([(0.95, True), (0.95, False), (0.25, False), (0.25, True)]) == pytest.approx(35)


def test_phone_confusions():
    wrong = trials([0])[0]._replace(said_phones=("S", "P", "IY"), heard_phones=("B", "IY"))
    assert phone_confusions(run([wrong])) == {("S", ""): 1, ("P", "B"): 1}

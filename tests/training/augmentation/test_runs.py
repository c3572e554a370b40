import numpy as np
import pytest

from recognizer.emissions.training_options import Augmentation
from recognizer.frontend.spectrum import HOP, WINDOW
from recognizer.training.augmentation.examples import Waveform
from recognizer.training.augmentation.runs import cut_into_runs
from recognizer.units.base import SILENCE_STATES

FLUENT = Augmentation(hesitations=0)


def sentence(words, frames=20):
    """Each word is a tone as loud as its number, and that number is its state."""
    states = np.concatenate([np.zeros(10), np.repeat(10 + np.arange(words), frames), np.zeros(10)]).astype(int)
    samples = np.pad(states.repeat(HOP), (WINDOW - HOP) // 2).astype(np.float32)
    samples *= np.sin(np.arange(len(samples)) * np.pi / 10)
    return Waveform(samples, states[:, None], [(10 + frames * n, 10 + frames * (n + 1)) for n in range(words)])


def said(run):
    return [int(run.targets[start, 0]) - 10 for start, _ in run.words]


def test_a_short_sentence_stays_whole():
    (run,) = cut_into_runs(sentence(7), (), FLUENT, np.random.default_rng(0))
    assert said(run) == list(range(7))


def test_runs_have_three_to_ten_words_in_order_and_none_that_is_left_out():
    random = np.random.default_rng(0)
    runs = [said(run) for _ in range(30) for run in cut_into_runs(sentence(40), {17}, FLUENT, random)]
    assert {len(run) for run in runs} == set(range(3, 11))
    assert all(run == list(range(run[0], run[-1] + 1)) and 17 not in run for run in runs)


@pytest.mark.parametrize("seed", range(5))
def test_a_hesitation_is_one_pause_and_the_labels_follow_the_sound(seed):
    (run,) = cut_into_runs(sentence(5), (), Augmentation(hesitations=1), np.random.default_rng(seed))
    pauses = [start - end for (_, end), (start, _) in zip(run.words, run.words[1:])]
    assert np.count_nonzero(pauses) == 1 and max(pauses) >= 8
    states = run.targets[:, 0]
    peaks = np.abs(run.samples[(WINDOW - HOP) // 2 :][: len(states) * HOP]).reshape(-1, HOP).max(axis=1)
    assert (peaks[states < SILENCE_STATES] == 0).all()
    assert [peaks[start + 5] for start, _ in run.words] == pytest.approx([10, 11, 12, 13, 14], abs=0.2)


def test_a_lull_is_long_and_is_labelled_as_silence():
    (run,) = cut_into_runs(sentence(5), (), Augmentation(hesitations=0, lulls=1), np.random.default_rng(0))
    before, after = run.targets[: run.words[0][0]], run.targets[run.words[-1][1] :]
    assert min(len(before), len(after)) >= 40
    assert max(before.max(), after.max()) < SILENCE_STATES
    assert len(run.samples) == len(run.targets) * HOP + WINDOW - HOP

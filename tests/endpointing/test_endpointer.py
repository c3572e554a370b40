import numpy as np
import pytest
from helpers import VOCABULARY, dictation, power_of, samples_of

from recognizer import Recognizer
from recognizer.endpointing import detector, loudness
from recognizer.endpointing.endpointer import Proposal, SplitPoint, propose_all, propose_one
from recognizer.frontend.spectrum import BINS, power_spectrum, spectra
from recognizer.search.arcs import ArcScorer
from recognizer.search.lattice import SegmentSearch
from recognizer.training.augmentation import sounds

WORDS = ["six", "eight", "fifth", "foxtrot", "o", "sixteenth"]


def split(samples, block=160_000):
    return [each.segment for each in propose_all(spectra(samples[at:][:block] for at in range(0, len(samples), block)))]


def tight(word):
    samples = samples_of(word)
    loud = np.flatnonzero(np.abs(samples) > 0.03 * np.abs(samples).max())
    return sounds.unit(samples[loud[0] : loud[-1]])


def in_a_row(parts):
    """Join sounds, and pauses given in seconds, over a faint noise."""
    samples = np.concatenate([np.zeros(int(16000 * each)) if np.isscalar(each) else each for each in parts])
    return samples + np.random.default_rng(0).normal(0, 1e-3, len(samples))


@pytest.fixture(scope="module")
def listed():
    return Recognizer.load(vocabulary=VOCABULARY)


@pytest.mark.parametrize("block", [640, 160_000])
def test_each_word_is_found_once(block):
    samples, middles = dictation(WORDS * 3, pause=0.25)
    found = split(samples, block)
    assert len(found) == len(middles)
    assert all(each.spoken[0] < 100 * middle < each.spoken[1] for each, middle in zip(found, middles))


@pytest.mark.parametrize("block", [1, 7, 300])
def test_the_detector_equals_its_layers_over_the_whole_recording(block):
    power = power_spectrum(dictation(WORDS[:3])[0])
    filters, (first, *layers, last) = detector._network(detector.DETECTOR)
    steps = first(detector.Levels()(filters(power[: len(power) // 2 * 2])).reshape(len(power) // 2, -1), True)
    for layer, (spacing, ahead) in zip(layers, detector.LAYERS):
        places = np.arange(len(steps))[:, None] + spacing * (np.arange(3) + ahead - 2)
        steps = steps + layer(steps[places.clip(0, len(steps) - 1)].reshape(len(steps), -1), True)
    live = detector.Detector()
    parts = [live.feed(power[at : at + block]) for at in range(0, len(power), block)]
    np.testing.assert_array_equal(np.concatenate([*parts, live.feed(power[:0], last=True)]), last(steps)[:, 0])


def test_the_detectors_levels_are_against_a_falling_peak_and_a_recent_floor():
    logs = np.random.default_rng(0).normal(0, 6, (200, detector.BANDS)).astype(np.float32)
    fall = detector._PEAK_FALL * np.arange(len(logs))
    peaks = (np.maximum.accumulate(logs.max(axis=1) + fall) - fall)[:, None]
    levels = np.maximum(logs, peaks - detector._RANGE)
    smooth = levels.copy()
    for t in range(1, len(levels)):
        smooth[t] = 0.7 * smooth[t - 1] + 0.3 * levels[t]
    floors = np.array([smooth[max(t // 20 - 6, 0) * 20 : t + 1].min(axis=0) for t in range(len(levels))])
    floors = np.maximum(floors, peaks - detector._RANGE)
    expected = np.hstack([(levels - peaks) / 4 + 2, (levels - floors) / 4 - 0.5])
    np.testing.assert_allclose(detector.Levels()(np.exp(logs)), expected, atol=1e-4)


@pytest.mark.parametrize("level", [0, 1e-3, 0.3])
def test_steady_noise_is_no_word(level):
    assert split(np.random.default_rng(0).normal(0, level, 32000)) == []


def test_short_pauses_part_words(listed):
    words = ["monday", "seven", "hotel", "friday", "november"]
    samples = in_a_row([0.5, *(part for word in words for part in (tight(word), 0.12)), 0.5])
    assert listed.decode(samples).text.split() == words


@pytest.mark.parametrize(("pause", "heard"), [(0.1, "<unk>"), (0.6, "seven")])
@pytest.mark.parametrize("other", ["eight", "32"])
def test_a_word_right_after_other_talk_is_refused(pause, heard, other):
    samples = in_a_row([0.5, tight("november"), pause, tight("seven"), 0.5])
    digits = Recognizer.load(vocabulary=["seven", other])
    assert digits.decode(samples, reject=False).words[-1].word == "seven"
    assert digits.decode(samples).text.split() == ["<unk>", heard]


def test_a_quiet_word_after_a_loud_one_is_heard(listed):
    samples = in_a_row([0.5, 20 * tight("monday"), 0.7, tight("seven"), 0.7, 20 * tight("hotel"), 0.5])
    assert listed.decode(samples).text == "monday seven hotel"


@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize("stray", [sounds.breath, sounds.click, sounds.beep])
def test_a_stray_sound_is_no_word_and_does_not_move_the_start(listed, stray, single):
    sound = 0.2 * stray(np.random.default_rng(1))
    (word,) = listed.decode(in_a_row([0.5, sound, 0.2, tight("tomorrow"), 0.5]), single=single).words
    assert (word.word, word.start) == ("tomorrow", pytest.approx(0.7 + len(sound) / 16000, abs=0.04))


def test_a_hiss_that_the_detector_misses_stays_with_its_word_and_an_earlier_click_does_not(monkeypatch):
    power = np.full((120, BINS), 1e-3, np.float32)
    power[20:22], power[40:60, 150:], power[70:100, :60] = 3, 3, 10
    odds = np.where((np.arange(60) >= 35) & (np.arange(60) < 50), 10.0, -10.0)
    monkeypatch.setattr(detector.Detector, "feed", lambda *_, **__: odds)
    assert loudness.trim([power], "x").spoken == (20, 100)
    assert propose_one([power], "x").segment.spoken == (40, 100)


def test_a_clean_word_alone_keeps_the_ends_that_training_gives_it():
    assert propose_one([power_of("tick")], "x").segment.spoken == loudness.trim([power_of("tick")], "x").spoken


def test_the_acoustic_model_settles_a_doubtful_cut(listed):
    def heard(samples, frame):
        speech = loudness.trim([power_spectrum(samples)], "x")
        proposal = Proposal(speech, np.full(len(samples) // 320, 10.0), 0, (SplitPoint(frame, frame + 2),))
        return [
            each.decoded.hypotheses[0].word for each in SegmentSearch(ArcScorer(listed.graph.decoder)).run([proposal])
        ]

    first = tight("monday")
    assert heard(in_a_row([0.3, first, 0.03, tight("seven"), 0.3]), 29 + len(first) // 160) == ["monday", "seven"]
    assert heard(in_a_row([0.3, tight("sixteen"), 0.3]), 70) == ["sixteen"]


def test_speech_without_pauses_comes_in_bounded_pieces():
    found = split(np.concatenate([tight(word)[600:-1500] for word in ["eleven", "november", "monday"] * 12]))
    assert max(len(each.power) for each in found) <= 400 + 2 * loudness.MARGIN
    assert sum(end - start for start, end in (each.spoken for each in found)) > 0.8 * found[-1].spoken[1]


def test_a_click_does_not_hide_quiet_words():
    samples = np.concatenate([np.zeros(8000), dictation(WORDS)[0] * 0.02])
    samples[2000:2400] = np.random.default_rng(0).uniform(-1, 1, 400)
    assert len(split(samples)) == len(WORDS)


def test_words_stay_apart_when_the_noise_rises():
    speech, random = dictation(WORDS)[0], np.random.default_rng(0)
    samples = np.concatenate([random.normal(0, 1e-4, 64000), speech + random.normal(0, 5e-3, len(speech))])
    assert len(split(samples)) == len(WORDS)


@pytest.mark.parametrize("word", ["two", "four", "five"])
def test_a_recording_that_is_cut_tight_round_its_word_gives_that_word(word):
    digits = Recognizer.load(vocabulary=["one", "two", "three", "four", "five"])
    assert digits.decode(tight(word)).text == word

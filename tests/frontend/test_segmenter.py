import numpy as np
import pytest
from helpers import dictation, samples_of

from recognizer.errors import AudioError
from recognizer.frontend import segmenter
from recognizer.frontend.spectrum import power_spectrum, spectra

WORDS = ["six", "eight", "fifth", "foxtrot", "o", "sixteenth"]
RANDOM = np.random.default_rng(0)


def split(samples, block=160_000):
    return list(segmenter.split(spectra(samples[at : at + block] for at in range(0, len(samples), block))))


def sound(*parts):
    """Join (seconds, dB) stretches of noise, over a floor at -60 dB."""
    return np.concatenate(
        [RANDOM.normal(0, 10 ** (max(level, -60) / 20), int(16000 * length)) for length, level in parts]
    )


@pytest.mark.parametrize("block", [640, 160_000])
def test_each_word_is_found_once(block):
    samples, middles = dictation(WORDS * 3, pause=0.25)
    found = split(samples, block)
    assert len(found) == len(middles)
    assert all(each.spoken[0] < 100 * middle < each.spoken[1] for each, middle in zip(found, middles))


@pytest.mark.parametrize(
    ("gap", "after", "words"),
    [(0.25, (0.4, 0), 2), (0.18, (0.4, 0), 1), (0.28, (0.1, -15), 1), (0.28, (0.2, -3), 2)],
    ids=["pause", "closure", "long closure and release", "short word"],
)
def test_a_pause_splits_and_a_closure_does_not(gap, after, words):
    assert len(split(sound((1, -60), (0.3, 0), (gap, -60), after, (1, -60)))) == words


def test_a_weak_fricative_and_a_release_are_kept():
    samples = sound((1, -60), (0.2, -36), (0.3, 0), (0.15, -60), (0.05, -28), (1, -60))
    start, end = segmenter.trim([power_spectrum(samples)], "x").spoken
    assert 96 <= start <= 101
    assert 168 <= end <= 172


def test_silence_round_a_word_does_not_change_it():
    word = samples_of("seven")
    padded = np.concatenate([np.zeros(48000), word, np.zeros(32000)])
    alone, within = (segmenter.trim([power_spectrum(each)], "x").spoken for each in (word, padded))
    np.testing.assert_allclose(np.subtract(within, 300), alone, atol=3)


@pytest.mark.parametrize("level", [0, 1e-3, 0.3])
def test_steady_noise_is_no_word(level):
    samples = RANDOM.normal(0, level, 32000)
    assert split(samples) == []
    assert segmenter.trim([power_spectrum(samples)], "x") is None


def test_a_word_is_given_within_half_a_second_of_its_end():
    samples, read = dictation(WORDS, pause=0.8)[0], [0]

    def blocks():
        for read[0] in range(640, len(samples), 640):
            yield samples[read[0] - 640 : read[0]]

    delays = [read[0] / 16000 - each.spoken[1] / 100 for each in segmenter.split(spectra(blocks()))]
    assert len(delays) == len(WORDS)
    assert max(delays) < 0.45


def test_speech_without_pauses_comes_in_bounded_pieces():
    found = split(sound(*[(0.2, 0), (0.1, -60)] * 200))
    assert max(len(each.power) for each in found) <= 2 * (segmenter.LONGEST_WORD + segmenter.MARGIN)
    assert sum(end - start for start, end in (each.spoken for each in found)) > 5800


def test_an_overlong_utterance_is_refused():
    with pytest.raises(AudioError, match="long.wav: longer than the limit of 60 s"):
        segmenter.trim([np.ones((1000, 257), np.float32)] * 7, "long.wav")


def test_a_click_does_not_hide_quiet_words():
    samples = np.concatenate([np.zeros(8000), dictation(WORDS)[0] * 0.02])
    samples[2000:2400] = RANDOM.uniform(-1, 1, 400)
    assert len(split(samples)) == len(WORDS)


def test_words_stay_apart_when_the_noise_rises():
    speech = dictation(WORDS)[0]
    samples = np.concatenate([RANDOM.normal(0, 1e-4, 64000), speech + RANDOM.normal(0, 5e-3, len(speech))])
    assert len(split(samples)) == len(WORDS)


def test_a_clipped_word_gets_enough_frames_for_its_states():
    power = power_spectrum(sound((0.14, 0)))
    speech = segmenter.trim([power], "x")
    assert (len(speech.power), speech.spoken) == (segmenter.FEWEST_FRAMES, (0, len(power)))
    np.testing.assert_array_equal(speech.power[: len(power)], power)

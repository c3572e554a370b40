import numpy as np
import pytest
import soxr
from helpers import VOCABULARY, dictation, samples_of

from recognizer import AudioError, ConfigError, Recognizer

WORDS = ["monday", "seven", "hotel", "friday"]
SAMPLES = (dictation(WORDS, pause=0.6)[0] * 30000).astype("<i2")


@pytest.fixture(scope="module")
def listed():
    return Recognizer.load(vocabulary=VOCABULARY)


def streamed(stream, data, size):
    return [word for at in range(0, len(data), size) for word in stream.feed(data[at : at + size])] + stream.finish()


@pytest.mark.parametrize("rate", [16000, 44100])
def test_the_words_do_not_depend_on_the_chunks(listed, rate):
    samples = soxr.resample(SAMPLES, 16000, rate)
    whole = streamed(listed.stream(rate), samples, len(samples))
    assert [each.word for each in whole] == WORDS
    for data, size in ((samples, 97), (samples, 5000), (samples.tobytes(), 333), (bytearray(samples.tobytes()), 4096)):
        assert streamed(listed.stream(rate), data, size) == whole


def test_a_word_is_given_within_half_a_second_of_its_end(listed):
    stream = listed.stream()
    delays = [
        (at + 320) / 16000 - word.end for at in range(0, len(SAMPLES), 320) for word in stream.feed(SAMPLES[at:][:320])
    ]
    assert len(delays) == len(WORDS)
    assert max(delays) <= 0.45


def test_finishing_gives_the_word_under_way_and_ends_the_stream(listed):
    stream = listed.stream()
    assert (stream.feed(b""), stream.feed(samples_of("seven"))) == ([], [])
    assert ([each.word for each in stream.finish()], stream.finish()) == (["seven"], [])
    assert listed.stream().finish() == []
    with pytest.raises(AudioError, match="has been finished"):
        stream.feed(SAMPLES)


def test_an_idle_stream_holds_no_more_than_a_moment_of_audio(listed):
    stream, random = listed.stream(), np.random.default_rng(0)
    for _ in range(100):
        assert stream.feed(random.normal(size=8000)) == []
    assert len(stream.pipeline.endpointer.power) < 120


def test_an_n_gram_sees_the_words_before(tmp_path):
    (tmp_path / "writing.txt").write_text("monday to seven.\n" * 50 + "hotel two friday.\n" * 50)
    recognizer = Recognizer.load(vocabulary=[*WORDS, "to", "two"], lm=tmp_path / "writing.txt")
    samples = dictation(["monday", "two", "seven", "hotel", "two"])[0]
    heard = streamed(recognizer.stream(), samples, 1000)
    assert " ".join(each.word for each in heard) == "monday to seven hotel two"


def test_reject_below_is_a_threshold_on_the_confidence(listed):
    samples = dictation(["monday", "b", "p", "hotel"])[0]
    words = listed.decode(samples).words
    for least in (0.0, *(each.confidence for each in words), 1.0):
        expected = [each.word if each.confidence >= least else "<unk>" for each in words]
        assert listed.decode(samples, reject_below=least).text.split() == expected
    assert {each.word for each in streamed(listed.stream(reject_below=1.0), samples, 800)} >= {"<unk>"}
    with pytest.raises(ConfigError, match="from 0 to 1"):
        listed.stream(reject_below=50)


def test_a_running_stream_takes_another_vocabulary_and_loses_no_audio():
    days = Recognizer.load(vocabulary=["monday", "friday"])
    others = days.with_vocabulary(["seven", "hotel", "friday"])
    assert others.model is days.model
    stream, middle_of_seven = days.stream(), int(16000 * dictation(WORDS, pause=0.6)[1][1])
    heard = stream.feed(SAMPLES[:middle_of_seven])
    stream.switch(others)
    assert [each.word for each in heard + stream.feed(SAMPLES[middle_of_seven:]) + stream.finish()] == WORDS


def test_the_start_of_a_phrase_that_was_waited_for_goes_to_the_new_vocabulary():
    phrases = Recognizer.load(phrases=["monday seven", "hotel friday"])
    stream = phrases.stream()
    assert stream.feed(dictation(["monday"], pause=0.6)[0]) == []
    stream.switch(phrases.with_vocabulary(WORDS))
    assert [each.word for each in stream.feed(b"")] == ["monday"]


def test_a_second_switch_keeps_the_speech_that_the_first_left_waiting():
    phrases = Recognizer.load(phrases=["monday seven", "hotel friday"])
    stream = phrases.stream()
    stream.feed(dictation(["monday"], pause=0.6)[0])
    for _ in range(2):
        stream.switch(phrases.with_vocabulary(WORDS))
    assert [each.word for each in stream.feed(b"") + stream.finish()] == ["monday"]


@pytest.mark.parametrize(("wake", "heard"), [("hotel", ["seven"]), ("november", [])])
def test_a_switch_stays_awake_only_for_the_same_wake_phrase(wake, heard):
    recognizer = Recognizer.load(vocabulary=["seven", "two"], wake="hotel")
    stream = recognizer.stream()
    assert stream.feed(dictation(["hotel"], pause=1.5)[0]) == []
    stream.switch(recognizer.with_vocabulary(["seven", "golf"], wake=wake))
    assert [each.word for each in stream.feed(dictation(["seven"])[0]) + stream.finish()] == heard

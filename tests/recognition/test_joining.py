"""Phrases, numbers and connected words, on real speech."""

import numpy as np
import pytest
from helpers import VOCABULARY, audio_of, power_of, samples_of

from recognizer import ConfigError, Recognizer
from recognizer.audio import RATE
from recognizer.endpointing import loudness

PHRASES = ["Thirty two", "thirty seven", "new message", "last message received today"]
DIGITS = list("0123456789")


def spoken(text, pause):
    """Return the words, cut to their loud parts, with `pause` between them, and the time of each one's middle."""
    parts = [np.zeros(RATE // 2)]
    for samples in map(samples_of, text.split()):
        loud = np.flatnonzero(np.abs(samples) > 0.02 * np.abs(samples).max())
        parts += [samples[loud[0] : loud[-1]], np.zeros(int(pause * RATE))]
    ends = np.cumsum([len(part) for part in parts]) / RATE
    whole = np.concatenate([*parts, parts[0]])
    return whole + np.random.default_rng(0).normal(0, 2e-4, len(whole)), (ends[:-1:2] + ends[1::2]) / 2


@pytest.fixture(scope="module")
def commands():
    return Recognizer.load(vocabulary=["hello", "thirty", "two"], phrases=PHRASES)


@pytest.mark.parametrize("pause", [0.0, 0.15, 0.5])
def test_a_phrase_is_heard_whole_with_or_without_pauses(commands, pause):
    for phrase in PHRASES:
        samples, middles = spoken(phrase.lower(), pause)
        (word,) = commands.decode(samples).words
        assert (word.word, word.confidence > 0.5) == (phrase, True)
        assert word.start < middles[0] and middles[-1] < word.end
        assert commands.decode(samples, single=True).text == phrase


def test_entries_in_a_row_stay_apart(commands):
    said = ["hello", "new message", "thirty seven", "hello"] * 2
    assert [each.word for each in commands.decode(spoken(" ".join(said), 0.4)[0]).words] == said
    assert [each.word for each in commands.decode(spoken("thirty two", 1.2)[0]).words] == ["thirty", "two"]


@pytest.mark.parametrize("part", ["message", "last message", "last message received"])
def test_part_of_a_phrase_is_not_a_confident_whole(commands, part):
    assert all(each.confidence < 0.5 for each in commands.decode(spoken(part, 0.0)[0]).words)


def test_a_pause_parts_a_number_only_into_entries():
    samples, _ = spoken("thirty two", 0.45)
    assert Recognizer.load(vocabulary=["32", "45"]).decode(samples).text == "32"
    assert Recognizer.load(vocabulary=["32", "30", "2"]).decode(samples).text == "30 2"


def test_a_joiner_lets_go_once_the_pause_is_long_enough(commands):
    joiner = commands._engine.joiner()
    first, second = (loudness.trim([power_of(word)], word) for word in ("new", "message"))
    stretches = [first, second.delayed(first.end_seconds + 0.2)]
    assert [joiner.push(each) for each in stretches] == [[], []]
    deadline = stretches[-1].spoken[1] + joiner.longest_pause
    assert joiner.quiet_until(deadline) == []
    assert [decoded.hypotheses[0].word for _, decoded in joiner.quiet_until(deadline + 1)] == ["new message"]
    assert joiner.finish() == []


@pytest.mark.parametrize("pause", [0.0, 0.4, 1.0])
def test_connected_digits_have_their_times(pause):
    samples, middles = spoken("four one five five nine zero", pause)
    words = Recognizer.load(vocabulary=DIGITS, connected=True).decode(samples).words
    assert "".join(each.word for each in words) == "415590"
    assert all(each.start < middle < each.end and each.confidence > 0.5 for each, middle in zip(words, middles))


def test_word_pairs_constrain_the_order(tmp_path):
    words, pairs = ["press", "to", "two", "four", "for"], ["<s> press", "press two", "two for", "for four", "four </s>"]
    unigrams = "".join(f"-1 {word} -99\n" for word in ["<s>", "</s>", *words])
    bigrams = "".join(f"0 {pair}\n" for pair in pairs)
    arpa = f"\\data\\\nngram 1=7\nngram 2=5\n\n\\1-grams:\n{unigrams}\n\\2-grams:\n{bigrams}\n\\end\\\n"
    (tmp_path / "pairs.arpa").write_text(arpa)
    recognizer = Recognizer.load(vocabulary=words, connected=True, lm=tmp_path / "pairs.arpa")
    for pause in (0.0, 1.0):
        assert recognizer.decode(spoken("press two four four", pause)[0]).text == "press two for four"


def test_connected_speech_refuses_a_large_vocabulary_and_hears_nothing_in_noise():
    for vocabulary in (None, map(str, range(2001))):
        with pytest.raises(ConfigError, match="at most 2,000 entries"):
            Recognizer.load(vocabulary=vocabulary, connected=True)
    recognizer = Recognizer.load(vocabulary=VOCABULARY, connected=True)
    assert recognizer.decode(np.random.default_rng(0).normal(size=RATE)).text == ""
    assert recognizer.decode(audio_of("seventeen")).text == "seventeen"

"""Phrases, numbers and connected words, on real speech."""

import shutil
import subprocess

import numpy as np
import pytest
from helpers import VOCABULARY, audio_of, samples_of, spoken

from recognizer import ConfigError, Recognizer
from recognizer.audio import RATE
from scripts.corpora.mixing import quiet, trimmed, with_hiss

PHRASES = ["Thirty two", "thirty seven", "new message", "last message received today"]
DIGITS = list("0123456789")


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
    assert [each.word for each in commands.decode(spoken("thirty two", 1.6)[0]).words] == ["thirty", "two"]


@pytest.mark.parametrize("part", ["message", "last message", "last message received"])
def test_part_of_a_phrase_is_not_a_confident_whole(commands, part):
    assert all(each.confidence < 0.5 for each in commands.decode(spoken(part, 0.0)[0]).words)


def test_a_pause_parts_a_number_only_into_entries():
    samples, _ = spoken("thirty two", 0.45)
    assert Recognizer.load(vocabulary=["32", "45"]).decode(samples).text == "32"
    assert Recognizer.load(vocabulary=["32", "30", "2"]).decode(samples).text == "30 2"


def delays(recognizer, text):
    """Return each word of a stream, with how long after its end it came."""
    samples, stream = np.pad(spoken(text, 0.2)[0], (0, 2 * RATE)), recognizer.stream()
    fed = ((at + 320, stream.feed(samples[at : at + 320])) for at in range(0, len(samples), 320))
    return [(word.word, at / RATE - word.end) for at, words in fed for word in words]


@pytest.mark.parametrize("entry", ["new message", "last message received today", "hello"])
def test_a_result_is_final_as_soon_as_no_entry_could_continue_it(commands, entry):
    ((word, delay),) = delays(commands, entry)
    assert (word, delay <= 0.45) == (entry, True)


def test_a_word_that_begins_a_phrase_waits_for_the_longest_pause(commands):
    ((word, delay),) = delays(commands, "thirty")
    assert (word, 1.2 < delay < 1.65) == ("thirty", True)


def test_a_long_phrase_holds_no_other_word_back():
    words = ["monday", "seven", "hotel", "friday", "november", "alpha"]
    long = "please turn off all of the lights in the house and lock the front door before you go to bed"
    heard = delays(Recognizer.load(vocabulary=words, phrases=[long]), " ".join(words))
    assert [word for word, _ in heard] == words
    assert heard == delays(Recognizer.load(vocabulary=words), " ".join(words))


def test_a_number_in_the_list_changes_nothing_for_the_other_words():
    samples = spoken("monday seven hotel", 0.08)[0]
    plain, with_number = (Recognizer.load(vocabulary=["monday", "seven", "hotel", other]) for other in ("two", "32"))
    assert plain.decode(samples).text == with_number.decode(samples).text == "monday seven hotel"


def test_a_phrase_is_heard_with_any_reading_of_its_numbers():
    recognizer = Recognizer.load(phrases=["press 105 dollars", "press 150 dollars", "press 15 dollars"])
    for reading in ("one hundred and five", "one zero five", "a hundred five"):
        assert recognizer.decode(spoken(f"press {reading} dollars", 0.05)[0]).text == "press 105 dollars"


def test_the_graph_grows_with_the_entries_and_not_with_their_readings():
    def arcs(count):
        return len(Recognizer.load(phrases=[" ".join(["1984"] * count)]).graph.decoder.word_graphs[0].search.arcs)

    assert arcs(12) <= 6 * arcs(2)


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


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
@pytest.mark.parametrize(("said", "written"), [("nine one five six", "9 1 5 6"), ("two two zero four", "2 2 0 4")])
def test_a_high_voice_loses_no_digit(said, written):
    raw, raised = ["-f", "f32le", "-ar", "16000"], "asetrate=22400,aresample=16000,atempo=0.7143"
    command = ["ffmpeg", "-v", "error", *raw, "-i", "-", "-af", raised, *raw, "-"]
    words = [np.r_[trimmed(samples_of(word), 35), quiet(0.02)] for word in said.split()]
    samples = with_hiss(np.concatenate([quiet(0.5), *words, quiet(0.6)]), np.random.default_rng(0))
    done = subprocess.run(command, input=samples.astype("f4").tobytes(), capture_output=True, check=True)
    digits = Recognizer.load(vocabulary=DIGITS, connected=True)
    assert digits.decode(np.frombuffer(done.stdout, "f4")).text == written


def test_connected_speech_refuses_a_large_vocabulary_and_hears_nothing_in_noise():
    for vocabulary in (None, map(str, range(2001))):
        with pytest.raises(ConfigError, match="at most 2,000 entries"):
            Recognizer.load(vocabulary=vocabulary, connected=True)
    recognizer = Recognizer.load(vocabulary=VOCABULARY, connected=True)
    assert recognizer.decode(np.random.default_rng(0).normal(size=RATE)).text == ""
    assert recognizer.decode(audio_of("seventeen")).text == "seventeen"

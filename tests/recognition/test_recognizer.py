from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import VOCABULARY, audio_of, dictation

import recognizer
from recognizer import ConfigError, InputError, Recognizer


@pytest.fixture(scope="module")
def small():
    return Recognizer.load(vocabulary=VOCABULARY)


def test_dictation_gives_words_with_their_times(small):
    words = ["calling", "friends", "from", "hotel", "tomorrow"]
    samples, middles = dictation(words)
    result = small.decode(samples)
    assert result.text.split() == words
    assert all(each.start < middle < each.end for each, middle in zip(result.words, middles))
    assert len(small.decode(samples, single=True).words) == 1


def test_threads_and_order_do_not_change_results(small):
    files = [audio_of(word) for word in VOCABULARY[:30]]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(Recognizer.load(vocabulary=VOCABULARY).decode, files * 2))
    assert together == [small.decode(file) for file in reversed(files)][::-1] * 2


@pytest.mark.parametrize("lm", ["none", "unigram"])
def test_homophones_are_listed_commonest_first(lm):
    best = Recognizer.load(vocabulary=["tew", "two", "to", "nine"], lm=lm).decode(audio_of("two")).words[0]
    assert [each.word for each in best.nbest[:3]] == ["to", "two", "tew"]
    assert (best.nbest[0].score == best.nbest[2].score) == (lm == "none")


def test_an_ngram_chooses_among_homophones_by_context(tmp_path):
    unigrams = "-1 <s> 0\n-1 </s>\n-0.5 for 0\n-2 four 0\n-1 dollars\n-1 friends\n"
    (tmp_path / "lm").write_text(
        f"\\data\\\n\\1-grams:\n{unigrams}\\2-grams:\n-0.01 four dollars\n\\end\\\n".replace("-1 dollars", "-4 dollars")
    )
    model = Recognizer.load(vocabulary=["for", "four", "dollars", "friends"], lm=tmp_path / "lm")
    assert model.decode(dictation(["four", "dollars", "four", "friends"])[0]).text == "four dollars for friends"


def test_confidence_and_rejection_work_with_two_words():
    two = Recognizer.load(vocabulary=["seven", "zero"])
    inside, outside = (two.decode(audio_of(word), reject=True).words[0] for word in ("seven", "foxtrot"))
    assert (inside.word, outside.word) == ("seven", "<unk>")
    assert outside.confidence < 0.2 < 0.8 < inside.confidence <= 1
    assert two.decode(audio_of("foxtrot"), reject=False).text in ("seven", "zero")


def test_noise_and_knocks_give_no_word(small):
    random = np.random.default_rng(0)
    noise = random.normal(0, 0.01, 48000)
    assert small.decode(noise).words == small.decode(np.zeros(16000), single=True).words == ()
    noise[20000:23000] += random.normal(0, 0.8, 3000) * np.exp(-np.arange(3000) / 400)
    assert small.decode(noise).words == ()


def test_a_new_word_needs_no_training(tmp_path, caplog):
    (tmp_path / "lexicon").write_text("sevvin S EH1 V IH0 N\n")
    model = Recognizer.load(vocabulary=["Sevvin", "zero", "qqqq"], lexicon=tmp_path / "lexicon", guess=False)
    assert model.decode(audio_of("seven")).text == "sevvin"
    assert "no pronunciation for 1 of the vocabulary's words: qqqq" in caplog.text


def test_wrong_arguments_are_named(small):
    with pytest.raises(InputError, match="qqqq.*--lexicon"):
        Recognizer.load(vocabulary=["qqqq"], guess=False)
    with pytest.raises(ConfigError, match="did you mean 'fast'"):
        Recognizer.load(search="fats")
    with pytest.raises(recognizer.AudioError, match="1 or 2 dimensions"):
        small.decode(np.zeros((2, 2, 2)))


def test_every_public_name_exists():
    assert all(getattr(recognizer, name).__name__ == name for name in recognizer.__all__)


def test_a_warm_start_does_not_read_cmudict(monkeypatch):
    Recognizer.load()
    monkeypatch.setattr("recognizer.language.lexicon._cmudict", lambda: pytest.fail("it takes a sixth of the start"))
    assert Recognizer.load().decode(audio_of("tomorrow")).text == "tomorrow"

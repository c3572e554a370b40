import numpy as np
import pytest
from helpers import audio_of, dictation, samples_of

from recognizer import ConfigError, Recognizer
from recognizer.audio import RATE

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def recognizer():
    return Recognizer.load(vocabulary=["yes"])


def test_a_shared_vowel_counts_as_right(recognizer):
    result = recognizer.verify(audio_of("mike"), "kite")
    assert (result.differences, result.phones_right, result.phones_expected) == ("M for K, K for T", 1, 3)
    assert result.phones[1].confidence > 0.5


@pytest.mark.parametrize("text", ["tip", "stick", "tea", "hippopotamus", "seven children were playing in the garden"])
def test_a_wrong_answer_names_a_difference(recognizer, text):
    result = recognizer.verify(audio_of("tick"), text)
    assert (result.verdict, bool(result.differences)) == ("wrong", True)


@pytest.mark.parametrize(("text", "verdict"), [("/T IH K/", "right"), ("/tɪk/", "right"), ("/T IH G/", "wrong")])
def test_a_target_may_be_written_in_phones(recognizer, text, verdict):
    assert recognizer.verify(audio_of("tick"), text).verdict == verdict


@pytest.mark.parametrize(
    ("text", "rule", "heard", "verdict"),
    [
        ("hotel", "any", "hotel", "right"),
        ("hotel", "first", "golf", "wrong"),
        ("hotel", "last", "friday", "wrong"),
        ("golf", "first", "golf", "right"),
        ("friday", "last", "friday", "right"),
        ("golf hotel", "last", "friday", "wrong"),
    ],
)
def test_the_rule_says_which_response_counts(recognizer, text, rule, heard, verdict):
    result = recognizer.verify(dictation(["golf", "hotel", "friday"])[0], text, response=rule)
    assert result.verdict == verdict
    assert " ".join(response.text for response in result.responses[:-1]) == "golf hotel"
    assert result.heard == heard or " " in text


def test_an_unknown_rule_is_refused(recognizer):
    with pytest.raises(ConfigError, match="did you mean 'first'"):
        recognizer.verify(audio_of("tick"), "tick", response="frist")


@pytest.mark.parametrize("gain", [0.1, 0.04])
@pytest.mark.parametrize("text", ["seven", "new message"])
def test_a_faint_prompt_is_not_the_answer(recognizer, text, gain):
    prompt = gain * np.concatenate([samples_of(word) for word in text.split()])
    result = recognizer.verify(np.concatenate([prompt, dictation(["hotel"], pause=0.8)[0]]), text)
    assert (result.verdict, result.first_start > len(prompt) / RATE) == ("wrong", True)
    assert (len(result.responses), bool(result.faint_speech)) == (1, True)


def test_long_pauses_add_no_sounds_to_a_sentence(recognizer):
    words = ["friday", "seven", "hello", "golf", "hotel", "sunday", "zero", "kilo"]
    assert recognizer.verify(dictation(words, pause=1)[0], " ".join(words)).verdict == "right"


def test_a_british_pronunciation_is_right_by_default(recognizer):
    assert recognizer.verify(audio_of("zed"), "z").verdict == "right"
    assert recognizer.verify(audio_of("z"), "z").verdict == "right"


@pytest.mark.parametrize(("flags", "answer"), [((), "yes"), (("--language", "en-us"), "no")])
def test_only_american_is_right_if_it_is_asked_for(recog, flags, answer):
    assert recog("verify", audio_of("zed"), "--text", "z", *flags).out.split("\t")[2] == answer

import numpy as np
import pytest
import soundfile
from helpers import EXAMPLES, LEXICON, VOCABULARY, dictation, samples_of

import recognizer
from recognizer import InputError, ModelError, Recognizer
from recognizer.alignment.reading import SpeechReader
from recognizer.corpus import read_corpus
from recognizer.models.model import Model
from recognizer.training.adaptation import adapt_model

pytestmark = pytest.mark.slow

LISTED = ["april", "bravo", "calling", "dollars", "echo", "friday", "golf", "hotel"]


def take(folder, spoken, listed):
    soundfile.write(folder / "take.wav", dictation(spoken)[0], 16000)
    (folder / "take.txt").write_text("\n".join(listed))
    return folder / "take.wav"


def test_a_skipped_and_a_repeated_word_do_not_shift_the_rest(tmp_path, caplog):
    spoken = ["april", "calling", "dollars", "dollars", "echo", "friday", "seventeen", "golf", "hotel"]
    pieces = SpeechReader(LEXICON)(read_corpus(take(tmp_path, spoken, LISTED))[0]).pieces
    middles = dictation(spoken)[1] * 100
    heard = [spoken[np.searchsorted(middles, speech.spoken[0])] for _, speech in pieces]
    assert [words[0] for words, _ in pieces] == heard == [word for word in LISTED if word != "bravo"]
    assert "word 2, 'bravo', was not heard" in caplog.text
    assert caplog.text.count("is a repeat or is not on the list") == 2


def test_the_wrong_list_is_refused(tmp_path):
    with pytest.raises(InputError, match="of the 8 words"):
        SpeechReader(LEXICON)(read_corpus(take(tmp_path, VOCABULARY[-20:-12], LISTED))[0])


def test_training_takes_a_take_and_sentences(tmp_path):
    words = [each.text for each in read_corpus(EXAMPLES / "train.tsv")]
    take(tmp_path, words[:80], words[:80])
    for at in range(80, len(words), 8):
        soundfile.write(tmp_path / f"{at}.wav", dictation(words[at : at + 8], 0.05)[0], 16000)
        (tmp_path / f"{at}.txt").write_text(" ".join(words[at : at + 8]))
    recognizer.train(tmp_path, tmp_path / "m", config="mixture")
    assert (
        recognizer.evaluate(Recognizer.load(tmp_path / "m", vocabulary=VOCABULARY), EXAMPLES / "test.tsv").correct > 60
    )


@pytest.mark.parametrize("config", ["baseline", "mixture", "default"])
def test_adaptation_learns_a_lower_voice(trained, tmp_path, config):
    for name in ("train", "test"):
        for each in read_corpus(EXAMPLES / f"{name}.tsv")[:70]:
            (tmp_path / name / each.text).mkdir(parents=True)
            soundfile.write(tmp_path / name / each.text / "1.wav", samples_of(each.audio.stem), 13000)
    adapt_model(Model.load(trained(config)), [tmp_path / "train"], tmp_path / "m", [], 2)
    before, after = (
        recognizer.evaluate(Recognizer.load(path, vocabulary=VOCABULARY), tmp_path / "test", force_include=True)
        for path in (trained(config), tmp_path / "m")
    )
    assert after.correct > before.correct
    assert after.margin > before.margin


def test_a_model_that_cannot_adapt_says_so(trained, tmp_path):
    with pytest.raises(ModelError, match="'discrete' model cannot be adapted"):
        adapt_model(Model.load(trained("discrete")), [EXAMPLES / "test.tsv"], tmp_path / "m", [], 1)

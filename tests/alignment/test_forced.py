import pytest
from helpers import audio_of

from recognizer import Recognizer


@pytest.mark.slow
def test_align_decode_and_verify_give_a_word_one_onset(recog):
    words = ["tick", "seven", "pound", "kilo", "golf"]
    recognizer = Recognizer.load(vocabulary=words)
    for word in words:
        aligned = float(recog("align", audio_of(word), "--text", word).out.split()[2])
        assert recognizer.decode(audio_of(word)).words[0].start == pytest.approx(aligned, abs=0.011), word
        assert recognizer.verify(audio_of(word), word).start == pytest.approx(aligned, abs=0.011), word

import numpy as np
import pytest
import soundfile
from helpers import audio_of, dictation

from recognizer import Recognizer
from recognizer.audio import RATE, open_audio
from recognizer.evaluation import plots
from recognizer.evaluation.overview import DecodingPicture
from recognizer.recognition.options import DecodeOptions


@pytest.fixture
def draw(tmp_path, monkeypatch):
    """Decode recordings, and give the figure and the words."""
    figures = []
    monkeypatch.setattr(plots, "save", lambda figure, path: figures.append(figure))
    recognizer = Recognizer.load(vocabulary=["seven", "eleven", "two"])

    def call(*recordings):
        picture = DecodingPicture(tmp_path / "a.png")
        words = []
        for recording in recordings:
            with open_audio(recording, RATE) as source:
                for result in recognizer.recognize(picture.watch(source), DecodeOptions()):
                    picture.add(result, recognizer.model)
                    words.append(result.word)
        picture.save()
        return figures[0], words

    return call


@pytest.mark.slow
def test_one_word_has_its_phones_and_a_bar_for_its_confidence(draw):
    figure, (word,) = draw(audio_of("seven"))
    spectrogram, bars = figure.axes
    assert [text.get_text().rstrip("012") for text in spectrogram.texts] == ["S", "EH", "V", "AH", "N", "seven"]
    widths = [bar.get_width() for bar in bars.patches]
    assert bars.get_yticklabels()[0].get_text() == "seven"
    assert widths[0] == word.confidence > 0.9
    assert sum(widths) == pytest.approx(1, abs=0.011)


def test_a_dictation_has_each_word_over_its_sound(draw, tmp_path):
    samples, middles = dictation(["two", "seven", "eleven"])
    soundfile.write(tmp_path / "a.wav", samples, RATE)
    figure, (_, *words) = draw(audio_of("seven"), tmp_path / "a.wav")
    _, _, overview = figure.axes
    assert [word.word for word in words] == ["two", "seven", "eleven"]
    assert [text.get_text() for text in overview.texts] == [f"{word.word} {word.confidence:.2f}" for word in words]
    assert [text.get_position()[0] for text in overview.texts] == pytest.approx(middles, abs=0.15)
    assert [shade.get_x() for shade in overview.patches] == pytest.approx([word.start for word in words])
    assert overview.get_xlim() == pytest.approx((0, len(samples) / RATE))

    times, levels = overview.collections[0].get_paths()[0].vertices.T
    in_a_word = np.any([(word.start < times) & (times < word.end) for word in words], axis=0)
    assert levels[in_a_word].max() == 0
    assert levels[~in_a_word].max() < -20

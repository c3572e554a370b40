"""Other languages. eSpeak is the speaker here too; `test_accuracy.py` has real ones."""

import logging
import shutil

import pytest
import soundfile
from helpers import LEXICON

from recognizer import ConfigError, Recognizer, evaluate, train
from recognizer.language.lexicon import espeak
from recognizer.language.written.languages import pronounce_in_language
from recognizer.models.model import Model

needs_espeak = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs eSpeak NG")


def say(text, language, voice="m1"):
    samples, rate = espeak.speak(text, language, voice)
    return {"audio": samples, "rate": rate}


@needs_espeak
@pytest.mark.slow
def test_entries_come_back_as_written_and_numbers_are_read_in_the_language():
    recognizer = Recognizer.load(vocabulary=["Küche", "32", "Straße"], phrases=["Licht aus!"], language="de")
    heard = [recognizer.decode(**say(text, "de")).text for text in ("Küche", "zweiunddreißig", "Straße", "Licht aus")]
    assert heard == ["Küche", "32", "Straße", "Licht aus!"]
    assert recognizer.verify(text="Küche", **say("Straße", "de")).confidence < 0.5


@needs_espeak
def test_a_grammar_may_be_in_another_language(tmp_path):
    (tmp_path / "g.gram").write_text("public <luz> = (enciende | apaga) {orden} la (cocina | lámpara) {cosa};")
    (word,) = Recognizer.load(grammar=tmp_path / "g.gram", language="es").decode(**say("apaga la cocina", "es")).words
    assert word.slots == {"orden": "apaga", "cosa": "cocina"}


@needs_espeak
def test_what_cannot_be_read_gets_a_plain_message(caplog, monkeypatch):
    with pytest.raises(ConfigError, match="no language 'klingonese'"):
        Recognizer.load(vocabulary=["a"], language="klingonese")
    with pytest.raises(ConfigError, match="needs something to listen for"):
        Recognizer.load(language="de")
    with caplog.at_level(logging.WARNING):
        Recognizer.load(vocabulary=["Taxi", "привет", "Uhr"], language="de_DE")
    assert "can only spell out 'привет' in 'de'" in caplog.text
    espeak._voices.cache_clear()
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ConfigError, match="needs the program espeak-ng"):
        Recognizer.load(vocabulary=["a"], language="de")


@needs_espeak
@pytest.mark.slow
def test_a_model_is_trained_with_no_lexicon_and_keeps_its_language(tmp_path, recog):
    words = [
        "мама",
        "папа",
        "дом",
        "вода",
        "молоко",
        "окно",
        "рука",
        "нога",
        "голова",
        "собака",
        "кошка",
        "дорога",
        "город",
        "школа",
        "книга",
        "работа",
    ]
    (tmp_path / "takes").mkdir()
    for word in words:
        for voice in ("m1", "m2", "f2"):
            soundfile.write(tmp_path / f"takes/{word}-{voice}.wav", *say(word, "ru", voice).values())
            (tmp_path / f"takes/{word}-{voice}.txt").write_text(word)
    train(tmp_path / "takes", tmp_path / "m.recog", config="mixture", language="ru")
    lexicon = Model.load(tmp_path / "m.recog").lexicon
    assert (lexicon.language, sorted(lexicon)) == ("ru", sorted(words))
    assert evaluate(Recognizer.load(tmp_path / "m.recog"), tmp_path / "takes").correct > 90
    assert (
        Recognizer.load(tmp_path / "m.recog", vocabulary=["Дорогой", "кошка"]).decode(**say("дорогой", "ru")).text
        == "Дорогой"
    )

    assert "48 of 48 recordings" in recog("check", "--language", "ru", tmp_path / "takes").out
    assert recog("align", "--language", "ru", tmp_path / "takes/дом-m1.wav").out.split()[-1] == "дом"
    assert "\tдом\t" in recog("verify", "--language", "ru", tmp_path / "takes/дом-m1.wav").out
    assert recog("pronounce", "--language", "ru", "дом").out.startswith("дом\tD OW1 M")
    (tmp_path / "text.txt").write_text(", ".join(words))
    assert set(recog("prompts", "--language", "ru", "--text", tmp_path / "text.txt", "-n", 5).out.split()) < set(words)


@needs_espeak
def test_a_sentence_file_names_its_own_language(tmp_path):
    (tmp_path / "s.yaml").write_text("language: es\nintents: {Luz: {data: [{sentences: [apaga la cocina]}]}}")
    assert Recognizer.load(grammar=tmp_path / "s.yaml").decode(**say("apaga la cocina", "es")).text == "apaga la cocina"
    assert not Recognizer.load(grammar=tmp_path / "s.yaml", language="en").graph.entries.lexicon.language


@needs_espeak
@pytest.mark.parametrize(
    ("word", "language", "same_word", "same_language"),
    [("20.5", "de", "20,5", "de"), ("开灯", "zh-CN", "开灯", "cmn-latn-pinyin"), ("lys", "no", "lys", "nb")],
)
def test_other_names_for_a_number_and_for_a_language(word, language, same_word, same_language):
    def phones(entry, code):
        return pronounce_in_language([entry], LEXICON.in_language(code))[entry]

    assert phones(word, language) == phones(same_word, same_language)
    assert not espeak.has_decimal_comma("cmn")


@needs_espeak
def test_only_the_new_entries_of_a_list_are_spoken(monkeypatch):
    Recognizer.load(vocabulary=["uno", "due"], language="it")
    spoken, speak = [], espeak.speak
    monkeypatch.setattr(espeak, "speak", lambda text, *rest: spoken.append(text) or speak(text, *rest))
    assert Recognizer.load(vocabulary=["due", "tre", "uno"], language="it").decode(**say("uno", "it")).text == "uno"
    assert spoken == ["tre", "tre", "uno"]

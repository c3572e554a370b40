import pytest
from helpers import EXAMPLES, LEXICON, PHONES, audio_of

import recognizer
from recognizer.language.lexicon import Lexicon
from recognizer.language.written.pronouncer import Pronouncer
from recognizer.models.model import Model

BRITISH = LEXICON.in_language("en-gb")


def said(lexicon, word):
    return [" ".join(phones) for phones in lexicon[word]]


@pytest.mark.parametrize("code", ["en-gb", "en_GB", "en-AU", "en-gb-x-rp", "en-gb-x-gbclan"])
def test_british_codes_need_no_espeak(code, recog, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert recog("pronounce", "--language", code, "cart").out == "cart\tK AA1 T\n"


def test_scottish_keeps_r():
    assert said(LEXICON.in_language("en-gb-scotland"), "newark")[0] == "N Y UW1 ER0 K"


def test_plain_english_keeps_the_accent_and_american_undoes_it():
    assert said(BRITISH.in_language("en"), "cart") == ["K AA1 T"]
    assert said(BRITISH.in_language("en-us"), "cart") == ["K AA1 R T"]


def test_a_model_of_another_language_can_be_british():
    assert said(Lexicon(PHONES, language="fr").in_language("en-gb"), "cart") == ["K AA1 T"]


def test_any_accent_is_both_unless_one_was_chosen():
    assert said(LEXICON.in_any_accent(), "cart") == ["K AA1 R T", "K AA1 T"]
    assert said(BRITISH.in_any_accent(), "cart") == ["K AA1 T"]
    assert said(LEXICON.in_language("en-us").in_any_accent(), "cart") == ["K AA1 R T"]


def test_a_long_number_can_be_wholly_in_either_accent():
    def ways(lexicon):
        return set(said(Pronouncer(lexicon, guess=False).pronounce_words(["44,444"]), "44,444"))

    assert ways(LEXICON.in_any_accent()) == ways(LEXICON) | ways(BRITISH)


def test_guesses_are_british_and_keep_an_r_before_a_vowel():
    lexicon = Pronouncer(BRITISH, guess=True).pronounce_words(["cartless", "guitaring"])
    assert "K AA1 T L AH0 S" in said(lexicon, "cartless")
    assert said(lexicon, "guitaring")[0] == "G IH0 T AA1 R IH0 NG"


def test_added_pronunciations_stay_as_they_are(tmp_path):
    (tmp_path / "lex").write_text("zorp Z AO1 R P\n")
    lexicon = BRITISH.extended([tmp_path / "lex"])
    assert (said(lexicon, "zorp"), said(lexicon, "cart")) == (["Z AO1 R P"], ["K AA1 T"])


def test_each_accent_has_its_own_cache():
    assert len({LEXICON.in_language(code).digest() for code in (None, "en-gb", "en-gb-scotland")}) == 3
    assert LEXICON.in_language("en-us").digest() == LEXICON.digest()


@pytest.mark.slow
def test_a_trained_model_remembers_its_accent(tmp_path):
    recognizer.train(EXAMPLES / "train.tsv", tmp_path / "gb.recog", config="baseline", language="en-gb", jobs=1)
    assert said(Model.load(tmp_path / "gb.recog").lexicon, "cart") == ["K AA1 T"]


@pytest.mark.slow
def test_an_adapted_model_remembers_its_accent(tmp_path):
    rows = [f"{audio_of(word)}\t{word}\n" for word in ("tick", "mike", "hotel", "two", "golf")]
    (tmp_path / "few.tsv").write_text("audio\ttext\n" + "".join(rows))
    recognizer.adapt(tmp_path / "few.tsv", tmp_path / "gb.recog", language="en-gb", jobs=1)
    assert said(Model.load(tmp_path / "gb.recog").lexicon, "cart") == ["K AA1 T"]


@pytest.mark.slow
def test_a_list_is_heard_in_the_accent(recog):
    heard = recog("decode", audio_of("zed"), "--words", "z,said,bed", "--language", "en-gb")
    assert heard.out.split()[-1] == "z"

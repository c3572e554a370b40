"""Guesses, numbers and symbols."""

import subprocess
import sys

import pytest
from helpers import LEXICON, PHONES
from hypothesis import given
from hypothesis import strategies as st

from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import unstressed
from recognizer.language.written.pronouncer import Pronouncer, advice
from recognizer.language.written.words import tokenize


def sounds(text, guess=True):
    (word,) = tokenize(text, LEXICON)
    return [
        " ".join(unstressed(phones))
        for phones in Pronouncer(LEXICON, guess=guess).pronounce_words([word], [text]).get(word, [])
    ]


def said(words):
    return " ".join(phone for word in words.split() for phone in unstressed(LEXICON[word][0]))


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("42", ["forty two"]),
        ("1,000", ["one thousand", "a thousand"]),
        ("105", ["one hundred five", "one hundred and five", "one oh five"]),
        ("3.5", ["three point five"]),
        ("-5", ["minus five"]),
        ("12th", ["twelfth"]),
        ("1984", ["nineteen eighty four"]),
        ("007", ["zero zero seven", "oh oh seven"]),
        ("$5", ["five dollars"]),
        ("$1.05", ["one dollar and five cents"]),
        ("50%", ["fifty percent"]),
        ("3:05", ["three oh five"]),
        ("3/4", ["three quarters"]),
        ("R&D", ["r. and d."]),
        ("&", ["and", "ampersand"]),
    ],
)
def test_numbers_and_symbols_need_no_guess(text, readings):
    found = sounds(text, guess=False)
    assert found[0] == said(readings[0])
    assert set(map(said, readings)) <= set(found)


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("steward's", said("steward") + " Z"),
        ("spacebar", said("space bar")),
        ("unmute", "AH N " + said("mute")),
        ("spacebars", said("space bar") + " Z"),
        ("HDMI", said("h. d. m. i.")),
        ("zorp", "Z AO R P"),
    ],
)
def test_the_first_guess(word, phones):
    assert sounds(word)[0] == phones
    assert sounds(word, guess=False) == []


@given(st.text("abxé019.,:/-'$%&½я ", max_size=12))
def test_any_text_gets_english_phones_or_none(text):
    lexicon = Pronouncer(LEXICON, guess=True).pronounce_words(tokenize(text, LEXICON), [text])
    for variants in lexicon.derived.values():
        assert all(phones and set(unstressed(phones)) <= set(PHONES) for phones in variants)


def test_what_cannot_be_guessed():
    assert sounds("привет") == sounds("<unk>") == []
    assert "another script" in advice(["привет"], LEXICON)
    assert not Pronouncer(Lexicon(("a", "b"), {"ab": [("a", "b")]}), guess=True).pronounce_words(["ba", "7"]).derived


def test_known_words_do_not_load_the_guesser():
    program = """from recognizer.language import lexicon
from recognizer.language.lexicon import letters
from recognizer.language.written import entries, pronouncer
entries.read_entry_list(pronouncer.Pronouncer(lexicon.Lexicon(), guess=True), ["yes", "42"], ["turn on"])
print(letters.shipped_network.cache_info().misses)"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "0\n"


def test_a_transcript_warns_only_of_its_own_guesses(caplog):
    with_zorp = Pronouncer(LEXICON, guess=True).pronounce_words(["zorp"])
    lexicon = Pronouncer(with_zorp, guess=True).pronounce_transcripts(["Zorp, flimber 42."])
    assert lexicon.guessed == ["zorp", "flimber"]
    assert lexicon.readings["42"] == [("forty", "two")]
    assert "guessed how to say 1 word: flimber" in caplog.text
    assert "zorp" not in LEXICON


def test_a_further_reading_holds_only_in_its_own_phrase():
    lexicon = Pronouncer(LEXICON, guess=False).pronounce_entries(["April 3", "room 3"])
    assert said("april third") in [" ".join(unstressed(phones)) for phones in lexicon["april 3"]]
    assert [" ".join(unstressed(phones)) for phones in lexicon["room 3"]] == [said("room three")]


def test_a_new_model_takes_its_phones_from_a_lexicon_that_has_its_own(tmp_path):
    (tmp_path / "lex").write_text("ja j aː\nnein n aɪ n\n", encoding="utf-8")
    assert Pronouncer.for_new_model(["ja"], None, [tmp_path / "lex"], guess=True).lexicon.phones == (
        "aɪ",
        "aː",
        "j",
        "n",
    )
    assert Pronouncer.for_new_model(["yes"], "en", [], guess=True).lexicon.phones == PHONES

"""Guesses, numbers and symbols."""

import math
import subprocess
import sys

import numpy as np
import pytest
from helpers import LEXICON, PHONES
from hypothesis import given
from hypothesis import strategies as st

from recognizer.language.lexicon import Lexicon
from recognizer.language.lexicon.analogy import BOUNDARY, Analogy
from recognizer.language.lexicon.letters import WEIGHTS, shipped_network
from recognizer.language.lexicon.neighbours import in_place_of, one_phone_away
from recognizer.language.phones import unstressed
from recognizer.language.written.entries import as_entries, gather_entries
from recognizer.language.written.pronouncing import advice, with_words
from recognizer.language.written.words import split_at_commas, tokenize


def sounds(text, guess=True):
    (word,) = tokenize(text, LEXICON)
    return [" ".join(unstressed(each)) for each in with_words(LEXICON, [word], [text], guess).get(word, [])]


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


def test_a_word_is_read_alike_alone_and_among_others():
    words = ["flimber", "quazzle", "zo"]
    for word, together in zip(words, shipped_network().read(words)):
        (alone,) = shipped_network().read([word])
        assert alone[0] == (together[0][0], pytest.approx(together[0][1], abs=1e-3))
    assert WEIGHTS.stat().st_size <= 5e6


def test_analogy_counts_as_a_plain_search_does():
    examples = [BOUNDARY, 1, 2, BOUNDARY, 1, 2, 2, BOUNDARY, 2, 1, BOUNDARY]
    reading = [BOUNDARY, 1, 2, 1, BOUNDARY]

    def count(run):
        return sum(examples[at : at + len(run)] == run for at in range(len(examples)))

    total = 0.0
    for end in range(1, len(reading)):
        chance = (count(reading[end : end + 1]) + 0.5) / len(examples)
        for start in range(end - 1, -1, -1):
            weight = 1 + 4 * math.sqrt(count(reading[start:end]))
            chance = (count(reading[start : end + 1]) + weight * chance) / (count(reading[start:end]) + weight)
        total += math.log(chance)
    assert Analogy(np.array(examples)).log_probabilities(np.array([reading[1:-1]])) == pytest.approx([total])


@given(st.text("abxé019.,:/-'$%&½я ", max_size=12))
def test_any_text_gets_english_phones_or_none(text):
    lexicon = with_words(LEXICON, tokenize(text, LEXICON), [text], guess=True)
    for variants in lexicon.derived.values():
        assert all(phones and set(unstressed(phones)) <= set(PHONES) for phones in variants)


def test_what_cannot_be_guessed():
    assert sounds("привет") == sounds("<unk>") == []
    assert "another script" in advice(["привет"], LEXICON)
    assert not with_words(Lexicon(("a", "b"), {"ab": [("a", "b")]}), ["ba", "7"], [], guess=True).derived


def test_known_words_do_not_load_the_guesser():
    program = """from recognizer.language import lexicon
from recognizer.language.lexicon import letters
from recognizer.language.written import entries
entries.gather_entries(lexicon.Lexicon(), ["yes", "42"], ["turn on"], True)
print(letters.shipped_network.cache_info().misses)"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "0\n"


def test_lists_of_words_and_phrases(caplog):
    wanted = gather_entries(LEXICON, split_at_commas("1,2,1,000,go on,zorp"), ["Thirty  two!"], guess=True)
    assert wanted.names == ["1", "1,000", "2", "go", "on", "thirty two", "zorp"]
    assert (wanted.phrases, wanted.written) == ({"thirty two"}, {"thirty two": "Thirty two!"})
    assert "--phrases" in caplog.text
    assert caplog.text.count("guessed how to say 1 word: zorp") == 1
    assert as_entries(["thirty", "thirty", "two", "go"], wanted.phrases) == ["thirty", "thirty two", "go"]


def test_neighbours_and_their_differences():
    near = set(map(unstressed, one_phone_away(("P", "IH1", "N"), PHONES)))
    assert {tuple(each.split()) for each in ("B IH N", "P EH N", "IH N", "S P IH N")} <= near
    assert ("P", "IH", "N") not in near
    assert in_place_of(["P", "IH", "N"], ["S", "P", "IH", "N"]) == ["S P", "IH", "N"]
    assert in_place_of(["P", "IH", "N"], ["B", "IH"]) == ["B", "IH", ""]

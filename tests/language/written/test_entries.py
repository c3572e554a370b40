"""What was written is what is meant."""

import logging
import pickle

import numpy as np
import pytest
from helpers import LEXICON, audio_of, spoken
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer import InputError, Recognizer
from recognizer.language.spelling import fold
from recognizer.language.written.entries import as_entries, read_entry_list
from recognizer.language.written.pronouncer import Pronouncer
from recognizer.language.written.words import split_at_commas


@settings(max_examples=150)
@given(st.lists(st.text("abZé-'.,;:!?\"(%27 ", min_size=1, max_size=6), min_size=1, max_size=4), st.booleans())
def test_each_entry_comes_back_whole_or_is_named(lines, as_phrases):
    try:
        entries = read_entry_list(
            Pronouncer(LEXICON, guess=False), **{"phrases" if as_phrases else "vocabulary": lines}, as_written=True
        )
    except InputError:
        return
    results = {entries.written.get(name, name) for name in entries.names}
    plain = [" ".join(line.split()) for line in lines]
    assert all(any(result in line for line in plain) for result in results)
    for line in filter(None, plain):
        is_split = not as_phrases and any(mark in line for mark in " ,;\"('") or "--" in line or "..." in line
        assert fold(line) in map(fold, results) or line in entries.left_out or ": " in line or is_split


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entry", "said"),
    [
        *[
            (",", "comma"),
            ('"', "quote"),
            ("forty-two", "forty two"),
            ("new-message", "new message"),
            ("hôtel", "hotel"),
        ],
        *[("April 3", "april third"), ("Dec 12th", "december twelfth"), ("Fri", "friday"), ("2 hrs", "two hours")],
        *[("30 sec", "thirty seconds"), ("555-1212", "five five five one two one two")],
        *[("$5 million", "five million dollars"), ("12/20", "december twentieth"), ("5 - 3", "five minus three")],
        ("$5M", "five million dollars"),
    ],
)
def test_an_entry_is_heard_as_people_say_it(entry, said):
    lists = (
        {"vocabulary": ["cancel", "2"], "phrases": [entry]} if " " in entry else {"vocabulary": [entry, "cancel", "2"]}
    )
    assert Recognizer.load(**lists, as_written=True).decode(spoken(said, 0.03)[0], reject=True).text == entry


def test_a_list_may_pair_a_spoken_form_with_a_written_one():
    recognizer = Recognizer.load(phrases=["bravo: b", "new message: ✉"])
    assert recognizer.decode(spoken("bravo new message", 0.3)[0]).text == "b ✉"


@pytest.mark.slow
def test_as_written_keeps_capitals_and_writes_dictated_marks(tmp_path):
    (tmp_path / "mine.txt").write_text(
        "On Monday I fly to Quebec. Hotel rooms there are dear, in any hotel. Add a comma."
    )
    samples = np.concatenate([spoken(word, 0)[0] for word in ("monday", "comma", "quebec", "hotel")])
    assert Recognizer.load(lm=tmp_path / "mine.txt", as_written=True).decode(samples).text == "Monday, Quebec hotel"
    listed = (Recognizer.load(vocabulary=["Monday", "I"], as_written=flag) for flag in (False, True))
    assert [recognizer.decode(audio_of("monday")).text for recognizer in listed] == ["monday", "Monday"]


def test_one_warning_names_what_is_left_out_and_a_program_can_ask_for_it_all(caplog):
    unknown = [f"blorp{letter}" for letter in "abcdefghijkl"]
    with caplog.at_level(logging.WARNING):
        recognizer = Recognizer.load(vocabulary=[*unknown, *(f"press {n}" for n in range(9)), "yes!"], guess=False)
    assert len(caplog.records) == 1
    assert recognizer.left_out.keys() == {*unknown, *(f"press {n}" for n in range(9)), "yes!"}


def test_a_recognizer_can_be_sent_to_another_process():
    recognizer = Recognizer.load(vocabulary=iter(["seven", "two"]), settings=["search.candidates=1"])
    assert pickle.loads(pickle.dumps(recognizer.decode))(audio_of("seven")) == recognizer.decode(audio_of("seven"))


@pytest.mark.parametrize("line", ["f(x)", "wait...", "(555) 123-4567"])
def test_a_word_that_loses_its_marks_is_named(line):
    assert line in read_entry_list(Pronouncer(LEXICON, guess=False), [line], as_written=True).left_out


def test_a_pair_may_have_a_time_as_its_spoken_form():
    assert read_entry_list(Pronouncer(LEXICON, guess=False), ["9:30: early"]).written == {"9:30": "early"}


def test_a_power_is_not_read_as_negative():
    assert read_entry_list(Pronouncer(LEXICON, guess=False), ["²"]).lexicon["²"] == LEXICON["squared"]


def test_pairs_may_share_a_line():
    assert read_entry_list(Pronouncer(LEXICON, guess=False), ["alpha: a, bravo: b"]).written == {
        "alpha": "a",
        "bravo": "b",
    }


def test_lists_of_words_and_phrases(caplog):
    wanted = read_entry_list(Pronouncer(LEXICON, guess=True), split_at_commas("1,2,1,000,go on,zorp"), ["Thirty  two!"])
    assert wanted.names == ["1", "1,000", "2", "go", "on", "thirty two", "zorp"]
    assert (wanted.phrases, wanted.written) == ({"thirty two"}, {"thirty two": "Thirty two!"})
    assert "--phrases" in caplog.text
    assert caplog.text.count("guessed how to say 1 word: zorp") == 1
    assert as_entries(["thirty", "thirty", "two", "go"], wanted.phrases) == ["thirty", "thirty two", "go"]

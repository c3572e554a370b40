import pytest
from helpers import LEXICON

from recognizer import InputError
from recognizer.language.written.entries import read_entry_list
from recognizer.language.written.pronouncer import Pronouncer


@pytest.mark.parametrize(
    "line", ["(new | old) message", "[press] star", "wait {1..60}", "#JSGF V1.0;", "public <a> = b;"]
)
def test_a_list_points_to_grammar(tmp_path, line):
    (tmp_path / "list").write_text(f"pause\n{line}\n")
    for lists in ((tmp_path / "list", None), (None, tmp_path / "list")):
        with pytest.raises(InputError, match="list:2: .* --grammar"):
            read_entry_list(Pronouncer(LEXICON, guess=True), *lists)


@pytest.mark.parametrize(
    "text", ['["pause", "new message", "[unk]"]', '[\n"pause",\n"new message"\n]', "PAUSE /1e-15/\nNEW MESSAGE /1e-30/"]
)
def test_vosk_and_pocketsphinx_lists_are_read_as_such(tmp_path, text):
    (tmp_path / "list").write_text(text)
    assert read_entry_list(Pronouncer(LEXICON, guess=True), phrases=tmp_path / "list").names == ["new message", "pause"]


def test_a_word_list_keeps_words_that_look_like_values(tmp_path):
    (tmp_path / "list").write_text('# title\nNo # a comment\n\n"on";\nnull, NaN\nin.\n')
    assert read_entry_list(Pronouncer(LEXICON, guess=False), tmp_path / "list").names == [
        "in.",
        "nan",
        "no",
        "null",
        "on",
    ]


def test_a_hash_is_a_key_unless_it_starts_a_comment(tmp_path):
    (tmp_path / "list").write_text("# keys\n#\npress #\nroom #12 # upstairs\n#\n")
    entries = read_entry_list(Pronouncer(LEXICON, guess=False), phrases=tmp_path / "list")
    assert entries.names == ["#", "press #", "room #12"]

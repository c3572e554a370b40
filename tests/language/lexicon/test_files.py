"""Lexicons as other tools write them."""

import pytest

from recognizer import InputError, limits
from recognizer.language.lexicon.files import read_lexicon


@pytest.fixture
def entries(tmp_path):
    def read(text):
        (tmp_path / "lex").write_text(text)
        return {word: " ".join(phones) for _, word, phones in read_lexicon(tmp_path / "lex")}

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,000\tTH AW\n", {"1,000": "TH AW"}),
        ("1,000 TH AW\n", {"1,000": "TH AW"}),
        ("a,b EY B\nc S IY\nd D IY\n", {"a,b": "EY B", "c": "S IY", "d": "D IY"}),
        ('"1,000",TH AW\ngo,0.5,G OW\n', {"1,000": "TH AW", "go": "G OW"}),
        ("go 1.0\tG OW\nno 1e-05 N OW\nso\t1\tS OW\n", {"go": "G OW", "no": "N OW", "so": "S OW"}),
        ("go 1 0.2 1 1.1 G OW\n", {"go": "G OW"}),
        ("<s> SIL\n++UM++ +UM+\n[laughter] LAU\n<unk> oov\ngo G OW\n", {"go": "G OW"}),
        ("ty\tt 1\nyt\t1 t\noe\t2 t\n", {"ty": "t 1", "yt": "1 t", "oe": "2 t"}),
        ("ty 1 t 1\nyt 1 1 t\nyy 0.5 1 1\n", {"ty": "t 1", "yt": "1 t", "yy": "1 1"}),
    ],
)
def test_lexicons(entries, caplog, text, expected):
    assert entries(text) == expected
    assert not caplog.text


def test_a_one_that_could_be_a_probability_or_a_phone_is_named(entries, caplog):
    assert entries("ty t 1\nyt 1 t\nta 0.5 t a\n")["yt"] == "1 t"
    assert "lex:2: the 1 after 'yt' is taken as a phone" in caplog.text


def test_a_lexicons_limits_come_before_its_other_faults(entries, monkeypatch):
    with pytest.raises(InputError, match="limit of 160 phones"):
        entries("seven eleven " * 40_000)
    monkeypatch.setattr(limits, "ENTRIES", 3)
    assert len(entries("a AH\n\nb B\nc K\n")) == 3
    with pytest.raises(InputError, match="limit of 3 entries"):
        entries("a\n" * 4)

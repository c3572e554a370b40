"""Lexicons, n-grams and transcripts as other tools write them."""

import bz2
import gzip
import lzma
import math

import numpy as np
import pytest
from helpers import LEXICON

from recognizer import InputError, limits
from recognizer.language.lexicon.files import read_entries
from recognizer.language.priors.ngram import Ngram
from recognizer.language.written.words import tokenize

ARPA = "\\data\\\nngram 1=3\n\n\\1-grams:\n-99\t<s>\n-1\ta\n-2\tb\n\n\\end\\\n"


@pytest.fixture
def entries(tmp_path):
    def read(text):
        (tmp_path / "lex").write_text(text)
        return {word: " ".join(phones) for _, word, phones in read_entries(tmp_path / "lex")}

    return read


def load(folder, data, name="lm"):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return Ngram(folder / name, ["a", "b"], np.zeros(2))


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


@pytest.mark.parametrize(
    "data",
    [
        "The sections look like this:\n\\1-grams:\nscore word\nend mark: \\end\\\n" + ARPA,
        ARPA.replace("<s>", "st.\xa0louis"),
        ARPA.replace("<s>", "a\x02\u3000"),
        ARPA.replace("<s>", "é").encode().replace(b"\xa9", b"\xa9\xff"),
        ARPA.replace("ngram 1=3", "ngram  1=     3").replace("-99", "-inf").replace("\t", " "),
        *(packer.compress(ARPA.encode()) for packer in (gzip, bz2, lzma)),
    ],
    ids=["preamble", "no-break space", "control", "stray byte", "irstlm", "gzip", "bzip2", "xz"],
)
def test_arpa_files(tmp_path, data):
    assert load(tmp_path, data).unigrams / math.log(10) == pytest.approx([-1, -2])


def test_an_ngram_whose_history_was_pruned_is_still_used(tmp_path):
    ngram = load(tmp_path, ARPA.replace("\\end", "\\3-grams:\n-0.5 a b a\n\\end"))
    history = ngram.advance(ngram.advance(("<s>",), "a"), "b")
    assert ngram.log_probability(history, "a") == pytest.approx(-0.5 * math.log(10))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("iARPA\n\n" + ARPA, "compile-lm --text yes"),
        (b"Trie Language Model\3\0\0\0\xff", "binary Sphinx"),
        (b"mmap lm http://kheafield.com/code format version 5\n\0", "binary KenLM"),
        (b"\x28\xb5\x2f\xfd\0", "zstd"),
        (bytes(range(256)), "a binary file"),
        (ARPA.replace("1=3", "1=9000000"), "limit of 8,000,000 n-grams"),
        ("0 1 17 17 0.5\n1 2 3 3\n", "not writing to learn from"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_other_files_are_named_for_what_they_are(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, data)


def test_a_file_that_is_named_as_a_model_is_never_taken_for_writing(tmp_path):
    with pytest.raises(InputError, match="not an ARPA"):
        load(tmp_path, "this page could not be found", "en.arpa")


@pytest.mark.parametrize(
    "text",
    [
        "[music] go on [door slams]",
        "<SPOKEN_NOISE> go {breath} on (laughs)",
        "<s> go(2) ++UM++ on +NSN+ </s> (an4-17)",
        "!SIL (go on)",
    ],
)
def test_tags_are_passed_over(text):
    assert tokenize(text, LEXICON) == ["go", "on"]


def test_an_unknown_word_is_not_a_tag():
    assert tokenize("go <UNK>", LEXICON) == ["go", "<unk>"]

"""N-grams as other tools write them."""

import bz2
import gzip
import lzma
import math

import numpy as np
import pytest

from recognizer import InputError
from recognizer.language.priors.ngram import Ngram

ARPA = "\\data\\\nngram 1=3\n\n\\1-grams:\n-99\t<s>\n-1\ta\n-2\tb\n\n\\end\\\n"


def load(folder, data, name="lm"):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return Ngram(folder / name, ["a", "b"], np.zeros(2))


@pytest.mark.parametrize(
    "data",
    [
        "The sections look like this:\n\\1-grams:\nscore word\nend mark: \\end\\\n" + ARPA,
        ARPA.replace("<s>", "st.\xa0louis"),
        ARPA.replace("<s>", "a\x02\u3000"),
        ARPA.replace("<s>", "é").encode().replace(b"\xa9", b"\xa9\xff"),
        ARPA.replace("ngram 1=3", "ngram  1=     3").replace("-99", "-inf").replace("\t", " "),
    ],
    ids=["preamble", "no-break space", "control", "stray byte", "irstlm"],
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


@pytest.mark.parametrize(("name", "packer"), [("lm.gz", gzip), ("lm.bz2", bz2), ("lm.xz", lzma)])
def test_packed_arpa_files(tmp_path, name, packer):
    assert load(tmp_path, packer.compress(ARPA.encode()), name).unigrams / math.log(10) == pytest.approx([-1, -2])

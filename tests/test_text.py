import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import InputError
from recognizer.text import read_text, tsv_row

TEXT = "café\no’clock\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_every_encoding_gives_the_same_text(tmp_path, encoding, newline):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("é\n".encode() + "é\n".encode("cp1252"), "a:2: damaged or mixed"),
        (b"one\ntwo three four\x00", "a:2: not a text file"),
        (b"PK\x03\x04", "spreadsheet"),
        (gzip.compress(b"x" * 99)[:-9], "cannot read"),
        (gzip.compress(b"x" * 2000), "larger than the limit"),
        (b"x" * 2000, "larger than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_text_is_refused(tmp_path, data, cause):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "a", most_bytes=1000)


@given(st.binary(max_size=40))
def test_any_bytes_are_read_or_refused(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "bytes"
    path.write_bytes(data)
    try:
        assert "\r" not in read_text(path)
    except InputError as error:
        assert str(path) in str(error)


def test_text_never_becomes_a_formula_but_numbers_stay_numbers():
    assert tsv_row(["=1+1", "-x", " @a", "a\t=b", '"=c', -1.5, None]) == "'=1+1\t'-x\t' @a\ta =b\t'\"=c\t-1.5\t"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("block", [4, 5, 6, 7])
def test_the_text_does_not_depend_on_where_blocks_end(tmp_path, monkeypatch, encoding, block):
    monkeypatch.setattr("recognizer.text._BLOCK", block)
    (tmp_path / "a").write_bytes((TEXT * 5).replace("\n", "\r\n").encode(encoding))
    assert read_text(tmp_path / "a") == TEXT * 5


def test_an_endless_line_is_refused(tmp_path):
    (tmp_path / "a").write_bytes(gzip.compress(b"one\n" + b"x" * (5 << 20), 1))
    with pytest.raises(InputError, match="a:2: a line longer than the limit"):
        read_text(tmp_path / "a")


def test_blank_lines_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("recognizer.limits.TEXT_LINES", 5)
    (tmp_path / "a").write_bytes(b"\r" * 9)
    with pytest.raises(InputError, match="limit of 5 lines"):
        read_text(tmp_path / "a")

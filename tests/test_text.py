import bz2
import gzip
import lzma
import subprocess
import sys

import pytest
from helpers import audio_of
from hypothesis import example, given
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
        ("café\nnaïve\n".encode() + "thé\n".encode("cp1252"), "a:3: damaged or mixed"),
        (gzip.compress(b"x", mtime=0), "end its name with .gz"),
        (b"x" * 2000, "larger than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_text_is_refused(tmp_path, data, cause):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "a", most_bytes=1000)


@given(st.text(st.characters(exclude_categories=["Cc", "Cs"], exclude_characters="\xa0\ufeff"), max_size=6))
@example("€\n")
@example("£\n¥\n§\n×\n")
@example("°C\n")
def test_utf8_is_never_misread_however_short(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "short"
    path.write_bytes(text.encode())
    assert read_text(path) == text


@pytest.mark.parametrize("text", ["sí\nno\n", "don’t\n", "Küche\nStraße\n"])
def test_a_short_list_in_windows_1252_is_read_with_a_warning(tmp_path, caplog, text):
    (tmp_path / "a").write_bytes(text.encode("cp1252"))
    assert read_text(tmp_path / "a") == text
    assert "a:1: not UTF-8, so read as Windows-1252" in caplog.text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("да\r\nнет\r\n", "cp1251"),
        ("ναι\nόχι\n", "cp1253"),
        ("はい\nいいえ\nとまれ\n", "shift_jis"),
        ("#JSGF V1.0 ISO8859-5 ru;\ngrammar g;\npublic <a> = свет | дверь;\n", "iso8859-5"),
    ],
)
def test_another_code_page_is_refused_with_advice(tmp_path, text, encoding):
    (tmp_path / "a").write_bytes(text.encode(encoding))
    with pytest.raises(InputError, match=r"a:\d: .*save the file as UTF-8"):
        read_text(tmp_path / "a")


@pytest.mark.parametrize(("name", "packer"), [("a.gz", gzip), ("a.bz2", bz2), ("a.xz", lzma), ("A.TXT.GZ", gzip)])
def test_packed_text_is_unpacked_by_its_suffix(tmp_path, name, packer):
    (tmp_path / name).write_bytes(packer.compress(TEXT.encode("utf-16")))
    assert read_text(tmp_path / name) == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [(gzip.compress(b"x" * 99)[:-9], "cannot read"), (gzip.compress(b"x" * 2000), "larger than the limit")],
    ids=["truncated", "too large"],
)
def test_bad_packed_text_is_refused(tmp_path, data, cause):
    (tmp_path / "a.gz").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "a.gz", most_bytes=1000)


def test_a_name_that_looks_like_a_url_is_only_a_local_name(tmp_path):
    """smart_open would follow a `file:` URL as it does any other, so this needs no network."""
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"yes"))
    with pytest.raises(InputError, match="cannot read"):
        read_text((tmp_path / "a.gz").as_uri())


@pytest.mark.slow
def test_decoding_with_a_utf8_list_imports_no_library_for_text(tmp_path):
    (tmp_path / "list").write_text("seven\ncafé\n", encoding="utf-8")
    program = """import sys
from recognizer.cli import run
run(sys.argv[1:])
print(sorted({"charset_normalizer", "smart_open", "ruamel.yaml"} & sys.modules.keys()))"""
    command = [sys.executable, "-c", program, "decode", "--vocab", tmp_path / "list", audio_of("seven")]
    assert subprocess.run(command, capture_output=True, text=True).stdout.split()[-2:] == ["seven", "[]"]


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
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"one\n" + b"x" * (5 << 20), 1))
    with pytest.raises(InputError, match="a.gz:2: a line longer than the limit"):
        read_text(tmp_path / "a.gz")


def test_blank_lines_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("recognizer.limits.TEXT_LINES", 5)
    (tmp_path / "a").write_bytes(b"\r" * 9)
    with pytest.raises(InputError, match="limit of 5 lines"):
        read_text(tmp_path / "a")

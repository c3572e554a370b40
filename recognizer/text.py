"""Text from and for editors and spreadsheets: the one place where bytes become text.

smart_open unpacks, and charset-normalizer names the encoding. Each is imported only for a file that needs it.
"""

import codecs
import csv
import io
import itertools
import logging
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from recognizer import limits
from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.inputs import note_input

log = logging.getLogger(__name__)

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")

# Given more to choose from, charset-normalizer misreads short lists.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]
# These have no byte-order mark. Nearly any bytes are valid in them, so they are offered only where many are zero.
_UNMARKED_ENCODINGS = ["utf_16_le", "utf_16_be"]
_NEEDS_ARPA = "language model; ARPA text is needed"
# How other files start, and what to tell someone who gives one for text.
_NOT_TEXT = {
    rb"PK\x03\x04": "a zip archive, spreadsheet or document, not plain text; unpack it, or save it as text or CSV",
    rb"\xd0\xcf\x11\xe0|\{\\rtf|%PDF-": "a spreadsheet or document, not plain text; save it as text or CSV",
    rb"\x28\xb5\x2f\xfd": "packed with zstd; unpack it with `unzstd`",
    rb"\x04\x22\x4d\x18": "packed with lz4; unpack it with `unlz4`",
    rb"\x1f\x9d": "packed with compress; unpack it with `gunzip`",
    rb"7z\xbc\xaf\x27\x1c|Rar!\x1a": "a 7-Zip or RAR archive; unpack it first",
    rb".{257}ustar[\0 ]": "a tar archive; unpack it first",
    rb"\x1f\x8b": "packed with gzip; unpack it, or if it is packed only once, end its name with .gz",
    rb"BZh[1-9]1AY&SY": "packed with bzip2; unpack it, or end its name with .bz2",
    rb"\xfd7zXZ\0": "packed with xz; unpack it, or end its name with .xz",
    rb"PAR1\x15|ARROW1\0": "a binary Parquet or Arrow table; save it as CSV or JSON lines",
    rb"RIFF....WAVE|fLaC[\0\x80]|OggS\0|ID3[\2-\4]": "a recording, not a text file",
    rb"ooBinaryFile": "a binary Praat file; save it from Praat as a text file",
    rb"mmap lm ": f"a binary KenLM {_NEEDS_ARPA}: give the file that it was built from",
    rb"Trie Language Model|....Darpa Trigram LM": f"a binary Sphinx {_NEEDS_ARPA}: use `sphinx_lm_convert -ofmt arpa`",
    rb"Q?blmtI? \d": f"a binary IRSTLM {_NEEDS_ARPA}: run `compile-lm --text yes`",
    rb"SRILM_BINARY": f"a binary SRILM {_NEEDS_ARPA}: run `ngram -lm FILE -write-lm`",
    rb"\xd6\xfd\xb2\x7e": f"a binary OpenFst graph or {_NEEDS_ARPA}: give the file that it was built from",
}
# Bytes that are hardly anything but UTF-8: its mark, an accented Latin letter, a curly quote, or two other letters.
_SURELY_UTF8 = re.compile(rb"\xef\xbb\xbf|[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]|(?:[\xc6-\xdf][\x80-\xbf]){2}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_DOS_END_OF_FILE = b"\x1a"
_BLOCK = 1 << 20


class TextFile:
    """A text file, packed or not. It is held as bytes and decoded a block at a time, so that it takes little memory.

    `verbatim` is for files that programs write from any bytes: odd spaces and control characters are then letters.
    """

    def __init__(self, path: PathLike, *, most_bytes: int = limits.TEXT_BYTES, verbatim: bool = False) -> None:
        self.path = path
        self.verbatim = verbatim
        self.data = _read_bytes(path, most_bytes).rstrip(_DOS_END_OF_FILE)
        self.encoding = self._encoding()

    def all_lines(self) -> Iterator[str]:
        """Yield every line, without its end."""
        count = 0
        unfinished = ""
        for block in self._blocks():
            if not self.verbatim:
                self._check_characters(block, count + 1)
                block = block.replace("\xa0", " ")
            lines = (unfinished + block).split("\n")
            # The other lines lie within one block, which is shorter than the limit.
            if len(lines[0]) > limits.LINE_CHARACTERS:
                raise InputError(
                    f"{self.path}:{count + 1}: a line longer than the limit of {limits.LINE_CHARACTERS:,} characters"
                )
            unfinished = lines.pop()
            count += len(lines)
            self._check_line_count(count)
            yield from lines
        yield unfinished

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line that is not blank, trimmed, with its number."""
        spaces = " \t" if self.verbatim else None
        for number, line in enumerate(self.all_lines(), 1):
            if trimmed := line.strip(spaces):
                yield number, trimmed

    def check_entries(self) -> None:
        """Refuse a list that is too long, before any time is spent on what its lines say."""
        if len(self.data) > limits.ENTRIES and any(itertools.islice(self.lines(), limits.ENTRIES, None)):
            raise InputError(f"{self.path}: more than the limit of {limits.ENTRIES:,} entries")

    def check_lines(self) -> None:
        """Refuse at once what reading would refuse in the end."""
        self._check_line_count(self.data.count(b"\n"))

    def _check_line_count(self, count: int) -> None:
        if count > limits.TEXT_LINES:
            raise InputError(f"{self.path}: more than the limit of {limits.TEXT_LINES:,} lines")

    def _check_characters(self, block: str, first_line: int) -> None:
        if control := _CONTROL.search(block):
            line = first_line + block.count("\n", 0, control.start())
            raise InputError(
                f"{self.path}:{line}: not a text file: it holds the control character {control[0]!r}; "
                "if it is text, save it as UTF-8"
            )

    def _blocks(self) -> Iterator[str]:
        """Yield the text with `\\n` line ends."""
        held = ""
        for decoded in self._decode(self.encoding, errors="replace"):
            block = held + decoded.replace("\ufeff", "")  # files that were joined have a mark at each join
            # Hold back up to two \r at the end, as their \n may be in the next block.
            end = max(len(block.rstrip("\r")), len(block) - 2)
            held = block[end:]
            yield block[:end].replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        yield held.replace("\r", "\n")

    def _decode(self, encoding: str, errors: str) -> Iterator[str]:
        blocks = (self.data[start : start + _BLOCK] for start in range(0, len(self.data), _BLOCK))
        return codecs.iterdecode(blocks, encoding, errors)

    def _first_line_not_in_utf8(self) -> int | None:
        line = 1
        try:
            for block in self._decode("utf_8", errors="strict"):
                line += block.count("\n")
        except UnicodeDecodeError as error:
            return line + error.object.count(b"\n", 0, error.start)
        return None

    def _encoding(self) -> str:
        """UTF-8 is never left to a guess, which goes wrong on a few symbols, or on one damaged line among many."""
        head = self.data[:_BLOCK]
        zeros = head.count(0)
        many_zeros = zeros > len(head) // 4
        bad_line = self._first_line_not_in_utf8()
        if bad_line is None and not many_zeros:
            return "utf_8"

        import charset_normalizer

        allowed = _ENCODINGS + _UNMARKED_ENCODINGS if many_zeros else _ENCODINGS
        match = charset_normalizer.from_bytes(self.data, cp_isolation=allowed, preemptive_behaviour=False).best()
        if match is not None and match.encoding != "cp1252":
            return match.encoding

        where = f"{self.path}:{bad_line}"
        if zeros:
            raise InputError(f"{self.path}: a binary file, or damaged text; if it is text, save it as UTF-8")
        if _SURELY_UTF8.search(self.data):
            if not self.verbatim:
                raise InputError(f"{where}: damaged or mixed text encoding; save the file as UTF-8")
            log.warning("%s: not UTF-8; words with such bytes will match nothing", where)
            return "utf_8"
        if match is None:
            raise InputError(f"{where}: not UTF-8, and its encoding cannot be told; save the file as UTF-8")
        log.warning("%s: not UTF-8, so read as Windows-1252; if its letters come out wrong, save it as UTF-8", where)
        return match.encoding


def read_text(path: PathLike, *, most_bytes: int = limits.TEXT_BYTES) -> str:
    """Return a small text file, with `\\n` line ends."""
    return "\n".join(TextFile(path, most_bytes=most_bytes).all_lines())


def read_lines(path: PathLike) -> Iterator[tuple[int, str]]:
    """Yield each line of a list or table that is not blank, trimmed, with its number."""
    text = TextFile(path)
    text.check_entries()
    return text.lines()


def without_comment(line: str) -> str:
    """A `#` starts a comment, unless it ends the line or starts a number, as in "press #" and "room #12"."""
    return re.sub(r"(^|\s)#(?!JSGF|\d|$).*", "", line)


def _read_bytes(path: PathLike, most_bytes: int) -> bytes:
    note_input(path)
    data = io.BytesIO()
    try:
        with open(path, "rb") as file, _unpacking(file, Path(path).suffix.lower()) as stream:
            size = os.fstat(file.fileno()).st_size
            while block := stream.read(_BLOCK):
                data.write(block)
                size = max(size, data.tell())
                if size > most_bytes:
                    break
    except Exception as error:  # each packer has errors of its own, and may be missing from this Python
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot read: {cause}") from None
    contents = data.getvalue()
    for start, description in _NOT_TEXT.items():
        if re.match(start, contents, re.DOTALL):
            raise InputError(f"{path}: {description}")
    if size > most_bytes:
        raise InputError(f"{path}: larger than the limit of {most_bytes:,} bytes")
    return contents


def _unpacking(file: IO[bytes], suffix: str) -> IO[bytes]:
    """smart_open gets only the open file: `smart_open.open` would fetch a name that looks like a URL."""
    if suffix not in PACKED_SUFFIXES:
        return file  # importing smart_open takes longer than recognizing a word
    from smart_open.compression import compression_wrapper

    return compression_wrapper(file, "rb", compression=suffix)


def printable(text: str) -> str:
    """Spell out control characters, and the bytes of a file's name that are not valid text."""
    valid = text.encode(errors="backslashreplace").decode()
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda control: repr(control[0])[1:-1], valid)


def tsv_cells(line: str, width: int) -> list[str]:
    """A quote in TSV is often just text, so it ends with its line, and joins cells only in a row that has too many."""
    plain = line.split("\t")
    if '"' not in line:
        return plain
    try:
        unquoted = next(csv.reader([line], delimiter="\t", strict=True), [])
    except csv.Error:
        return plain
    return plain if len(unquoted) < len(plain) <= width else unquoted


def tsv_row(cells: Iterable[object]) -> str:
    return "\t".join(_cell(value, '=+-@"') for value in cells)


def csv_row(cells: Iterable[object]) -> str:
    row = io.StringIO()
    csv.writer(row, lineterminator="").writerow(_cell(value, "=+-@") for value in cells)
    return row.getvalue()


def _cell(value: object, signs: str) -> str:
    """Return what a spreadsheet keeps whole. It would take text that starts with one of `signs` for a formula."""
    if value is None:
        return ""
    if isinstance(value, float):
        return str(round(value, 4))
    if not isinstance(value, str):
        return str(value)
    text = printable(re.sub(r"[\t\r\n]", " ", value))
    is_signed_number = re.fullmatch(r"[-+]\d+([.,]\d+)?", text)
    if text.lstrip().startswith(tuple(signs)) and not is_signed_number:
        return "'" + text
    return text

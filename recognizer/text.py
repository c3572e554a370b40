"""Text from and for editors and spreadsheets: the one place where bytes become text."""

import codecs
import csv
import importlib
import io
import itertools
import logging
import os
import re
from collections.abc import Iterable, Iterator

from recognizer import limits
from recognizer.errors import InputError
from recognizer.files import PathLike

log = logging.getLogger(__name__)

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# How a packed file starts, and the module that unpacks it.
_PACKERS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9](1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\0|\x5d\0\0..\xff{5}": "lzma"}
_NEEDS_ARPA = "language model; ARPA text is needed"
_NOT_TEXT = {
    rb"PK\x03\x04": "a zip archive, spreadsheet or document, not plain text; unpack it, or save it as text or CSV",
    rb"\xd0\xcf\x11\xe0|\{\\rtf|%PDF-": "a spreadsheet or document, not plain text; save it as text or CSV",
    rb"\x28\xb5\x2f\xfd": "packed with zstd; unpack it with `unzstd`",
    rb"\x04\x22\x4d\x18": "packed with lz4; unpack it with `unlz4`",
    rb"\x1f\x9d": "packed with compress; unpack it with `gunzip`",
    rb"7z\xbc\xaf\x27\x1c|Rar!\x1a": "a 7-Zip or RAR archive; unpack it first",
    rb".{257}ustar[\0 ]": "a tar archive; unpack it first",
    rb"\x1f\x8b": "packed twice; unpack it first",
    rb"PAR1\x15|ARROW1\0": "a binary Parquet or Arrow table; save it as CSV or JSON lines",
    rb"RIFF....WAVE|fLaC[\0\x80]|OggS\0|ID3[\2-\4]": "a recording, not a text file",
    rb"ooBinaryFile": "a binary Praat file; save it from Praat as a text file",
    rb"mmap lm ": f"a binary KenLM {_NEEDS_ARPA}: give the file that it was built from",
    rb"Trie Language Model|....Darpa Trigram LM": f"a binary Sphinx {_NEEDS_ARPA}: use `sphinx_lm_convert -ofmt arpa`",
    rb"Q?blmtI? \d": f"a binary IRSTLM {_NEEDS_ARPA}: run `compile-lm --text yes`",
    rb"SRILM_BINARY": f"a binary SRILM {_NEEDS_ARPA}: run `ngram -lm FILE -write-lm`",
    rb"\xd6\xfd\xb2\x7e": f"a binary OpenFst graph or {_NEEDS_ARPA}: give the file that it was built from",
}
# Bytes that are hardly anything but UTF-8: an accented Latin letter, a curly quote or dash, or two other letters.
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]|(?:[\xc6-\xdf][\x80-\xbf]){2}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_BLOCK = 1 << 20


class TextFile:
    """A text file, packed or not. It is held as bytes and decoded a block at a time, so that it takes little memory.

    `verbatim` is for files that programs write from any bytes: odd spaces and control characters are then letters.
    """

    def __init__(self, path: PathLike, *, most_bytes: int = limits.TEXT_BYTES, verbatim: bool = False) -> None:
        self.path = path
        self.verbatim = verbatim
        self.data = _unpacked(path, most_bytes).rstrip(b"\x1a")  # DOS ends a file with Ctrl-Z
        for start, description in _NOT_TEXT.items():
            if re.match(start, self.data, re.DOTALL):
                raise InputError(f"{path}: {description}")
        self.encoding = self._find_encoding()

    def all_lines(self) -> Iterator[str]:
        """Yield every line, without its end."""
        count, rest = 0, ""
        for block in self._blocks():
            if not self.verbatim:
                block = block.replace("\xa0", " ")
                if control := _CONTROL.search(block):
                    line = count + block.count("\n", 0, control.start()) + 1
                    raise InputError(
                        f"{self.path}:{line}: not a text file: it holds the control character {control[0]!r}"
                    )
            *lines, rest = (rest + block).split("\n")
            if len(lines[0] if lines else rest) > limits.LINE_CHARACTERS:
                raise InputError(
                    f"{self.path}:{count + 1}: a line longer than the limit of {limits.LINE_CHARACTERS:,} characters"
                )
            count += len(lines)
            self._check_lines(count)
            yield from lines
        yield rest

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line that is not blank, trimmed, with its number."""
        spaces = " \t" if self.verbatim else None
        for number, line in enumerate(self.all_lines(), 1):
            if line := line.strip(spaces):
                yield number, line

    def check_entries(self) -> None:
        """Refuse a list that is too long, before any time is spent on what its lines say."""
        if len(self.data) > limits.ENTRIES and any(itertools.islice(self.lines(), limits.ENTRIES, None)):
            raise InputError(f"{self.path}: more than the limit of {limits.ENTRIES:,} entries")

    def check_lines(self) -> None:
        """Refuse at once what reading would refuse in the end."""
        self._check_lines(self.data.count(b"\n"))

    def _check_lines(self, count: int) -> None:
        if count > limits.TEXT_LINES:
            raise InputError(f"{self.path}: more than the limit of {limits.TEXT_LINES:,} lines")

    def _blocks(self) -> Iterator[str]:
        """Yield the text with `\\n` line ends."""
        held = ""
        for block in self._decoded(self.encoding, "replace"):
            block = held + block.replace("\ufeff", "")
            # Hold back up to two \r at the end, as their \n may be in the next block.
            kept = max(len(block.rstrip("\r")), len(block) - 2)
            block, held = block[:kept], block[kept:]
            yield block.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        yield held.replace("\r", "\n")

    def _decoded(self, encoding: str, errors: str = "strict") -> Iterator[str]:
        blocks = (self.data[at : at + _BLOCK] for at in range(0, len(self.data), _BLOCK))
        return codecs.iterdecode(blocks, encoding, errors)

    def _first_bad_line(self, encoding: str) -> int | None:
        line = 1
        try:
            for block in self._decoded(encoding):
                line += block.count("\n")
        except UnicodeDecodeError as error:
            return line + error.object.count(b"\n", 0, error.start)
        return None

    def _find_encoding(self) -> str:
        head = self.data[:_BLOCK]
        stated = next((name for mark, name in _MARKS if head.startswith(mark)), None)
        if stated is None and head.count(0) > len(head) // 4:  # in UTF-16, every other byte of Latin text is zero
            even, odd = head[::2].count(0), head[1::2].count(0)
            if min(even, odd) < max(even, odd) / 4:
                stated = "utf-16-le" if odd > even else "utf-16-be"
        bad_line = self._first_bad_line(stated or "utf-8")
        if stated is None and b"\0" in head and (bad_line or self.verbatim):
            raise InputError(f"{self.path}: a binary file, not text")
        if bad_line is None:
            return stated or "utf-8"
        # A file that is partly UTF-8 is damaged; reading it as a code page would garble the sound part.
        if stated is None and not _UTF8_LETTER.search(self.data) and not self._first_bad_line("cp1252"):
            log.warning("%s:%d: not UTF-8, so read as Windows-1252", self.path, bad_line)
            return "cp1252"
        if stated is None and self.verbatim:
            log.warning("%s:%d: not UTF-8; words with such bytes will match nothing", self.path, bad_line)
            return "utf-8"
        raise InputError(f"{self.path}:{bad_line}: damaged or mixed text encoding; save the file as UTF-8")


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


def _unpacked(path: PathLike, most_bytes: int) -> bytes:
    data = io.BytesIO()
    try:
        with open(path, "rb") as stream:
            head = stream.peek(12)
            packer = next((name for start, name in _PACKERS.items() if re.match(start, head, re.DOTALL)), None)
            source = importlib.import_module(packer).open(stream) if packer else stream
            too_big = not packer and os.fstat(stream.fileno()).st_size > most_bytes
            if too_big:  # its start may still say what it is
                data.write(head)
            while not too_big and (block := source.read(_BLOCK)):
                data.write(block)
                too_big = data.tell() > most_bytes
    except Exception as error:  # each packer has errors of its own, and may be missing from this Python
        raise InputError(f"{path}: cannot read: {getattr(error, 'strerror', None) or error}") from None
    if too_big and not any(re.match(start, data.getvalue(), re.DOTALL) for start in _NOT_TEXT):
        raise InputError(f"{path}: larger than the limit of {most_bytes:,} bytes")
    return data.getvalue()


def printable(text: str) -> str:
    """Spell out control characters, and the bytes of a file's name that are not valid text."""
    valid = text.encode(errors="backslashreplace").decode()
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], valid)


def tsv_row(cells: Iterable[object]) -> str:
    return "\t".join(_cell(each, '=+-@"') for each in cells)


def csv_row(cells: Iterable[object]) -> str:
    row = io.StringIO()
    csv.writer(row, lineterminator="").writerow(_cell(each, "=+-@") for each in cells)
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
    return (
        "'" + text if text.lstrip().startswith(tuple(signs)) and not re.fullmatch(r"[-+]\d+([.,]\d+)?", text) else text
    )

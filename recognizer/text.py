"""Text from and for editors and spreadsheets: the one place where bytes become text."""

import codecs
import gzip
import logging
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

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
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]|(?:[\xc6-\xdf][\x80-\xbf]){2}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_text(path: PathLike, *, most_bytes: int = limits.TEXT_BYTES) -> str:
    """Return a text file, gzipped or not, with `\\n` line ends."""
    try:
        with Path(path).open("rb") as stream:
            source = gzip.GzipFile(fileobj=stream) if stream.peek(2)[:2] == b"\x1f\x8b" else stream
            too_big = source is stream and Path(path).stat().st_size > most_bytes
            data = b"" if too_big else source.read(most_bytes + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot read: {getattr(error, 'strerror', None) or error}") from None
    if too_big or len(data) > most_bytes:
        raise InputError(f"{path}: larger than the limit of {most_bytes:,} bytes")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise InputError(f"{path}: a spreadsheet or document, not plain text; save it as text or CSV")
    text = _decode(data, path).replace("\ufeff", "").rstrip("\x1a").replace("\xa0", " ")
    text = re.sub(r"\r+\n|\r", "\n", text)
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{path}:{line}: not a text file: it holds the control character {control[0]!r}")
    return text


def read_lines(path: PathLike) -> Iterator[tuple[int, str]]:
    """Yield each line that is not blank, trimmed, with its number."""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if line := line.strip():
            yield number, line


def _decode(data: bytes, path: PathLike) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    # A file that is partly UTF-8 is damaged; reading it as a code page would garble the sound part.
    if encoding is None and not _UTF8_LETTER.search(data):
        text = data.decode("cp1252", errors="replace")
        if "\ufffd" not in text:
            log.warning("%s:%d: not UTF-8, so read as Windows-1252", path, line)
            return text
    raise InputError(f"{path}:{line}: damaged or mixed text encoding; save the file as UTF-8")


def tsv_row(cells: Iterable[object]) -> str:
    """Join cells so that a spreadsheet keeps each whole, and takes no text for a formula."""

    def cell(value: object) -> str:
        if not isinstance(value, str):
            return "" if value is None else str(round(value, 4) if isinstance(value, float) else value)
        text = re.sub(r"[\t\r\n]", " ", value)
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@", '"')) else text

    return "\t".join(map(cell, cells))

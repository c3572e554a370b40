"""What the columns of a manifest mean, whether it is a table or JSON lines."""

import logging
import math
import re
import sys
from collections.abc import Collection, Iterable, Sequence
from os.path import exists, join
from pathlib import Path

from recognizer.audio.source import Span
from recognizer.corpus.recording import Recording, checked_span, locate
from recognizer.errors import InputError

log = logging.getLogger(__name__)

Row = tuple[int, dict[str, str]]  # a line's number, and its cells by heading

# The headings that each column may have, in order of preference.
HEADINGS = {
    "audio": (
        *("audio", "path", "file", "filename", "file_name", "wav", "wav_filename"),
        *("audio_filepath", "audio_file", "audio_path", "file_path", "filepath", "link"),
    ),
    "text": ("text", "transcript", "transcription", "word", "label", "sentence"),
    "speaker": ("speaker", "speaker_id", "client_id"),
    "sentence": ("sentence",),
    "duration": ("duration",),
    "valid": ("valid",),
}
EXPECTED = ("target", "expected", "accept")  # in a table for `verify`, these may stand in for `text`
_UNIT = r"([ _]?time)?([ _]?\(?(s|secs?|seconds|ms)\)?)?"
_TIMES = {"start": re.compile(f"(start|begin|offset|onset){_UNIT}"), "end": re.compile(f"(end|stop){_UNIT}")}
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,4}):(\d\d(?:\.\d+)?)")  # [hours:]minutes:seconds


def role(heading: str) -> str | None:
    """Return which column a heading names, or None if it is not read."""
    for column, names in HEADINGS.items():
        if heading in names:
            return column
    for column, pattern in _TIMES.items():
        if pattern.fullmatch(heading):
            return column
    return None


def recordings_of(
    path: Path, headings: dict[str, str], rows: Iterable[Row], bases: Sequence[Path], keep_columns: bool = False
) -> list[Recording]:
    """`headings` maps each to how it was written. `bases` are the folders that the audio's paths may be relative to."""
    columns = _columns(path, headings)
    if keep_columns:
        _as_in_experiments(path, columns, headings)
    if rivals := [each for each in HEADINGS["text"] if each in headings and each != columns["text"]]:
        rows = list(rows)
        for rival in rivals:
            _check_rival(path, columns["text"], rival, rows)
    read = {columns.get("audio"), columns.get("text")}
    is_spoken_words, is_spontaneous = columns["audio"] == "link", "prompt_id" in headings and "audio_id" in headings
    recordings, left_out = [], 0
    for number, cells in rows:
        source = f"{path}:{number}"
        row = {column: cells[heading] for column, heading in columns.items() if heading in cells}
        if "text" not in row and keep_columns and "accept" in cells:
            row["text"] = ""
        if not row.get("audio") or "text" not in row:
            raise InputError(f"{source}: the row has no {'text' if row.get('audio') else 'audio'} cell")
        if (is_spoken_words and row.get("valid", "").lower() == "false") or (is_spontaneous and not row["text"]):
            left_out += 1
            continue
        speaker, sentence, span = (
            sys.intern(row.get("speaker", "")),
            row.get("sentence", ""),
            _span(row, columns, source),
        )
        recording = Recording(_find(row["audio"], bases), row["text"], source, speaker, sentence, span)
        if keep_columns:
            own = tuple((headings[heading], cell) for heading, cell in cells.items() if heading not in read)
            recording = recording._replace(columns=own)
        recordings.append(recording)
    if left_out:
        log.info("%s: rows that are not validated or not transcribed, and so left out: %d", path, left_out)
    return recordings


def _as_in_experiments(path: Path, columns: dict[str, str], headings: Collection[str]) -> None:
    """The text may be called the target, and an onset that nothing ends is a measurement, not a place to cut."""
    if "text" not in columns and (named := [each for each in EXPECTED if each in headings and each != "accept"]):
        columns["text"] = named[0]
    if "onset" in headings and columns.get("start") in ("onset", "offset") and not {"end", "duration"} & columns.keys():
        log.info("%s: 'onset' is only carried through; to cut a trial from a recording, give 'start' and 'end'", path)
        del columns["start"]


def _columns(path: Path, headings: Collection[str]) -> dict[str, str]:
    """Map each column to its heading."""
    columns: dict[str, str] = {}
    for column, names in HEADINGS.items():
        if present := [name for name in names if name in headings and name not in columns.values()]:
            columns[column] = present[0]
    for heading in headings:
        if (time := role(heading)) in _TIMES:
            columns.setdefault(str(time), heading)
        elif re.match(r"(start|begin)(?![a-z])", heading):
            log.warning("%s: the column '%s' is not read; times go in 'start' and 'end', in seconds", path, heading)
    return columns


def _check_rival(path: Path, chosen: str, rival: str, rows: Sequence[Row]) -> None:
    """A column named `text` is the transcript. Between two others that disagree, only the user can choose."""
    if rival == "sentence":  # beside a transcript, it usually says which words belong together
        has_words = any(re.search(r"\w \w|^\D+$", cells.get(rival, "")) for _, cells in rows)
        if chosen == "text" or not has_words:
            return
    filled = [(number, cells) for number, cells in rows if cells.get(rival)]
    differing = [number for number, cells in filled if cells[rival].lower() != cells.get(chosen, "").lower()]
    if not differing:
        return
    number = differing[0]
    if chosen != "text":
        raise InputError(
            f"{path}:{number}: both '{chosen}' and '{rival}' could be the transcript, and they differ; "
            "name the right one 'text'"
        )
    log.warning("%s:%d: 'text' is taken as the transcript, not '%s', which differs", path, number, rival)


def _find(written: str, bases: Sequence[Path]) -> Path:
    """Return the first place where the audio exists, or else the one that an error should name."""
    for base in bases:
        if exists(path := join(base, written)):
            return Path(path)
    for base in bases:
        if exists(found := locate(base, written)):
            return found
    return locate(bases[0], written)


def _span(row: dict[str, str], columns: dict[str, str], source: str) -> Span | None:
    """A duration with no start only describes the file."""

    def seconds(column: str) -> float:
        text = row[column].replace(",", ".")
        if clock := _CLOCK.fullmatch(text):
            return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3])
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{source}: '{row[column]}' under '{columns[column]}' is not a number of seconds")
        return value / 1000 if "ms" in columns[column] else value

    if not row.get("start") and not row.get("end"):
        return None
    start = seconds("start") if row.get("start") else 0.0
    if row.get("end"):
        return checked_span(start, seconds("end"), source)
    length = seconds("duration") if row.get("duration") else 0.0
    return checked_span(start, start + length if length else -1, source)

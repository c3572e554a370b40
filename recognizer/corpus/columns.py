"""What the columns of a manifest mean, whether it is a table or JSON lines."""

import itertools
import json
import logging
import re
import sys
from collections.abc import Collection, Iterable, Sequence
from os.path import exists, join, splitext
from pathlib import Path

from recognizer.corpus.recording import Meaning, Recording, locate
from recognizer.corpus.times import TimeColumns, is_about_time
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
    "valid": ("valid",),
}
# In a table of trials these name the right answer. For `verify` they may stand in for `text`, and so may `accept`.
_EXPECTED = re.compile(
    r"(target|expected)([ _.]?(word|text|answer|response))?|correct[ _.]?(word|answer|response)|corrans"
)


def role(heading: str, keep_columns: bool = False) -> str | None:
    """Return which column of `HEADINGS` a heading names, if any."""
    if keep_columns and (heading == "accept" or _EXPECTED.fullmatch(heading)):
        return "text"
    return next((column for column, names in HEADINGS.items() if heading in names), None)


def is_read(heading: str) -> bool:
    """Tell whether a column's cells can bear on what a row means."""
    return bool(
        role(heading) or heading in ("intent", "slots") or is_about_time(heading) or _EXPECTED.fullmatch(heading)
    )


def recordings_of(
    path: Path, headings: dict[str, str], rows: Iterable[Row], bases: Sequence[Path], keep_columns: bool = False
) -> list[Recording]:
    """`headings` maps each to how it was written. `bases` are the folders that the audio's paths may be relative to."""
    columns = _columns(headings, keep_columns)
    times = TimeColumns(headings, of_trials=keep_columns)
    if rivals := _rivals(columns.get("text"), headings, keep_columns):
        rows = list(rows)
        for rival in rivals:
            _check_rival(path, columns["text"], rival, rows)
    is_spoken_words = columns["audio"] == "link"  # Multilingual Spoken Words
    is_spontaneous = "prompt_id" in headings and "audio_id" in headings  # Common Voice's spontaneous speech
    recordings = []
    left_out = 0
    for number, cells in rows:
        source = f"{path}:{number}"
        row = {column: cells[heading] for column, heading in columns.items() if heading in cells}
        if keep_columns and "accept" in cells:
            row.setdefault("text", "")
        meaning = None
        if "text" not in columns and "intent" in headings:
            row["text"] = ""
            meaning = _meaning(cells, source)
        if not row.get("audio"):
            raise InputError(f"{source}: the row has no audio cell")
        if "text" not in row:
            raise InputError(f"{source}: the row has no text cell")
        is_invalid = is_spoken_words and row.get("valid", "").lower() == "false"
        is_untranscribed = is_spontaneous and not row["text"]
        if is_invalid or is_untranscribed:
            left_out += 1
            continue
        names = _spoken_words_names(row["audio"]) if is_spoken_words else [row["audio"]]
        recording = Recording(
            audio=_find(names, bases),
            text=row["text"],
            source=source,
            speaker=sys.intern(row.get("speaker", "")),
            sentence=row.get("sentence", ""),
            span=times.span(cells, source),
            meaning=meaning,
        )
        if keep_columns:
            own = [heading for heading in cells if heading not in (columns["audio"], columns.get("text"))]
            recording = recording._replace(columns=tuple((headings[heading], cells[heading]) for heading in own))
        recordings.append(recording)
    if left_out:
        log.info("%s: rows that are not validated or not transcribed, and so left out: %d", path, left_out)
    return recordings


def _meaning(cells: dict[str, str], source: str) -> Meaning | None:
    """A row with neither an intent nor slots is no command."""
    try:
        slots = json.loads(cells.get("slots") or "{}")
    except (ValueError, RecursionError):
        slots = None
    if not isinstance(slots, dict):
        raise InputError(f"""{source}: 'slots' must be a JSON object, such as {{"minutes": 5}}""")
    intent = cells.get("intent") or None
    return Meaning(intent, json.dumps(slots, sort_keys=True, ensure_ascii=False)) if intent or slots else None


def _columns(headings: Collection[str], keep_columns: bool) -> dict[str, str]:
    """Map each column to its heading."""
    columns: dict[str, str] = {}
    for column, names in HEADINGS.items():
        if present := [name for name in names if name in headings and name not in columns.values()]:
            columns[column] = present[0]
    if keep_columns and (expected := list(filter(_EXPECTED.fullmatch, headings))):
        columns.setdefault("text", expected[0])
    return columns


def _rivals(chosen: str | None, headings: Collection[str], keep_columns: bool) -> list[str]:
    """Return the other headings that could name the transcript."""
    rivals = [heading for heading in HEADINGS["text"] if heading in headings]
    if keep_columns or chosen != "text":  # to `verify`, even `text` may be only what was shown
        rivals += filter(_EXPECTED.fullmatch, headings)
    return [heading for heading in rivals if heading != chosen]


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
    source = f"{path}:{differing[0]}"
    if _EXPECTED.fullmatch(rival):
        raise InputError(
            f"{source}: both '{chosen}' and '{rival}' could be the right answer, and they differ; "
            "name the right one 'text', and the other something else, such as 'stimulus'"
        )
    if chosen != "text":
        raise InputError(
            f"{source}: both '{chosen}' and '{rival}' could be the transcript, and they differ; "
            "name the right one 'text'"
        )
    log.warning("%s: 'text' is taken as the transcript, not '%s', which differs", source, rival)


def _spoken_words_names(link: str) -> list[str]:
    """Multilingual Spoken Words lists `WORD/CLIP.opus`. On Hugging Face that is `WORD_CLIP.opus`, or a WAV."""
    names = [link, link.replace("/", "_")]
    return names + [splitext(name)[0] + ".wav" for name in names]


def _find(names: Sequence[str], bases: Sequence[Path]) -> Path:
    """Return the first place where the audio exists, or else the one that an error should name."""
    for name, base in itertools.product(names, bases):
        if exists(path := join(base, name)):
            return Path(path)
    for name, base in itertools.product(names, bases):
        if exists(found := locate(base, name)):
            return found
    return locate(bases[0], names[0])

"""A public corpus's folder as it is downloaded: the table that stands for it, and the clips that it holds out."""

import logging
from os.path import splitext
from pathlib import Path

from recognizer.corpus.manifest import read_manifest
from recognizer.corpus.recording import Recording
from recognizer.errors import InputError
from recognizer.text import read_lines

log = logging.getLogger(__name__)

# The folder of audio beside a download's table, and the table. The first that is there is read.
_TABLES = (
    ("clips", "validated.tsv"),  # Common Voice
    ("audios", "ss-corpus-*.tsv"),  # its spontaneous speech
    ("clips", "*_train.csv"),  # Multilingual Spoken Words
    ("../../audio", "*_train.csv"),  # with its tables apart, under `splits`
    ("clips", "*_splits.csv"),
    ("clips", "train.csv"),  # as on Hugging Face
    ("../../opus", "train.csv"),
    ("../../wav", "train.csv"),
)
_HELD_OUT_LISTS = ("validation_list.txt", "testing_list.txt")  # of Speech Commands
_HELD_OUT_TABLES = ("dev.tsv", "test.tsv")  # of Common Voice
_SPLIT_HEADINGS = ("set", "split")  # of Multilingual Spoken Words, and of Common Voice's spontaneous speech
_HELD_OUT_SPLITS = ("dev", "test")


def main_table(folder: Path) -> Path | None:
    """Return the table that stands for a download. It is in the folder, or in that of the download's one language."""
    for audio_folder, name in _TABLES:
        tables = [table for pattern in (name, f"*/{name}", f"splits/*/{name}") for table in folder.glob(pattern)]
        tables = [
            table for table in tables if not table.name.startswith(".") and (table.parent / audio_folder).is_dir()
        ]
        if len(tables) == 1:
            return tables[0]
    return None


def read_table(table: Path, keep_columns: bool) -> list[Recording]:
    """Read a download's main table, less the clips that are for development and testing."""
    log.info("reading %s", table)
    if table.name == "validated.tsv":
        recordings = read_manifest(table, keep_columns)
        splits = [table.with_name(name) for name in _HELD_OUT_TABLES if table.with_name(name).is_file()]
        held_out = {recording.audio for split in splits for recording in read_manifest(split)}
        kept = [recording for recording in recordings if recording.audio not in held_out]
    elif table.name.endswith("train.csv"):
        return read_manifest(table, keep_columns)
    else:
        recordings = read_manifest(table, keep_columns=True)
        kept = [recording for recording in recordings if not _is_marked_held_out(recording)]
        if not keep_columns:
            kept = [recording._replace(columns=()) for recording in kept]
    _report(table.parent, len(recordings), len(kept), "a table")
    return kept


def without_listed_clips(folder: Path, recordings: list[Recording]) -> list[Recording]:
    """Leave out the clips of Speech Commands' held-out lists, even if they were converted to another format."""
    lists = [folder / name for name in _HELD_OUT_LISTS if (folder / name).is_file()]
    if not lists:
        return recordings
    held_out = {_word_and_clip(line) for path in lists for _, line in read_lines(path)}
    kept = [recording for recording in recordings if _word_and_clip(str(recording.audio)) not in held_out]
    _report(folder, len(recordings), len(kept), " or ".join(path.name for path in lists))
    return kept


def _is_marked_held_out(recording: Recording) -> bool:
    splits = [cell.lower() for heading, cell in recording.columns if heading.lower() in _SPLIT_HEADINGS]
    return any(split in _HELD_OUT_SPLITS for split in splits)


def _word_and_clip(path: str) -> tuple[str, ...]:
    without_suffix = splitext(path.replace("\\", "/"))[0]
    return tuple(without_suffix.casefold().split("/")[-2:])


def _report(folder: Path, total: int, kept: int, way_in: str) -> None:
    if total and not kept:
        raise InputError(f"{folder}: all its clips are held out for testing; to use them, give {way_in} as the corpus")
    if kept < total:
        log.info(
            "%s: held-out clips, which are left out: %d. To use them, give %s as the corpus",
            folder,
            total - kept,
            way_in,
        )

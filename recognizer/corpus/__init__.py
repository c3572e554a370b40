"""Recordings with their transcripts, in the layouts that people keep them in."""

from collections.abc import Iterable
from pathlib import Path

from recognizer.audio import audio_files
from recognizer.audio.listing import is_audio
from recognizer.corpus import transcripts, word_sets
from recognizer.corpus.folders import read_beside, read_folder, states_its_words
from recognizer.corpus.kaldi import read_kaldi
from recognizer.corpus.manifest import read_manifest
from recognizer.corpus.recording import Recording
from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.inputs import note_input

__all__ = ["Recording", "read_corpora", "read_corpus", "read_examples"]


def read_corpora(locations: Iterable[PathLike], keep_columns: bool = False, meanings: bool = False) -> list[Recording]:
    recordings = [recording for location in locations for recording in read_corpus(location, keep_columns, meanings)]
    if not recordings:
        raise InputError("no corpus was given")
    return recordings


def read_corpus(location: PathLike, keep_columns: bool = False, meanings: bool = False) -> list[Recording]:
    """Read a manifest, a Kaldi data folder, a folder of recordings, or one recording with its transcript.

    With `meanings`, a manifest may have intents and slots in place of transcripts.
    """
    path = Path(location)
    try:
        path.stat()
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    if path.is_dir():
        recordings = read_kaldi(path) if (path / "wav.scp").exists() else read_folder(path, keep_columns)
    else:
        recordings = _read_file(path, keep_columns)
    if not recordings:
        raise InputError(f"{path}: the corpus has no recordings")
    if not meanings and any(recording.meaning for recording in recordings):
        raise InputError(f"{path}: it has intents but no 'text' column, so only `eval` with --grammar can use it")
    return _noted(recordings)


def read_examples(location: PathLike) -> list[Recording]:
    """Read labelled examples. In a folder of folders with no transcripts, each one's name is its label, exactly."""
    path = Path(location)
    audio = audio_files(path) if path.is_dir() else []
    has_folder_for_each_label = bool(audio) and all(file.parent.parent == path for file in audio)
    if has_folder_for_each_label and not states_its_words(path):
        return _noted([Recording(file, word_sets.folder_label(file), str(file)) for file in audio])
    labelled = [row._replace(text=row.text.replace("\n", " ")) for row in read_corpus(path) if row.text.strip()]
    if not labelled:
        raise InputError(f"{location}: no recording in it has a label")
    return labelled


def _noted(recordings: list[Recording]) -> list[Recording]:
    """Their audio may be read later, by other threads and processes, which keep no note of it."""
    for recording in recordings:
        note_input(recording.audio)
    return recordings


def _read_file(path: Path, keep_columns: bool) -> list[Recording]:
    if path.suffix.lower() == ".recog":
        raise InputError(f"{path}: a model, not a corpus; put -m before each model")
    if is_audio(path):
        return _read_recording(path)
    if transcripts.is_chapter(path):
        return transcripts.read_chapter(path)
    if path.suffix.lower() in (".textgrid", ".lab"):
        return transcripts.read_transcript(path, transcripts.audio_beside(path))
    if path.name.lower() == word_sets.SHTOOKA_INDEX:
        return word_sets.read_shtooka(path)
    return read_manifest(path, keep_columns)


def _read_recording(audio: Path) -> list[Recording]:
    """Take the transcript that has the recording's name, or else its line in a chapter's list."""
    if not transcripts.transcripts_beside(audio):
        chapters = filter(transcripts.is_chapter, audio.parent.iterdir())
        rows = [row for chapter in chapters for row in transcripts.read_chapter(chapter)]
        if listed := [row._replace(audio=audio) for row in rows if row.audio.stem == audio.stem]:
            return listed
    return read_beside([audio], [])

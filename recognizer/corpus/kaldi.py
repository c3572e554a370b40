"""Kaldi data folders: `wav.scp`, `text`, and if present `segments` and `utt2spk`."""

import math
from os.path import exists
from pathlib import Path

from recognizer.corpus.recording import Recording, locate
from recognizer.errors import InputError
from recognizer.text import read_lines

Table = dict[str, tuple[str, str]]  # id -> (file and line, the rest of the line)


def read_kaldi(folder: Path) -> list[Recording]:
    audio = {key: _audio_path(folder, *entry) for key, entry in _table(folder / "wav.scp").items()}
    segments = _table(folder / "segments") if (folder / "segments").exists() else None
    speakers = _table(folder / "utt2spk") if (folder / "utt2spk").exists() else {}
    recordings = []
    for utterance, (source, text) in _table(folder / "text").items():
        recording, span, named_at = utterance, None, source
        if segments is not None:
            if utterance not in segments:
                raise InputError(f"{source}: '{utterance}' is not in {folder / 'segments'}")
            named_at = segments[utterance][0]
            recording, span = _segment(*segments[utterance])
        if recording not in audio:
            raise InputError(f"{named_at}: '{recording}' is not in {folder / 'wav.scp'}")
        recordings.append(Recording(audio[recording], text, source, speakers.get(utterance, ("", ""))[1], span=span))
    return recordings


def _table(path: Path) -> Table:
    table: Table = {}
    for number, line in read_lines(path):
        key, *rest = line.split(None, 1)
        if key in table:
            raise InputError(f"{path}:{number}: '{key}' is already at {table[key][0]}")
        table[key] = f"{path}:{number}", "".join(rest)
    return table


def _audio_path(folder: Path, source: str, written: str) -> Path:
    if written.endswith("|"):
        raise InputError(
            f"{source}: this is a shell command, and reading a corpus never runs commands; "
            "run it yourself and list the audio file that it makes"
        )
    # Kaldi's paths are relative to the recipe, which is the current folder or two above the data folder.
    choices = [locate(base, written) for base in (folder, Path(), folder / ".." / "..", folder / "..")]
    return next(filter(exists, choices), choices[0])


def _segment(source: str, line: str) -> tuple[str, tuple[float, float]]:
    try:
        recording, start, end = line.split()
        span = float(start), float(end)
    except ValueError:
        raise InputError(f"{source}: expected `utterance recording start end`, in seconds") from None
    if not (0 <= span[0] < math.inf and (span[0] < span[1] < math.inf or span[1] == -1)):
        raise InputError(f"{source}: the segment must end after it starts")
    return recording, span

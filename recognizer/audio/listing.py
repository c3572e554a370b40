"""Finding the recordings in a folder."""

import os
from pathlib import Path

SUFFIXES = frozenset(
    {".wav", ".wave", ".rf64", ".w64", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc"}
    | {".sph", ".nist", ".au", ".caf", ".m4a", ".mp4", ".aac", ".webm", ".mka", ".3gp", ".amr", ".wma"}
    | {".spx", ".mp2", ".m4b", ".3ga", ".awb", ".ac3", ".wv", ".ape", ".tta", ".shn", ".voc", ".gsm", ".g722"}
    | {".mov", ".mkv", ".avi", ".flv", ".mpg", ".wmv"}
)


def is_audio(path: Path) -> bool:
    """Tell whether a file is named as a recording."""
    return path.suffix.lower() in SUFFIXES


def audio_files(folder: Path) -> list[Path]:
    """Return the recordings under a folder, sorted."""
    return [path for path in visible_files(folder) if is_audio(path)]


def visible_files(folder: Path) -> list[Path]:
    """Return the files under a folder, sorted, without hidden ones such as macOS's `._x.wav`."""
    files: list[Path] = []
    visited = set()  # a link may lead back to a folder above it
    for root, subfolders, names in os.walk(folder, followlinks=True):
        visited.add(Path(root).resolve())
        visible = sorted(name for name in subfolders if not name.startswith("."))
        subfolders[:] = [name for name in visible if Path(root, name).resolve() not in visited]
        files += [Path(root, name) for name in names if not name.startswith(".")]
    return sorted(files)

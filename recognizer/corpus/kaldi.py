"""Kaldi data folders: `wav.scp`, `text`, and if present `segments` and `utt2spk`."""

import logging
from os.path import exists
from pathlib import Path

from recognizer.audio.source import Span
from recognizer.corpus.recording import Recording, checked_span, locate
from recognizer.errors import InputError, some
from recognizer.text import read_lines

log = logging.getLogger(__name__)

Table = dict[str, tuple[str, str]]  # id -> (file and line, the rest of the line)


def read_kaldi(folder: Path) -> list[Recording]:
    listed = read_table(folder / "wav.scp")
    audio = {key: _audio_path(folder, *entry) for key, entry in listed.items()}
    segments = read_table(folder / "segments") if (folder / "segments").exists() else None
    speakers = read_table(folder / "utt2spk") if (folder / "utt2spk").exists() else {}
    texts = read_table(folder / "text")
    recordings = []
    for utterance, (source, text) in texts.items():
        recording = utterance
        span = None
        channel = None
        named_at = source
        if segments is not None:
            if utterance not in segments:
                raise InputError(f"{source}: '{utterance}' is not in {folder / 'segments'}")
            named_at = segments[utterance][0]
            recording, span, channel = _segment(*segments[utterance])
        if recording not in audio:
            raise InputError(f"{named_at}: '{recording}' is not in {folder / 'wav.scp'}")
        speaker = speakers[utterance][1] if utterance in speakers else ""
        recordings.append(Recording(audio[recording], text, source, speaker, span=span, channel=channel))
    utterances = listed if segments is None else segments
    if untranscribed := [utterance for utterance in utterances if utterance not in texts]:
        log.warning(
            "%s has no line for these utterances, so they are left out: %s", folder / "text", some(untranscribed)
        )
    return recordings


def read_table(path: Path) -> Table:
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


def _segment(source: str, line: str) -> tuple[str, Span, int | None]:
    """Return the recording, span and channel. Channels count from 0; -1, or none, means all of them."""
    try:
        recording, start, end, *rest = line.split()
        times = float(start), float(end)
        (channel,) = map(int, rest or ["-1"])
    except ValueError:
        raise InputError(
            f"{source}: expected `utterance recording start end`, in seconds, and perhaps a channel's number"
        ) from None
    return recording, checked_span(*times, source), channel if channel >= 0 else None

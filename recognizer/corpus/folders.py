"""Corpora without a manifest: a transcript beside each recording, or a folder for each word."""

from pathlib import Path

from recognizer.corpus.recording import Recording, locate
from recognizer.errors import InputError
from recognizer.frontend.audio import audio_files
from recognizer.text import read_lines


def read_folder(folder: Path) -> list[Recording]:
    files = audio_files(folder)
    if any(map(_transcript, files)):
        return list(map(read_recording, files))
    if loose := [path for path in files if path.parent.parent != folder or path.parent == folder]:
        raise InputError(
            f"{loose[0]}: no transcript: put a .txt or .lab beside it, or put it in a folder that is named for its "
            f"word and is directly inside {folder}"
        )
    words = ("" if path.parent.name.startswith("_") else path.parent.name.replace("_", " ") for path in files)
    return [Recording(path, text, str(path)) for path, text in zip(files, words)]


def read_recording(audio: Path) -> Recording:
    """A transcript with one word on each of several lines, or between commas, is a list that was read with pauses."""
    if not (transcript := _transcript(audio)):
        raise InputError(f"{audio}: no transcript: put its words in {audio.with_suffix('.txt').name} beside it")
    lines = [line.split() for _, line in read_lines(transcript) if not line.startswith("#")]
    # TIMIT's transcripts put two sample numbers before a word.
    lines = [words[2:] if len(words) == 3 and words[0].isdigit() and words[1].isdigit() else words for words in lines]
    if len(lines) == 1 and len(lines[0]) > 2 and all(word[-1] in ",;" for word in lines[0][:-1]):
        lines = [[word] for word in lines[0]]
    take = len(lines) > 1 and sum(len(words) == 1 for words in lines) > 0.8 * len(lines)
    return Recording(audio, "\n".join(map(" ".join, lines)), str(transcript), take=take)


def _transcript(audio: Path) -> Path | None:
    choices = (locate(audio.parent, audio.stem + suffix) for suffix in (".txt", ".lab"))
    return next((path for path in choices if path.is_file()), None)

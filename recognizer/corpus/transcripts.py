"""Transcripts that lie beside their recordings: a file for each, or LibriSpeech's list for a whole chapter."""

import logging
import re
from pathlib import Path

from recognizer import limits
from recognizer.audio.listing import SUFFIXES, is_audio
from recognizer.corpus.kaldi import read_table
from recognizer.corpus.recording import Recording, siblings
from recognizer.corpus.textgrid import read_textgrid
from recognizer.errors import InputError
from recognizer.inputs import note_input
from recognizer.text import TextFile

log = logging.getLogger(__name__)

# The first three are in the Montreal Forced Aligner's order of preference. The last is LibriTTS's.
_SUFFIXES = (".lab", ".txt", ".TextGrid", ".normalized.txt")
_CHAPTER = ".trans.txt"
_SHORTEST_WORD, _SHORTEST_SPEECH = 100, 2000  # samples, in a transcript that has times
_LIST_SHARE = 0.8  # a transcript is a list of words if more of its lines than this hold just one


def transcripts_beside(audio: Path) -> list[Path]:
    """Return the files that are named as a recording's transcript, the preferred one first.

    All of them count as inputs, or `align` could replace a TextGrid that it had passed over for a `.txt`.
    """
    paths = siblings(audio, _SUFFIXES)
    for path in paths:
        note_input(path)
    return paths


def no_transcript(audio: Path) -> InputError:
    return InputError(f"{audio}: no transcript: put its words in {audio.with_suffix('.txt').name} beside it")


def read_transcript(path: Path, audio: Path) -> list[Recording]:
    """A transcript with one word on each of several lines, or between commas, is a list that was read with pauses."""
    if path.suffix.lower() == ".textgrid":
        return read_textgrid(path, audio)
    text = TextFile(path, most_bytes=limits.TRANSCRIPT_BYTES)
    lines = [line.split() for _, line in text.lines() if not re.match(r"#(?!\d)", line)]
    if lines and all(map(_is_timed, lines)) and int(lines[-1][1]) - int(lines[0][0]) >= _SHORTEST_SPEECH:
        if len(lines) == 1 and not siblings(path, (".phn", ".wrd")):
            log.warning(
                "%s: '%s %s' are taken for sample numbers, as in TIMIT; if they are said, spell them out",
                path,
                *lines[0][:2],
            )
        lines = [words[2:] for words in lines]
    if len(lines) == 1 and len(lines[0]) > 2 and all(word[-1] in ",;" for word in lines[0][:-1]):
        lines = [[word] for word in lines[0]]
    take = len(lines) > 1 and sum(len(words) == 1 for words in lines) > _LIST_SHARE * len(lines)
    return [Recording(audio, "\n".join(map(" ".join, lines)), str(path), take=take)]


def _is_timed(words: list[str]) -> bool:
    """TIMIT's transcripts put two sample numbers before a word or a whole sentence, and have no other numerals."""
    if len(words) < 3 or not all(word.isdecimal() and len(word) < 10 for word in words[:2]):
        return False
    start, end = map(int, words[:2])
    said = words[2:]
    has_numerals = any(map(str.isdigit, "".join(said)))
    return end - start >= _SHORTEST_WORD and (len(said) == 1 or start == 0) and not has_numerals


def audio_beside(transcript: Path) -> Path:
    if not (found := siblings(transcript, (".wav", ".flac", *sorted(SUFFIXES)))):
        raise InputError(f"{transcript}: there is no recording of the same name beside it")
    return found[0]


def is_chapter(path: Path) -> bool:
    return path.name.lower().endswith(_CHAPTER)


def read_chapter(path: Path) -> list[Recording]:
    """Read lines of `speaker-chapter-number WORDS`. A recording that is missing is reported when it is needed."""
    present = {file.stem: file for file in sorted(path.parent.iterdir()) if is_audio(file)}
    return [
        Recording(present.get(name, path.parent / f"{name}.flac"), text, source, name.partition("-")[0])
        for name, (source, text) in read_table(path).items()
    ]

"""A folder as a corpus: finding out where its transcripts are."""

import itertools
import logging
import re
from contextlib import suppress
from pathlib import Path

from recognizer.audio import visible_files
from recognizer.audio.listing import is_audio
from recognizer.corpus import downloads, transcripts, word_sets
from recognizer.corpus.manifest import read_manifest
from recognizer.corpus.recording import Recording
from recognizer.errors import InputError, some
from recognizer.text import TextFile

log = logging.getLogger(__name__)

_OWN_MANIFESTS = ("validated.tsv", "metadata.csv", "metadata.jsonl")  # Common Voice's, and Hugging Face's
_TRANSCRIPT_NAME = re.compile(
    r"(?i).*\.(textgrid|lab|eaf|trs|cha|srt|vtt|stm|ctm|trn|wrd|mlf|transcription)|(text|prompts|transcripts?)(\..*)?"
)
_PAPERWORK = re.compile(r"(?i)(readme|licen[cs]e|copying|notice|notes?|authors|credits|change(s|log))(?![a-z])")
_SAMPLED_LINES = 200


def read_folder(folder: Path, keep_columns: bool = False) -> list[Recording]:
    if table := downloads.main_table(folder):  # a download may have millions of files, so they are not listed
        return downloads.read_table(table, keep_columns)
    return downloads.without_listed_clips(folder, _read_files(folder, keep_columns))


def _read_files(folder: Path, keep_columns: bool) -> list[Recording]:
    files = visible_files(folder)
    audio = [path for path in files if is_audio(path)]
    others = [path for path in files if not is_audio(path)]
    if indexes := [path for path in others if path.name.lower() == word_sets.SHTOOKA_INDEX]:
        return [row for index in indexes for row in word_sets.read_shtooka(index)]
    chapters = list(filter(transcripts.is_chapter, others))
    if chapters or (others and any(map(transcripts.transcripts_beside, audio))):
        return read_beside(audio, chapters)
    manifests = [path for path in others if path.name in _OWN_MANIFESTS]
    if len(manifests) == 1:
        return _read_own_manifest(manifests[0], audio, keep_columns)
    if not audio:
        return []
    if not manifests and (recordings := word_sets.read_lingua_libre(folder, audio)):
        return recordings
    candidates = manifests or _possible_transcripts(others, audio)
    if candidates:
        names = some((str(path.relative_to(folder)) for path in candidates), 5)
        raise InputError(
            f"{folder}: the transcripts may be in {names}. Give the manifest or Kaldi folder that you mean as the "
            "corpus, or put a .txt, .lab or .TextGrid beside each recording. If the folders' names are the words, "
            "move those files away"
        )
    return word_sets.read_word_folders(folder, audio)


def states_its_words(folder: Path) -> bool:
    """Tell whether a folder has transcripts or a known corpus's layout, rather than only its subfolders' names."""
    if (folder / "wav.scp").exists() or downloads.main_table(folder):
        return True
    for path in visible_files(folder):
        if is_audio(path):
            if transcripts.transcripts_beside(path) or word_sets.is_from_known_corpus(path):
                return True
        elif path.name.lower() in (*_OWN_MANIFESTS, word_sets.SHTOOKA_INDEX) or transcripts.is_chapter(path):
            return True
    return False


def read_beside(audio: list[Path], chapters: list[Path]) -> list[Recording]:
    """Give each recording its line in a chapter's list, or else the transcript that has its name."""
    recordings = [row for chapter in chapters for row in transcripts.read_chapter(chapter)]
    listed = {row.audio.with_suffix("") for row in recordings}
    passed_over = []
    for path in audio:
        if path.with_suffix("") in listed:
            continue
        if not (found := transcripts.transcripts_beside(path)):
            raise transcripts.no_transcript(path)
        recordings += transcripts.read_transcript(found[0], path)
        passed_over += [f"{found[0]} is read, not {other.name}" for other in found[1:]]
    if passed_over:
        log.warning("a .lab comes before a .txt, and that before a .TextGrid: %s", some(passed_over, 1))
    return recordings


def _read_own_manifest(path: Path, audio: list[Path], keep_columns: bool) -> list[Recording]:
    recordings = read_manifest(path, keep_columns)
    listed = len({recording.audio for recording in recordings})
    log.info("reading %s, which lists %d recordings; the folder has %d", path, listed, len(audio))
    return recordings


def _possible_transcripts(others: list[Path], audio: list[Path]) -> list[Path]:
    """Return the files that may say what was spoken, by their names, their places or the recordings that they name."""
    stems = {path.stem.lower() for path in audio}
    names = stems | {path.name.lower() for path in audio}
    folders = {path.parent for path in audio}
    found = []
    for path in others:
        if _TRANSCRIPT_NAME.fullmatch(path.name):
            found.append(path)
        elif not _PAPERWORK.match(path.name) and (lines := _first_lines(path)):
            namesake = not names.isdisjoint((path.stem.lower(), path.name.partition(".")[0].lower()))
            among_audio = path.suffix.lower() == ".txt" and path.parent in folders
            may_be_list = among_audio or _gives_words_for(lines, names)
            if namesake or (may_be_list and not _agrees_with_folders(path)):
                found.append(path)
    return found


def _first_lines(path: Path) -> list[str]:
    if path.is_file():
        with suppress(InputError):  # then it is not text
            return [line for _, line in itertools.islice(TextFile(path).lines(), _SAMPLED_LINES)]
    return []


def _gives_words_for(lines: list[str], names: set[str]) -> bool:
    """Tell whether many lines name a recording and also hold a word. Lists of files or checksums hold none."""
    count = 0
    for line in lines:
        fields = re.findall(r"""[^\s,;|:()"'{}<>=]+""", line.lower().replace("\\", "/"))
        rest = [field for field in fields if field.rpartition("/")[2] not in names]
        names_a_recording = len(rest) < len(fields)
        if names_a_recording and any(map(str.isalpha, rest)):
            count += 1
    return count >= len(lines) / 10


def _agrees_with_folders(manifest: Path) -> bool:
    with suppress(InputError):
        rows = read_manifest(manifest)
        return all(row.text.lower() == word_sets.in_word_folder(row.audio, "").text.lower() for row in rows)
    return False

"""Corpora of single words whose transcripts are in no table: in folders' names, files' names or Shtooka's index."""

import logging
import re
import unicodedata
from pathlib import Path

from recognizer.corpus.recording import Recording, locate
from recognizer.errors import InputError, some
from recognizer.text import read_lines

log = logging.getLogger(__name__)

SHTOOKA_INDEX = "index.tags.txt"
_HELD_OUT_LISTS = ("validation_list.txt", "testing_list.txt")  # of Speech Commands
_LINGUA_LIBRE_FOLDER = re.compile(r"Q\d+-[a-z]{3}-.+")  # holds SPEAKER/WORD.ogg
_LINGUA_LIBRE_FILE = re.compile(r"LL-Q\d+[ _]\([a-z-]+\)-(?P<speaker>[^-]+)-(?P<word>.+)")  # as on Wikimedia Commons


def read_word_folders(folder: Path, audio: list[Path]) -> list[Recording]:
    if all(path.parent.parent == folder / "clips" for path in audio):  # Multilingual Spoken Words without its tables
        folder = folder / "clips"
    if loose := [path for path in audio if path.parent.parent != folder or path.parent == folder]:
        raise InputError(
            f"{loose[0]}: no transcript: put a .txt, .lab or .TextGrid beside it, or put it in a folder that is named "
            f"for its word and is directly inside {folder}"
        )
    recordings = [in_word_folder(path, str(path)) for path in audio]
    words = dict.fromkeys(each.text or "(noise)" for each in recordings)
    log.warning("%s has no transcripts, so its folders' names are taken as the words: %s", folder, some(words))
    if lists := [name for name in _HELD_OUT_LISTS if (folder / name).is_file()]:
        log.warning(
            "%s includes the held-out clips of %s. To leave them out, give a list of the other files as the corpus",
            folder,
            " and ".join(lists),
        )
    return recordings


def in_word_folder(audio: Path, source: str) -> Recording:
    """A folder whose name starts with an underscore, such as `_background_noise_`, holds no words."""
    name, (speaker, is_speech_commands, _) = audio.parent.name, audio.stem.partition("_nohash_")
    words = "" if name.startswith("_") else name.replace("_", " ")
    return Recording(audio, words, source, speaker if is_speech_commands else "", named_by_folder=True)


def read_file_list(path: Path) -> list[Recording]:
    """Read lines of `word/file.wav`, as Speech Commands has them."""
    recordings = []
    for number, line in read_lines(path):
        if not re.search(r"[^./\\][/\\]", line):
            raise InputError(f"{path}:{number}: a listed file must be in a folder that is named for its word")
        recordings.append(in_word_folder(locate(path.parent, line), f"{path}:{number}"))
    return recordings


def read_lingua_libre(folder: Path, audio: list[Path]) -> list[Recording] | None:
    """Return None unless every recording is named or placed as Lingua Libre does it."""
    recordings = []
    for path in audio:
        if named := _LINGUA_LIBRE_FILE.fullmatch(path.stem):
            speaker, word = named["speaker"], named["word"]
        elif _LINGUA_LIBRE_FOLDER.fullmatch(path.absolute().parent.parent.name):
            speaker, word = path.absolute().parent.name, path.stem
        else:
            return None
        recordings.append(Recording(path, unicodedata.normalize("NFC", word.replace("_", " ")), str(path), speaker))
    log.info("%s is from Lingua Libre, so its files' names are taken as the words", folder)
    if unsure := [each.text for each in recordings if "-" in each.text and _LINGUA_LIBRE_FILE.match(each.audio.stem)]:
        log.warning("%s: a speaker's name is taken to end at its first hyphen, which leaves %s", folder, some(unsure))
    return recordings


def read_shtooka(index: Path) -> list[Recording]:
    """The index has a `[section]` of `SWAC_KEY=value` lines for each file, and one called GLOBAL for them all."""
    sections: dict[str, dict[str, str]] = {}
    tags: dict[str, str] = {}
    for number, line in read_lines(index):
        if line.startswith("[") and line.endswith("]"):
            tags = sections[line[1:-1]] = {"source": f"{index}:{number}"}
        else:
            key, _, value = line.partition("=")
            tags[key.strip().upper()] = value.strip()
    shared, recordings = sections.pop("GLOBAL", {}), []
    for name, tags in sections.items():
        if not tags.get("SWAC_TEXT"):
            raise InputError(f"{tags['source']}: {name} has no SWAC_TEXT")
        speaker = (shared | tags).get("SWAC_SPEAK_NAME", "")
        recordings.append(Recording(locate(index.parent, name), tags["SWAC_TEXT"], tags["source"], speaker))
    return recordings

"""Corpora of single words whose transcripts are in no table: in folders' names, files' names or Shtooka's index."""

import logging
import re
import unicodedata
from collections import defaultdict
from pathlib import Path
from urllib.parse import unquote

from recognizer.corpus.recording import Recording, locate
from recognizer.errors import InputError, some
from recognizer.text import read_lines

log = logging.getLogger(__name__)

SHTOOKA_INDEX = "index.tags.txt"
_SPEECH_COMMANDS_FILE = re.compile(r"(?P<speaker>.+?)_nohash_.*")
_SPOKEN_WORDS_FILE = re.compile(r"(?P<word>.+)_common_voice_[A-Za-z-]+_\d+(__\d+)?")  # as on Hugging Face
_LINGUA_LIBRE_FOLDER = re.compile(r"Q\d+-[a-z]{3}-.+")  # holds SPEAKER/WORD.ogg
# As on Wikimedia Commons. The speaker's name may be followed by that of an account, in brackets.
_LINGUA_LIBRE_FILE = re.compile(r"LL-Q\d+[ _]\([a-z-]+\)-(?P<speaker>[^(]+\([^)]*\)(?=-)|[^-]+)-(?P<word>.+)")
# What people call folders that sort recordings by anything but their words.
_NOT_A_WORD = re.compile(
    r"(?i)(recordings?|audios?|wavs?|flac|mp3|clips|data|files|samples|raw|train(ing)?|test(ing)?|dev|val|valid(ation)?"
    r"|eval)[ _-]?\d*|(speaker|spk|participant|subject|sub|session|take|actor|[sp])[ _-]?\d+"
)


def read_word_folders(folder: Path, audio: list[Path]) -> list[Recording]:
    """Take each recording's words from the name of its folder."""
    if all(_SPOKEN_WORDS_FILE.fullmatch(path.stem) for path in audio):
        return [Recording(path, path.stem.rpartition("_common_voice_")[0], str(path)) for path in audio]
    if all(path.parent.parent == folder / "clips" for path in audio):  # Multilingual Spoken Words without its tables
        folder = folder / "clips"
    if loose := [path for path in audio if path.parent.parent != folder or path.parent == folder]:
        raise InputError(
            f"{loose[0]}: no transcript: put a .txt, .lab or .TextGrid beside it, or put it in a folder that is named "
            f"for its word and is directly inside {folder}"
        )
    _check_names_are_words(folder, audio)
    recordings = [in_word_folder(path, str(path)) for path in audio]
    words = dict.fromkeys(recording.text or "(noise)" for recording in recordings)
    log.warning("%s has no transcripts, so its folders' names are taken as the words: %s", folder, some(words))
    return recordings


def _check_names_are_words(folder: Path, audio: list[Path]) -> None:
    """Refuse folders that only hold the recordings, or that sort them by speaker, session or split."""
    spoken = [path for path in audio if not path.parent.name.startswith("_")]
    if all(map(is_from_known_corpus, spoken)):
        return
    names = dict.fromkeys(path.parent.name for path in spoken)
    are_speakers = all(
        re.fullmatch(rf"\d_{re.escape(path.parent.name)}_\d+", path.stem) for path in spoken
    )  # AudioMNIST
    if len(names) == 1 or are_speakers or all(map(_NOT_A_WORD.fullmatch, names)):
        raise InputError(
            f"{folder} has no transcripts, and nothing shows that its folders are named for words: {some(names, 5)}. "
            "Put a .txt, .lab or .TextGrid beside each recording, or give a manifest with the columns audio and text"
        )


def is_from_known_corpus(audio: Path) -> bool:
    """Tell whether a recording is named as in Speech Commands, Multilingual Spoken Words or Lingua Libre."""
    patterns = (_SPEECH_COMMANDS_FILE, _SPOKEN_WORDS_FILE, _LINGUA_LIBRE_FILE)
    if any(pattern.fullmatch(audio.stem) for pattern in patterns) or _is_in_lingua_libre_folder(audio):
        return True
    return audio.stem.startswith("common_voice_") and audio.parent.name != "clips"


def folder_label(audio: Path) -> str:
    """Return the name of a recording's folder. `recog teach` writes `%3F` for a character that a name cannot hold."""
    return unicodedata.normalize("NFC", unquote(audio.parent.name))


def in_word_folder(audio: Path, source: str) -> Recording:
    """A folder whose name starts with an underscore, such as `_background_noise_`, holds no words."""
    label = folder_label(audio)
    words = "" if label.startswith("_") else label.replace("_", " ")
    named = _SPEECH_COMMANDS_FILE.fullmatch(audio.stem)
    speaker = named["speaker"] if named else ""
    return Recording(audio, words, source, speaker, named_by_folder=True)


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
        elif _is_in_lingua_libre_folder(path):
            speaker, word = path.absolute().parent.name, path.stem
        else:
            return None
        recordings.append(Recording(path, unicodedata.normalize("NFC", word.replace("_", " ")), str(path), speaker))
    log.info("%s is from Lingua Libre, so its files' names are taken as the words", folder)
    _check_hyphens([recording for recording in recordings if _LINGUA_LIBRE_FILE.fullmatch(recording.audio.stem)])
    return recordings


def _is_in_lingua_libre_folder(audio: Path) -> bool:
    return bool(_LINGUA_LIBRE_FOLDER.fullmatch(audio.absolute().parent.parent.name))


def _check_hyphens(recordings: list[Recording]) -> None:
    """In `Jean-Luc-chat`, the speaker may be Jean or Jean-Luc. The speaker's other files usually tell."""
    by_speaker = defaultdict(list)
    for recording in recordings:
        by_speaker[recording.speaker].append(recording)
    for speaker, own in by_speaker.items():
        if speaker.endswith(")") or not all("-" in recording.text for recording in own):
            continue
        starts = [recording.text.partition("-")[0] for recording in own]
        is_shared = len(own) > 1 and len(set(starts)) == 1
        if is_shared or all(start.istitle() for start in starts):
            raise InputError(
                f"{own[0].audio}: the speaker may be '{speaker}' or '{speaker}-{starts[0]}', so the word is not known; "
                "take the hyphen out of the speaker's name, or give a manifest with the columns audio and text"
            )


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
    shared = sections.pop("GLOBAL", {})
    recordings = []
    for name, tags in sections.items():
        if not tags.get("SWAC_TEXT"):
            raise InputError(f"{tags['source']}: {name} has no SWAC_TEXT")
        speaker = (shared | tags).get("SWAC_SPEAK_NAME", "")
        recordings.append(Recording(locate(index.parent, name), tags["SWAC_TEXT"], tags["source"], speaker))
    return recordings

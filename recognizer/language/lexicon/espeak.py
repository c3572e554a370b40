"""eSpeak NG, which reads some hundred languages. It is under the GPL, so it stays a separate program."""

import functools
import io
import re
import shutil
import subprocess
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.errors import ConfigError, suggest

VOICES = ("m3", "f3")
_WORDS_A_MINUTE = 140
_SWITCH = re.compile(r"\([a-z][\w-]*\)")  # to another language and back


class Reading(NamedTuple):
    phones: list[str]  # in IPA
    in_english: bool  # eSpeak turned to its English rules for some of it


def _run(arguments: list[str], text: str = "") -> bytes:
    if not (program := shutil.which("espeak-ng")):
        raise ConfigError(
            "--language needs the program espeak-ng, which was not found: install it with `apt install espeak-ng`, "
            "`brew install espeak-ng`, or eSpeak NG's installer for Windows"
        )
    done = subprocess.run([program, *arguments], input=text.encode(errors="replace"), capture_output=True)
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip() or f"exit status {done.returncode}"
        raise ConfigError(f"espeak-ng {' '.join(arguments)} failed: {cause}")
    return done.stdout


@functools.cache
def _codes() -> frozenset[str]:
    rows = [row.split() for row in _run(["--voices"]).decode(errors="replace").lower().splitlines()[1:]]
    return frozenset([*(row[1] for row in rows), *re.findall(r"\(([\w-]+) \d+\)", " ".join(map(" ".join, rows)))])


def checked(language: str) -> str:
    """Return eSpeak's code for a language. "de_DE" is "de"."""
    code = language.strip().lower().replace("_", "-")
    for each in (code, code.partition("-")[0]):
        if each in _codes():
            return each
    close = suggest(code, _codes())
    advice = close if close.startswith("did") else "use a code such as de, fr or cmn."
    raise ConfigError(f"eSpeak NG has no language '{language}'; {advice} `espeak-ng --voices` lists them")


def phonemes(words: Sequence[str], language: str) -> list[Reading]:
    if not words:
        return []
    # With a short line length, each line is a clause of its own.
    text = _run(["-q", "-b1", "--ipa", "--sep=_", "-l", "9999", "-v", language], "".join(f"{word}\n" for word in words))
    lines = text.decode(errors="replace").replace("??", "ʊ").splitlines()  # it has no IPA for the vowel of "Burg"
    if len(words) == 1:
        lines = [" ".join(lines)]
    elif len(lines) != len(words):  # some word's punctuation made two
        return [*phonemes(words[: len(words) // 2], language), *phonemes(words[len(words) // 2 :], language)]
    return [Reading(re.split(r"[_\s]+", _SWITCH.sub("_", line)), "(en)" in line) for line in lines]


def speak(text: str, language: str, voice: str) -> tuple[np.ndarray, int]:
    """Return 16-bit samples and their rate."""
    import soundfile

    wav = _run(["-b1", "--stdout", "-s", str(_WORDS_A_MINUTE), "-v", f"{language}+{voice}"], text)
    return soundfile.read(io.BytesIO(wav), dtype="int16")

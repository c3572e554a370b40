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
# The plain Mandarin voice reads its own pinyin by English rules.
_BETTER_VOICES = dict.fromkeys(("cmn", "zh", "zh-cmn"), "cmn-latn-pinyin") | {"zh-hk": "yue"}
_SWITCH = re.compile(r"\([a-z][\w-]*\)")  # to another language and back


class IpaTranscription(NamedTuple):
    phones: list[str]  # in IPA
    in_english: bool  # eSpeak turned to its English rules for some of it


def _run(arguments: list[str], text: str = "") -> bytes:
    program = shutil.which("espeak-ng")
    if not program:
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
def _voices() -> dict[str, str]:
    """Map each code to the file of its best voice. A voice's row also has, in brackets, other codes that it serves."""
    ranked: list[tuple[bool, int, int, str, str]] = []  # a code's own voice first, and then by priority
    for row in _run(["--voices"]).decode(errors="replace").splitlines()[1:]:
        priority, code, _, _, file = row.split()[:5]
        for other, its_priority in [(code, priority), *re.findall(r"\(([\w-]+)\s+(\d+)\)", row)]:
            ranked.append((other != code, int(its_priority), len(ranked), other.lower(), file))
    return {code: file for *_, code, file in sorted(ranked, reverse=True)}


def _voice(language: str) -> str:
    return _voices().get(_BETTER_VOICES.get(language, "")) or _voices().get(language, language)


def language_code(language: str) -> str:
    """Return eSpeak's code for a language. "de_DE" is "de"."""
    with_region = language.strip().lower().replace("_", "-")
    without_region = with_region.partition("-")[0]
    for code in (with_region, without_region):
        if code in _voices() or code in _BETTER_VOICES:
            return code
    advice = suggest(with_region, _voices())
    if not advice.startswith("did you mean"):  # all the codes are too many to list
        advice = "use a code such as de, fr or cmn."
    raise ConfigError(f"eSpeak NG has no language '{language}'; {advice} `espeak-ng --voices` lists them")


@functools.cache
def has_decimal_comma(language: str) -> bool:
    """Whether eSpeak reads the comma of "1,5" as a word."""
    with_comma, without = (list(filter(None, each.phones)) for each in transcribe(["1,5", "1 5"], language))
    return len(with_comma) > len(without) + 1


def transcribe(words: Sequence[str], language: str) -> list[IpaTranscription]:
    if not words:
        return []
    # With a short line length, each line is a clause of its own.
    arguments = ["-q", "-b1", "--ipa", "--sep=_", "-l", "9999", "-v", _voice(language)]
    output = _run(arguments, "".join(f"{word}\n" for word in words)).decode(errors="replace")
    lines = output.replace("??", "ʊ").splitlines()  # it has no IPA for the vowel of "Burg"
    if len(words) == 1:
        lines = [" ".join(lines)]
    elif len(lines) != len(words):  # some word's punctuation made two
        half = len(words) // 2
        return transcribe(words[:half], language) + transcribe(words[half:], language)
    return [_transcription(line) for line in lines]


def _transcription(line: str) -> IpaTranscription:
    phones = re.split(r"[_\s]+", _SWITCH.sub("_", line))
    return IpaTranscription(phones, in_english="(en)" in line)


def speak(text: str, language: str, voice: str) -> tuple[np.ndarray, int]:
    """Return 16-bit samples and their rate."""
    import soundfile

    wav = _run(["-b1", "--stdout", "-s", str(_WORDS_A_MINUTE), "-v", f"{_voice(language)}+{voice}"], text)
    return soundfile.read(io.BytesIO(wav), dtype="int16")

"""Spoil 150 of `commands/dev` as people and devices do. The words and the talk are real, and the rest is simulated.

These tests share no code with the hardships that training makes. They need ffmpeg.
"""

import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from recognizer.audio import RATE
from scripts.corpora.mixing import at_level, band, quiet, read_set, trimmed, with_hiss

HARDSHIPS = ("plain", "clipped", "late", "whispered", "slow", "high", "stuttered", "interrupting")
_WORDS = 150


def write_hardships(corpora: Path, output: Path, seed: int = 0) -> None:
    """Write a manifest KIND.tsv of one-word recordings for each kind."""
    random = np.random.default_rng(seed)
    talk = [trimmed(samples, 28) for samples, _ in read_set(corpora / "talk")]

    def heard(word: np.ndarray, before: float = 0.5) -> np.ndarray:
        return with_hiss(np.r_[quiet(before), word, quiet(0.6)], random)

    def over_talk(word: np.ndarray) -> np.ndarray:
        """A faint voice, such as the device's own, has begun before the word."""
        faint = at_level(np.resize(talk[random.integers(len(talk))], 2 * RATE + len(word) + RATE // 2), -25)
        faint[2 * RATE : 2 * RATE + len(word)] += word
        return faint

    kinds: dict[str, Callable[[np.ndarray], np.ndarray]] = {
        "plain": heard,
        "clipped": lambda word: heard(word) * 8 / np.abs(word).max(),
        "late": lambda word: heard(word[640:], before=0),  # push-to-talk has lost the first 40 ms
        "whispered": lambda word: heard(_whispered(word, random)),
        "slow": lambda word: heard(filtered(word, "atempo=0.63,atempo=0.63")),
        "high": lambda word: heard(filtered(word, "asetrate=22400,aresample=16000,atempo=0.7143")),  # a small child
        "stuttered": lambda word: heard(_stuttered(word)),
        "interrupting": lambda word: heard(over_talk(word)),
    }
    cut = [(trimmed(samples, 28), text) for samples, text in read_set(corpora / "commands")]
    words = [(word, text) for word, text in cut if len(word) > RATE / 5][:_WORDS]
    for kind, spoil in kinds.items():
        (output / kind).mkdir(parents=True, exist_ok=True)
        for number, (word, _) in enumerate(words):
            soundfile.write(output / f"{kind}/{number}.flac", spoil(word).clip(-1, 1), RATE, "PCM_16")
        rows = [f"{kind}/{number}.flac\t{text}\n" for number, (_, text) in enumerate(words)]
        (output / f"{kind}.tsv").write_text("audio\ttext\n" + "".join(rows))


def filtered(samples: np.ndarray, filters: str) -> np.ndarray:
    raw = ["-f", "f32le", "-ar", str(RATE)]
    command = ["ffmpeg", "-v", "error", *raw, "-i", "-", "-af", filters, *raw, "-"]
    padded = np.r_[samples, quiet(0.1)].astype("f4")
    return np.frombuffer(subprocess.run(command, input=padded.tobytes(), capture_output=True, check=True).stdout, "f4")


def _whispered(word: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Keep each frame's spectral envelope, and excite it with noise."""
    word = lfilter([1, -0.97], 1, np.r_[quiet(0.03), word, quiet(0.03)])
    whisper, window = np.zeros(len(word)), np.hanning(400)
    for start in range(0, len(word) - 400, 100):
        frame = word[start : start + 400] * window
        lags = np.correlate(frame, frame, "full")[399:418]
        lags[0] = lags[0] * 1.0001 + 1e-12
        taps = solve_toeplitz(lags[:18], lags[1:])
        gain = np.sqrt(max(lags[0] - taps @ lags[1:], 0) / 400)
        whisper[start : start + 400] += lfilter([gain], np.r_[1, -taps], random.normal(size=600))[200:] * window
    return at_level(band(lfilter([1], [1, -0.7], whisper), 300))


def _stuttered(word: np.ndarray) -> np.ndarray:
    start = word[:2080] * np.minimum(1, np.linspace(7, 0, len(word[:2080])))
    return np.r_[start, quiet(0.1), start, quiet(0.1), word]

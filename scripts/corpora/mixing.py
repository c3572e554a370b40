"""What the made-up test recordings are mixed with. Samples are at 16 kHz."""

from collections.abc import Container
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import butter, sosfiltfilt

from recognizer.audio import RATE
from scripts.corpora.repositories import read_table

_LEVEL = 0.05


def read_set(folder: Path, speakers: Container[str] = ()) -> list[tuple[np.ndarray, str]]:
    """Return the samples and the text of each recording in a folder's `dev.tsv`."""
    rows = [row for row in read_table(folder / "dev.tsv") if not speakers or row["speaker"] in speakers]
    return [(soundfile.read(folder / row["audio"])[0], row["text"]) for row in rows]


def at_level(samples: np.ndarray, decibels: float = 0) -> np.ndarray:
    return samples * _LEVEL * 10 ** (decibels / 20) / samples.std()


def band(samples: np.ndarray, low: float, high: float = 7900) -> np.ndarray:
    return sosfiltfilt(butter(2, (low, high), "bandpass", fs=RATE, output="sos"), samples)


def trimmed(samples: np.ndarray, decibels: float) -> np.ndarray:
    """Return the word alone: from the first to the last 5 ms within so many dB of the loudest."""
    samples = band(samples, 80)
    levels = samples[: len(samples) // 80 * 80].reshape(-1, 80).std(axis=1)
    loud = np.flatnonzero(levels > levels.max() * 10 ** (-decibels / 20))
    return at_level(samples[80 * loud[0] : 80 * loud[-1] + 80])


def quiet(seconds: float) -> np.ndarray:
    return np.zeros(int(seconds * RATE))


def with_hiss(samples: np.ndarray, random: np.random.Generator, decibels: float = -45) -> np.ndarray:
    return samples + at_level(band(random.normal(size=len(samples)), 50, 2000), decibels)

"""Join the prose test's words into sentences, with pauses of room noise, as a corpus for `recog eval`.

Each word is cut to 20 ms either side of the part within 35 dB of its peak, so that the pauses are as short as stated.
"""

import itertools
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import lfilter

from recognizer.audio import RATE, read_audio
from recognizer.corpus import read_corpus

PAUSE_SECONDS = (0.25, 0.6)
NOISE_UNDER_PEAK_DB = 55
STEP = RATE // 100


def trimmed(samples: np.ndarray) -> np.ndarray:
    power = (samples[: len(samples) // STEP * STEP].reshape(-1, STEP) ** 2).mean(axis=1)
    loud = np.flatnonzero(power > power.max() * 10**-3.5)
    return samples[max(0, loud[0] - 2) * STEP : (loud[-1] + 3) * STEP]


def joined(words: list[np.ndarray], random: np.random.Generator) -> np.ndarray:
    """Return the words in a row, over a steady noise that is strongest at low frequencies, as a room's is."""
    pauses = [np.zeros(int(random.uniform(*PAUSE_SECONDS) * RATE)) for _ in range(len(words) + 1)]
    speech = np.concatenate([pauses[0], *itertools.chain(*zip(map(trimmed, words), pauses[1:]))])
    noise = lfilter([1], [1, -0.9], random.normal(size=len(speech)))
    return 0.9 * (speech / np.abs(speech).max() + noise / noise.std() * 10 ** (-NOISE_UNDER_PEAK_DB / 20))


def write_dictation(corpora: Path, output: Path) -> None:
    output.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(0)
    for name, group in itertools.groupby(read_corpus(corpora / "words/dev-prose.tsv"), lambda each: each.sentence):
        rows = list(group)
        soundfile.write(output / f"{name}.wav", joined([read_audio(each.audio) for each in rows], random), RATE)
        (output / f"{name}.txt").write_text(" ".join(each.text for each in rows) + "\n")

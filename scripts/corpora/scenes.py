"""Join `second-voice/dev` into the scenes that a live microphone meets, ten words to a recording.

Words, noise, rooms and talk are real. Breaths, clicks and beeps are synthetic.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import fftconvolve

from recognizer.audio import RATE
from scripts.corpora.mixing import at_level, band, quiet, read_set, trimmed, with_hiss

SCENES = ("clean", "quick", "breaths", "uneven", "room", "noise", "talk")
_WORDS_A_FILE = 10


def write_scenes(corpora: Path, output: Path, seed: int = 0) -> None:
    """Write a manifest SCENE.tsv and the true times SCENE.ctm for each scene, and `vocab.txt`."""
    random = np.random.default_rng(seed)
    words = [(trimmed(samples, 35), text) for samples, text in read_set(corpora / "second-voice")]
    rooms, talk = read_set(corpora / "rooms"), read_set(corpora / "talk")
    steady = read_set(corpora / "sounds", ("rain", "sea-waves", "helicopter", "fire-crackling"))

    def pick(clips: list[tuple[np.ndarray, str]]) -> np.ndarray:
        return clips[random.integers(len(clips))][0]

    def in_a_room(samples: np.ndarray) -> np.ndarray:
        response = pick(rooms)
        return fftconvolve(samples, response[np.abs(response).argmax() :] / np.linalg.norm(response))[: len(samples)]

    def over_talk(samples: np.ndarray) -> np.ndarray:
        return samples + at_level(np.concatenate([at_level(pick(talk)) for _ in range(40)])[: len(samples)], -20)

    def scene(
        name: str,
        pause: tuple[float, float] = (0.6, 0.9),
        spread_db: int = 0,
        strays: bool = False,
        finish: Callable[[np.ndarray], np.ndarray] = np.asarray,
    ) -> None:
        manifest, times = ["audio\ttext\n"], []
        for first in range(0, len(words), _WORDS_A_FILE):
            key, samples, said = f"{name}-{first // _WORDS_A_FILE:02}", quiet(0.5), words[first:][:_WORDS_A_FILE]
            for word, text in said:
                if strays:
                    samples = np.r_[samples, _stray(random), quiet(random.uniform(0.08, 0.45))]
                times.append(f"{key} 1 {len(samples) / RATE:.3f} {len(word) / RATE:.3f} {text}\n")
                word = at_level(word, random.choice([-1, 1]) * spread_db)
                samples = np.r_[samples, word, quiet(random.uniform(*pause))]
            samples = with_hiss(finish(np.r_[samples, quiet(0.5)]), random, -45 - spread_db)
            soundfile.write(output / f"{key}.flac", samples / max(1, np.abs(samples).max() / 0.99), RATE)
            manifest.append(f"{key}.flac\t{' '.join(text for _, text in said)}\n")
        (output / f"{name}.tsv").write_text("".join(manifest))
        (output / f"{name}.ctm").write_text("".join(times))

    output.mkdir(parents=True, exist_ok=True)
    (output / "vocab.txt").write_text("".join(f"{text}\n" for _, text in words))
    scene("clean")
    scene("quick", pause=(0.08, 0.2))
    scene("breaths", strays=True)
    scene("uneven", spread_db=14)
    scene("room", pause=(0.3, 0.5), finish=in_a_room)
    scene("noise", finish=lambda samples: samples + at_level(np.resize(pick(steady), len(samples)), -10))
    scene("talk", finish=over_talk)


def _stray(random: np.random.Generator) -> np.ndarray:
    """Return a breath, a mouth click or a prompt's beep."""
    kind = random.random()
    if kind < 0.6:
        length, middle = int(random.uniform(0.25, 0.5) * RATE), random.uniform(1200, 2200)
        breath = band(random.normal(size=length), middle / 2, middle * 1.8) * np.hanning(length)
        return at_level(breath, random.uniform(-26, -16))
    if kind < 0.85:
        return at_level(random.normal(size=240) * np.exp(-np.arange(240) / 48), random.uniform(-15, -3))
    tone = np.sin(2 * np.pi * random.uniform(600, 1500) * np.arange(3200) / RATE)
    return at_level(tone * np.hanning(3200) ** 0.1, -8)

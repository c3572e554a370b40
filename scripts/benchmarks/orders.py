"""Measure whole commands in noise: Picovoice's coffee orders, as a forced choice among their grammar's sentences.

python -m scripts.benchmarks.orders CORPORA [-m MODEL]...
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
from pathlib import Path

import click
import numpy as np

from recognizer import Recognizer
from recognizer.audio import read_audio
from scripts.corpora.repositories import read_table

_CONDITIONS = {"Clean": None, "24 dB": 24, "12 dB": 12, "6 dB": 6}
_RHINO = {"24 dB": "99", "12 dB": "98", "6 dB": "96"}  # as Picovoice publishes them, on all its 619 orders
_LOUDEST = 2048  # samples


def with_noise(speech: np.ndarray, noise: np.ndarray, decibels: float, random: np.random.Generator) -> np.ndarray:
    """Add a stretch of the noise. Picovoice's ratio compares the loudest moment of each."""
    start = random.integers(len(noise) - len(speech))
    stretch = noise[start : start + len(speech)]
    return speech + stretch * np.sqrt(_peak_energy(speech) / _peak_energy(stretch) / 10 ** (decibels / 10))


def _peak_energy(samples: np.ndarray) -> float:
    moments = samples[: len(samples) // _LOUDEST * _LOUDEST].reshape(-1, _LOUDEST)
    return float(np.square(moments).sum(axis=1).max())


def percent_understood(recognizer: Recognizer, corpora: Path, decibels: float | None) -> float:
    """An order is understood if it gives one command, with the right intent and every slot right."""
    rows = read_table(corpora / "orders/dev.tsv")
    noise = None if decibels is None else read_audio(corpora / "kitchen/audio/kitchen.flac")
    understood = 0
    for number, row in enumerate(rows):
        samples = read_audio(corpora / "orders" / row["audio"])
        if noise is not None and decibels is not None:
            samples = with_noise(samples, noise, decibels, np.random.default_rng(number))
        words = recognizer.decode(samples, reject_below=0).words
        understood += [(word.intent, word.slots) for word in words] == [(row["intent"], json.loads(row["slots"]))]
    return 100 * understood / len(rows)


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-m", "--model", "models", multiple=True, default=("bundled", "large"), show_default=True)
def main(corpora: Path, models: tuple[str, ...]) -> None:
    print("model", *_CONDITIONS, sep="\t")
    for model in models:
        recognizer = Recognizer.load(model, grammar=corpora / "orders/sentences.yaml")
        figures = [percent_understood(recognizer, corpora, decibels) for decibels in _CONDITIONS.values()]
        print(model, *(f"{figure:.1f}" for figure in figures), sep="\t")
    print("Picovoice Rhino", *(_RHINO.get(condition, "") for condition in _CONDITIONS), sep="\t")


if __name__ == "__main__":
    main()

"""Measure whole commands in noise: Picovoice's coffee orders, as a forced choice among their grammar's sentences.

python -m scripts.benchmarks.orders CORPORA [-m MODEL]... [--rescore NAME]
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import shutil
import tempfile
from pathlib import Path

import click
import numpy as np
import soundfile

from recognizer import Recognizer, evaluate
from recognizer.audio import RATE, read_audio
from scripts.corpora.repositories import read_table

_DECIBELS = (24, 12, 6)
_RHINO = (99, 98, 96)  # as Picovoice publishes them, on all its 619 orders
_LOUDEST = 2048  # samples


def with_noise(speech: np.ndarray, noise: np.ndarray, decibels: float, random: np.random.Generator) -> np.ndarray:
    """Add a stretch of the noise. Picovoice's ratio compares the loudest moment of each."""
    start = random.integers(len(noise) - len(speech))
    stretch = noise[start : start + len(speech)]
    return speech + stretch * np.sqrt(_peak_energy(speech) / _peak_energy(stretch) / 10 ** (decibels / 10))


def _peak_energy(samples: np.ndarray) -> float:
    moments = samples[: len(samples) // _LOUDEST * _LOUDEST].reshape(-1, _LOUDEST)
    return float(np.square(moments).sum(axis=1).max())


def in_the_kitchen(corpora: Path, decibels: float, work: Path) -> Path:
    """Write the orders with noise into a folder under `work`, and return their manifest."""
    folder = work / f"orders-{decibels}"
    (folder / "audio").mkdir(parents=True, exist_ok=True)
    noise = read_audio(corpora / "kitchen/audio/kitchen.flac")
    for number, row in enumerate(read_table(corpora / "orders/dev.tsv")):
        mixed = with_noise(
            read_audio(corpora / "orders" / row["audio"]), noise, decibels, np.random.default_rng(number)
        )
        soundfile.write(folder / row["audio"], mixed / max(1, np.abs(mixed).max()), RATE)
    return Path(shutil.copyfile(corpora / "orders/dev.tsv", folder / "dev.tsv"))


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-m", "--model", "models", multiple=True, default=("bundled", "large"), show_default=True)
@click.option("--rescore", metavar="NAME", help="A CTC model to add to each.")
def main(corpora: Path, models: tuple[str, ...], rescore: str | None) -> None:
    print("model", "clean", *(f"{level} dB" for level in _DECIBELS), sep="\t")
    with tempfile.TemporaryDirectory() as work:
        manifests = [corpora / "orders/dev.tsv", *(in_the_kitchen(corpora, level, Path(work)) for level in _DECIBELS)]
        for model in models:
            recognizer = Recognizer.load(model, rescore=rescore, grammar=corpora / "orders/sentences.yaml")
            figures = [evaluate(recognizer, manifest, plain=True, reject=False).right for manifest in manifests]
            print(model, *(f"{figure:.1f}" for figure in figures), sep="\t", flush=True)
    print("Picovoice Rhino", "", *_RHINO, sep="\t")


if __name__ == "__main__":
    main()

"""Synthesize words said alone, for training. A stopped run goes on where it was.

    python scripts/synthesize.py SYNTHESIZERS OUTPUT kokoro|abroad|flite COUNT

SYNTHESIZERS is the folder that `scripts/sources.py` unpacks Kokoro's voices in. The manifest is OUTPUT/NAME-PART.tsv.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from collections import Counter
from pathlib import Path
from typing import Any

import click
import numpy as np
import soundfile
import soxr
from voices import Flite, Kokoro, KokoroAbroad

from recognizer.frontend.audio import RATE
from recognizer.language.frequencies import zipf_frequencies
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import is_vowel, unstressed

SYNTHESIZERS: dict[str, Any] = {"kokoro": Kokoro, "abroad": KokoroAbroad, "flite": Flite}
SHARE_BY_SYLLABLES = {1: 0.6, 2: 0.25, 3: 0.11, 4: 0.04}
PART_SIZE = 100_000
LEAST_ZIPF = 2.7  # rarer words are mostly names, whose pronunciations are less sure


def word_chances(lexicon: Lexicon) -> dict[str, float]:
    """Favour short words, common words, and words that differ from many others in one phone."""
    zipf = {word: value for word, value in zipf_frequencies().items() if value >= LEAST_ZIPF and word.isalpha()}
    sounds = {word: unstressed(lexicon[word][0]) for word in zipf}
    gapped = {word: [(s[:at], s[at + 1 :]) for at in range(len(s))] for word, s in sounds.items()}
    fillers = Counter(gap for gaps in gapped.values() for gap in gaps)
    chances: dict[str, float] = {}
    for syllables, share in SHARE_BY_SYLLABLES.items():
        weights = {
            word: (zipf[word] - 2) * (1 + sum(fillers[gap] - 1 for gap in gapped[word])) ** 0.3
            for word in zipf
            if sum(map(is_vowel, sounds[word])) == syllables
        }
        total = sum(weights.values())
        chances |= {word: share * weight / total for word, weight in weights.items()}
    return chances


def synthesize(synthesizers: Path, output: Path, name: str, count: int, part: int = 0) -> Path:
    """Make the words that the manifest lacks. Each has its own seed, so stopping changes nothing."""
    manifest = output / f"{name}-{part}.tsv"
    (output / name).mkdir(parents=True, exist_ok=True)
    if not manifest.exists():
        manifest.write_text("audio\ttext\tspeaker\n")
    if (done := len(manifest.read_text().splitlines()) - 1) >= count:
        return manifest
    lexicon = Lexicon()
    words, chances = zip(*word_chances(lexicon).items())
    bounds, say = np.cumsum(chances), SYNTHESIZERS[name](synthesizers)
    for number in range(part * PART_SIZE + done, part * PART_SIZE + count):
        random = np.random.default_rng([number, *name.encode()])
        word = words[bounds.searchsorted(random.uniform(0, bounds[-1]))]
        samples, speaker = say(lexicon[word][0], number, random)
        samples = np.pad(soxr.resample(samples, say.rate, RATE), RATE // 10)
        audio = f"{name}/{number:06}.flac"
        soundfile.write(output / audio, 0.8 * samples / np.abs(samples).max(), RATE)
        with manifest.open("a") as rows:
            rows.write(f"{audio}\t{word}\t{speaker}\n")
    return manifest


@click.command(help=__doc__)
@click.argument("synthesizers", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("output", type=click.Path(file_okay=False, path_type=Path))
@click.argument("name", type=click.Choice(list(SYNTHESIZERS)))
@click.argument("count", type=click.IntRange(min=1))
@click.option("--part", type=click.IntRange(min=0), default=0, help="Parts differ, and can be made side by side.")
def main(synthesizers: Path, output: Path, name: str, count: int, part: int) -> None:
    synthesize(synthesizers, output, name, count, part)


if __name__ == "__main__":
    main()

"""Let every recognizer hear the same strangers' words: a fixed sample of each set.

python -m scripts.benchmarks.side_by_side CORPORA [RECOGNIZER]...

A Whisper takes seconds a word, so the peers' answers are kept under `build/`, and a stopped run goes on.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import functools
import json
from collections.abc import Sequence
from pathlib import Path

import click

from recognizer.corpus import Recording, read_corpus
from recognizer.evaluation.measures import mcnemar
from recognizer.files import write_text
from recognizer.parallel import progress
from scripts.benchmarks.peers import PEERS, RECOGNIZERS, STRANGERS, is_right

_KEPT = Path("build/answers")
_FILES = 60  # of each set


def sample_of(corpora: Path, name: str, count: int) -> list[Recording]:
    """Return recordings that are evenly spaced through a set."""
    recordings = read_corpus(corpora / name / "dev.tsv")
    return [recordings[index * len(recordings) // count] for index in range(count)]


def answers_of(name: str, recordings: Sequence[Recording]) -> list[str]:
    path = _KEPT / f"{name}.json"
    kept = json.loads(path.read_text()) if name in PEERS and path.exists() else {}
    decoder = functools.cache(RECOGNIZERS[name])
    keys = ["/".join(recording.audio.parts[-3:]) for recording in recordings]
    for key, recording in progress(zip(keys, recordings), name, len(keys)):
        if key not in kept:
            kept[key] = decoder()(recording.audio)
            write_text(path, json.dumps(kept))
    return [kept[key] for key in keys]


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("names", metavar="[RECOGNIZER]...", nargs=-1, type=click.Choice(list(RECOGNIZERS)))
def main(corpora: Path, names: tuple[str, ...]) -> None:
    _KEPT.mkdir(parents=True, exist_ok=True)
    recordings = [recording for name in STRANGERS for recording in sample_of(corpora, name, _FILES)]
    print("recognizer", *STRANGERS, "mean", "p against the first", sep="\t")
    first: list[bool] = []
    for name in names or RECOGNIZERS:
        marks = [is_right(answer, each.text) for answer, each in zip(answers_of(name, recordings), recordings)]
        first = first or marks
        by_set = [100 * sum(marks[start : start + _FILES]) / _FILES for start in range(0, len(marks), _FILES)]
        figures = [f"{figure:.1f}" for figure in (*by_set, sum(by_set) / len(by_set))]
        pairs = list(zip(first, marks))
        chance = mcnemar(pairs.count((False, True)), pairs.count((True, False)))
        print(name, *figures, f"{chance:.2g}", sep="\t", flush=True)


if __name__ == "__main__":
    main()

"""Measure word finding: accuracy and times in made-up scenes and hardships, and false alarms where nothing is said.

python -m scripts.benchmarks.listening CORPORA [-m MODEL]
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from pathlib import Path

import click

from recognizer import Recognizer, evaluate
from recognizer.corpus import read_corpora
from scripts.corpora.hardships import HARDSHIPS, write_hardships
from scripts.corpora.scenes import SCENES, write_scenes

WORK = Path(__file__).resolve().parents[2] / "build/scenes"


def word_accuracy(recognizer: Recognizer, manifest: Path) -> float:
    """Lost and added words count against it. Homophones do not."""
    measures = evaluate(recognizer, manifest)
    return measures.correct - 100 * measures.insertions / measures.words


def starts_on_time(recognizer: Recognizer, times: Path, tolerance: float = 0.04) -> float:
    """Return the percent of the words of a CTM file for which some word starts within `tolerance` seconds."""
    rows = [line.split() for line in times.read_text().splitlines()]
    found = {name: recognizer.decode(times.with_name(f"{name}.flac")).words for name in {row[0] for row in rows}}
    on_time = [any(abs(word.start - float(row[2])) <= tolerance for word in found[row[0]]) for row in rows]
    return 100 * sum(on_time) / len(rows)


def only_its_word(recognizer: Recognizer, manifest: Path, reject: bool = False) -> float:
    """Return the percent of one-word recordings that give that word and no other; a forced choice unless `reject`."""
    rows = read_corpora([manifest])
    texts = (recognizer.decode(row.audio, reject=reject).text.replace("<unk>", "").strip() for row in rows)
    return 100 * sum(text == row.text for text, row in zip(texts, rows)) / len(rows)


def false_alarms(recognizer: Recognizer, manifests: list[Path]) -> int:
    heard = (recognizer.decode(row.audio) for row in read_corpora(manifests))
    return sum(word.word != "<unk>" for transcription in heard for word in transcription.words)


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-m", "--model", help="[default: the bundled model]")
def main(corpora: Path, model: str | None) -> None:
    if not (WORK / f"{SCENES[-1]}.ctm").exists():
        write_scenes(corpora, WORK)
    if not (WORK / f"{HARDSHIPS[-1]}.tsv").exists():
        write_hardships(corpora, WORK)
    listed = Recognizer.load(model, vocabulary=WORK / "vocab.txt")
    print(", ".join(f"{scene} {word_accuracy(listed, WORK / f'{scene}.tsv'):.1f}" for scene in SCENES))
    print(f"starts within 40 ms, in breaths: {starts_on_time(listed, WORK / 'breaths.ctm'):.1f}")

    commands = Recognizer.load(model, vocabulary=corpora / "commands/vocab.txt")
    for kind in HARDSHIPS:
        print(f"{kind}: {only_its_word(commands, WORK / f'{kind}.tsv', reject=kind == 'interrupting'):.1f}")
    no_speech = [corpora / "sounds/dev.tsv", corpora / "music/dev.tsv"]
    print(f"commands from sounds and music: {false_alarms(commands, no_speech)}")
    print(f"words from them, with the whole lexicon: {false_alarms(Recognizer.load(model), no_speech)}")


if __name__ == "__main__":
    main()

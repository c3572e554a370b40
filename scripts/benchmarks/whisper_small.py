"""Set Whisper small against recog on the same recordings. It takes seconds a word, so its answers are kept."""

import json
from collections.abc import Sequence
from pathlib import Path

import click

from recognizer import Recognizer
from recognizer.corpus import Recording, read_corpus
from recognizer.evaluation.measures import mcnemar
from recognizer.files import write_text
from recognizer.parallel import progress
from scripts.benchmarks.peers import sounds, whisper_decoder

KEPT = Path("build/whisper/small.json")


def whisper_answers(name: str, recordings: Sequence[Recording]) -> list[str]:
    kept = json.loads(KEPT.read_text()) if KEPT.exists() else {}
    keys, decode = [f"{name}/{each.audio.name}" for each in recordings], whisper_decoder("small")
    for key, recording in progress(zip(keys, recordings), name, len(keys)):
        if key not in kept:
            kept[key] = decode(recording.audio)
            write_text(KEPT, json.dumps(kept))
    return [kept[key] for key in keys]


def marks(answers: Sequence[str], recordings: Sequence[Recording]) -> list[bool]:
    return [
        answer == each.text or bool(sounds(answer) & sounds(each.text)) for answer, each in zip(answers, recordings)
    ]


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("sets", nargs=-1, required=True)
def main(corpora: Path, sets: tuple[str, ...]) -> None:
    for name in sets:
        recordings = read_corpus(corpora / name / "dev.tsv")
        theirs = marks(whisper_answers(name, recordings), recordings)
        click.echo(f"{name}, Whisper small: {100 * sum(theirs) / len(theirs):.1f}")
        for model in ("bundled", "large"):
            recognizer = Recognizer.load(model)
            ours = marks([recognizer.decode(each.audio).text for each in recordings], recordings)
            pairs = list(zip(theirs, ours))
            mended, added = pairs.count((False, True)), pairs.count((True, False))
            change = f"mends {mended}, adds {added}, p = {mcnemar(mended, added):.2g}"
            click.echo(f"{name}, {model}: {100 * sum(ours) / len(ours):.1f}; {change}")


if __name__ == "__main__":
    main()

"""Measure `--dictate` on the paused prose with its punctuation.

python -m scripts.benchmarks.dictation CORPORA [-m MODEL]

A mark is said by the prose's own speaker where the corpus has her words for it, and by each of Flite's voices.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import itertools
import logging
import subprocess
import tempfile
from pathlib import Path

import click
import numpy as np

from recognizer import Recognizer
from recognizer.audio import read_audio
from recognizer.corpus import read_corpora
from recognizer.evaluation.edits import edit_path
from scripts.benchmarks.peers import is_right
from scripts.corpora.dictation import joined, trimmed
from scripts.corpora.repositories import read_table

_SAID = {",": "comma", ".": "period", "?": "question mark", "!": "exclamation point"}
_PUNCTUATION = Path(__file__).with_name("prose-punctuation.tsv")  # model-written, and not the novels' own
_VOICES = ("slt", "rms", "awb", "kal16")


def _by_flite(text: str, voice: str) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", f"{folder}/said.wav"], check=True)
        return read_audio(f"{folder}/said.wav")


def _marks(corpora: Path) -> dict[str, itertools.cycle]:
    """Return the recordings of each mark, to be taken in turn."""
    hers = {row.text: row.audio for row in read_corpora(corpora.glob("words/[td]*.tsv"))}
    marks = {}
    for mark, said in _SAID.items():
        takes = [_by_flite(said, voice) for voice in _VOICES]
        if all(word in hers for word in said.split()):
            real = np.concatenate([trimmed(read_audio(hers[word])) for word in said.split()])
            takes = [take for synthetic in takes for take in (real, synthetic)]
        marks[mark] = itertools.cycle([0.5 * take / np.abs(take).max() for take in takes])
    return marks


def _score(recognizer: Recognizer, corpora: Path, with_marks: bool) -> str:
    marks = _marks(corpora)
    punctuation = {row["sentence"]: row["text"] for row in read_table(_PUNCTUATION)}
    random = np.random.default_rng(0)
    pairs = []
    for name, group in itertools.groupby(read_corpora([corpora / "words/dev-prose.tsv"]), lambda row: row.sentence):
        audio = (read_audio(row.audio) for row in group)
        tokens = [token for token in punctuation[str(name)].split() if with_marks or token not in _SAID]
        samples = joined([next(marks[token]) if token in _SAID else next(audio) for token in tokens], random)
        written = {said: mark for mark, said in _SAID.items()} if with_marks else {}
        heard = [written.get(word.word, word.word) for word in recognizer.decode(samples).words]
        pairs += [(tokens[i], "" if j is None else heard[j]) for i, j in edit_path(tokens, heard) if i is not None]
    of_words = [(said, heard) for said, heard in pairs if said not in _SAID]
    of_marks = [said == heard for said, heard in pairs if said in _SAID]
    line = f"words {100 * np.mean([is_right(heard, said) for said, heard in of_words]):.1f}"
    line += f", spelt right {100 * np.mean([said == heard for said, heard in of_words]):.1f}"
    return line + (f", marks {100 * np.mean(of_marks):.1f} of {len(of_marks)}" if with_marks else "")


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-m", "--model", help="[default: the bundled model]")
def main(corpora: Path, model: str | None) -> None:
    logging.getLogger("recognizer").setLevel(logging.ERROR)
    for lm in (None, corpora / "books-3gram.arpa.gz"):
        prior = "a trigram" if lm else "no trigram"
        print(f"decode, {prior}:", _score(Recognizer.load(model, lm=lm), corpora, with_marks=False))
        print(f"--dictate, {prior}:", _score(Recognizer.load(model, lm=lm, dictate=True), corpora, with_marks=True))


if __name__ == "__main__":
    main()

"""Time recog, and other recognizers beside it on the same files. Run it on an idle machine.

python -m scripts.benchmarks.speed CORPORA [-m MODEL]... [--only PART]...
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import itertools
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import click
import numpy as np

from recognizer import Recognizer
from recognizer.corpus import Recording, read_corpora
from recognizer.language.lexicon.frequencies import log_frequency
from scripts.benchmarks.peers import (
    RECOGNIZERS,
    STRANGERS,
    WHISPER_SIZES,
    is_right,
    recog_decoder,
    sphinx_decoder,
    sphinx_grammar_decoder,
    whisper_decoder,
)
from scripts.benchmarks.side_by_side import sample_of
from scripts.corpora.repositories import read_table

TEST_SETS = ("words/dev-general.tsv", "words/dev-wordlist.tsv")
FILES, FEW_FILES = 30, 1  # of each set of strangers' words
TURN = 50  # files


class Bench:
    def __init__(self, corpora: Path, model: str | None) -> None:
        self.corpora, self.model = corpora, model
        self.vocabulary = corpora / "vocab-75k.txt"
        self.words = self.vocabulary.read_text().split()
        self.recordings = read_corpora(corpora / name for name in TEST_SETS)
        self.warm_up = read_corpora([corpora / "words/dev-unlisted.tsv"])[:2]  # to load the kernels

    def speed(self) -> None:
        """CPU time a word, from file to ranked list."""
        ((milliseconds, correct),) = self._measure(self._recog(self.words))
        print(f"  recog, 75,000 words: {milliseconds:.2f} ms a word, {correct:.1f}% correct")

    def peers(self) -> None:
        """On strangers' words. recog has its whole lexicon, as the others have."""
        decoders = {"recog": self._recog(None), "pocketsphinx": sphinx_decoder(self.words)}
        others = ("large", "large+parakeet", "parakeet", "moonshine-tiny")
        self._compare(decoders | {name: RECOGNIZERS[name]() for name in others}, FILES)

    def whispers(self) -> None:
        """Whisper pads every word to 30 s, so a few files tell its time."""
        self._compare({f"whisper-{size}": whisper_decoder(size) for size in WHISPER_SIZES}, FEW_FILES)

    def _compare(self, decoders: dict[str, Callable[[Path], str]], files_a_set: int) -> None:
        sample = [recording for name in STRANGERS for recording in sample_of(self.corpora, name, files_a_set)]
        results = self._measure(*decoders.values(), recordings=sample)
        for name, (milliseconds, correct) in zip(decoders, results):
            print(f"  {name}: {milliseconds:.1f} ms a word; {correct:.0f}% of {len(sample)}")

    def grammar(self) -> None:
        """The coffee orders, as a forced choice among their grammar's sentences."""
        sentences = self.corpora / "orders/sentences.yaml"
        recognizer = Recognizer.load(self.model, grammar=sentences)
        recognizer.warm_up()
        grammar = recognizer.graph.grammar
        assert grammar
        decoders = {
            "recog": lambda path: recognizer.decode(path, reject=False).text,
            "pocketsphinx": sphinx_grammar_decoder(sentences, grammar.graph.words()),
        }
        rows = read_table(self.corpora / "orders/dev.tsv")
        spent = dict.fromkeys(decoders, 0.0)
        right = dict.fromkeys(decoders, 0)
        for row, name in itertools.product(rows, decoders):
            started = time.process_time()
            text = decoders[name](self.corpora / "orders" / row["audio"])
            spent[name] += time.process_time() - started
            right[name] += any(
                command.slots == json.loads(row["slots"]) for command in grammar.parse(text.lower().split())
            )
        for name in decoders:
            milliseconds = 1000 * spent[name] / len(rows)
            print(f"  {name}: {milliseconds:.0f} ms an order; {100 * right[name] / len(rows):.1f}% right")

    def vocabulary_size(self) -> None:
        tested = {each.text for each in self.recordings}
        small = sorted(self.words, key=lambda word: (word not in tested, -log_frequency(word)))[:7500]
        (few, _), (many, _) = self._measure(self._recog(small), self._recog(self.words))
        print(f"  7,500 words: {few:.2f} ms; 75,000 words: {many:.2f} ms; ratio {many / few:.2f}")

    def start_up(self) -> None:
        one = self._decode(self.recordings[:1])
        for name, arguments in (("--help", ["--help"]), ("decode", one), ("decode -m large", [*one, "-m", "large"])):
            runs = [run_recog(arguments) for _ in range(6)][1:]
            print(f"  recog {name}: {statistics.median(run[0] for run in runs):.2f} s, {runs[-1][1]:.0f} MB")

    def batch(self) -> None:
        """Two jobs against one, and memory over many files."""
        many = (read_corpora([self.corpora / "words/train-all.tsv"]) * 3)[:10_000]
        options = ["--vocab", str(self.vocabulary), "--format", "jsonl", "--jobs"]
        few = run_recog([*self._decode(many[:1000]), *options, "1"])
        one, two = (run_recog([*self._decode(many), *options, jobs]) for jobs in "12")
        same = "identical" if one[2] == two[2] else "DIFFERENT"
        print(
            f"  10,000 files: {one[0]:.1f} s with one job, {two[0]:.1f} s with two: {one[0] / two[0]:.2f} times, {same}"
        )
        print(f"  memory: {few[1]:.0f} MB for 1,000 files, {one[1]:.0f} MB for 10,000")

    def _decode(self, recordings: Iterable[Recording]) -> list[str]:
        return ["decode", *(["-m", self.model] if self.model else []), *(str(each.audio) for each in recordings)]

    def _recog(self, words: list[str] | None) -> Callable[[Path], str]:
        return recog_decoder(self.model, vocabulary=words)

    def _measure(
        self, *decoders: Callable[[Path], str], recordings: Sequence[Recording] = ()
    ) -> list[tuple[float, float]]:
        """Return each one's CPU milliseconds a word and percent correct.

        They take turns, so that a change in the machine's load falls on all alike. Each decodes a file once,
        so no cache has seen it.
        """
        recordings = recordings or self.recordings
        spent, right = np.zeros((2, len(decoders)))
        for decode in decoders:
            for each in self.warm_up:
                decode(each.audio)
        for start in range(0, len(recordings), TURN):
            turn = recordings[start : start + TURN]
            for index, decode in enumerate(decoders):
                started = time.process_time()
                heard = [decode(each.audio) for each in turn]
                spent[index] += time.process_time() - started
                right[index] += sum(is_right(word, each.text) for word, each in zip(heard, turn))
        return list(zip(1000 * spent / len(recordings), 100 * right / len(recordings)))


def run_recog(arguments: list[str]) -> tuple[float, float, bytes]:
    """Return the command's wall time, peak memory in MB and output."""
    # A child of this large process would inherit its peak memory, so a small one stands between them.
    report = (
        "import resource, subprocess, sys, time; t = time.perf_counter(); subprocess.run(sys.argv[1:], check=True); "
    )
    report += "print(time.perf_counter() - t, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    command = [sys.executable, "-c", report, str(Path(sys.executable).with_name("recog")), *arguments]
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    *output, last = subprocess.run(command, check=True, stdout=subprocess.PIPE, env=environment).stdout.splitlines()
    seconds, megabytes = map(float, last.split())
    return seconds, megabytes, b"\n".join(output)


PARTS = ("speed", "peers", "whispers", "grammar", "vocabulary_size", "start_up", "batch")


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-m", "--model", "models", multiple=True, help="[default: the bundled model]")
@click.option("--only", type=click.Choice(PARTS), multiple=True)
def main(corpora: Path, models: tuple[str, ...], only: tuple[str, ...]) -> None:
    for model in models or (None,):
        print(model or "bundled model")
        bench = Bench(corpora, model)
        for part in only or PARTS:
            getattr(bench, part)()


if __name__ == "__main__":
    main()

"""Time recog, and PocketSphinx beside it on the same files and vocabulary. Run it on an idle machine.

python scripts/benchmark.py CORPORA [-m MODEL]... [--only PART]...
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click
import numpy as np

from recognizer import Recognizer
from recognizer.corpus import Recording, read_corpora
from recognizer.frontend import segmenter
from recognizer.frontend.audio import read_audio
from recognizer.frontend.spectrum import power_spectrum
from recognizer.language.frequencies import log_frequency
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import unstressed

TEST_SETS = ("words/dev-general.tsv", "words/dev-wordlist.tsv")
TURN = 50  # files
LEXICON = Lexicon()


class Bench:
    def __init__(self, corpora: Path, model: str | None) -> None:
        self.corpora, self.model = corpora, model
        self.vocabulary = corpora / "vocab-75k.txt"
        self.words = self.vocabulary.read_text().split()
        self.recordings = read_corpora(corpora / name for name in TEST_SETS)
        self.warm_up = read_corpora([corpora / "words/dev-unlisted.tsv"])[:5]  # to load the kernels

    def speed(self) -> None:
        """CPU time a word, from file to ranked list."""
        ((milliseconds, correct),) = self._measure(self._recog(self.words))
        print(f"  recog, 75,000 words: {milliseconds:.2f} ms a word, {correct:.1f}% correct")

    def pocketsphinx(self) -> None:
        """The same for PocketSphinx's own model at its fast settings, and the ratio."""
        ours, theirs = self._measure(self._recog(self.words), sphinx_decoder(self.words))
        print("  PocketSphinx, 75,000 words: {:.1f} ms a word, {:.1f}% correct".format(*theirs))
        print(f"  recog: {ours[0]:.2f} ms, {theirs[0] / ours[0]:.1f} times as fast")

    def stages(self) -> None:
        decoder = Recognizer.load(self.model, vocabulary=self.words)._engine.decoder
        model, spent = decoder.model, Counter[str]()

        def timed(stage: str, function: Callable[..., Any], *arguments: Any) -> Any:
            started = time.process_time_ns()
            result = function(*arguments)
            spent[stage] += time.process_time_ns() - started
            return result

        for index, recording in enumerate(self.recordings):
            samples = timed("reading", read_audio, recording.audio)
            power = timed("spectrum and endpoints", lambda x: segmenter.trim([power_spectrum(x)], ""), samples).power
            observed = timed("features and network", model.first_pass.observe, power)
            found = timed("search", decoder.search, observed)
            if model.main is not model.first_pass:
                observed = timed("rescoring", model.main.observe, power)
            timed("rescoring", decoder.rescore, power, observed, sorted(found.pronunciations.tolist()))
            if index == 0:  # which loaded the kernels
                spent.clear()
        print(
            "  " + ", ".join(f"{stage} {ns / 1e6 / (len(self.recordings) - 1):.2f} ms" for stage, ns in spent.items())
        )

    def vocabulary_size(self) -> None:
        tested = {each.text for each in self.recordings}
        small = sorted(self.words, key=lambda word: (word not in tested, -log_frequency(word)))[:7500]
        (few, _), (many, _) = self._measure(self._recog(small), self._recog(self.words))
        print(f"  7,500 words: {few:.2f} ms; 75,000 words: {many:.2f} ms; ratio {many / few:.2f}")

    def start_up(self) -> None:
        for name, arguments in (("--help", ["--help"]), ("decode one file", self._decode(self.recordings[:1]))):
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

    def _recog(self, words: list[str]) -> Callable[[Path], str]:
        recognizer = Recognizer.load(self.model, vocabulary=words)
        return lambda path: recognizer.decode(path, single=True).text

    def _measure(self, *decoders: Callable[[Path], str]) -> list[tuple[float, float]]:
        """Return each one's CPU milliseconds a word and percent correct.

        They take turns, so that a change in the machine's load falls on all alike. Each decodes a file once,
        so no cache has seen it.
        """
        spent, right = np.zeros((2, len(decoders)))
        for decode in decoders:
            for each in self.warm_up:
                decode(each.audio)
        for start in range(0, len(self.recordings), TURN):
            turn = self.recordings[start : start + TURN]
            for index, decode in enumerate(decoders):
                started = time.process_time()
                heard = [decode(each.audio) for each in turn]
                spent[index] += time.process_time() - started
                right[index] += sum(bool(sounds(word) & sounds(each.text)) for word, each in zip(heard, turn))
        return list(zip(1000 * spent / len(self.recordings), 100 * right / len(self.recordings)))


def sounds(word: str) -> set[tuple[str, ...]]:
    return set(map(unstressed, LEXICON.get(word, [])))


def sphinx_decoder(words: list[str]) -> Callable[[Path], str]:
    """Give PocketSphinx our pronunciations, and a bigram that allows only `<s> word </s>`."""
    import pocketsphinx
    import soundfile

    share = -math.log10(len(words))
    entries = [
        f"{word}{f'({number})' if number > 1 else ''} {' '.join(phones)}"
        for word in words
        for number, phones in enumerate(sorted(sounds(word)), 1)
    ]
    arpa = ["\\data\\", f"ngram 1={len(words) + 2}", f"ngram 2={2 * len(words)}", "", "\\1-grams:"]
    arpa += ["-99 <s> -99", "-99 </s> 0", *(f"{share:.4f} {word} -99" for word in words), "", "\\2-grams:"]
    arpa += [*(f"{share:.4f} <s> {word}" for word in words), *(f"0 {word} </s>" for word in words), "", "\\end\\"]
    with tempfile.TemporaryDirectory() as folder:
        for name, lines in (("dict", entries), ("lm", arpa)):
            Path(folder, name).write_text("\n".join(lines) + "\n")
        fast = {"maxhmmpf": 3000, "maxwpf": 5, "fwdflat": False, "bestpath": False}
        decoder = pocketsphinx.Decoder(dict=f"{folder}/dict", lm=f"{folder}/lm", loglevel="FATAL", **fast)

    def decode(path: Path) -> str:
        decoder.start_utt()
        decoder.process_raw(soundfile.read(path, dtype=np.int16)[0].tobytes(), full_utt=True)
        decoder.end_utt()
        return decoder.hyp().hypstr if decoder.hyp() else ""

    return decode


def run_recog(arguments: list[str]) -> tuple[float, float, bytes]:
    """Return the command's wall time, peak memory in MB and output."""
    # A child of this large process would inherit its peak memory, so a small one stands between them.
    report = (
        "import resource, subprocess, sys, time; t = time.perf_counter(); subprocess.run(sys.argv[1:], check=True); "
    )
    report += "print(time.perf_counter() - t, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    command = [sys.executable, "-c", report, str(Path(sys.executable).with_name("recog")), *arguments]
    *output, last = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    seconds, megabytes = map(float, last.split())
    return seconds, megabytes, b"\n".join(output)


PARTS = ("speed", "stages", "pocketsphinx", "vocabulary_size", "start_up", "batch")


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

"""Compare this checkout's CPU time with that of an earlier commit, on the same files. Run it on an idle machine.

python -m scripts.benchmarks.against CORPORA COMMIT [PART]...

The two take turns, each in a process of its own. This environment must have the dependencies of both.
"""

import functools
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from scripts.benchmarks.peers import STRANGERS
from scripts.benchmarks.side_by_side import sample_of
from scripts.corpora.repositories import read_table

_HERE = Path(__file__).resolve().parents[2]
_PASSES = 3
_TURN = 10  # files
_WORDS_A_SET = 40
# It uses only what every release's manual shows. For each file that it is sent, it prints the CPU time.
_WORKER = """
import logging, sys, time, numpy, soundfile
from recognizer import Recognizer
logging.disable()
way, grammar = sys.argv[1:]
recognizer = Recognizer.load(grammar=grammar or None)
stream = recognizer.stream()
silence = numpy.random.default_rng(0).normal(0, 10, 80_000).astype("int16")
for path in map(str.strip, sys.stdin):
    samples = soundfile.read(path, dtype="int16")[0] if way == "listen" else silence
    started = time.process_time()
    if way == "decode":
        recognizer.decode(path)
    else:
        for start in range(0, len(samples), 640):
            stream.feed(samples[start : start + 640].tobytes())
    print(time.process_time() - started, flush=True)
"""
_MEASURER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, time.perf_counter() - started, used.ru_maxrss / 1024)
"""

Figures = dict[str, list[float]]  # for each unit, a value for each checkout


def _checkout_of(commit: str) -> Path:
    folder = Path("build/commits", commit).resolve()
    if not folder.exists():
        packed = subprocess.run(["git", "archive", commit], cwd=_HERE, check=True, capture_output=True).stdout
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(folder, filter="data")
    return folder


def _environment(checkout: Path) -> dict[str, str]:
    """An installed package has its bytecode."""
    return os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}


def _heard(way: str, grammar: Path | str, files: Sequence[Path], checkouts: Sequence[Path]) -> Figures:
    """The turns are short, so that a change in the machine's speed falls on both alike."""
    command = [sys.executable, "-P", "-c", _WORKER, way, str(grammar)]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        workers = [stack.enter_context(subprocess.Popen(command, env=_environment(at), **pipes)) for at in checkouts]
        turns = [files[start : start + _TURN] for start in range(0, len(files), _TURN)]
        seconds = [[_seconds_for(turn, worker) for worker in workers] for turn in [turns[0], *turns * _PASSES]][1:]
    return {"CPU ms a file": [1000 * sum(own) / _PASSES / len(files) for own in zip(*seconds)]}


def _seconds_for(files: Sequence[Path], worker: subprocess.Popen) -> float:
    assert worker.stdin and worker.stdout
    print(*files, sep="\n", file=worker.stdin, flush=True)
    return sum(float(worker.stdout.readline()) for _ in files)


def _one_word(checkouts: Sequence[Path], is_first_run: bool = False) -> Figures:
    """A child of this large process would inherit its peak memory, so a small one stands between them."""
    decode = [sys.executable, "-P", "-m", "recognizer", "decode", str(_HERE / "examples/audio/tomorrow.flac")]
    runs: dict[Path, list[list[float]]] = {checkout: [] for checkout in checkouts}
    for checkout in list(checkouts) * (1 if is_first_run else 7):
        with tempfile.TemporaryDirectory() as empty:
            caches = {"NUMBA_CACHE_DIR": empty, "RECOG_CACHE": empty} if is_first_run else {}
            output = subprocess.check_output(
                [sys.executable, "-c", _MEASURER, *decode], env=_environment(checkout) | caches
            )
        runs[checkout].append(list(map(float, output.split())))
    medians = [map(statistics.median, zip(*own)) for own in runs.values()]
    return dict(zip(("CPU seconds", "seconds", "MB"), map(list, zip(*medians))))


def _parts(corpora: Path) -> dict[str, Callable[[Sequence[Path]], Figures]]:
    def files_of(name: str) -> list[Path]:
        return [corpora / name / row["audio"] for row in read_table(corpora / name / "dev.tsv")]

    words = [recording.audio for name in STRANGERS for recording in sample_of(corpora, name, _WORDS_A_SET)]
    return {
        "words": functools.partial(_heard, "decode", "", words),
        "orders": functools.partial(_heard, "decode", corpora / "orders/sentences.yaml", files_of("orders")[::3]),
        "silence": functools.partial(_heard, "silence", "", files_of("sounds")[::3]),
        "sounds": functools.partial(_heard, "listen", "", files_of("sounds")[::3]),
        "one-word": _one_word,
        "first-run": functools.partial(_one_word, is_first_run=True),
    }


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path))
@click.argument("commit")
@click.argument("names", metavar="[PART]...", nargs=-1)
def main(corpora: Path, commit: str, names: tuple[str, ...]) -> None:
    checkouts = _checkout_of(commit), _HERE
    print("part", "measure", commit, "now", "ratio", sep="\t")
    for name, measure in _parts(corpora).items():
        if name in (names or [name]):
            for unit, (then, now) in measure(checkouts).items():
                print(name, unit, f"{then:.2f}", f"{now:.2f}", f"{then / now:.2f}", sep="\t", flush=True)


if __name__ == "__main__":
    main()

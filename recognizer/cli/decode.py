import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from os.path import isdir, isfile
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from recognizer.cli import options
from recognizer.cli.listening import Listening, listening_options
from recognizer.errors import AudioError, some

if TYPE_CHECKING:
    from recognizer.recognition.results import Word

log = logging.getLogger(__name__)

_HARDLY_A_WORD = 0.2  # a confidence


class _Clipped(NamedTuple):
    """Travels among a file's lines, since another process may have decoded it."""

    name: str


@click.command("decode")
@click.argument("inputs", metavar="AUDIO...", nargs=-1, required=True)
@listening_options
@options.nbest
@click.option("--single", is_flag=True, help="Each file holds one word: do not split at pauses.")
@options.reject
@options.reject_below
@click.option("--format", "form", type=click.Choice(["text", "jsonl", "tsv", "ctm", "trn"]), default="text")
@click.option("--rate", type=click.IntRange(4000, 384000), help="Standard input is raw 16-bit mono at this rate.")
@options.plot
@options.jobs
def command(
    inputs: tuple[str, ...],
    listening: Listening,
    nbest: int | None,
    single: bool,
    reject: bool,
    reject_below: float | None,
    form: str,
    rate: int | None,
    plot: str | None,
    jobs: int,
) -> int:
    """Recognize the words in recordings. AUDIO is a file, a folder, or - for standard input."""
    from recognizer import audio
    from recognizer.cli.output import TSV_HEADER, Printer, in_ctm_order, utterance_ids
    from recognizer.cli.streams import Interruption
    from recognizer.parallel import map_processes, progress
    from recognizer.recognition import health
    from recognizer.recognition.recognizer import LOOKAHEAD
    from recognizer.recognition.stream import Reporting

    picture = None
    if plot:
        from recognizer.evaluation.overview import DecodingPicture

        picture = DecodingPicture(plot)
    recognizer = listening.recognizer()
    files: list[str] = []
    for each in inputs:  # an empty folder stays in the list, to be reported in its turn
        inside = audio.audio_files(Path(each)) if isdir(each) else []
        files += [str(path) for path in inside] or [each]
    ids = utterance_ids(files) if form in ("ctm", "trn") else {}
    if form == "ctm":
        files = in_ctm_order(files, ids)
    printer = Printer(form, ids, named=files != list(inputs[:1]), alternatives=(nbest or 1) > 1)
    reporting, interruption = Reporting(nbest or options.NBEST, reject, reject_below), Interruption()
    clipped: set[str] = set()

    def recognize(name: str) -> Iterator["Word"]:
        if isdir(name):
            raise AudioError(f"{name}: no audio files in this folder")
        if name == "-":
            recognizer._warm_up()
        with nullcontext(audio.open_stream(sys.stdin.buffer, rate)) if name == "-" else audio.open_file(name) as source:
            if picture:
                source = picture.watch(source)
            if name == "-":
                source = source._replace(blocks=interruption.ending(source.blocks))
                source = health.watched(source, doubt_rate=rate == source.rate)
            else:
                source = health.noting_clipping(source, clipped)
            lookahead, surest = 0 if name == "-" else LOOKAHEAD, 0.0
            for heard in recognizer._hear(audio.resample(source), source.name, single=single, lookahead=lookahead):
                word = recognizer._word(heard, reporting)
                if picture:
                    picture.add(word, recognizer._model, heard)
                surest = max(surest, word.confidence)
                yield word
        if surest < _HARDLY_A_WORD and isfile(name) and name != "-":
            with audio.open_file(name) as source:
                health.check_header_rate(source)

    def lines(name: str) -> Iterator[str | AudioError | _Clipped]:
        try:
            yield from printer.lines(name, recognize(name))
        except AudioError as error:
            yield error
            yield from printer.failure(name, str(error))
        if name in clipped:
            yield _Clipped(name)

    results: Iterable[Iterable[str | AudioError | _Clipped]]
    if plot or "-" in files or len(files) == 1 or jobs == 1:
        results = map(lines, files)
    else:
        results = map_processes(lambda name: list(lines(name)), files, jobs)
    failed = False
    if form == "tsv":
        click.echo(TSV_HEADER)
    for result in results if sys.stdout.isatty() else progress(results, "decoding", len(files)):
        for line in result:
            if isinstance(line, AudioError):
                log.error("%s", line)
                failed = True
            elif isinstance(line, _Clipped):
                clipped.add(line.name)
            else:
                click.echo(line)
        if interruption.happened:
            raise click.Abort
    if clipped:
        log.warning("the input is clipped, which costs accuracy; record at a lower level: %s", some(sorted(clipped), 3))
    if picture:
        picture.save()
    return int(failed)

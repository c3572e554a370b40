import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from recognizer.cli import options
from recognizer.cli.recognizer_options import RecognizerOptions, recognizer_options

if TYPE_CHECKING:
    from recognizer.audio import Source

log = logging.getLogger(__name__)


@click.command("listen")
@click.argument("piped", metavar="[-]", type=click.Choice(["-"]), required=False)
@recognizer_options
@options.dictate
@options.dictation_words
@click.option("--type", "types", is_flag=True, help="Type the dictation into the window that has the focus.")
@options.nbest
@options.reject
@options.reject_below
@options.pause
@options.device
@click.option("--list-devices", is_flag=True, help="Show the microphones, and stop.")
@click.option("--format", "form", type=click.Choice(["text", "jsonl"]), default="text")
@click.option(
    "--rate",
    type=click.IntRange(4000, 384000),
    help="Record at this rate; with -, the input is raw 16-bit mono at this rate.  [default: the microphone's own]",
)
@options.jobs
def command(
    piped: str | None,
    chosen: RecognizerOptions,
    dictates: bool,
    dictation_words: str | None,
    types: bool,
    nbest: int | None,
    reject: bool | None,
    reject_below: float | None,
    pause: float | None,
    device: str | None,
    list_devices: bool,
    form: str,
    rate: int | None,
    jobs: int,
) -> None:
    """Print each word as it is said into the microphone, or as it arrives on standard input with -.

    Ctrl-C stops it.
    """
    from recognizer.audio import microphone
    from recognizer.recognition.keyboard import Keyboard
    from recognizer.recognition.live import listen, shown_as_dictated
    from recognizer.recognition.options import DecodeOptions
    from recognizer.recognition.output import Printer, as_json

    if list_devices:
        click.echo("\n".join(microphone.list_devices()))
        return
    if piped and device:
        raise click.UsageError("give --device or -, not both")
    if not piped:
        microphone.check(device)
    dictate = dictation_words or dictates
    if types and not dictate:
        raise click.UsageError("--type goes with --dictate")
    keyboard = Keyboard() if types else None
    recognizer = chosen.load(dictate=dictate)
    recognizer.warm_up()
    decoding = DecodeOptions(nbest or options.NBEST, reject, reject_below, pause=pause)
    printer = Printer("text", {}, named=False, alternatives=(nbest or 1) > 1, dictation=bool(dictate))
    with _standard_input(rate) if piped else _microphone(device, rate) as source:
        words = listen(recognizer, source, decoding, doubt_rate=bool(piped) and rate == source.rate)
        if dictate:
            words = shown_as_dictated(words, keyboard)
        lines = map(as_json, words) if form == "jsonl" else printer.lines("-", words)
        for line in lines:
            click.echo(line)


@contextmanager
def _standard_input(rate: int | None) -> Iterator["Source"]:
    from recognizer.audio import open_stream

    log.info("ready: listening to standard input")
    source = open_stream(sys.stdin.buffer, rate)
    if rate and rate != source.rate:
        log.warning("-: its header says %d Hz, so --rate %d is not used", source.rate, rate)
    yield source


@contextmanager
def _microphone(device: str | None, rate: int | None) -> Iterator["Source"]:
    from recognizer.audio.microphone import open_microphone

    with open_microphone(device, rate) as source:
        log.info("ready: listening to %s at %d Hz; Ctrl-C stops", source.name, source.rate)
        yield source

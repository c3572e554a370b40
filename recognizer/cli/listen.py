import logging
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from typing import TYPE_CHECKING

import click

from recognizer.cli import options
from recognizer.cli.listening import Listening, listening_options
from recognizer.errors import AudioError

if TYPE_CHECKING:
    from recognizer.recognition.results import Word

log = logging.getLogger(__name__)


@click.command("listen")
@click.argument("piped", metavar="[-]", type=click.Choice(["-"]), required=False)
@listening_options
@options.nbest
@options.reject
@options.reject_below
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
    listening: Listening,
    nbest: int | None,
    reject: bool,
    reject_below: float | None,
    device: str | None,
    list_devices: bool,
    form: str,
    rate: int | None,
    jobs: int,
) -> None:
    """Print each word as it is said into the microphone, or as it arrives on standard input with -.

    Ctrl-C stops it.
    """
    from recognizer import audio
    from recognizer.audio import microphone
    from recognizer.cli.output import Printer, as_json
    from recognizer.cli.streams import Interruption
    from recognizer.recognition import health

    if list_devices:
        click.echo("\n".join(microphone.list_devices()))
        return
    if piped and device:
        raise click.UsageError("give --device or -, not both")
    if not piped:
        microphone.check(device)
    recognizer = listening.recognizer()
    recognizer._warm_up()
    printer = Printer("text", {}, named=False, alternatives=(nbest or 1) > 1)

    def show(found: Iterable["Word"]) -> None:
        for line in map(as_json, found) if form == "jsonl" else printer.lines("-", found):
            click.echo(line)

    if piped:
        log.info("ready: listening to standard input")
    opened = (
        nullcontext(audio.open_stream(sys.stdin.buffer, rate)) if piped else microphone.open_microphone(device, rate)
    )
    with opened as source:
        if not piped:
            log.info("ready: listening to %s at %d Hz; Ctrl-C stops", source.name, source.rate)
        if rate and rate != source.rate:
            log.warning("-: its header says %d Hz, so --rate %d is not used", source.rate, rate)
        stream = recognizer.stream(source.rate, reject, reject_below=reject_below, nbest=nbest or options.NBEST)
        source = source._replace(blocks=Interruption().ending(source.blocks))
        try:
            for block in health.watched(source, doubt_rate=bool(piped) and rate == source.rate).blocks:
                show(stream.feed(block))
        except AudioError:
            show(stream.finish())  # the last word before the microphone went
            raise
        show(stream.finish())

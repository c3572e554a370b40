import logging

import click

from recognizer.cli import options

log = logging.getLogger(__name__)


@click.command("teach")
@click.argument("words", metavar="WORD...", nargs=-1, required=True)
@click.option("--examples", metavar="FOLDER", required=True, help="Keep the takes here, in a folder for each word.")
@click.option("-n", "--takes", type=click.IntRange(min=1), default=3, help="How many to add for each word.")
@options.model
@options.device
def command(words: tuple[str, ...], examples: str, takes: int, model: str | None, device: str | None) -> None:
    """Record examples of words from the microphone. A WORD is any text, and may be said in any way."""
    from pathlib import Path

    from recognizer.audio import microphone
    from recognizer.corpus import read_examples
    from recognizer.models.model import Model
    from recognizer.recognition import teaching
    from recognizer.training.prompting import record_takes

    labels = [" ".join(word.split()) for word in words]
    if not all(labels):
        raise click.UsageError("a WORD is empty")
    loaded = Model.load(model)
    microphone.check(device)
    record_takes(device, labels, takes, Path(examples), lambda line: click.echo(line, err=True))
    rows = read_examples(examples)
    for doubt in teaching.doubts(rows, teaching.recorded_steps(loaded, rows), labels):
        log.warning("%s", doubt)
    log.info("%s has %d takes; try `recog listen --examples %s`", examples, len(rows), examples)

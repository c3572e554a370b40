import logging
from pathlib import Path

import click

from recognizer.cli import options

log = logging.getLogger(__name__)


@click.command("adapt")
@click.argument("corpora", metavar="[CORPUS]...", nargs=-1)
@options.output
@options.model
@click.option("--record", is_flag=True, help="Show words to say, and record them from the microphone.")
@click.option("-n", "--count", type=click.IntRange(min=1), default=100, help="How many words to record.")
@options.device
@options.language
@options.lexicon
@options.guess
@options.jobs
def command(
    corpora: tuple[str, ...],
    output: str,
    model: str | None,
    record: bool,
    count: int,
    device: str | None,
    language: str | None,
    lexicons: tuple[str, ...],
    guess: bool,
    jobs: int,
) -> int:
    """Fit a model to a new voice.

    Use --record, or read the output of `recog prompts` aloud with pauses, save it as take.wav, and put the list
    beside it as take.txt.
    """
    from recognizer.language.lexicon.accents import accent_of
    from recognizer.models.model import Model
    from recognizer.training.adaptation import adapt_model, adaptable_parts

    if not corpora and not record:
        raise click.UsageError("give a CORPUS, or --record")
    if record and language and not accent_of(language):
        raise click.UsageError("--record shows English words; read `recog prompts --language CODE --text FILE` instead")
    loaded = Model.load(model, encoder=False)
    adaptable_parts(loaded)  # so that nobody reads a hundred words in vain
    Model.check_writable(output)
    if record:
        corpora += (_record(count, device, output),)
    adapted = adapt_model(loaded, corpora, output, lexicons, jobs, guess, language)
    summary = adapted.summary["adaptations"][-1]
    log.info("wrote %s: adapted to %d words, %d left out", output, summary["words"], summary["words_left_out"])
    return int(summary["skipped"] > 0)


def _record(count: int, device: str | None, output: str) -> str:
    """Return the folder of the recordings, which stays."""
    from recognizer.audio import microphone
    from recognizer.language.lexicon.prompts import choose_prompts
    from recognizer.training.prompting import record_prompts

    microphone.check(device)
    folder = Path(output).with_name(f"{Path(output).stem}-words")
    log.info("say each word as it appears. They are kept in %s, so after Ctrl-C the same command goes on", folder)
    record_prompts(device, choose_prompts(count), folder, lambda line: click.echo(line, err=True))
    return str(folder)

import logging

import click

from recognizer.cli import options

log = logging.getLogger(__name__)


@click.command("adapt")
@options.corpora
@options.output
@options.model
@options.lexicon
@options.guess
@options.jobs
def command(
    corpora: tuple[str, ...], output: str, model: str | None, lexicons: tuple[str, ...], guess: bool, jobs: int
) -> int:
    """Fit a model to a new voice.

    Read the output of `recog prompts` aloud with pauses, save it as take.wav, and put the list beside it as take.txt.
    """
    from recognizer.models.model import Model
    from recognizer.training.adaptation import adapt_model

    summary = adapt_model(Model.load(model), corpora, output, lexicons, jobs, guess).summary["adaptations"][-1]
    log.info("wrote %s: adapted to %d words, %d recordings skipped", output, summary["words"], summary["skipped"])
    return int(summary["skipped"] > 0)

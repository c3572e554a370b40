import logging

import click

from recognizer.cli import options

log = logging.getLogger(__name__)


@click.command("train")
@options.corpora
@options.output
@click.option("-c", "--config", metavar="NAME|FILE.yaml", default="default", help="See `recog configs`.")
@click.option("--set", "settings", metavar="KEY.PATH=VALUE", multiple=True, help="Change one key of the config.")
@options.encoder
@options.language
@options.lexicon
@options.guess
@options.jobs
def command(
    corpora: tuple[str, ...],
    output: str,
    config: str,
    settings: tuple[str, ...],
    language: str | None,
    lexicons: tuple[str, ...],
    guess: bool,
    jobs: int,
) -> int:
    """Train a model from recordings and their spellings.

    A CORPUS is a TSV or CSV manifest, a Kaldi data folder, a folder of recordings, or one recording with a .txt
    beside it.
    """
    from recognizer.models.config_files import load_config
    from recognizer.training.stages import train_model

    model = train_model(corpora, output, load_config(config, settings), lexicons, jobs, guess, language=language)
    summary = model.summary
    log.info(
        "wrote %s: %d words, %.1f minutes, %d recordings skipped",
        output,
        summary["words"],
        summary["minutes"],
        summary["skipped"],
    )
    return int(summary["skipped"] > 0)

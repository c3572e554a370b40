from os.path import isdir
from typing import Literal

import click

from recognizer.cli import options
from recognizer.cli.align import recordings_of


@click.command("verify")
@options.corpora
@options.model
@options.rescore
@options.decoding_settings
@click.option("--text", help="What should have been said in a recording or a folder of them, or a LIST.txt.")
@click.option("--accept", metavar="A|B", help="Other right answers, for trials that have none in a column `accept`.")
@click.option("--list", "as_lists", is_flag=True, help="Each text is a list that was read aloud: score every item.")
@click.option(
    "--response",
    type=click.Choice(["first", "last", "any"]),
    default="any",
    show_default=True,
    help="Which response counts, if there are several.",
)
@click.option("--summary", metavar="COLUMN", multiple=True, help="Print only totals, for each value of this column.")
@click.option("--format", "form", type=click.Choice(["text", "jsonl", "tsv", "csv"]), default="text")
@click.option("--plot", metavar="FILE.png", help="Draw spectrograms with each phone's confidence.")
@options.language
@options.lexicon
@options.guess
@options.jobs
def command(
    corpora: tuple[str, ...],
    model: str | None,
    rescore: str | None,
    settings: tuple[str, ...],
    text: str | None,
    accept: str | None,
    as_lists: bool,
    response: Literal["first", "last", "any"],
    summary: tuple[str, ...],
    form: str,
    plot: str | None,
    language: str | None,
    lexicons: tuple[str, ...],
    guess: bool,
    jobs: int,
) -> int:
    """Check whether the expected word was said, when, and which sound was off."""
    from recognizer.alignment.verify.answers import with_its_list
    from recognizer.alignment.verify.scoring import ScoringOptions, score_corpus
    from recognizer.cli.trial_table import TrialTable
    from recognizer.models.model import Model

    rows = list(map(with_its_list, recordings_of(corpora, text, keep_columns=True)))
    is_named = text is not None and not isdir(corpora[0])
    table = TrialTable(rows, form, summary, plot, name=corpora[0] if is_named else None)
    loaded = Model.load(model).with_rescorer(rescore).with_settings(settings)
    lexicon = loaded.lexicon.in_language(language).extended(lexicons)
    scoring = ScoringOptions(accept, response, as_lists, guess, keep_speech=bool(plot))
    return table.write(score_corpus(rows, loaded, lexicon, scoring, jobs))

import logging
from pathlib import Path
from typing import TYPE_CHECKING

import click

from recognizer.cli import options
from recognizer.errors import AudioError, InputError

if TYPE_CHECKING:
    from recognizer.alignment.responses import Verification
    from recognizer.alignment.verification import Checked
    from recognizer.corpus import Recording
    from recognizer.evaluation.verdicts import Panel

log = logging.getLogger(__name__)


@click.command("verify")
@options.corpora
@options.model
@click.option("--text", help="What should have been said, if CORPUS is one recording with no transcript beside it.")
@click.option("--accept", metavar="A|B", help="Other right answers, for rows that have none in a column `accept`.")
@click.option("--format", "form", type=click.Choice(["text", "jsonl", "tsv", "csv"]), default="text")
@click.option("--plot", metavar="FILE.png", help="Draw spectrograms with each phone's confidence.")
@options.language
@options.lexicon
@options.guess
@options.jobs
def command(
    corpora: tuple[str, ...],
    model: str | None,
    text: str | None,
    accept: str | None,
    form: str,
    plot: str | None,
    language: str | None,
    lexicons: tuple[str, ...],
    guess: bool,
    jobs: int,
) -> int:
    """Check whether the expected word was said, when, and which sound was off."""
    from recognizer.alignment.responses import judge
    from recognizer.alignment.verification import Verifier
    from recognizer.cli.trial_table import TrialTable, answers_of
    from recognizer.corpus import Recording, read_corpora
    from recognizer.evaluation import plots, verdicts
    from recognizer.language.written.pronouncing import with_transcripts
    from recognizer.models.model import Model
    from recognizer.parallel import map_processes, progress

    if text is not None and len(corpora) > 1:
        raise click.UsageError("--text goes with one recording")
    rows = read_corpora(corpora, keep_columns=True) if text is None else [Recording(Path(corpora[0]), text, "--text")]
    if plot:
        plots.check_picture(plot)
    loaded = Model.load(model)
    known = loaded.lexicon.in_language(language).extended(lexicons)
    lexicon = with_transcripts(known, [each for row in rows for each in answers_of(row, accept)], guess)
    verifier = Verifier.of(loaded, known)

    def check(row: "Recording") -> "tuple[Verification, list[Checked]] | str":
        """Return the verdict and what a picture needs, or else the message of an error."""
        expected, *others = answers_of(row, accept)
        try:
            with row.open() as source:
                result, words = judge(verifier, source, expected, others, lexicon, row.span[0] if row.span else 0.0)
        except (AudioError, InputError) as error:
            return str(error)
        return result, words if plot else []

    failed, table = False, TrialTable(form, rows)
    panels: list[Panel] = []
    for line in table.header():
        click.echo(line)
    for row, outcome in zip(rows, progress(map_processes(check, rows, jobs), "verifying", len(rows))):
        name = corpora[0] if text is not None else str(row.audio)
        if isinstance(outcome, str):
            log.error("%s", outcome)
            failed = True
            for line in table.failure(name, row, outcome.removeprefix(f"{row.audio}: ")):
                click.echo(line)
            continue
        result, words = outcome
        click.echo(table.line(name, row, result))
        if result.phones and len(panels) <= verdicts.MOST_PANELS:
            panels.append((name, result, words))
    if plot:
        verdicts.draw_verdicts(panels, plot)
    return int(failed)

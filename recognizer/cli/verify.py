import json
import logging
from pathlib import Path
from typing import TYPE_CHECKING

import click

from recognizer.cli import options
from recognizer.errors import AudioError, InputError

if TYPE_CHECKING:
    from recognizer.alignment.verification import Checked, Verification
    from recognizer.corpus import Recording
    from recognizer.evaluation.verdicts import Panel

log = logging.getLogger(__name__)
_TSV_HEADER = "audio\ttext\tconfidence\theard\tstart\tend\tdifferences"
_YES_FROM = 0.5  # the least confidence at which text output answers "yes"


@click.command("verify")
@options.corpora
@options.model
@click.option("--text", help="What should have been said, if CORPUS is one recording with no transcript beside it.")
@click.option("--format", "form", type=click.Choice(["text", "jsonl", "tsv"]), default="text")
@click.option("--plot", metavar="FILE.png", help="Draw spectrograms with each phone's confidence.")
@options.language
@options.lexicon
@options.guess
@options.jobs
def command(
    corpora: tuple[str, ...],
    model: str | None,
    text: str | None,
    form: str,
    plot: str | None,
    language: str | None,
    lexicons: tuple[str, ...],
    guess: bool,
    jobs: int,
) -> int:
    """Check whether the expected word was said, when, and which sound was off."""
    from recognizer.alignment.verification import Verifier, verdict
    from recognizer.corpus import Recording, read_corpora
    from recognizer.evaluation import plots, verdicts
    from recognizer.language.written.pronouncing import with_transcripts
    from recognizer.models.model import Model
    from recognizer.parallel import map_processes, progress

    if text is not None and len(corpora) > 1:
        raise click.UsageError("--text goes with one recording")
    rows = read_corpora(corpora) if text is None else [Recording(Path(corpora[0]), text, "--text")]
    if plot:
        plots.check_picture(plot)
    loaded = Model.load(model)
    known = loaded.lexicon.in_language(language).extended(lexicons)
    lexicon = with_transcripts(known, [row.text for row in rows], guess)
    verifier = Verifier.of(loaded, known)

    def check(row: "Recording") -> "tuple[Verification, list[Checked]] | str":
        """Return the verdict and what a picture needs, or else the message of an error."""
        try:
            with row.open() as source:
                checked = verifier(source, row.text, lexicon, row.span[0] if row.span else 0.0)
        except (AudioError, InputError) as error:
            return str(error)
        return verdict(row.text, checked), checked if plot else []

    failed = False
    panels: list[Panel] = []
    if form == "tsv":
        click.echo(_TSV_HEADER)
    for row, outcome in zip(rows, progress(map_processes(check, rows, jobs), "verifying", len(rows))):
        name = corpora[0] if text is not None else str(row.audio)
        if isinstance(outcome, str):
            log.error("%s", outcome)
            failed = True
            if form == "jsonl":
                click.echo(
                    json.dumps({"audio": name, "text": row.text, "error": outcome.removeprefix(f"{row.audio}: ")})
                )
            continue
        result, words = outcome
        click.echo(_line(name, result, form))
        if result.phones and len(panels) <= verdicts.MOST_PANELS:
            panels.append((name, result, words))
    if plot:
        verdicts.draw_verdicts(panels, plot)
    return int(failed)


def _line(name: str, result: "Verification", form: str) -> str:
    from recognizer.cli.output import as_json
    from recognizer.text import tsv_row

    differences = ", ".join(
        f"{each.heard} for {each.phone}" if each.heard else f"no {each.phone}"
        for each in result.phones
        if each.heard != each.phone
    )
    if form == "jsonl":
        return as_json({"audio": name, **vars(result)})
    if form == "tsv":
        return tsv_row([name, result.text, result.confidence, result.heard, result.start, result.end, differences])
    if result.start is None:
        return f"{name}\t{result.text}\tno\tconfidence 0.00\tnothing was heard"
    figures = f"confidence {result.confidence:.2f}\t{result.start:.2f}-{result.end:.2f} s"
    if result.confidence >= _YES_FROM:
        return f"{name}\t{result.text}\tyes\t{figures}"
    heard = f"{result.heard}: {differences}" if differences else result.heard
    return f"{name}\t{result.text}\tno\t{figures}\theard {heard}"

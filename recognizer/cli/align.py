import logging
from pathlib import Path
from typing import TYPE_CHECKING

import click

from recognizer.cli import options
from recognizer.errors import AudioError, InputError, OutputError

if TYPE_CHECKING:
    from recognizer.evaluation.plots import Panel

log = logging.getLogger(__name__)


@click.command("align")
@options.corpora
@options.model
@click.option("--text", help="What was said, if CORPUS is one recording with no transcript beside it.")
@click.option("--format", "form", type=click.Choice(["textgrid", "ctm"]), help="[default: textgrid with -o, else ctm]")
@click.option("--tier", type=click.Choice(["words", "phones", "microsegments"]), default="words", help="For CTM.")
@click.option("-o", "--output", metavar="FOLDER", help="Write a file for each recording here, not to standard output.")
@options.plot
@options.lexicon
@options.jobs
def command(
    corpora: tuple[str, ...],
    model: str | None,
    text: str | None,
    form: str | None,
    tier: str,
    output: str | None,
    plot: str | None,
    lexicons: tuple[str, ...],
    jobs: int,
) -> int:
    """Find the times of a transcript's words, phones and microsegments."""
    from recognizer.cli.output import ctm_row, utterance_ids
    from recognizer.corpus import Recording, read_corpora
    from recognizer.evaluation import plots
    from recognizer.files import write_text
    from recognizer.models.model import Model
    from recognizer.parallel import map_threads, progress
    from recognizer.recognition.alignment import TIERS, align, as_textgrid
    from recognizer.recognition.reading import SpeechReader

    form = form or ("textgrid" if output else "ctm")
    if text is not None and len(corpora) > 1:
        raise click.UsageError("--text goes with one recording")
    recordings = read_corpora(corpora) if text is None else [Recording(Path(corpora[0]), text, "--text")]
    by_file: dict[str, list[Recording]] = {}
    for recording in recordings:
        by_file.setdefault(str(recording.audio), []).append(recording)
    if form == "textgrid" and not output and len(by_file) > 1:
        raise click.UsageError("TextGrids of several recordings need -o FOLDER")
    if plot:
        plots.check_picture(plot)
    if output:
        _make_folder(output)
    loaded = Model.load(model)
    read, ids = SpeechReader(loaded.lexicon.extended(lexicons)), utterance_ids(list(by_file))

    def align_file(name: str) -> "list[Panel] | Exception":
        found = []
        try:
            for recording in {each.span: each for each in by_file[name]}.values():
                for words, speech in read(recording).pieces:
                    speech = speech.delayed(recording.span[0] if recording.span else 0.0)
                    tiers = align(loaded.main, speech, words, [read.lexicon[word] for word in words], name)
                    found.append(plots.Panel(name, speech, tiers, ()))
        except (AudioError, InputError) as error:
            return error
        return found

    failed = False
    panels: list[Panel] = []
    for name, found in zip(by_file, progress(map_threads(align_file, by_file, jobs), "aligning", len(by_file))):
        if isinstance(found, Exception):
            log.error("%s", found)
            failed = True
            continue
        panels += found[: plots.MOST_PANELS + 1 - len(panels)]
        tiers = {each: sorted(interval for panel in found for interval in panel.tiers[each]) for each in TIERS}
        if form == "ctm":
            result = "".join(ctm_row(ids[name], *interval) + "\n" for interval in tiers[tier])
        else:
            result = as_textgrid(tiers, max(panel.speech.end_seconds for panel in found))
        if output:
            write_text(Path(output, ids[name] + (".ctm" if form == "ctm" else ".TextGrid")), result)
        else:
            click.echo(result, nl=False)
    if plot:
        plots.draw_segments(panels, plot)
    return int(failed)


def _make_folder(folder: str) -> None:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"{folder}: cannot make the folder: {error.strerror}") from None

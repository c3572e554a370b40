import logging
from pathlib import Path
from typing import TYPE_CHECKING

import click

from recognizer.cli import options
from recognizer.errors import OutputError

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
@options.language
@options.lexicon
@options.guess
@options.jobs
def command(
    corpora: tuple[str, ...],
    model: str | None,
    text: str | None,
    form: str | None,
    tier: str,
    output: str | None,
    plot: str | None,
    language: str | None,
    lexicons: tuple[str, ...],
    guess: bool,
    jobs: int,
) -> int:
    """Find the times of a transcript's words, phones and microsegments."""
    from recognizer.alignment.fit import FitJudge
    from recognizer.alignment.forced import as_textgrid
    from recognizer.alignment.reading import SpeechReader
    from recognizer.alignment.tracks import AlignedTrack, Track, align_track, tracks_by_file
    from recognizer.corpus import Recording, read_corpora
    from recognizer.evaluation import plots
    from recognizer.files import write_text
    from recognizer.language.written.pronouncing import with_transcripts
    from recognizer.models.model import Model
    from recognizer.parallel import map_threads, progress
    from recognizer.recognition.output import ctm_row, in_ctm_order, utterance_ids

    if form is None:
        form = "textgrid" if output else "ctm"
    if text is not None and len(corpora) > 1:
        raise click.UsageError("--text goes with one recording")
    recordings = read_corpora(corpora) if text is None else [Recording(Path(corpora[0]), text, "--text")]
    by_file = tracks_by_file(recordings)
    ids = utterance_ids(list(by_file))
    tracks = [track for name in in_ctm_order(by_file, ids) for track in by_file[name]]
    if form == "textgrid" and not output and len(tracks) > 1:
        raise click.UsageError("TextGrids of several recordings need -o FOLDER")
    if plot:
        plots.check_picture(plot)
    if output:
        _make_folder(output)
    loaded = Model.load(model)
    lexicon = with_transcripts(
        loaded.lexicon.in_language(language).extended(lexicons), [row.text for row in recordings], guess
    )
    read, judge = SpeechReader(lexicon, loaded), FitJudge(loaded)

    def align(track: Track) -> tuple[AlignedTrack, list[str]]:
        found = align_track(loaded.main, read, track)
        return found, judge.doubts(((speech, tiers["words"]) for speech, tiers in found.pieces), lexicon)

    failed = False
    panels: list[Panel] = []
    for track, (found, doubts) in zip(tracks, progress(map_threads(align, tracks, jobs), "aligning", len(tracks))):
        for failure in found.failures:
            log.error("%s", failure)
            failed = True
        for doubt in doubts:
            log.warning("%s: %s", track.name, doubt)
        if not found.pieces:
            continue
        room = plots.MOST_PANELS + 1 - len(panels)  # one too many, so that drawing warns of those left out
        for speech, tiers in found.pieces[:room]:
            panels.append(plots.Panel(track.name, speech, tiers, ()))
        name, channel = ids[track.name], track.channel or 0
        if form == "ctm":
            result = "".join(ctm_row(name, *interval, channel=channel) + "\n" for interval in found.tiers()[tier])
        else:
            result = as_textgrid(found.tiers(), track.seconds() or found.end_seconds())
        if output:
            stem = name if len(by_file[track.name]) == 1 else f"{name}-channel-{channel + 1}"
            write_text(Path(output, stem + (".ctm" if form == "ctm" else ".TextGrid")), result)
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

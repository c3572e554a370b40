from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from recognizer.cli import options
from recognizer.inputs import note_input

if TYPE_CHECKING:
    from recognizer.corpus import Recording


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
    from recognizer.alignment.tracks import align_tracks
    from recognizer.cli.alignment_writer import AlignmentWriter
    from recognizer.models.model import Model

    writer = AlignmentWriter(recordings_of(corpora, text), form, tier, output, plot)
    loaded = Model.load(model)
    lexicon = loaded.lexicon.in_language(language).extended(lexicons)
    writer.check_outputs()
    return writer.write(align_tracks(writer.tracks, loaded, lexicon, guess, jobs))


def recordings_of(corpora: Sequence[str], text: str | None, keep_columns: bool = False) -> "list[Recording]":
    """Read the corpora, or take the recording or the folder that `--text` is about."""
    from recognizer.audio import audio_files
    from recognizer.corpus import Recording, read_corpora

    if text is None:
        return read_corpora(corpora, keep_columns)
    if len(corpora) > 1:
        raise click.UsageError("--text goes with one recording, or one folder")
    path = Path(corpora[0])
    inside = audio_files(path) if path.is_dir() else []
    recordings = [Recording(audio, text, "--text") for audio in inside or [path]]
    for recording in recordings:
        note_input(recording.audio)
    return recordings

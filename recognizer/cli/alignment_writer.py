"""How `align` prints and saves its results."""

import logging
from collections.abc import Iterable
from pathlib import Path

import click

from recognizer import files
from recognizer.alignment.textgrids import as_textgrid
from recognizer.alignment.tracks import AlignedTrack, Track, tracks_by_file
from recognizer.corpus import Recording
from recognizer.errors import OutputError
from recognizer.evaluation import plots
from recognizer.recognition.output import ctm_row, in_ctm_order, utterance_ids

log = logging.getLogger(__name__)

_SUFFIXES = {"ctm": ".ctm", "textgrid": ".TextGrid"}


class AlignmentWriter:
    """Puts alignments on standard output, or in a folder, and in a picture."""

    def __init__(
        self, recordings: list[Recording], form: str | None, tier: str, folder: str | None, plot: str | None
    ) -> None:
        usual_form = "textgrid" if folder else "ctm"
        self.form = form or usual_form
        self.tier = tier
        self.folder = folder
        self.plot = plot
        self.by_file = tracks_by_file(recordings)
        self.ids = utterance_ids(list(self.by_file))
        self.tracks = [track for name in in_ctm_order(self.by_file, self.ids) for track in self.by_file[name]]

    def check_outputs(self) -> None:
        """Fail before anything is written if any file could not be."""
        if self.form == "textgrid" and not self.folder and len(self.tracks) > 1:
            raise click.UsageError("TextGrids of several recordings need -o FOLDER")
        if self.plot:
            plots.check_picture(self.plot)
        if not self.folder:
            return
        try:
            Path(self.folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"{self.folder}: cannot make the folder: {error.strerror}") from None
        for track in self.tracks:
            path = Path(self.folder, self._file_name(track))
            files.check_writable(path, path.suffix.lower())

    def write(self, results: Iterable[AlignedTrack]) -> int:
        """Return the exit status."""
        status = 0
        panels: list[plots.Panel] = []
        for aligned in results:
            name = aligned.track.name
            for failure in aligned.failures:
                log.error("%s", failure)
                status = 1
            for warning in aligned.warnings:
                log.warning("%s: %s", name, warning)
            if aligned.pieces:
                self._write_track(aligned)
            room = plots.MOST_PANELS + 1 - len(panels)  # one too many, so that drawing warns of those left out
            panels += [plots.Panel(name, speech, tiers, ()) for speech, tiers in aligned.pieces[:room]]
        if self.plot:
            plots.draw_segments(panels, self.plot)
        return status

    def _write_track(self, aligned: AlignedTrack) -> None:
        track = aligned.track
        if self.form == "ctm":
            intervals = aligned.tiers()[self.tier]
            rows = [ctm_row(self.ids[track.name], *interval, channel=track.channel or 0) for interval in intervals]
            text = "".join(row + "\n" for row in rows)
        else:
            text = as_textgrid(aligned.tiers(), aligned.seconds())
        if self.folder:
            files.write_text(Path(self.folder, self._file_name(track)), text)
        else:
            click.echo(text, nl=False)

    def _file_name(self, track: Track) -> str:
        stem = self.ids[track.name]
        if len(self.by_file[track.name]) > 1:
            stem += f"-channel-{(track.channel or 0) + 1}"
        return stem + _SUFFIXES[self.form]

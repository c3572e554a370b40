"""One self-contained HTML page of results, laid out by `report.html.jinja`.

The page is made for sharing: it has no script, every user's text is escaped, and no file is named by its whole path.
"""

import base64
import io
import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import jinja2
import numpy as np
import soundfile

from recognizer.audio import RATE, read_audio
from recognizer.audio.source import Span
from recognizer.errors import AudioError
from recognizer.evaluation.measures import phone_confusions
from recognizer.evaluation.names import path_end
from recognizer.evaluation.scoring import Trial
from recognizer.evaluation.tables import COLUMNS, Results
from recognizer.evaluation.trials import Run

_MOST_PLAYERS = 60  # for each model and set, or the page would be too large to open
_MOST_CONFUSIONS = 15
_CLIP_SECONDS = 4  # at most
_CLIP_MARGIN = 0.15  # seconds on each side of a word that is cut from a longer recording
_CLIP_PEAK = 0.7  # of full scale
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
# The chart, in pixels:
_CHARACTER_WIDTH = 8
_ROW_HEIGHT = 26
_SCALE_WIDTH = 560


def as_html(results: Results, settings: Mapping[str, Sequence[str]]) -> str:
    """`settings` says what was tested, in a few lines under each of its labels."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("recognizer.evaluation", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template("report.html.jinja").render(
        settings=settings,
        results=results,
        columns=[COLUMNS[column] for column in results.columns],
        chart=_Chart(results),
        sections=[_section(model, test_set, run) for (model, test_set), run in results.runs.items()],
    )


class _ChartRow(NamedTuple):
    label: str
    correct: float  # percent, as are the ends of its interval
    low: float
    high: float
    colour: str
    y: int


class _Chart:
    """A dot for each model on each test set, on a line that shows its interval."""

    def __init__(self, results: Results) -> None:
        self.rows: list[_ChartRow] = []
        for test_set in results.sets:
            for index, model in enumerate(results.models):
                measures = results.measures[model, test_set]
                low, high = measures.interval
                colour = _COLOURS[index % len(_COLOURS)]
                y = 18 + _ROW_HEIGHT * len(self.rows)
                self.rows.append(_ChartRow(f"{test_set}: {model}", measures.correct, low, high, colour, y))
        lowest_end = min(row.low for row in self.rows)
        self.lowest = min(90, 10 * int(lowest_end // 10))
        self.ticks = range(self.lowest, 101, 10 if self.lowest < 70 else 5)
        self.left = 20 + _CHARACTER_WIDTH * max(len(row.label) for row in self.rows)
        self.width = self.left + _SCALE_WIDTH + 30
        self.height = _ROW_HEIGHT * len(self.rows) + 10

    def x(self, percent: float) -> float:
        share = (percent - self.lowest) / (100 - self.lowest)
        return round(self.left + _SCALE_WIDTH * share, 1)


class _Error(NamedTuple):
    trial: Trial
    times: int  # that it was made on the same audio

    @property
    def confidence(self) -> float | None:
        trial = self.trial
        return trial.noise_confidence if trial.confidence is None else trial.confidence

    @property
    def file(self) -> str:
        """With its own folder, since many corpora use the same file names in each."""
        return path_end(self.trial.recording.audio, parts=2)

    @property
    def notes(self) -> list[str]:
        """The place in the file, and the transcript if that says more than the word."""
        recording = self.trial.recording
        notes = []
        if self.span:
            notes.append(f"at {self.span[0]:.2f} s")
        if recording.text and recording.text.lower() != self.trial.said and not recording.take:
            notes.append(textwrap.shorten(recording.text, 60, placeholder=" …"))
        return notes

    @property
    def span(self) -> Span | None:
        """Where the word lies in the whole file."""
        row_span = self.trial.recording.span
        if not self.trial.span:
            return row_span
        offset = row_span[0] if row_span else 0.0
        start, end = self.trial.span
        return offset + start, offset + end

    def clip(self) -> str:
        """Return the word as a WAV file in base64, or nothing if it cannot be read."""
        recording = self.trial.recording
        span = self.span
        if span and self.trial.span:
            start, end = span
            span = max(0.0, start - _CLIP_MARGIN), end + _CLIP_MARGIN
        try:
            samples = read_audio(recording.audio, span, recording.channel)
        except AudioError:
            return ""
        samples = samples[: _CLIP_SECONDS * RATE]
        peak = max(np.abs(samples).max(), 1e-9)
        wav = io.BytesIO()
        soundfile.write(wav, _CLIP_PEAK * samples / peak, RATE, "PCM_16", format="WAV")
        return base64.b64encode(wav.getvalue()).decode()


class _Section(NamedTuple):
    """The errors of one model on one test set, surest first."""

    model: str
    test_set: str
    playable: list[_Error]
    others: list[_Error]
    phone_confusions: list[tuple[tuple[str, str], int]]


def _section(model: str, test_set: str, run: Run) -> _Section:
    repeats: dict[tuple, list[Trial]] = {}
    for trial in run.trials:
        if not trial.correct:
            repeats.setdefault((trial.token, trial.said, trial.heard), []).append(trial)
    errors = [_Error(trials[0], len(trials)) for trials in repeats.values()]
    errors.sort(key=lambda error: error.confidence or 0, reverse=True)
    commonest = phone_confusions(run).most_common(_MOST_CONFUSIONS)
    return _Section(model, test_set, errors[:_MOST_PLAYERS], errors[_MOST_PLAYERS:], commonest)

"""Pictures: a spectrogram with its segments and runners-up, and the target model's trajectories."""

import importlib.util
import logging
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from recognizer.alignment.forced import Interval
from recognizer.endpointing.loudness import Segment
from recognizer.errors import ConfigError
from recognizer.files import PathLike, check_writable, replacing
from recognizer.frontend.spectrum import FRAMES_A_SECOND, FREQUENCIES, seconds
from recognizer.models.targets import Sample
from recognizer.text import printable

log = logging.getLogger(__name__)

MOST_PANELS = 12
PANEL_HEIGHT = 3.4  # inches
_FORMATS = (".png", ".svg", ".pdf")
_RANGE_DB = 65


class Panel(NamedTuple):
    title: str
    speech: Segment
    tiers: dict[str, list[Interval]]
    runners_up: Sequence[tuple[str, float]]  # each with its probability


def check_picture(path: PathLike) -> None:
    """Fail before any work is done if the picture could not be drawn or saved."""
    if not importlib.util.find_spec("matplotlib"):
        raise ConfigError("pictures need matplotlib: install it, or recog with its `plot` extra")
    if Path(path).suffix.lower() not in _FORMATS:
        raise ConfigError(f"{path}: a picture's name must end in {', '.join(_FORMATS)}")
    check_writable(path, Path(path).suffix.lower())


def draw_segments(panels: Sequence[Panel], path: PathLike) -> None:
    if not panels:
        log.warning("%s: not written, as there is no word to draw", path)
        return
    if len(panels) > MOST_PANELS:
        log.warning("%s: only the first %d spectrograms are drawn", path, MOST_PANELS)
        panels = panels[:MOST_PANELS]
    figure = new_figure(min(40, max(10, 5 * _longest_seconds(panels))), PANEL_HEIGHT * len(panels))
    draw_panels(figure, panels)
    save(figure, path)


def draw_panels(figure: Any, panels: Sequence[Panel]) -> None:
    ratios = [max(4, 2 * _longest_seconds(panels)), 1] if panels[0].runners_up else [1]
    rows = figure.subplots(len(panels), len(ratios), squeeze=False, width_ratios=ratios)
    for panel, row in zip(panels, rows):
        _spectrogram(row[0], panel)
        if panel.runners_up:
            _probabilities(row[1], panel.runners_up)


def _longest_seconds(panels: Sequence[Panel]) -> float:
    return max(len(panel.speech.power) for panel in panels) / FRAMES_A_SECOND


def _probabilities(axes: Any, candidates: Sequence[tuple[str, float]]) -> None:
    words, shares = zip(*candidates)
    bars = axes.barh(range(len(words)), shares, color=["#0072b2"] + ["#8fb8d3"] * (len(words) - 1))
    axes.bar_label(bars, [f"{share:.2f}" if share >= 0.005 else "<0.01" for share in shares], padding=2)
    axes.set_yticks(range(len(words)), words, parse_math=False)
    axes.set(xlabel="probability", xlim=(0, 1.35), xticks=(0, 0.5, 1), ylim=(max(len(words), 5) - 0.5, -0.5))


def _spectrogram(axes: Any, panel: Panel) -> None:
    speech, top = panel.speech, FREQUENCIES[-1] / 1000
    level = 10 * np.log10(speech.power * (FREQUENCIES + 300) + 1e-20).T  # tilted, so that high formants show
    extent = (seconds(speech.start), speech.end_seconds, 0, top)
    axes.imshow(level, cmap="Greys", origin="lower", aspect="auto", extent=extent, vmin=level.max() - _RANGE_DB)
    words, phones, parts = (panel.tiers.get(name, []) for name in ("words", "phones", "microsegments"))
    rows = [(tier, 1.2, 9) for tier in (phones, words) if tier]  # intervals, height and font size
    # Microsegments get a row only if they say more than the phones do.
    if any(not part.label.startswith(phone.label) or part.end != phone.end for part, phone in zip(parts, phones)):
        rows.insert(0, (parts, 3.0, 6))
    finest, _, _ = rows[0]
    boundaries = [time for each in finest for time in (each.start, each.end)]
    axes.vlines(boundaries, 0, top, color="#d55e00", linewidth=0.8)
    high = 0.0
    for intervals, height, size in rows:
        for start, end, label in intervals:
            axes.fill_between(
                [start, end], high - height, high, facecolor="#e8f1f8", edgecolor="#0072b2", linewidth=0.8
            )
            upright = intervals is parts and len(label) > 3
            text = re.sub(r"(?<=[.+])", "\n", label) if upright else label
            rotation = 90 if upright else 0
            style = {"ha": "center", "va": "center", "size": size, "rotation": rotation, "parse_math": False}
            axes.text((start + end) / 2, high - height / 2, text, **style)
        high -= height
    axes.set(ylim=(high, top), yticks=range(0, int(top) + 1, 2), xlabel="seconds", ylabel="kHz")
    axes.set_title(printable(panel.title), loc="left", parse_math=False)


def draw_samples(title: str, labels: Sequence[str], samples: Sequence[Sample], path: PathLike) -> None:
    """Draw the first three dimensions of each process. The first sample is bold, and has its segments named."""
    figure = new_figure(10, 8)
    rows = figure.subplots(3, 1, sharex=True)
    names = ("targets U", "hidden articulators X", "standardized features Y")
    for number, sample in enumerate(samples):
        times = (np.arange(len(sample.targets)) + 0.5) / FRAMES_A_SECOND
        for axes, values, name in zip(rows, (sample.targets, sample.hidden, sample.features), names):
            drawstyle = "steps-mid" if axes is rows[0] else "default"
            for dimension, colour in zip(range(values.shape[1]), ("#0072b2", "#d55e00", "#009e73")):
                bold = {"linewidth": 2, "label": f"dimension {dimension + 1}"}
                style = bold if number == 0 else {"alpha": 0.22, "linewidth": 1}
                axes.plot(times, values[:, dimension], color=colour, drawstyle=drawstyle, **style)
            axes.set_ylabel(name)
    ends = np.cumsum(samples[0].segmentation.durations) / FRAMES_A_SECOND
    for axes in rows:
        for end in ends:
            axes.axvline(end, color="#999", linewidth=0.6)
    middles = ends - samples[0].segmentation.durations / FRAMES_A_SECOND / 2
    rows[0].secondary_xaxis("top").set_xticks(middles, labels, parse_math=False)
    rows[0].set_title(title, loc="left", parse_math=False)
    rows[2].set_xlabel("seconds")
    figure.legend(*rows[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    save(figure, path)


def new_figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure((width, height), dpi=110, layout="constrained")


def save(figure: Any, path: PathLike) -> None:
    with replacing(path) as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the picture shows a box for each, which says enough
        figure.savefig(stream, format=Path(path).suffix[1:].lower())

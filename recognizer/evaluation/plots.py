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
_TOP_KHZ = FREQUENCIES[-1] / 1000
_BLUE = "#0072b2"
_ORANGE = "#d55e00"
_GREEN = "#009e73"


class Panel(NamedTuple):
    title: str
    speech: Segment
    tiers: dict[str, list[Interval]]
    runners_up: Sequence[tuple[str, float]]  # each with its probability


class _Tier(NamedTuple):
    """A row of labelled boxes under a spectrogram."""

    intervals: list[Interval]
    height: float = 1.2  # on the scale of kHz
    font_size: int = 9
    turns_long_labels: bool = False


def check_picture(path: PathLike) -> None:
    """Fail before any work is done if the picture could not be drawn or saved."""
    if not importlib.util.find_spec("matplotlib"):
        raise ConfigError("pictures need matplotlib: install it, or recog with its `plot` extra")
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise ConfigError(f"{path}: a picture's name must end in {', '.join(_FORMATS)}")
    check_writable(path, suffix)


def draw_segments(panels: Sequence[Panel], path: PathLike) -> None:
    if not panels:
        log.warning("%s: not written, as there is no word to draw", path)
        return
    if len(panels) > MOST_PANELS:
        log.warning("%s: only the first %d spectrograms are drawn", path, MOST_PANELS)
        panels = panels[:MOST_PANELS]
    width = float(np.clip(5 * _longest_seconds(panels), 10, 40))
    figure = new_figure(width, PANEL_HEIGHT * len(panels))
    draw_panels(figure, panels)
    save(figure, path)


def draw_panels(figure: Any, panels: Sequence[Panel]) -> None:
    width_ratios = [max(4, 2 * _longest_seconds(panels))]
    if panels[0].runners_up:
        width_ratios.append(1)
    rows = figure.subplots(len(panels), len(width_ratios), squeeze=False, width_ratios=width_ratios)
    for panel, row in zip(panels, rows):
        _draw_spectrogram(row[0], panel)
        if panel.runners_up:
            _draw_probabilities(row[1], panel.runners_up)


def _longest_seconds(panels: Sequence[Panel]) -> float:
    return max(len(panel.speech.power) for panel in panels) / FRAMES_A_SECOND


def _draw_probabilities(axes: Any, candidates: Sequence[tuple[str, float]]) -> None:
    words, probabilities = zip(*candidates)
    positions = range(len(words))
    colours = [_BLUE if position == 0 else "#8fb8d3" for position in positions]
    labels = [f"{probability:.2f}" if probability >= 0.005 else "<0.01" for probability in probabilities]
    bars = axes.barh(positions, probabilities, color=colours)
    axes.bar_label(bars, labels, padding=2)
    axes.set_yticks(positions, words, parse_math=False)
    slots = max(len(words), 5)  # so that a lone bar does not fill the panel
    axes.set(xlabel="probability", xlim=(0, 1.35), xticks=(0, 0.5, 1), ylim=(slots - 0.5, -0.5))


def _draw_spectrogram(axes: Any, panel: Panel) -> None:
    speech = panel.speech
    tilted = speech.power * (FREQUENCIES + 300)  # so that high formants show
    level = 10 * np.log10(tilted + 1e-20).T
    extent = (seconds(speech.start), speech.end_seconds, 0, _TOP_KHZ)
    axes.imshow(level, cmap="Greys", origin="lower", aspect="auto", extent=extent, vmin=level.max() - _RANGE_DB)

    tiers = _tiers(panel)
    boundaries = [time for interval in tiers[0].intervals for time in (interval.start, interval.end)]
    axes.vlines(boundaries, 0, _TOP_KHZ, color=_ORANGE, linewidth=0.8)
    top = 0.0
    for tier in tiers:
        _draw_tier(axes, tier, top)
        top -= tier.height
    axes.set(ylim=(top, _TOP_KHZ), yticks=range(0, int(_TOP_KHZ) + 1, 2), xlabel="seconds", ylabel="kHz")
    axes.set_title(printable(panel.title), loc="left", parse_math=False)


def _tiers(panel: Panel) -> list[_Tier]:
    """Return the tiers to draw, the finest first. Microsegments get one only if they say more than the phones do."""
    words = panel.tiers.get("words", [])
    phones = panel.tiers.get("phones", [])
    microsegments = panel.tiers.get("microsegments", [])
    tiers = [_Tier(intervals) for intervals in (phones, words) if intervals]
    if not all(map(_repeats_phone, microsegments, phones)):
        tiers.insert(0, _Tier(microsegments, height=3.0, font_size=6, turns_long_labels=True))
    return tiers


def _repeats_phone(microsegment: Interval, phone: Interval) -> bool:
    return microsegment.label.startswith(phone.label) and microsegment.end == phone.end


def _draw_tier(axes: Any, tier: _Tier, top: float) -> None:
    bottom = top - tier.height
    style = {"ha": "center", "va": "center", "size": tier.font_size, "parse_math": False}
    for start, end, label in tier.intervals:
        axes.fill_between([start, end], bottom, top, facecolor="#e8f1f8", edgecolor=_BLUE, linewidth=0.8)
        rotation = 0
        if tier.turns_long_labels and len(label) > 3:
            label = re.sub(r"(?<=[.+])", "\n", label)
            rotation = 90
        axes.text((start + end) / 2, (bottom + top) / 2, label, rotation=rotation, **style)


def draw_samples(title: str, labels: Sequence[str], samples: Sequence[Sample], path: PathLike) -> None:
    """Draw the first three dimensions of each process. The first sample is bold, and has its segments named."""
    figure = new_figure(10, 8)
    top, middle, bottom = figure.subplots(3, 1, sharex=True)
    _draw_trajectories(top, "targets U", [sample.targets for sample in samples], drawstyle="steps-mid")
    _draw_trajectories(middle, "hidden articulators X", [sample.hidden for sample in samples])
    _draw_trajectories(bottom, "standardized features Y", [sample.features for sample in samples])

    durations = samples[0].segmentation.durations / FRAMES_A_SECOND
    ends = np.cumsum(durations)
    for axes in (top, middle, bottom):
        for end in ends:
            axes.axvline(end, color="#999", linewidth=0.6)
    top.secondary_xaxis("top").set_xticks(ends - durations / 2, labels, parse_math=False)
    top.set_title(title, loc="left", parse_math=False)
    bottom.set_xlabel("seconds")
    figure.legend(*top.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    save(figure, path)


def _draw_trajectories(axes: Any, name: str, trajectories: list[np.ndarray], drawstyle: str = "default") -> None:
    """A trajectory is (frames, dimensions)."""
    for index, trajectory in enumerate(trajectories):
        times = (np.arange(len(trajectory)) + 0.5) / FRAMES_A_SECOND
        for dimension, (values, colour) in enumerate(zip(trajectory.T, (_BLUE, _ORANGE, _GREEN)), 1):
            if index == 0:
                style = {"linewidth": 2, "label": f"dimension {dimension}"}
            else:
                style = {"linewidth": 1, "alpha": 0.22}
            axes.plot(times, values, color=colour, drawstyle=drawstyle, **style)
    axes.set_ylabel(name)


def new_figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure((width, height), dpi=110, layout="constrained")


def save(figure: Any, path: PathLike) -> None:
    with replacing(path) as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the picture shows a box for each, which says enough
        figure.savefig(stream, format=Path(path).suffix[1:].lower())

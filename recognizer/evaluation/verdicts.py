"""The picture of `verify --plot`: each recording's spectrogram, over a bar for each expected phone."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np

from recognizer.alignment.responses import Verification
from recognizer.alignment.verification import Checked
from recognizer.evaluation import plots
from recognizer.files import PathLike
from recognizer.frontend.spectrum import FREQUENCIES, seconds
from recognizer.text import printable

log = logging.getLogger(__name__)

MOST_PANELS = 12
_RANGE_DB = 65
_RIGHT, _WRONG = "#0072b2", "#d55e00"

Panel = tuple[str, Verification, Sequence[Checked]]  # with the recording's name


def draw_verdicts(panels: Sequence[Panel], path: PathLike) -> None:
    panels = [(name, result, checked) for name, result, checked in panels if result.phones]
    if not panels:
        log.warning("%s: not written, as there is no word to draw", path)
        return
    if len(panels) > MOST_PANELS:
        log.warning("%s: only the first %d recordings are drawn", path, MOST_PANELS)
        panels = panels[:MOST_PANELS]
    width = np.clip(0.45 * max(len(result.phones) for _, result, _ in panels), 9, 40)
    figure = plots.new_figure(width, 4 * len(panels))
    for part, (name, result, checked) in zip(figure.subfigures(len(panels), 1, squeeze=False)[:, 0], panels):
        above, below = part.subplots(2, 1, sharex=True, height_ratios=[3, 2])
        title = f"{name}\nexpected “{result.text}”, heard “{result.heard}”: confidence {result.confidence:.2f}"
        above.set_title(printable(title).replace("$", r"\$"), loc="left", wrap=True)  # wrapping ignores parse_math
        _spectrogram(above, checked)
        _bars(below, result)
        above.vlines([time for each in result.phones for time in (each.start, each.end)], 0, 8, "#e69f00", lw=0.8)
    plots.save(figure, path)


def _spectrogram(axes: Any, checked: Sequence[Checked]) -> None:
    speeches = [word.speech for word in checked if word.speech]
    levels = [10 * np.log10(each.power * (FREQUENCIES + 300) + 1e-20).T for each in speeches]  # high formants show
    loudest = max(level.max() for level in levels)
    style = {"cmap": "Greys", "origin": "lower", "aspect": "auto", "vmin": loudest - _RANGE_DB, "vmax": loudest}
    for speech, level in zip(speeches, levels):
        axes.imshow(level, extent=(seconds(speech.start), speech.end_seconds, 0, FREQUENCIES[-1] / 1000), **style)
    axes.set(xlim=(seconds(speeches[0].start), speeches[-1].end_seconds), ylabel="kHz")


def _bars(axes: Any, result: Verification) -> None:
    for each in result.phones:
        colour = _RIGHT if each.heard == each.phone else _WRONG
        shape = {
            "x": each.start,
            "width": each.end - each.start,
            "align": "edge",
            "color": colour,
            "edgecolor": "white",
        }
        axes.bar(height=1, alpha=0.15, **shape)
        axes.bar(height=each.confidence, **shape)
        label = each.phone if each.heard == each.phone else f"{each.phone}\n↓\n{each.heard or 'none'}"
        axes.text((each.start + each.end) / 2, 1.04, label, ha="center", va="bottom", color=colour, parse_math=False)
    axes.set(ylim=(0, 1.9), yticks=(0, 0.5, 1), xlabel="seconds", ylabel="confidence")

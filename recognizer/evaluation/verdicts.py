"""The picture of `verify --plot`: each answer's spectrogram, over a bar for each expected phone."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from recognizer.alignment.verify.responses import Verification
from recognizer.alignment.verify.verifier import PhoneCheck, WordCheck
from recognizer.evaluation import plots
from recognizer.files import PathLike
from recognizer.frontend.spectrum import FREQUENCIES, seconds
from recognizer.text import printable

log = logging.getLogger(__name__)

MOST_PANELS = 12
_RANGE_DB = 65
_TOP_KHZ = FREQUENCIES[-1] / 1000
_RIGHT_COLOUR = "#0072b2"
_WRONG_COLOUR = "#d55e00"
_BOUNDARY_COLOUR = "#e69f00"


class Panel(NamedTuple):
    name: str  # the recording's
    verification: Verification
    words: Sequence[WordCheck]


def draw_verdicts(panels: Sequence[Panel], path: PathLike) -> None:
    panels = [panel for panel in panels if panel.verification.phones]
    if not panels:
        log.warning("%s: not written, as there is no word to draw", path)
        return
    if len(panels) > MOST_PANELS:
        log.warning("%s: only the first %d answers are drawn", path, MOST_PANELS)
        panels = panels[:MOST_PANELS]
    most_phones = max(len(panel.verification.phones) for panel in panels)
    figure = plots.new_figure(np.clip(0.45 * most_phones, 9, 40), 4 * len(panels))
    for part, panel in zip(figure.subfigures(len(panels), 1, squeeze=False)[:, 0], panels):
        above, below = part.subplots(2, 1, sharex=True, height_ratios=[3, 2])
        above.set_title(_title(panel), loc="left", wrap=True)
        _draw_spectrogram(above, panel.words)
        _draw_bars(below, panel.verification.phones)
    plots.save(figure, path)


def _title(panel: Panel) -> str:
    result = panel.verification
    verdict = f"expected “{result.text}”, heard “{result.heard}”: confidence {result.confidence:.2f}"
    title = f"{printable(panel.name)}\n{printable(verdict)}"
    return title.replace("$", r"\$")  # wrapping ignores parse_math


def _draw_spectrogram(axes: Any, words: Sequence[WordCheck]) -> None:
    segments = [word.speech for word in words if word.speech]
    tilt = FREQUENCIES + 300  # so that high formants show
    levels = [10 * np.log10(segment.power * tilt + 1e-20).T for segment in segments]
    loudest = max(level.max() for level in levels)
    style = {"cmap": "Greys", "origin": "lower", "aspect": "auto", "vmin": loudest - _RANGE_DB, "vmax": loudest}
    for segment, level in zip(segments, levels):
        axes.imshow(level, extent=(seconds(segment.start), segment.end_seconds, 0, _TOP_KHZ), **style)
    boundaries = [time for word in words for phone in word.phones for time in (phone.start, phone.end)]
    axes.vlines(boundaries, 0, _TOP_KHZ, _BOUNDARY_COLOUR, linewidth=0.8)
    axes.set(xlim=(seconds(segments[0].start), segments[-1].end_seconds), ylabel="kHz")


def _draw_bars(axes: Any, phones: Sequence[PhoneCheck]) -> None:
    for phone in phones:
        if phone.heard == phone.phone:
            colour = _RIGHT_COLOUR
            label = phone.phone
        else:
            colour = _WRONG_COLOUR
            label = f"{phone.phone}\n↓\n{phone.heard or 'none'}"
        width = phone.end - phone.start
        style = {"align": "edge", "color": colour, "edgecolor": "white"}
        axes.bar(phone.start, 1, width, alpha=0.15, **style)
        axes.bar(phone.start, phone.confidence, width, **style)
        axes.text(phone.start + width / 2, 1.04, label, ha="center", va="bottom", color=colour, parse_math=False)
    axes.set(ylim=(0, 2.2), yticks=(0, 0.5, 1), xlabel="seconds", ylabel="confidence")

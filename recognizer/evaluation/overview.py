"""The picture of `decode --plot`: a panel for a single word, and an overview for a dictation."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recognizer.alignment.forced import Interval, align
from recognizer.audio import Source
from recognizer.evaluation import plots
from recognizer.files import PathLike
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.models.model import Model
from recognizer.recognition.decision import Recognized
from recognizer.recognition.results import Word
from recognizer.text import printable

log = logging.getLogger(__name__)

_CANDIDATES = 8
_LEVELS_A_SECOND = 100
_LINE_SECONDS = 15  # an overview runs on in lines, as text does
_MOST_SECONDS = 20 * _LINE_SECONDS
_RANGE_DB = 60
_DOUBTFUL = 0.5  # a word with less confidence is drawn in orange
_WIDTH = 13.0  # inches
_LINE_HEIGHT = 1.9


@dataclass
class _Sketch:
    """What is kept of one recording."""

    name: str
    seconds: float = 0.0
    frame_seconds: float = 1 / _LEVELS_A_SECOND
    powers: list[np.ndarray] = field(default_factory=list)
    words: list[Word] = field(default_factory=list)
    first_word: plots.Panel | None = None

    @property
    def drawn_seconds(self) -> float:
        return min(self.seconds, _MOST_SECONDS)

    @property
    def lines(self) -> int:
        return math.ceil(self.drawn_seconds / _LINE_SECONDS)

    @property
    def panel(self) -> plots.Panel | None:
        """A recording of one word is drawn as a panel, and any other as an overview."""
        return self.first_word if len(self.words) == 1 else None

    @property
    def height(self) -> float:
        return plots.PANEL_HEIGHT if self.panel else 0.6 + _LINE_HEIGHT * self.lines


class DecodingPicture:
    """Gathers what is to be drawn while recordings are decoded, one after the other."""

    def __init__(self, path: PathLike) -> None:
        plots.check_picture(path)
        self.path = path
        self.sketches: list[_Sketch] = []

    def watch(self, source: Source) -> Source:
        """Start on a recording. Decode the source that is returned."""
        # Forget the last one if it had no words or will not be drawn. One too many stays, so that `save` warns.
        if self.sketches and (not self.sketches[-1].words or len(self.sketches) > plots.MOST_PANELS + 1):
            self.sketches.pop()
        self.sketches.append(_Sketch(source.name))
        return source._replace(blocks=_measured(source, self.sketches[-1]))

    def add(self, result: Recognized, model: Model) -> None:
        sketch = self.sketches[-1]
        sketch.words.append(result.word)
        if len(sketch.words) == 1 and len(self.sketches) <= plots.MOST_PANELS:
            sketch.first_word = _panel(sketch.name, result, model)

    def save(self) -> None:
        sketches = [sketch for sketch in self.sketches if sketch.words]
        panels = [sketch.panel for sketch in sketches if sketch.panel]
        if len(panels) == len(sketches):
            plots.draw_segments(panels, self.path)
            return
        if len(sketches) > plots.MOST_PANELS:
            log.warning("%s: only the first %d recordings are drawn", self.path, plots.MOST_PANELS)
            sketches = sketches[: plots.MOST_PANELS]
        heights = [sketch.height for sketch in sketches]
        figure = plots.new_figure(_WIDTH, sum(heights))
        subfigures = figure.subfigures(len(sketches), squeeze=False, height_ratios=heights)[:, 0]
        for sketch, subfigure in zip(sketches, subfigures):
            if sketch.panel:
                plots.draw_panels(subfigure, [sketch.panel])
            else:
                _draw_overview(subfigure, sketch)
        plots.save(figure, self.path)


def _panel(name: str, result: Recognized, model: Model) -> plots.Panel:
    decoded = result.detection.decoded
    best = decoded.hypotheses[0]
    speech = decoded.observed.segment()._replace(spoken=result.detection.spoken)
    if best.pronunciation:
        tiers = align(model.main, speech, [best.word], [[best.pronunciation]], name)
    else:  # a taught word has no phones
        tiers = {"words": [Interval(result.word.start, result.word.end, best.word)]}
    return plots.Panel(name, speech, tiers, candidate_probabilities(result, model))


def candidate_probabilities(result: Recognized, model: Model) -> list[tuple[str, float]]:
    """Return the likeliest words with their probabilities. The winner's is its confidence, which homophones share in.

    The others keep their odds against it, as far as there is room. What is left is `<unk>`.
    """
    confidence = result.word.confidence
    best, *others = result.detection.decoded.hypotheses
    rivals = [hypothesis for hypothesis in others if hypothesis.sound != best.sound]
    scale = model.config.search.prior_weight * model.config.confidence.temperature
    odds = np.exp([(rival.score - best.score) / scale for rival in rivals])
    probabilities = confidence * odds
    room = 1 - confidence
    if probabilities.sum() > room:
        probabilities *= room / probabilities.sum()

    shown = rivals[: _CANDIDATES - 1]
    runners_up = [(rival.word, float(probability)) for rival, probability in zip(shown, probabilities)]
    unexplained = room - probabilities.sum()
    if unexplained > 0.01:
        runners_up.append((UNKNOWN, unexplained))
    runners_up.sort(key=lambda candidate: candidate[1], reverse=True)
    return [(best.word, confidence), *runners_up]


def _measured(source: Source, sketch: _Sketch) -> Iterator[np.ndarray]:
    """Pass the blocks on, and note the power of each frame."""
    frame_length = max(1, source.rate // _LEVELS_A_SECOND)
    sketch.frame_seconds = frame_length / source.rate
    left_over = None
    for block in source.blocks:
        yield block
        if sketch.seconds < _MOST_SECONDS:
            samples = block if left_over is None else np.concatenate([left_over, block])
            whole = len(samples) - len(samples) % frame_length
            frames = samples[:whole].reshape(-1, frame_length, block.shape[1])
            left_over = samples[whole:]
            power_by_channel = frames.var(axis=1)
            sketch.powers.append(power_by_channel.sum(axis=1))
        sketch.seconds += len(block) / source.rate


def _draw_overview(figure: Any, sketch: _Sketch) -> None:
    level = 10 * np.log10(np.concatenate(sketch.powers) + 1e-20)
    level = np.maximum(level - level.max(), -_RANGE_DB)
    times = (np.arange(len(level)) + 0.5) * sketch.frame_seconds
    line_seconds = sketch.drawn_seconds / sketch.lines
    lines = figure.subplots(sketch.lines, squeeze=False)[:, 0]
    for number, axes in enumerate(lines):
        left = number * line_seconds
        right = left + line_seconds
        inside = (times > left - 0.1) & (times < right + 0.1)
        axes.fill_between(times[inside], -_RANGE_DB, level[inside], color="#555", linewidth=0, zorder=2)
        for index, word in enumerate(sketch.words):
            if word.end > left and word.start < right:
                _draw_word(axes, word, left, right, raised=index % 2 == 1)
        axes.set(xlim=(left, right), ylim=(-_RANGE_DB, 30), yticks=range(-_RANGE_DB, 1, 20), ylabel="dB")
    lines[-1].set_xlabel("seconds")
    title = f"{sketch.name}: {len(sketch.words)} words, shaded from cut to cut, with confidence; orange if doubtful"
    if sketch.seconds > _MOST_SECONDS:
        title += f" (the first {_MOST_SECONDS // 60} minutes)"
    lines[0].set_title(printable(title), loc="left", parse_math=False)


def _draw_word(axes: Any, word: Word, left: float, right: float, raised: bool) -> None:
    """Every other label is raised, so that long ones do not run into each other."""
    doubtful = word.word == UNKNOWN or word.confidence < _DOUBTFUL
    edge, fill = ("#d55e00", "#fbe6d6") if doubtful else ("#0072b2", "#dcebf5")
    axes.axvspan(word.start, word.end, facecolor=fill, edgecolor=edge, linewidth=0.8)
    middle = (word.start + word.end) / 2
    if left <= middle < right:
        backing = {"facecolor": fill, "linewidth": 0, "pad": 1}
        style = {"ha": "center", "va": "center", "size": 9, "bbox": backing, "parse_math": False, "in_layout": False}
        axes.text(middle, 22 if raised else 8, f"{word.word} {word.confidence:.2f}", **style)

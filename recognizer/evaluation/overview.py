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
from recognizer.search.arcs import Detection
from recognizer.text import printable

log = logging.getLogger(__name__)

_CANDIDATES = 8
_LEVELS_A_SECOND = 100
_LINE_SECONDS = 15  # an overview runs on in lines, as text does
_MOST_SECONDS = 20 * _LINE_SECONDS
_RANGE_DB = 60
_DOUBTFUL = 0.5  # a word with less confidence is drawn in orange
_WIDTH, _LINE_HEIGHT = 13.0, 1.9  # inches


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
    def lines(self) -> int:
        return math.ceil(min(self.seconds, _MOST_SECONDS) / _LINE_SECONDS)

    @property
    def height(self) -> float:
        return plots.PANEL_HEIGHT if len(self.words) == 1 else 0.6 + _LINE_HEIGHT * self.lines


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
        word, heard = result
        sketch = self.sketches[-1]
        sketch.words.append(word)
        if len(sketch.words) == 1 and len(self.sketches) <= plots.MOST_PANELS:
            best, speech = heard.decoded.hypotheses[0], heard.decoded.observed.segment()._replace(spoken=heard.spoken)
            tiers = {"words": [Interval(word.start, word.end, best.word)]}  # a taught word has no phones
            if best.pronunciation:
                tiers = align(model.main, speech, [best.word], [[best.pronunciation]], sketch.name)
            sketch.first_word = plots.Panel(sketch.name, speech, tiers, _candidates(model, word, heard))

    def save(self) -> None:
        sketches = [each for each in self.sketches if each.words]
        if all(len(each.words) == 1 for each in sketches) and len(sketches) <= plots.MOST_PANELS:
            plots.draw_segments([each.first_word for each in sketches if each.first_word], self.path)
            return
        if len(sketches) > plots.MOST_PANELS:
            log.warning("%s: only the first %d recordings are drawn", self.path, plots.MOST_PANELS)
            sketches = sketches[: plots.MOST_PANELS]
        heights = [each.height for each in sketches]
        figure = plots.new_figure(_WIDTH, sum(heights))
        parts = figure.subfigures(len(sketches), squeeze=False, height_ratios=heights)[:, 0]
        for sketch, part in zip(sketches, parts):
            if len(sketch.words) == 1 and sketch.first_word:
                plots.draw_panels(part, [sketch.first_word])
            else:
                _draw_overview(part, sketch)
        plots.save(figure, self.path)


def _candidates(model: Model, word: Word, heard: Detection) -> list[tuple[str, float]]:
    """Return the likeliest words with their probabilities. The winner's is its confidence, which homophones share in.

    The others keep their odds against it, as far as there is room. What is left is `<unk>`.
    """
    best, *others = heard.decoded.hypotheses
    others = [each for each in others if each.sound != best.sound]
    scale = model.config.search.prior_weight * model.config.confidence.temperature
    shares = word.confidence * np.exp([(each.score - best.score) / scale for each in others])
    shares *= min(1.0, (1 - word.confidence) / max(shares.sum(), 1e-9))
    candidates = [(each.word, float(share)) for each, share in zip(others[: _CANDIDATES - 1], shares)]
    if (left := 1 - word.confidence - shares.sum()) > 0.01:
        candidates.append((UNKNOWN, left))
    return [(best.word, word.confidence), *sorted(candidates, key=lambda each: -each[1])]


def _measured(source: Source, sketch: _Sketch) -> Iterator[np.ndarray]:
    """Pass the blocks on, and note the power of each frame."""
    size = max(1, source.rate // _LEVELS_A_SECOND)
    sketch.frame_seconds = size / source.rate
    rest = None
    for block in source.blocks:
        yield block
        if sketch.seconds < _MOST_SECONDS:
            rest = block if rest is None else np.concatenate([rest, block])
            frames, rest = np.split(rest, [len(rest) - len(rest) % size])
            sketch.powers.append(frames.reshape(-1, size, block.shape[1]).var(axis=1).sum(axis=1))
        sketch.seconds += len(block) / source.rate


def _draw_overview(figure: Any, sketch: _Sketch) -> None:
    level = 10 * np.log10(np.concatenate(sketch.powers) + 1e-20)
    level = np.maximum(level - level.max(), -_RANGE_DB)
    times = (np.arange(len(level)) + 0.5) * sketch.frame_seconds
    line_seconds = min(sketch.seconds, _MOST_SECONDS) / sketch.lines
    lines = figure.subplots(sketch.lines, squeeze=False)[:, 0]
    for number, axes in enumerate(lines):
        left, right = number * line_seconds, (number + 1) * line_seconds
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

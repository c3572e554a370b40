"""An alignment as a Praat TextGrid."""

import tempfile
from pathlib import Path

from recognizer.alignment.forced import Interval, Tiers


def as_textgrid(tiers: Tiers, end: float) -> str:
    """`end` is the length of the recording."""
    from praatio import textgrid

    grid = textgrid.Textgrid()
    for name, intervals in tiers.items():
        grid.addTier(textgrid.IntervalTier(name, _without_overlaps(intervals, end), 0, end))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid")
        grid.save(str(path), "long_textgrid", includeBlankSpaces=True)
        return path.read_text(encoding="utf-8")


def _without_overlaps(intervals: list[Interval], end: float) -> list[Interval]:
    """Where two segments of a recording overlap, the earlier gives way."""
    next_starts = [interval.start for interval in intervals[1:]] + [end]
    kept = []
    for interval, next_start in zip(intervals, next_starts):
        latest_end = min(next_start, end)
        if interval.start < latest_end:
            kept.append(interval._replace(end=min(interval.end, latest_end)))
    return kept

"""One self-contained HTML page of results. It has no script, and every user's text is escaped."""

import base64
import io
from collections.abc import Iterable
from html import escape

import numpy as np
import soundfile

from recognizer.errors import AudioError
from recognizer.evaluation.measures import confusions, phone_confusions
from recognizer.evaluation.tables import Results
from recognizer.evaluation.trials import Run, Trial
from recognizer.frontend.audio import RATE, read_audio

_MOST_ERRORS = 60  # for each model and set, or the page would be too large to open
_MOST_CONFUSIONS = 15
_CLIP_SECONDS, _CLIP_MARGIN = 4, 0.15
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; media-src data:">
<title>recog: accuracy report</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; max-width: 74rem; margin: 2rem auto; padding: 0 1rem; color: #222 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .55rem; border-bottom: 1px solid #ddd; text-align: left }
.wide { overflow-x: auto; white-space: nowrap } th[colspan] { border-left: 2px solid #888 }
.pair { display: flex; flex-wrap: wrap; gap: 0 3rem; align-items: start }
audio { height: 2rem; width: 15rem; display: block } svg { max-width: 100%; font-size: 13px } small { color: #666 }
</style>
<h1>Accuracy report</h1>
"""


def as_html(results: Results) -> str:
    titles = "".join(f'<th colspan="{len(results.columns)}">{escape(title)}</th>' for title in results.titles())
    headings = _row(["model", *results.headings() * len(results.sets)], "th")
    parts = [
        _HEAD,
        f'<div class="wide"><table><tr><th></th>{titles}</tr>{headings}',
        *map(_row, results.rows()),
        "</table></div>",
        *(f"<p>{escape(note)}</p>" for note in results.notes()),
        "<h2>Percent correct, with 95% intervals</h2>",
        _chart(results),
    ]
    for (model, name), run in results.runs.items():
        parts += [f"<h2>{escape(model)} on {escape(name)}</h2>", _details(run)]
    return "\n".join([*parts, "</html>\n"])


def _row(cells: Iterable[str], tag: str = "td", extra: str = "") -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + extra + "</tr>"


def _chart(results: Results) -> str:
    keys = [(model, name) for name in results.sets for model in results.models]
    lowest = min(90, 10 * int(min(each.interval[0] for each in results.measures.values()) // 10))
    left, height = 20 + 8 * max(len(model) + len(name) + 2 for model, name in keys), 26 * len(keys) + 10

    def x(percent: float) -> float:
        return round(left + 560 * (percent - lowest) / (100 - lowest), 1)

    marks = [
        f'<path d="M{x(tick)} 0V{height}" stroke="#ddd"/>'
        f'<text x="{x(tick)}" y="{height + 16}" text-anchor="middle">{tick}</text>'
        for tick in range(lowest, 101, 10 if lowest < 70 else 5)
    ]
    for index, (model, name) in enumerate(keys):
        each, y = results.measures[model, name], 18 + 26 * index
        colour = _COLOURS[results.models.index(model) % len(_COLOURS)]
        marks.append(
            f'<text x="{left - 12}" y="{y + 4}" text-anchor="end">{escape(name)}: {escape(model)}</text>'
            f'<path d="M{x(each.interval[0])} {y}H{x(each.interval[1])}" stroke="{colour}" stroke-width="3"/>'
            f'<circle cx="{x(each.correct)}" cy="{y}" r="5" fill="{colour}"/>'
        )
    size = f'width="{left + 590}" viewBox="0 0 {left + 590} {height + 24}"'
    return f'<svg {size} role="img" aria-label="Percent correct of each model on each set">{"".join(marks)}</svg>'


def _details(run: Run) -> str:
    if not (errors := confusions(run)):
        return "<p>No errors.</p>"
    shown = f"<small>, the first {_MOST_ERRORS} of {len(errors)}</small>" if len(errors) > _MOST_ERRORS else ""
    words = [
        _row(
            [t.said or "(nothing)", t.heard or "(nothing)", " ".join(t.heard_phones), str(t.rank or "-"), str(n)],
            extra=_player(t),
        )
        for t, n in errors[:_MOST_ERRORS]
    ]
    phones = [
        _row([a or "(added)", b or "(lost)", str(n)])
        for (a, b), n in phone_confusions(run).most_common(_MOST_CONFUSIONS)
    ]
    return (
        f'<div class="pair"><div><h3>Errors{shown}</h3><table>'
        f"{_row(['said', 'heard', 'phones heard', 'rank', 'times', 'listen'], 'th')}{''.join(words)}</table></div>"
        f"<div><h3>Phone confusions</h3><table>"
        f"{_row(['said', 'heard', 'times'], 'th')}{''.join(phones)}</table></div></div>"
    )


def _player(trial: Trial) -> str:
    span = trial.recording.span
    if trial.span:
        offset = span[0] if span else 0.0
        span = max(0.0, offset + trial.span[0] - _CLIP_MARGIN), offset + trial.span[1] + _CLIP_MARGIN
    try:
        samples = read_audio(trial.recording.audio, span)[: _CLIP_SECONDS * RATE]
    except AudioError:
        return "<td>unreadable</td>"
    clip = io.BytesIO()
    soundfile.write(clip, 0.7 * samples / max(np.abs(samples).max(), 1e-9), RATE, "PCM_16", format="WAV")
    return f'<td><audio controls src="data:audio/wav;base64,{base64.b64encode(clip.getvalue()).decode()}"></audio></td>'

"""One self-contained HTML page of results. It has no script, and every user's text is escaped."""

import base64
import io
import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import PurePath

import numpy as np
import soundfile

from recognizer.audio import RATE, read_audio
from recognizer.audio.source import Span
from recognizer.errors import AudioError
from recognizer.evaluation.measures import phone_confusions
from recognizer.evaluation.tables import COLUMNS, Results
from recognizer.evaluation.trials import Run, Trial, identity

_MOST_PLAYERS = 60  # for each model and set, or the page would be too large to open
_MOST_CONFUSIONS = 15
_CLIP_SECONDS = 4  # at most
_CLIP_MARGIN = 0.15  # seconds on each side of a word that is cut from a longer recording
_CLIP_PEAK = 0.7  # of full scale
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_ERROR_HEADINGS = ("said", "heard", "phones heard", "confidence", "rank", "times", "file")
_ERROR_KEY = (
    "Errors are listed surest first. “Confidence” is the recognizer's own estimate that it was right, “rank” is the "
    "right word's place among the candidates, and “times” counts the rows that use the recording."
)
_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; media-src data:">
<title>recog: accuracy report</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem; color: #222 }
h2, p, dd, .name { overflow-wrap: anywhere } h2 { margin-top: 2.2rem } h3 { margin: .6rem 0 }
dl { display: grid; grid-template-columns: 9rem 1fr; gap: .15rem 1rem } dt { font-weight: 600 }
dd { margin: 0; grid-column: 2 } .key { font-size: 13px; color: #444 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .5rem; border-bottom: 1px solid #ddd; text-align: left } th { vertical-align: bottom }
.summary :is(th, td):nth-child(n+3) { text-align: right } .summary td:nth-child(n+3) { white-space: nowrap }
.pair { display: flex; flex-wrap: wrap; gap: 0 2rem; align-items: start } .pair > :first-child { flex: 1 1 50rem }
.errors { width: 100% } .errors td { overflow-wrap: anywhere } summary { margin: .6rem 0; cursor: pointer }
audio { height: 2rem; width: 14rem; display: block } svg { max-width: 100%; font-size: 13px } small { color: #666 }
</style>
<h1>Accuracy report</h1>
"""


def as_html(results: Results, settings: Mapping[str, Sequence[str]]) -> str:
    """`settings` says what was tested, in a few lines under each of its labels."""
    meanings = {COLUMNS[column].heading: [COLUMNS[column].meaning] for column in results.columns}
    parts = [
        _HEAD,
        _definitions(settings),
        "<h2>Results</h2>",
        _summary(results),
        f'<div class="key">{_definitions(meanings)}</div>',
        *(f"<p>{escape(note)}</p>" for note in results.notes()),
    ]
    if results.comparisons:
        parts.append('<p class="key">p is the chance of so large a difference between two equally good models.</p>')
    parts += ["<h2>Percent correct, with 95% intervals</h2>", _chart(results)]
    for (model, name), run in results.runs.items():
        parts += [f"<h2>{escape(model)} on {escape(name)}</h2>", _details(run)]
    return "\n".join([*parts, "</html>\n"])


def _definitions(lines_by_label: Mapping[str, Sequence[str]]) -> str:
    entries = [
        f"<dt>{escape(label)}</dt>" + "".join(f"<dd>{escape(line)}</dd>" for line in lines)
        for label, lines in lines_by_label.items()
    ]
    return f"<dl>{''.join(entries)}</dl>"


def _summary(results: Results) -> str:
    """A row for each set and model, so that more of either make the table longer and not wider."""
    rows = [_row(["set", "model", *results.headings()], "th")]
    for name, title in zip(results.sets, results.titles()):
        title_cell = f'<td class="name">{escape(title)}</td>'
        for model in results.models:
            figures = "".join(f"<td>{results.cell(model, name, column)}</td>" for column in results.columns)
            rows.append(f'<tr>{title_cell}<td class="name">{escape(model)}</td>{figures}</tr>')
            title_cell = "<td></td>"
    return f'<table class="summary">{"".join(rows)}</table>'


def _row(cells: Iterable[str], tag: str = "td", extra: str = "") -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + extra + "</tr>"


def _chart(results: Results) -> str:
    keys = [(model, name) for name in results.sets for model in results.models]
    lowest = min(90, 10 * int(min(each.interval[0] for each in results.measures.values()) // 10))
    # In pixels: a label takes about 8 for each character, a row is 26 high, and the scale is 560 wide.
    left = 20 + 8 * max(len(f"{name}: {model}") for model, name in keys)
    height = 26 * len(keys) + 10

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
    if not (errors := _errors(run)):
        return "<p>No errors.</p>"
    rows = [_error_row(trial, times, _player(trial)) for trial, times in errors[:_MOST_PLAYERS]]
    words = f'<table class="errors">{_row([*_ERROR_HEADINGS, "listen"], "th")}{"".join(rows)}</table>'
    if rows := [_error_row(trial, times, "") for trial, times in errors[_MOST_PLAYERS:]]:
        words += (
            f"<details><summary>{len(rows)} more, without their recordings</summary>"
            f'<table class="errors">{_row(_ERROR_HEADINGS, "th")}{"".join(rows)}</table></details>'
        )
    phones = "".join(
        _row([said or "(added)", heard or "(lost)", str(times)])
        for (said, heard), times in phone_confusions(run).most_common(_MOST_CONFUSIONS)
    )
    if phones:
        phones = f"<div><h3>Phone confusions</h3><table>{_row(['said', 'heard', 'times'], 'th')}{phones}</table></div>"
    return f'<div class="pair"><div><h3>Errors</h3><p class="key">{_ERROR_KEY}</p>{words}</div>{phones}</div>'


def _errors(run: Run) -> list[tuple[Trial, int]]:
    """Return each error with the number of times that it was made on the same audio, surest first."""
    wrong = [trial for trial in run.trials if not trial.correct]
    keys = [(identity(trial.recording), trial.span, trial.said, trial.heard) for trial in wrong]
    examples = dict(zip(keys, wrong))
    errors = [(examples[key], times) for key, times in Counter(keys).items()]
    return sorted(errors, key=lambda error: -(_confidence(error[0]) or 0))


def _confidence(trial: Trial) -> float | None:
    return trial.noise_confidence if trial.confidence is None else trial.confidence


def _error_row(trial: Trial, times: int, player: str) -> str:
    confidence = _confidence(trial)
    cells = [
        trial.said or "(nothing)",
        trial.heard or "(nothing)",
        " ".join(trial.heard_phones),
        "-" if confidence is None else f"{confidence:.2f}",
        str(trial.rank or "-"),
        str(times),
    ]
    return _row(cells, extra=_file_cell(trial) + player)


def _file_cell(trial: Trial) -> str:
    """Name the file by its end, and in full on hovering. Add the place in it, and a transcript that says more."""
    recording = trial.recording
    notes = []
    if span := _span(trial):
        notes.append(f"at {span[0]:.2f} s")
    if recording.text.lower() != trial.said and not recording.take:
        notes.append(textwrap.shorten(recording.text, 60, placeholder=" …"))
    below = "".join(f"<br><small>{escape(note)}</small>" for note in notes if note)
    short_name = str(PurePath(*recording.audio.parts[-2:]))
    return f'<td title="{escape(str(recording.audio))}">{escape(short_name)}{below}</td>'


def _span(trial: Trial) -> Span | None:
    """Return where the trial's word lies in the whole file."""
    if not trial.span:
        return trial.recording.span
    offset = trial.recording.span[0] if trial.recording.span else 0.0
    return offset + trial.span[0], offset + trial.span[1]


def _player(trial: Trial) -> str:
    span = _span(trial)
    if span and trial.span:
        span = max(0.0, span[0] - _CLIP_MARGIN), span[1] + _CLIP_MARGIN
    try:
        samples = read_audio(trial.recording.audio, span, trial.recording.channel)[: _CLIP_SECONDS * RATE]
    except AudioError:
        return "<td>unreadable</td>"
    clip = io.BytesIO()
    soundfile.write(clip, _CLIP_PEAK * samples / max(np.abs(samples).max(), 1e-9), RATE, "PCM_16", format="WAV")
    return f'<td><audio controls src="data:audio/wav;base64,{base64.b64encode(clip.getvalue()).decode()}"></audio></td>'

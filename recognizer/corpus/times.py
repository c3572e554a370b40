"""The columns of a manifest that cut a row from a longer recording: its start, and its end or duration."""

import math
import re
from collections.abc import Collection

from recognizer.audio.source import Span
from recognizer.corpus.recording import checked_span
from recognizer.errors import InputError

_MEANINGS = {
    **dict.fromkeys(("start", "begin", "onset", "offset", "xmin", "tmin"), "start"),
    **dict.fromkeys(("end", "stop", "xmax", "tmax"), "end"),
    **dict.fromkeys(("duration", "dur"), "duration"),
}
_GAP = r"[\s_.(\[-]*"
_WORD = rf"(?:(?:segment|seg|utterance|utt|clip|time|t){_GAP})?(?P<word>{'|'.join(_MEANINGS)})"
_SECONDS = "s|secs?|seconds?"
_MILLISECONDS = "ms|msecs?|millis|millisecs?|milliseconds?"
_OTHER_UNITS = "samples?|frames?|index|idx|mins?|minutes?|h|hours?|cs|us|µs|ns|microseconds?"
_HEADING = re.compile(
    rf"{_WORD}(?:{_GAP}time)?(?:{_GAP}(?:in{_GAP})?"
    rf"(?:{_SECONDS}|(?P<milliseconds>{_MILLISECONDS})|(?P<other_unit>{_OTHER_UNITS}))[)\]]?)?"
)
_LIKE_A_HEADING = re.compile(rf"{_WORD}(?![a-z]).*")  # such as `start_pos`
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,4}):(\d\d(?:\.\d+)?)")  # [hours:]minutes:seconds
_NUMBER = re.compile(r"\d+([.,]\d+)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_AGREEMENT = 0.01  # seconds by which two columns for one time may differ


def is_about_time(heading: str) -> bool:
    return _parsed(heading) is not None


class TimeColumns:
    """Which headings give each time. In a table `of_trials`, an onset is usually a measurement, not a place to cut."""

    def __init__(self, headings: Collection[str], *, of_trials: bool) -> None:
        self._known: dict[str, list[str]] = {"start": [], "end": [], "duration": []}
        self._unknown: list[tuple[str, str]] = []  # the meaning and the heading, where the unit is not one that is read
        self._in_milliseconds: set[str] = set()
        parsed = {heading: match for heading in headings if (match := _parsed(heading))}
        words = {match["word"] for heading, match in parsed.items() if _HEADING.fullmatch(heading)}
        meanings = _meanings(words, of_trials)
        for heading, match in parsed.items():
            meaning = meanings.get(match["word"])
            if meaning is None:
                continue
            if match.re is _HEADING and not match["other_unit"]:
                self._known[meaning].append(heading)
                if match["milliseconds"]:
                    self._in_milliseconds.add(heading)
            elif match.re is _HEADING or match["word"] not in ("onset", "offset"):
                self._unknown.append((meaning, heading))

    def span(self, cells: dict[str, str], source: str) -> Span | None:
        """Return a row's span. A duration with no start only describes the file."""
        start = self._time("start", cells, source)
        end = self._time("end", cells, source)
        if start is not None and end is None and (duration := self._time("duration", cells, source)):
            end = start + duration
        if start is None:
            self._refuse_unknown(("start",), cells, source)
        elif end is None:
            self._refuse_unknown(("end", "duration"), cells, source)
        if start is None and end is None:
            return None
        return checked_span(start or 0.0, -1 if end is None else end, source)

    def _time(self, meaning: str, cells: dict[str, str], source: str) -> float | None:
        filled = [heading for heading in self._known[meaning] if cells.get(heading)]
        if not filled:
            return None
        times = [self._seconds(heading, cells[heading], source) for heading in filled]
        if max(times) - min(times) > _AGREEMENT:
            raise InputError(
                f"{source}: both '{filled[0]}' and '{filled[-1]}' could be the {meaning}, and they differ; rename one"
            )
        return times[0]

    def _seconds(self, heading: str, cell: str, source: str) -> float:
        in_milliseconds = heading in self._in_milliseconds
        if in_milliseconds and _THOUSANDS.fullmatch(cell):
            raise InputError(
                f"{source}: the comma in '{cell}' under '{heading}' may mark thousands or decimals; remove it"
            )
        text = cell.replace(",", ".")
        if clock := _CLOCK.fullmatch(text):
            return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3])
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{source}: '{cell}' under '{heading}' is not a number of seconds")
        return value / 1000 if in_milliseconds else value

    def _refuse_unknown(self, missing: tuple[str, ...], cells: dict[str, str], source: str) -> None:
        """Stop at a column that seems to give a time which the row otherwise lacks."""
        for meaning, heading in self._unknown:
            cell = cells.get(heading, "")
            if meaning in missing and (_NUMBER.fullmatch(cell) or _CLOCK.fullmatch(cell)):
                raise InputError(
                    f"{source}: '{heading}' may be the row's {meaning}, but is not in a known unit. Give seconds under "
                    f"'{meaning}' or milliseconds under '{meaning}_ms'; if it is something else, rename it"
                )


def _parsed(heading: str) -> re.Match[str] | None:
    return _HEADING.fullmatch(heading) or _LIKE_A_HEADING.fullmatch(heading)


def _meanings(words: set[str], of_trials: bool) -> dict[str, str]:
    """Return what each of a table's words means. An offset is a start in NeMo, but an end beside an onset."""
    meanings = dict(_MEANINGS)
    if "onset" not in words:
        return meanings
    meanings["offset"] = "end"
    has_start = not words.isdisjoint(("start", "begin"))
    has_end = not words.isdisjoint(("end", "stop", "duration", "dur"))
    if has_start or (of_trials and not has_end):
        del meanings["onset"], meanings["offset"]
    elif has_end:
        del meanings["offset"]
    return meanings

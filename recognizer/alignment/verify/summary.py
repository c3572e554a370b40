"""Totals of `verify`'s scores, for each participant, condition or other group."""

from collections.abc import Sequence
from dataclasses import dataclass

from recognizer.alignment.verify.scoring import Score
from recognizer.corpus import Recording
from recognizer.errors import ConfigError, suggest

TOTALS = (
    *("items", "right", "wrong", "skipped", "percent_right"),
    *("phones_right", "phones_expected", "percent_phones_right", "errors"),
)


@dataclass
class Totals:
    right: int = 0
    wrong: int = 0
    skipped: int = 0
    phones_right: int = 0
    phones_expected: int = 0
    errors: int = 0  # rows that could not be scored; they count in nothing else

    @property
    def items(self) -> int:
        return self.right + self.wrong + self.skipped

    @property
    def percent_right(self) -> float | None:
        return _percent(self.right, self.items)

    @property
    def percent_phones_right(self) -> float | None:
        return _percent(self.phones_right, self.phones_expected)

    def add(self, score: Score) -> None:
        if not score.judgement:
            self.errors += 1
            return
        verification = score.judgement.verification
        if verification.verdict == "right":
            self.right += 1
        elif verification.verdict == "wrong":
            self.wrong += 1
        else:
            self.skipped += 1
        self.phones_right += verification.phones_right
        self.phones_expected += verification.phones_expected


class Summary:
    def __init__(self, headings: Sequence[str], rows: Sequence[Recording]) -> None:
        """Rows are in one group if they agree under all the `headings`, whose letter case does not matter."""
        known = {heading for row in rows for heading in _cells(row)}
        for heading in headings:
            if heading.lower() not in known:
                raise ConfigError(f"--summary: there is no column '{heading}'; {suggest(heading.lower(), known)}")
        self.headings = headings
        self.groups: dict[tuple[str, ...], Totals] = {}

    def add(self, score: Score) -> None:
        cells = _cells(score.row)
        if score.judgement:
            cells["text"] = score.judgement.verification.text
        group = tuple(cells.get(heading.lower(), "") for heading in self.headings)
        self.groups.setdefault(group, Totals()).add(score)


def _cells(row: Recording) -> dict[str, str]:
    cells = {"audio": str(row.audio), "text": row.text}
    if row.speaker:
        cells["speaker"] = row.speaker
    return cells | {heading.lower(): value for heading, value in row.columns}


def _percent(part: int, whole: int) -> float | None:
    return round(100 * part / whole, 1) if whole else None

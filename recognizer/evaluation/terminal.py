"""Results as text that fits the terminal."""

import shutil
import textwrap

from recognizer.evaluation.tables import COLUMNS, Results, Rows

_GAP = "  "
_LEAST_WIDTH = 40
_LONGEST_UNBROKEN_HEADING = 9


def as_text(results: Results, errors: bool) -> str:
    """The test sets stand side by side where there is room, and else one below the other."""
    width = max(_LEAST_WIDTH, shutil.get_terminal_size().columns)
    table = _side_by_side(results)
    if _longest_line(table) > width:
        table = _stacked(results, width)
    notes = "\n".join(_wrapped(note, width) for note in results.notes())
    lists = [_titled_list(title, rows, width) for title, rows in results.lists(errors)]
    return "\n\n".join([table, notes, *lists])


def _titled_list(title: str, rows: Rows, width: int) -> str:
    table = _aligned(rows, _GAP)
    if _longest_line(table) > width:
        shorter = [[_shortened(_without_phones(cell), width // 4) for cell in row] for row in rows]
        table = _aligned(shorter, _GAP)
    return f"{_wrapped(title, width)}\n{table}"


def _side_by_side(results: Results) -> str:
    blocks = [["", "model", *results.models]]  # a block is the lines between two vertical rules
    for test_set in results.sets:
        rows = [results.headings(), *(results.cells(model, test_set) for model in results.models)]
        widths = _widths(rows)
        blocks.append([results.title(test_set), *(_right_aligned(row, widths) for row in rows)])
    return _aligned([list(line) for line in zip(*blocks)], " | ")


def _stacked(results: Results, width: int) -> str:
    """A title for each test set and a row for each model. Measures that do not fit go on in a further table."""
    names = [_GAP + _shortened(model, width // 3) for model in results.models]
    name_width = max(map(len, names))
    tables = []
    for columns in _column_groups(results, room=width - name_width):
        widths = [_column_width(results, column) for column in columns]
        headings = [_heading_lines(column) for column in columns]
        lines = [" " * name_width + _GAP + _right_aligned(list(cells), widths) for cells in zip(*headings)]
        for test_set in results.sets:
            lines.append(_shortened(results.title(test_set), width))
            for model, name in zip(results.models, names):
                cells = [results.cell(model, test_set, column) for column in columns]
                lines.append(name.ljust(name_width) + _GAP + _right_aligned(cells, widths))
        tables.append("\n".join(line.rstrip() for line in lines if line.strip()))
    return "\n\n".join(tables)


def _column_groups(results: Results, room: int) -> list[list[str]]:
    """Split the columns into groups that fit in `room` characters."""
    groups: list[list[str]] = [[]]
    used = 0
    for column in results.columns:
        needed = len(_GAP) + _column_width(results, column)
        if groups[-1] and used + needed > room:
            groups.append([])
            used = 0
        groups[-1].append(column)
        used += needed
    return groups


def _column_width(results: Results, column: str) -> int:
    cells = [results.cell(model, test_set, column) for model, test_set in results.runs]
    return max(map(len, [*_heading_lines(column), *cells]))


def _heading_lines(column: str) -> tuple[str, str]:
    heading = COLUMNS[column].heading
    if len(heading) <= _LONGEST_UNBROKEN_HEADING:
        return "", heading
    upper, _, lower = heading.rpartition(" ")
    return upper, lower


def _without_phones(cell: str) -> str:
    return cell.partition(" /")[0]


def _shortened(name: str, most: int) -> str:
    """Leave out the middle, as names often differ only at one end."""
    if len(name) <= most:
        return name
    half = (most - 1) // 2
    return f"{name[:half]}…{name[-half:]}"


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(text, width, break_on_hyphens=False)


def _longest_line(text: str) -> int:
    return max(map(len, text.splitlines()))


def _widths(rows: Rows) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows)]


def _right_aligned(cells: list[str], widths: list[int]) -> str:
    return _GAP.join(map(str.rjust, cells, widths))


def _aligned(rows: Rows, separator: str) -> str:
    widths = _widths(rows)
    lines = [separator.join(map(str.ljust, row, widths)) for row in rows]
    return "\n".join(line.rstrip() for line in lines)

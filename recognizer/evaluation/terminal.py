"""Results as text that fits the terminal."""

import shutil
import textwrap

from recognizer.evaluation.tables import COLUMNS, Results, Rows

_GAP = "  "


def as_text(results: Results, errors: bool) -> str:
    """The sets stand side by side where there is room, and else one below the other."""
    width = max(40, shutil.get_terminal_size().columns)
    table = _side_by_side(results)
    if max(map(len, table.splitlines())) > width:
        table = _stacked(results, width)
    notes = "\n".join(textwrap.fill(note, width, break_on_hyphens=False) for note in results.notes())
    return "\n\n".join([table, notes, *(_list(title, rows, width) for title, rows in results.lists(errors))])


def _list(title: str, rows: Rows, width: int) -> str:
    if sum(_widths(rows)) + len(_GAP) * (len(rows[0]) - 1) > width:  # then do without the phones
        rows = [[_shortened(cell.partition(" /")[0], width // 4) for cell in row] for row in rows]
    return f"{textwrap.fill(title, width, break_on_hyphens=False)}\n{_aligned(rows, _GAP)}"


def _side_by_side(results: Results) -> str:
    rows = [["model", *results.headings() * len(results.sets)], *results.rows()]
    widths, size = _widths(rows), len(results.columns)

    def grouped(row: list[str]) -> list[str]:
        cells = [cell.rjust(width) for cell, width in zip(row, widths)]
        return [row[0], *(_GAP.join(cells[at : at + size]) for at in range(1, len(cells), size))]

    return _aligned([["", *results.titles()], *map(grouped, rows)], " | ")


def _stacked(results: Results, width: int) -> str:
    """A title for each set and a row for each model. Measures that do not fit go on in a further table."""
    longest_name = width // 3
    names = {model: _GAP + _shortened(model, longest_name) for model in results.models}
    name_width = max(map(len, names.values()))
    headings = {column: _two_lines(COLUMNS[column].heading) for column in results.columns}
    widths = {
        column: max(map(len, [*headings[column], *(results.cell(*key, column) for key in results.runs)]))
        for column in results.columns
    }

    groups: list[list[str]] = [[]]
    for column in results.columns:
        if groups[-1] and name_width + sum(len(_GAP) + widths[each] for each in (*groups[-1], column)) > width:
            groups.append([])
        groups[-1].append(column)

    def line(name: str, cells: dict[str, str]) -> str:
        return _GAP.join([name.ljust(name_width), *(cell.rjust(widths[column]) for column, cell in cells.items())])

    tables = []
    for group in groups:
        lines = [line("", {column: headings[column][half] for column in group}) for half in (0, 1)]
        for name, title in zip(results.sets, results.titles()):
            lines.append(_shortened(title, width))
            for model in results.models:
                lines.append(line(names[model], {column: results.cell(model, name, column) for column in group}))
        tables.append("\n".join(each.rstrip() for each in lines if each.strip()))
    return "\n\n".join(tables)


def _two_lines(heading: str) -> tuple[str, str]:
    if len(heading) < 10:
        return "", heading
    upper, _, lower = heading.rpartition(" ")
    return upper, lower


def _shortened(name: str, most: int) -> str:
    """Leave out the middle, as names often differ only at one end."""
    half = (most - 1) // 2
    return name if len(name) <= most else f"{name[:half]}…{name[-half:]}"


def _widths(rows: Rows) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows)]


def _aligned(rows: Rows, separator: str) -> str:
    widths = _widths(rows)
    return "\n".join(separator.join(map(str.ljust, row, widths)).rstrip() for row in rows)

"""A table's headers and data, told apart from its titles, comments and footers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import takewhile

from ..messages.errors import InputError
from ..messages.monitor import Monitor
from .text import Row
from .values import is_missing, is_value
from .wide import are_years_by_months

_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|mean|average|count)\b", re.IGNORECASE)
_QUANTITY = re.compile(r"temp|precip|rain|°", re.IGNORECASE)
_LONGEST_PREAMBLE, _PREAMBLE_SHARE = 200, 0.1  # Rows, and their share of the file.
_SAMPLED_ROWS = 200
_FIELDS = re.compile(r"fields\s*=\s*(.+)")


def cell_at(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def split_layout(
    rows: list[Row], delimiter: str, name: str, monitor: Monitor
) -> tuple[list[list[str]], list[Row], list[str]]:
    """The header rows, the data rows, and the other lines above the data."""
    everything, comments = rows, [row for row in rows if _is_comment(row[1])]
    rows = [row for row in rows if not _is_comment(row[1])]
    rows = rows[_table_start(rows, delimiter) :]
    numeric = _numeric_columns(rows)

    # Only the rows at either end of a long table are ever asked about.
    @cache
    def kind(number: int) -> str:
        monitor.check()
        return _kind(rows[number][1], numeric)

    last = next((number for number in reversed(range(len(rows))) if kind(number) == "data"), None)
    if last is None:
        raise _no_numbers(name, rows[:_SAMPLED_ROWS])
    first = _first_data_row(kind, last)
    # Without a header of its own, the comment just above the data may be one.
    commented = [(line, _uncommented(cells)) for line, cells in comments if line < rows[first][0]]
    alike = list(takewhile(lambda row: delimiter != " " and len(row[1]) == len(rows[first][1]), commented[::-1]))
    headers = _header_rows(rows[:first], numeric) or _header_rows(alike[1::-1] or commented[-1:], numeric)
    if delimiter == " " and headers and not _header_rows(rows[:first], numeric) and _is_remark(headers, rows[first:]):
        headers = []
    above = [_uncommented(cells) for _, cells in takewhile(lambda row: row is not rows[first], everything)]
    preamble = ["  ".join(filter(None, cells)) for cells in above if cells not in headers]
    data = []
    for number, row in enumerate(rows[first:], first):
        line, cells = row
        if _SUMMARY.match(cells[0]) and kind(number) != "text" and _is_summary(rows, number, first, last):
            monitor.warn(f"{name}, line {line}: the summary row '{cells[0]}' was left out.")
        elif cells not in headers and not (number > last and kind(number) == "text"):
            if number > first and _starts_table(rows, number):
                raise InputError(f"{name} has a second table from line {line}. Save each in a file of its own.")
            data.append(row)
    usual = Counter(len(cells) for _, cells in data).most_common(1)[0][0]
    # SMET and NEAD files list their columns among other settings.
    listed = [
        re.split(r"[\s,;]+", match[1]) for match in (_FIELDS.fullmatch(" ".join(cells)) for cells in above) if match
    ]
    headers = [names for names in listed if len(names) == usual] or headers
    if delimiter == " ":
        headers = _aligned(headers, usual, name, monitor)
    _refuse_overlong_rows(name, data, max(map(len, headers), default=usual))
    return headers, data, preamble


def _no_numbers(name: str, rows: list[Row]) -> InputError:
    """The error for a table with no row of numbers. It quotes a spoiled one, such as "650 m" or "(2.8)", if any."""
    beside_a_value = ((line, cell) for line, cells in rows if any(map(is_value, cells)) for cell in cells)
    for line, cell in beside_a_value:
        if re.match(r"[(+−-]?\d", cell) and not is_value(cell):
            return InputError(f"{name}, line {line}: '{cell}' is not a number. Write bare numbers, such as -2.8.")
    return InputError(f"{name} holds no rows of numbers. It needs two columns of them, with any units in the header.")


def _is_remark(commented: list[list[str]], data: list[Row]) -> bool:
    """Whether the comment above years by months is a sentence about them, as the KNMI Climate Explorer's is."""
    is_header = commented[-1][0].lower() in ("year", "yr", "yyyy", "jahr", "année", "annee")
    return not is_header and are_years_by_months([cells for _, cells in data])


def _starts_table(rows: list[Row], number: int) -> bool:
    """Whether a row names its columns, after a blank line."""
    line, cells = rows[number]
    if line == rows[number - 1][0] + 1:
        return False
    return not any(map(is_value, cells)) and sum(not is_missing(cell) for cell in cells) > 1


def _table_start(rows: list[Row], delimiter: str) -> int:
    """The row at which the table starts: after ``[DATA]``, or where a far longer table begins.

    The settings and the station's history above it hold numbers too.
    """
    top = range(1, min(len(rows), _LONGEST_PREAMBLE))
    marked = next((number + 1 for number in top if rows[number][1][0] == "[DATA]"), None)
    if marked is not None:
        return marked
    for number in reversed(top if delimiter != " " else ()):
        if number < _PREAMBLE_SHARE * len(rows) and _starts_table(rows, number):
            above = [_width(cells) for _, cells in rows[:number] if sum(map(is_value, cells)) >= 2]
            return number if above and _width(rows[number][1]) not in above else 0
    return 0


def _width(cells: list[str]) -> int:
    return max(column for column, cell in enumerate(cells, 1) if cell)


def _is_comment(cells: list[str]) -> bool:
    """Whether a row starts with #, other than as a spreadsheet's #N/A."""
    return cells[0].startswith("#") and not is_missing(cells[0])


def _uncommented(cells: list[str]) -> list[str]:
    """A row without the "#" that it starts with."""
    return [cells[0].lstrip("# "), *cells[1:]]


def _is_summary(rows: list[Row], number: int, first: int, last: int) -> bool:
    """Whether a row of totals ends the table: only such rows follow, and the first row is none."""
    if _QUANTITY.search(rows[number][1][0]) and not is_value(rows[first][1][0]):
        return False  # "Total precipitation", in a table with a row for each quantity.
    return not _SUMMARY.match(rows[first][1][0]) and all(_SUMMARY.match(row[1][0]) for row in rows[number : last + 1])


def _numeric_columns(rows: list[Row]) -> list[int]:
    """The columns that hold a number or date in most rows."""
    sample = rows[:: len(rows) // _SAMPLED_ROWS + 1]
    full = [cells for _, cells in sample if sum(map(is_value, cells)) >= 2]
    counts = Counter(column for cells in full for column, cell in enumerate(cells) if is_value(cell))
    usual = [column for column, count in counts.items() if 2 * count > len(full)]
    # In a sparse table only the first column may be mostly filled.
    return sorted(usual if len(usual) > 1 else counts)


def _kind(cells: list[str], numeric: list[int]) -> str:
    """``"data"``, ``"text"``, or ``"mixed"`` where the numeric columns hold some of each, or spoiled numbers."""
    filled = [cell for cell in (cell_at(cells, column) for column in numeric) if not is_missing(cell)]
    values = sum(map(is_value, filled))
    if values == 0:
        return "mixed" if len(filled) > 1 and all(re.match(r"[+-]?\d", cell) for cell in filled) else "text"
    return "data" if values == len(filled) or values >= 2 else "mixed"


def _first_data_row(kind: Callable[[int], str], last: int) -> int:
    """The row after the headers. A typing error in the first data row must not make a header of it."""
    start = next((row for row in range(last) if kind(row) == kind(row + 1) == "data"), None)
    start = next(row for row in range(last + 1) if kind(row) == "data") if start is None else start
    while start > 0 and kind(start - 1) != "text":
        start -= 1
    return start


def _header_rows(leading: list[Row], numeric: list[int]) -> list[list[str]]:
    """The rows just above the data that say something of each column, as a title does not."""
    headers: list[list[str]] = []
    next_line = None
    for line, cells in reversed(leading):
        named = [column for column in numeric if cell_at(cells, column)]
        is_title = len(named) < len(numeric) - 1 or named in ([], [0]) or any(is_value(cell) for cell in cells)
        # A row of units leaves blank the columns that have none.
        is_units = not headers and named not in ([], [0]) and not cells[0] and not any(map(is_value, cells))
        if headers and (is_title or next_line != line + 1):
            break
        if is_units or not is_title:
            headers.insert(0, cells)
            next_line = line
    return headers


def _aligned(headers: list[list[str]], width: int, name: str, monitor: Monitor) -> list[list[str]]:
    """Those of ``headers``, split at spaces, that have one name, and perhaps a unit, for each column."""
    joined = [re.findall(r"\S+?(?: ?[(\[][^)\]]*[)\]])?(?= |$)", " ".join(cells)) for cells in headers]
    kept = [cells if len(cells) == width else names for cells, names in zip(headers, joined)]
    kept = [cells for cells in kept if len(cells) == width]
    if headers and not kept:
        monitor.warn(
            f"{name}: the header does not have one word for each column, so its names and units were ignored. "
            "Separate the columns with commas or tabs."
        )
    return kept


def _refuse_overlong_rows(name: str, data: list[Row], width: int) -> None:
    """Refuse numbers beyond the last column, which are decimal commas read as delimiters."""
    for line, cells in data:
        extra = list(filter(None, cells[width:]))
        if extra and all(map(is_value, extra)):
            raise InputError(
                f"{name}, line {line} has {len(cells)} cells where {width} are expected. If it has decimal "
                "commas, save the file with semicolons between the cells."
            )

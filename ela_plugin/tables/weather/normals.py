"""A table of monthly normals, dated so that it reads as one year of weather."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...messages.errors import InputError
from ..month_names import MONTH_NAMES, month_number
from ..table import Table
from ..values import is_missing, is_value, parse_date, parse_month

#: The year that normals are dated in. It is no leap year.
NOMINAL_YEAR = 2001
#: With fewer different months than this, a column or a header is taken for something else.
_FEWEST_MONTHS = 9
#: A longer table is a record. This leaves room for the normals of some hundred stations.
_MOST_ROWS = 10_000
_MONTH_HEADER = r"^(months?|mo|mon|mm|monat|mois|mese?|miesiąc|date|time|period)( (no|nr|num\w*|name|of year|1 12))?$"
_DAY_HEADER = r"^(day|dy|dd|tag|jour|giorno|d[ií]a|doy|yday)$"
_YEAR_HEADER = r"^(year|yr|yy|yyyy|y|jahr|ann[eé]e|anno|año|år|rok)( \w+)?$"
_WHOLE_YEAR = re.compile(r"13|(ann|year|yr|jahr|año|rok|total|sum|mean|average|all).*", re.IGNORECASE)
_EXTREME = re.compile(r"record|rekord|absolut|extreme", re.IGNORECASE)


def dated_normals(table: Table) -> Table:
    """A table of twelve months without a year, dated in ``NOMINAL_YEAR``. Any other is returned as it is."""
    if len(table.lines) > _MOST_ROWS:
        return table
    table = _months_down(table)
    column = _month_column(table)
    if column is None or table.matching(_DAY_HEADER) or _has_years(table):
        return table
    cells = table.columns[column]
    table = table.only([row for row, cell in enumerate(cells) if not _WHOLE_YEAR.fullmatch(cell)])
    months = [month_number(cell) for cell in table.columns[column]]
    if None in months:
        raise table.error(months.index(None), column, "is no month. Write its name, or a number from 1 to 12")
    if lacking := [name for number, name in enumerate(MONTH_NAMES, 1) if number not in months]:
        raise InputError(f"{table.name} has monthly normals, but none for {', '.join(lacking)}. Give all twelve.")
    return table.with_cells(column, (f"{NOMINAL_YEAR}-{month:02d}" for month in months))


def _are_months(cells: Sequence[str]) -> bool:
    months = [month_number(cell) for cell in cells if not _WHOLE_YEAR.fullmatch(cell)]
    return len(set(months) - {None}) >= _FEWEST_MONTHS and months.count(None) <= 2


def _month_column(table: Table) -> int | None:
    """The column of months: one that is headed so or names them, or else the first if it has no header."""
    named = [column for column, cells in enumerate(table.columns) if not any(map(is_value, cells[:12]))]
    candidates = [*table.matching(_MONTH_HEADER), *named, *([] if table.title(0) else [0])]
    return next((column for column in candidates if _are_months(table.columns[column])), None)


def _are_years(cells: Sequence[str]) -> bool:
    return any(re.fullmatch(r"\d\d(\d\d)?([.,]0+)?", cell) for cell in cells)


def _has_years(table: Table) -> bool:
    """Whether the rows are dated after all. A period such as 1991-2020 is no date."""
    if any(_are_years(table.columns[column]) for column in table.matching(_YEAR_HEADER)):
        return True
    firsts = [cells[0] for cells in table.columns if len(set(cells)) > 1]
    return any(parse_date(cell, True) or parse_date(cell, False) or parse_month(cell) for cell in firsts)


def _months_down(table: Table) -> Table:
    """A table with a column for each month and a row for each quantity, turned. Any other is returned as it is."""
    months = [next(filter(None, map(month_number, headers)), None) for headers in table.headers]
    body = table
    if not any(months):  # A header of bare numbers looks like the first row of data.
        months, body = [month_number(cells[0]) for cells in table.columns], table.only(range(1, len(table.lines)))
    across = [column for column, month in enumerate(months) if month]
    if len({months[column] for column in across}) != len(across) or len(across) < _FEWEST_MONTHS or not body.lines:
        return table
    others = {column: cells for column, cells in enumerate(body.columns) if column not in across}
    # In a single row, a number after the months is the whole year's value.
    if any(_is_run_of_years(cells) for column, cells in others.items() if len(cells) > 1 or column < across[0]):
        return table
    labels = [cells for cells in others.values() if not any(map(is_value, cells))]
    names = [" ".join(cell for cell in row if not is_missing(cell)) for row in zip(*labels)]
    names = names or [Path(table.name).stem] * len(body.lines)
    rows = [row for row, name in enumerate(names) if not _EXTREME.search(name)]
    return replace(
        table,
        headers=(("month",), *((_with_quantity(names[row]),) for row in rows)),
        columns=(
            tuple(str(months[column]) for column in across),
            *(tuple(body.columns[column][row] for column in across) for row in rows),
        ),
        lines=(body.lines[0],) * len(across),
    )


def _is_run_of_years(cells: Sequence[str]) -> bool:
    return 2 * sum(bool(re.fullmatch(r"\d{4}([.,]0+)?", cell)) for cell in cells) > len(cells)


def _with_quantity(name: str) -> str:
    """A row's name, with "temperature" added where only its unit says so, as in "Daily mean °C"."""
    return f"{name} temperature" if re.search("° ?[CF]", name) and not re.search(r"\bt", name.lower()) else name

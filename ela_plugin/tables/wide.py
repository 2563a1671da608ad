"""Tables that spread one quantity over many columns, turned into a row for each value.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .table import Table, words
from .values import MONTHS, is_missing, is_value, parse_number

_MONTHS = ("jan", "feb", "m[aä]r", "apr", "ma[iy]", "jun", "jul", "aug", "sep", "o[ck]t", "nov", "de[cz]")
_YEAR = re.compile(r"(1[6-9]|2[01])\d\d( ?[-/–] ?\d\d(\d\d)?)?")
#: How the KNMI Climate Explorer names a series, as in "tmp [Celsius] near-surface temperature from ...".
_LEGEND = re.compile(r"(\w+) +\[([^]]+)\] *(.*?)(?: +from .*)?")
_ELEVATION = re.compile(r"(\d{1,4}(?:\.\d+)?)(?: ?[-–] ?(\d{1,4}))? ?m?", re.IGNORECASE)
_MOST_YEARS_APART = 10  # Elevations too may lie near 2000, but seldom so close together.
_MEAN_SLACK, _MEAN_SLACK_SHARE = 0.1, 0.02  # A year's mean is rounded, and may weigh the months by their days.


def long_profiles(table: Table) -> Table:
    """A table of balances as years by elevations, or the reverse, with a row for each value. Others stay."""
    # A header of bare numbers looks like the first row of data.
    is_headed = any(any(headers) for headers in table.headers[1:])
    top = [_plain(table.title(column) if is_headed else cells[0]) for column, cells in enumerate(table.columns)]
    body = table if is_headed else table.only(range(1, len(table.lines)))
    across = [column for column in range(1, len(top)) if top[column]]
    side, labels = list(map(_plain, body.columns[0])), [top[column] for column in across]
    if len(across) < 2 or not side or (not is_headed and is_value(top[0])):
        return table
    is_by_year = _are_years(side) and _are_elevations(labels)
    if not is_by_year and not (_are_years(labels) and _are_elevations(side)):
        return table
    rows = []
    for row, first in enumerate(side):
        for column in across:
            year, z = (first, top[column]) if is_by_year else (top[column], first)
            if not is_missing(body.columns[column][row]):
                rows.append((body.lines[row], year, f"{_middle(z):.4f}", body.columns[column][row]))
    if not rows:
        return table
    lines, *columns = zip(*rows)
    captions = " ".join([top[0], *table.preamble])
    season = "winter" if re.search(r"\b(winter|bw)", words(f"{captions} {table.name}")) else "annual"
    unit = re.search(r"\b(mm|cm|m) ?w ?e\b|\b(mm|cm)\b", words(captions))
    headers = (("year",), ("elevation",), (f"{season} balance{f' ({unit[0]})' if unit else ''}",))
    return Table(f"{table.name} (years by elevations)", headers, tuple(columns), lines, table.delimiter)


def _plain(label: str) -> str:
    """``label`` with a number in plain digits. No year or elevation has three decimals, so 2.425 is 2425."""
    numbers = [number for mark in ".," if (number := parse_number(label, mark)) is not None]
    return f"{max(numbers):g}" if numbers else label


def _are_years(cells: Sequence[str]) -> bool:
    """Whether ``cells`` are a run of years."""
    if not all(map(_YEAR.fullmatch, cells)):
        return False
    return len(cells) == 1 or bool(np.median(np.abs(np.diff([int(cell[:4]) for cell in cells]))) < _MOST_YEARS_APART)


def _are_elevations(cells: Sequence[str]) -> bool:
    return all(map(_ELEVATION.fullmatch, cells)) and len(set(cells)) == len(cells) and not _are_years(cells)


def _middle(band: str) -> float:
    return float(np.mean([float(limit) for limit in re.findall(r"[\d.]+", band)]))


def long_months(table: Table) -> Table:
    """A table of weather as years by months, with a row for each month. Others stay as they are.

    A column of names tells the quantities apart; else the file's name says which.
    """
    years, months = table.matching("^(year|yr|jahr|ann[eé]e)$"), [table.matching(rf"^{name}\w*$") for name in _MONTHS]
    if len(years) != 1 or not all(months):
        return _unnamed_months(table)
    numeric = table.value_columns()
    named = next(
        (cells for column, cells in enumerate(table.columns) if column not in numeric and len(set(cells)) > 1), None
    )
    names = named or (Path(table.name).stem,) * len(table.lines)
    quantities = list(dict.fromkeys(names))
    # Keyed by its turn too, so that a repeated year stays a row of its own.
    rows: dict[tuple[str, int], dict[str, int]] = {}
    for row, (year, name) in enumerate(zip(table.columns[years[0]], names)):
        turn = next(turn for turn in range(row + 1) if name not in rows.get((year, turn), ()))
        rows.setdefault((year, turn), {})[name] = row
    melted = []
    for (year, _), found in rows.items():
        for month, (column, *_) in enumerate(months, 1):
            cells = [table.columns[column][found[name]] if name in found else "" for name in quantities]
            melted.append((table.lines[min(found.values())], year, str(month), *cells))
    lines, *columns = zip(*melted)
    headers: tuple[tuple[str, ...], ...] = tuple((name,) for name in ("year", "month", *quantities))
    if not named and (legend := _legend(table)):
        headers = (*headers[:2], legend)
    return Table(table.name, headers, tuple(columns), lines, table.delimiter, table.preamble)


def _legend(table: Table) -> tuple[str, ...]:
    matches = (_LEGEND.fullmatch(" ".join(line.split())) for line in table.preamble)
    return next((match.groups() for match in matches if match), ())


def _unnamed_months(table: Table) -> Table:
    """``long_months`` of a year and twelve values to a row, headed by nothing, or by numbers or initials."""
    if len(table.columns) < 13 or any(map(any, table.columns[14:])):
        return table
    # Numbers look like the first row of data.
    is_numbered = _are_month_labels([cells[0] for cells in table.columns[1:13]])
    body = table.only(range(1, len(table.lines))) if is_numbered else table
    titles = [table.title(column) for column in range(1, 13)]
    if (any(titles) and not _are_month_labels(titles)) or not are_years_by_months(list(zip(*body.columns[:14]))):
        return table
    headers = tuple((name,) for name in ("year", *MONTHS))
    long = long_months(replace(body, headers=headers, columns=body.columns[:13]))
    captions = [line for line in table.preamble if re.search("temperat|precip|rainfall", line, re.IGNORECASE)]
    if len(captions) == 1 and not _legend(table):
        long = replace(long, headers=(*long.headers[:2], (" ".join(captions[0].split()),)))
    return replace(long, name=f"{table.name} (a year, then January to December)")


def _are_month_labels(labels: Sequence[str]) -> bool:
    numbers = [re.sub(r"^\D*0?|[.,]0*$", "", label) for label in labels]
    return numbers == [str(month) for month in range(1, 13)] or "".join(labels).lower() == "jfmamjjasond"


def are_years_by_months(rows: Sequence[Sequence[str]]) -> bool:
    """Whether each row has a year of its own, twelve values, and perhaps their mean or sum."""
    years = [row[0] for row in rows]
    are_years = all(re.fullmatch(r"(1[6-9]|2[0-3])\d\d([.,]0)?", year) for year in years)
    if len(rows) < 2 or len(set(years)) < len(years) or not are_years:
        return False
    width = max(len(row) - (len(row) == 14 and not row[-1]) for row in rows)
    if width != 14:
        return width == 13
    cells = [[parse_number(cell.replace(",", "."), ".") for cell in row[1:]] for row in rows if len(row) == 14]
    values = np.array(cells, float)
    months, whole = values[:, :12], values[:, 12]
    slack = _MEAN_SLACK + _MEAN_SLACK_SHARE * np.abs(months).mean(axis=1)
    agrees = (np.abs(months.mean(axis=1) - whole) <= slack) | (np.abs(months.sum(axis=1) - whole) <= 12 * slack)
    return bool(agrees.mean() >= 0.5)

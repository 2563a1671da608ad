"""The days of the surveys, where a table knows them."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, Days
from .columns import WantedColumn
from .options import ObservationFormat
from .table import Table, words

_option = ObservationFormat.called
_START = WantedColumn("the first day", (r"(start|begin)\w*",), "winter|summer|year", _option("start_column"))
_WINTER_END = WantedColumn(
    "the end of winter",
    (r"(end|date)\b.*\bwinter|(winter|bw|spring) (end|date)|date (bw|spring)|midseason",),
    "start|begin|balance",
    _option("winter_end_column"),
)
_END = WantedColumn(
    "the last day",
    (r"end|(ba|bn|annual|fall|autumn) date|date (ba|bn|annual|fall|autumn)",),
    "winter|summer|year",
    _option("end_column"),
)
#: A date that is less certain (days) says nothing that the balance year does not.
_MOST_SLACK = 45.0


@dataclass(frozen=True, eq=False)
class SurveyDates:
    """``[start, end of winter, end]`` by row: NaT where unknown, else good to ``slack`` days either way."""

    days: Days
    slack: Array
    read: list[str]


def read_dates(table: Table, options: ObservationFormat) -> SurveyDates:
    """The first day, end of winter and last day of each row's survey, where the table has them."""
    chosen = {_START: options.start_column, _WINTER_END: options.winter_end_column, _END: options.end_column}
    found = [(place, wanted, wanted.find(table, name)) for place, (wanted, name) in enumerate(chosen.items())]
    columns = {place: column for place, _, column in found if column is not None}
    days, slack = np.full((3, len(table.lines)), "NaT", "datetime64[D]"), np.zeros((3, len(table.lines)))
    for place, column in columns.items():
        cells, slack[place] = zip(*map(_date_and_slack, table.columns[column]))
        table = table.with_cells(column, cells)
        for stated in table.matching(f"^{re.escape(words(table.title(column)))} unc\\w*$"):
            slack[place] = np.fmax(slack[place], table.numbers(stated))
    # Every 1 October could be 10 January; the columns of the other dates settle it.
    orders = set.intersection({True, False}, *map(table.date_orders, columns.values()))
    day_first = orders.pop() if len(orders) == 1 else None
    for place, column in columns.items():
        days[place] = table.dates(column, day_first, allow_missing=True)
    # WGMS writes the middle of the year for "some time in it", and users drop the column that says so.
    is_midyear = np.char.endswith(days.astype(str), "-07-02")
    unknown = (slack > _MOST_SLACK) | (is_midyear & is_midyear[0] & is_midyear[2])
    days[unknown] = np.datetime64("NaT", "D")
    read = [
        f"{wanted.what} from {table.label(column)}"
        + (f" (unknown in {unknown[place].sum()} rows)" if unknown[place].any() else "")
        for place, wanted, column in found
        if column is not None and not table.is_empty(column)
    ]
    return SurveyDates(days, slack, read)


def _date_and_slack(cell: str) -> tuple[str, float]:
    """A date and its slack (days), from a cell that may have 99 for an unknown month or day, as old WGMS files do.

    The date is then the middle of the year or the month, and the slack half its length.
    """
    match = re.fullmatch(r"(\d{4})-?(\d\d)-?(\d\d)(?:\.0)?", cell)
    if match is None:
        return ("", 0.0) if cell == "9999" else (cell, 0.0)
    year, month, day = match.groups()
    if year == "9999":
        return "", 0.0
    if month in ("99", "00"):
        return f"{year}-07-02", 182.5
    return (f"{year}-{month}-16", 15.5) if day in ("99", "00") else (f"{year}-{month}-{day}", 0.0)

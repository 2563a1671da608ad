"""The time of each row of a weather table, from one column or from several."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from ...common.arrays import ONE_MONTH, ONE_SECOND, ONE_YEAR, Days
from ...messages.errors import InputError
from ..columns import WantedColumn
from ..options import DateOrder, WeatherFormat
from ..table import Table, distinct
from ..values import MONTHS, parse_date, parse_month, split_time
from .steps import SEVERAL_A_DAY

_OPTION = WeatherFormat.called("date_column")
_DATE_NAMES = r"date|datum|dato|fecha|data|y+m+d*h*|a+m+j*h*"
_TIME_NAMES = "time|timestamp|datetime|zeit|tid|month|monat"
#: Earth Engine numbers its rows by date and feature, as 20201231_0.
_INDEX = "system index"
_DATE = WantedColumn(
    "the date",
    (
        r"representativt? (dygn|månad)",
        (f"{_DATE_NAMES}|{_TIME_NAMES}", r"start|begin\w*|from|von"),
        _DATE_NAMES,
        _TIME_NAMES,
        _INDEX,
    ),
    parameter=_OPTION,
)
_EPOCH_SECONDS = (1e8, 1e10)  # A count since 1970 ends between 1973 and 2286. A larger one is of milliseconds.


def _part(what: str, *names: str) -> WantedColumn:
    return WantedColumn(f"the {what}", tuple(f"^({each})( utc| lst| local)?$" for each in names), parameter=_OPTION)


_YEAR = _part("year", "year|yr|yyyy|jahr|ann[eé]e|anno|año|år", "yy|y")
_MONTH = _part("month", "month|mo|mon|monat|mois|mese?", "mm|m")
_DAY = _part("day", "day|dy|dd|tag|jour|giorno|d[ií]a", "d")
_DAY_OF_YEAR = _part("day of the year", "doy|yday|jd|jday|julian( day| date)?|day of (the )?year|dayofyear")
_HOUR = _part("hour", "hour|hr|hh|hhmm|hrmn|hour minute|stunde|heure|ora|hora", "time|zeit|uhrzeit|h")
_MINUTE = _part("minute", "minutes?|mn|mi", "min")
_SAMPLED_ROWS = 50
#: How a spreadsheet shows a month.
_SHORT_MONTH = re.compile(rf"({'|'.join(MONTHS)})-\d\d", re.I)
_NUMBERED_DATE = re.compile(r"(\d{1,4}|[a-z]{3})([-/.])(\d\d?|[a-z]{3})\2(\d{1,4})(?![\d.])(.*)", re.I)


def read_stamps(table: Table, chosen: str, order: DateOrder = DateOrder.DECLARED) -> tuple[Days, list[int]]:
    """Times to the second, and the columns that gave them."""
    for column, cells in enumerate(table.columns if order else ()):
        if _has_order(cells):
            table = table.with_cells(column, (_year_first(cell, order) for cell in cells))
    columns = _chosen(table, chosen) if chosen.strip() else _recognised(table)
    if len(columns) == 1 or _is_dated(table, columns[0]) or _has_order(table.columns[columns[0]]):
        times, used = _written_times(table, columns[0]), 1
    else:
        times, used = _composed_times(table, columns)
    # Beside one row a day, an hour is that of the reading and says nothing of the step.
    if len(columns) > used and SEVERAL_A_DAY * len(np.unique(times)) < len(times):
        return times.astype("datetime64[D]") + _times_of_day(table, columns[used:]), columns
    return times, columns[:used]


def _has_order(cells: Sequence[str]) -> bool:
    """Whether these are dates whose parts could stand in another order."""
    found = (_NUMBERED_DATE.match(cell) or _SHORT_MONTH.fullmatch(cell) for cell in cells[:_SAMPLED_ROWS])
    return any(match and len(match[1]) < 4 for match in found)


def _year_first(cell: str, order: DateOrder) -> str:
    """A date written as 2020-12-31, with any time. One that starts with all of its year has one order only."""
    if _SHORT_MONTH.fullmatch(cell):
        cell, order = f"1-{cell}", DateOrder.DAY_FIRST
    match = _NUMBERED_DATE.match(cell)
    if match is None or len(match[1]) == 4:
        return cell
    parts = {DateOrder.DAY_FIRST: (4, 3, 1), DateOrder.MONTH_FIRST: (4, 1, 3), DateOrder.YEAR_FIRST: (1, 3, 4)}[order]
    year, month, day = match.group(*parts)
    if len(year) == 2 and year.isdigit():
        now = date.today().year
        year = str(now - (now - int(year)) % 100)
    written = f"{year}-{month}-{day}"
    return written + match[5] if parse_date(written, True) else f"{cell} (as {written})"


def _chosen(table: Table, chosen: str) -> list[int]:
    """The columns of the date that the user named."""
    try:
        return [_DATE.require(table, chosen)]
    except InputError:
        if "," not in chosen:
            raise
    return [_DATE.require(table, each) for each in chosen.split(",") if each.strip()]


def _recognised(table: Table) -> list[int]:
    """The columns of the date, and of any time of day, by their cells and headers."""
    dated = [column for column in range(len(table.columns)) if _is_dated(table, column)]
    others = set(range(len(table.columns))) - set(dated)

    def part(wanted: WantedColumn) -> list[int]:
        # In a row of units, "mm", "m" and "h" are no parts of a date.
        units = [column for column, headers in enumerate(table.headers) if len(list(filter(None, headers))) > 1]
        column = wanted.find(table, skipped=[*dated, *(set(units) & set(table.matching("^(mm|m|h|d|min)$")))])
        return [] if column is None else [column]

    def clock() -> list[int]:
        written = [n for n in others if re.fullmatch(r"\d\d?:\d\d(:\d\d)?( ?[AP]M)?", table.columns[n][0], re.I)]
        return part(_HOUR) + part(_MINUTE) if part(_HOUR) else written[:1]

    if not dated and part(_YEAR) and (days := part(_DAY_OF_YEAR) or part(_MONTH) + part(_DAY)):
        return part(_YEAR) + days + clock()
    column = dated[0] if len(dated) == 1 else _DATE.require(table, skipped=others if dated else ())
    is_timed = any(split_time(cell)[1] for cell in table.columns[column][:_SAMPLED_ROWS])
    return [column] if is_timed else [column, *(each for each in clock() if each != column)]


def _is_dated(table: Table, column: int) -> bool:
    """Whether a column mostly holds dates or months."""
    cells = table.columns[column][:: len(table.lines) // _SAMPLED_ROWS + 1]
    # 2012.10 is a number, and 201210 may be a station's.
    months = parse_month if table.declares(column, f"{_DATE_NAMES}|{_TIME_NAMES}") else _written_month
    found = [parse_date(cell, True) or parse_date(cell, False) or months(cell) for cell in cells]
    is_constant_number = len(cells) > 1 and len(set(cells)) == 1 and cells[0].isdigit()
    return 2 * sum(map(bool, found)) > len(cells) and not is_constant_number


def _written_month(cell: str) -> bool:
    return bool(re.search(r"[-/a-z]", cell, re.I) and parse_month(cell))


def _written_times(table: Table, column: int) -> Days:
    """The times in one column."""
    if (counted := _counted_times(table, column)) is not None:
        return counted
    if table.declares(column, _INDEX):
        table = table.with_cells(column, (cell.partition("_")[0] for cell in table.columns[column]))
    days, seconds = zip(*map(split_time, table.columns[column]))
    cells, which = distinct(days)
    months = [parse_month(cell) for cell in cells[:_SAMPLED_ROWS]]
    if 2 * sum(map(bool, months)) > len(months):
        found = np.array([parse_month(cell) for cell in cells], "datetime64[s]")[which]
        table.refuse(np.isnat(found), column, "is not a month with a four-digit year. Format it as 2020-12")
        return found
    table = table.with_cells(column, days)
    option = WeatherFormat.called("date_order") if _has_order(cells) else ""
    return table.dates(column, _monthly_order(cells), option=option) + np.array(seconds, "timedelta64[s]")


def _counted_times(table: Table, column: int) -> Days | None:
    """The times in a column of seconds or milliseconds since 1970, or of months as fractions of years; else None."""
    cells = table.columns[column]
    if all(re.fullmatch(r"\d{4}([.,]\d+)?", cell) for cell in cells) and len(cells) > 12:
        months = 12 * (table.numbers(column) - 1970)
        if np.abs(np.median(np.diff(np.sort(months))) - 1) < 0.1:
            # Either the start or the middle of the month, rounded.
            return np.floor(months + 0.2).astype(int).astype("datetime64[M]").astype("datetime64[s]")
    # 2020123123 is an hour, but hardly any run of counts reads as dates throughout.
    if not all(re.fullmatch(r"-?\d+(\.0|\.\d+E\d+)?", cell) for cell in cells) or _is_dated(table, column):
        return None
    counts = table.numbers(column, ())
    seconds = counts / 1000 if np.abs(counts).max() > _EPOCH_SECONDS[1] else counts
    steps = np.diff(np.unique(seconds))
    if not _EPOCH_SECONDS[0] < np.abs(seconds).max() < _EPOCH_SECONDS[1] or not steps.size or np.median(steps) % 60:
        return None
    return np.rint(seconds).astype(np.int64).astype("datetime64[s]")


def _monthly_order(cells: list[str]) -> bool | None:
    """Whether the day comes first in monthly dates, where it is the part that stays the same; else None."""
    if len(cells) >= 12:
        for order in (True, False):
            days = [parse_date(cell, order) for cell in cells]
            if len({day and day.day for day in days}) == 1 and days[0]:
                return order
    return None


def _composed_times(table: Table, columns: list[int]) -> tuple[Days, int]:
    """The times from a year, then a month, a month and day, or a day of the year; and how many columns that took."""
    names = {
        cell.lower(): MONTHS.index(cell[:3].lower()) + 1.0
        for cell in set(table.columns[columns[1]])
        if cell[:3].lower() in MONTHS
    }
    years, second = table.numbers(columns[0]), table.numbers(columns[1], codes=names)
    table.refuse(~(years >= 100) | (years > 9999) | (years % 1 != 0), columns[0], "is not a year. Write it as 2020")
    starts = (years - 1970).astype(int).astype("datetime64[Y]")
    if table.declares(columns[1], str(_DAY_OF_YEAR.names[0])) or np.median(second) > 12:
        days, used, period = second, 2, ONE_YEAR
    else:
        table.refuse(~np.isin(second, range(1, 13)), columns[1], "is not a month from 1 to 12. Correct it")
        starts, period = starts.astype("datetime64[M]") + (second - 1).astype(int) * ONE_MONTH, ONE_MONTH
        days, used = (table.numbers(columns[2]), 3) if len(columns) > 2 else (np.ones(len(years)), 2)
    lengths = ((starts + period).astype("datetime64[D]") - starts).astype(int)
    problem = "makes no date with this row's year and month. Correct them"
    table.refuse(~((days >= 1) & (days < lengths + 1)), columns[used - 1], problem)
    # A day's fraction is rounded in the file, and loggers keep to whole minutes.
    return starts.astype("datetime64[s]") + 60 * np.rint((days - 1) * 1440).astype(int) * ONE_SECOND, used


def _times_of_day(table: Table, columns: list[int]) -> Days:
    """The time since midnight, from 13:30, 1330, 13.5, or 13 and 30."""
    column = columns[0]
    if ":" in table.columns[column][0]:
        cells, which = distinct(table.columns[column])
        seconds = np.array([np.nan if rest else value for rest, value in map(split_time, cells)])[which]
    else:
        hours = table.numbers(column)
        seconds = 3600.0 * np.where(np.median(hours) > 24, hours // 100 + hours % 100 / 60, hours)
        seconds += 60 * table.numbers(columns[1]) if len(columns) > 1 else 0
    table.refuse(~((seconds >= 0) & (seconds <= 86400)), column, "is no time of day. Write it as 13:30")
    return np.rint(seconds).astype("timedelta64[s]")

"""A table's columns as weather variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, partial

import numpy as np

from ...common.arrays import Days
from ...messages.monitor import Monitor
from ...messages.wording import listed
from ..files import TableFile, open_tables
from ..options import WeatherFormat
from ..table import Table
from ..wide import long_months
from .flags import without_flagged
from .legends import stated_scale, with_legend
from .lookalikes import named_level
from .meanings import ABOUT, quantities_in
from .normals import dated_normals
from .record import Place, Series, Variable
from .stacked import QUANTITY, by_quantity, may_hold, one_station
from .stamps import read_stamps

_option = WeatherFormat.called


def table_variables(path: str, options: WeatherFormat, monitor: Monitor) -> list[Variable]:
    """The columns of a weather table, or of a zip of them. Their values are read later."""
    file = open_tables(path, monitor)
    tables = _weather_in_zip(file, options, monitor) if file.is_zip and len(file.parts) > 1 else []
    return [
        variable
        for table in tables or [file.one(f"{ABOUT}|{QUANTITY}", monitor)]
        for variable in _all_variables(one_station(table, options.weather_station, monitor), options)
    ]


def _weather_in_zip(file: TableFile, options: WeatherFormat, monitor: Monitor) -> list[Table]:
    """Every table of weather, as services give each variable, or each year, a file of its own."""
    held = {each.title: quantities_in(_all_variables(each.table, options)) for each in file.parts}
    parts = [each for each in file.parts if held[each.title]]
    parts = [each for each in parts if may_hold(each.table, options.weather_station)] or parts
    files_of = Counter(quantity for each in parts for quantity in held[each.title])
    if alike := [each.title for each in parts if any(files_of[quantity] > 1 for quantity in held[each.title])]:
        monitor.warn(
            f"{file.name} has several files of the same variables, which were joined: {listed(alike)}. Unless they "
            f"are of one station, name one in {_option('weather_station')}, or unpack the zip and give its files."
        )
    return file.use(parts, monitor) if parts else []


def _all_variables(table: Table, options: WeatherFormat) -> list[Variable]:
    table = long_months(dated_normals(table))
    stacked = by_quantity(table)
    parts = [(each, [column]) for each, column in stacked] or [(table, list(range(len(table.columns))))]
    return [variable for each, columns in parts for variable in _variables(each, columns, options)]


def _variables(table: Table, columns: Sequence[int], options: WeatherFormat) -> list[Variable]:
    """``columns`` as variables, whose dates and values are read when they are asked for."""
    remedy = f"Correct it, or put it in {_option('missing_codes')} or {_option('dry_codes')}"

    @cache
    def stamps() -> tuple[Days, str]:
        times, used = read_stamps(table, options.date_column, options.date_order)
        return times, " and ".join(map(table.label, used))

    def read(column: int, _: Place | None, codes: Mapping[str, float], monitor: Monitor) -> Series:
        times, dated_by = stamps()
        monitor.check()
        values = stated_scale(table, column, table.numbers(column, (), codes, remedy), monitor)
        return Series(times, without_flagged(table, column, values, monitor), np.array(table.lines), dated_by)

    headers = with_legend(table).headers
    return [
        Variable(
            table.name,
            headers[column],
            table.label(column),
            partial(read, column),
            table.is_empty(column),
            level=named_level(table.headers[column]),
        )
        for column in columns
    ]

"""Tables whose rows are of several stations, or of several quantities."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from ...messages.errors import InputError
from ...messages.monitor import Monitor
from ...messages.wording import listed
from ..options import WeatherFormat
from ..table import Table, words

_OPTION = WeatherFormat.called("weather_station")
_STATION = (
    r"^((observation )?(stations?|site|stn)( ?(id|name|abbr|number|no|code))?|staid|id|name|navn|stasjon|num poste"
    r"|nom usuel|climate id|source ?id|indicativo)$"
)
QUANTITY = r"^(element|parameter|param|variable|datatype) ?(id|name|code)?$"
_ROWS_PER_STATION = 10  # A column with fewer to each name only numbers the rows.


def _station_columns(table: Table) -> list[tuple[tuple[str, ...], set[str]]]:
    """The cells of each column that names stations, and the names among them."""
    named = [(table.columns[column], set(table.columns[column]) - {""}) for column in table.matching(_STATION)]
    return [(cells, present) for cells, present in named if 0 < len(present) <= len(cells) / _ROWS_PER_STATION]


def may_hold(table: Table, station: str) -> bool:
    """Whether ``table`` names this station, or names none."""
    names = {words(each) for _, present in _station_columns(table) for each in present}
    return not words(station) or not names or words(station) in names


def one_station(table: Table, name: str, monitor: Monitor) -> Table:
    """The rows of the station ``name``. Without one, several stations are only doubted, as they may be one site."""
    named = _station_columns(table)
    if not name.strip():
        # A station that was renamed keeps its number.
        if named and all(len(present) > 1 for _, present in named):
            monitor.warn(
                f"{table.name} holds several stations: {listed(sorted(named[0][1]))}. Unless they stand at one place "
                f"and elevation, name one in {_OPTION}."
            )
        return table
    for cells, present in named:
        if fitting := {each for each in present if words(each) == words(name)}:
            return table.only([row for row, cell in enumerate(cells) if cell in fitting])
    if named:
        raise InputError(f"{_OPTION} is '{name}', but {table.name} holds {listed(sorted(named[0][1]))}.")
    return table


def by_quantity(table: Table) -> list[tuple[Table, int]]:
    """The rows of each quantity and its column of values, if a column says what each row holds; else nothing."""
    kinds, values = table.matching(QUANTITY), table.matching(r"^(data )?(value|wert)$")
    if not any(map(any, table.headers)):
        # GHCN-Daily's files by station have no header.
        kinds = [column for column, cells in enumerate(table.columns[:-1]) if "PRCP" in cells]
        values = [column + 1 for column in kinds]
    if len(kinds) != 1 or len(values) != 1:
        return []
    rows_of: dict[str, list[int]] = {}
    plain, value = cache(words), values[0]
    for row, name in enumerate(table.columns[kinds[0]]):
        rows_of.setdefault(plain(name), []).append(row)
    parts = []
    for part in map(table.only, rows_of.values()):
        name = part.columns[kinds[0]][0]
        units = {plain(cell): cell for each in part.matching("^units?$") for cell in part.columns[each] if plain(cell)}
        if len(units) > 1:
            raise InputError(f"{table.name} has '{name}' in {listed(list(units.values()))}. Keep one unit.")
        headers = (*part.headers[:value], (name, *units.values()), *part.headers[value + 1 :])
        parts.append((replace(part, headers=headers), value))
    return parts

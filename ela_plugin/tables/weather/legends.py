"""What a weather table says of its columns outside their headers, and what its layout implies."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...common.arrays import Array
from ...messages.errors import InputError
from ...messages.monitor import Monitor
from ..table import FILL_VALUES, Table, words
from ..values import parse_number

#: NOAA's columns, where a file is in its customary units.
_CUSTOMARY = {
    **dict.fromkeys(("temp", "tavg", "tmax", "tmin"), "°F"),
    "max": "temperature maximum °F",
    "min": "temperature minimum °F",
    "prcp": "inches",
}
#: Its "F" says that gaps were filled.
_FLUXNET = dict.fromkeys(("ta f", "ta f mds"), "°C")


def with_legend(table: Table) -> Table:
    """``table`` with what it says above its columns, as in "TG = Mean temperature (0.1 °C)", in their headers."""
    implied = _CUSTOMARY if _is_customary(table) else _FLUXNET if table.matching("^(p f|ta f qc|sw in f)$") else {}

    def explained(column: int, headers: tuple[str, ...]) -> tuple[str, ...]:
        if not any(headers[:1]):
            return headers
        name = "[ _]".join(map(re.escape, re.split("[ _]", headers[0])))
        entry = re.compile(rf"(?:\d+-\s?\d+\s+)?{name}(?:\s*[:=]|\s\s)\s*(.+)", re.IGNORECASE)
        legend = [match[1] for match in map(entry.fullmatch, table.preamble) if match]
        return (*headers, *(legend or filter(None, [implied.get(words(table.title(column)))])))

    return replace(table, headers=tuple(explained(*each) for each in enumerate(table.headers)))


def _is_customary(table: Table) -> bool:
    """Whether a table is NOAA's, in °F and inches.

    Its daily summaries always are. Its station records then have whole degrees beside hundredths of inches.
    """
    if table.matching("^frshtt$") or (table.matching("^dewp$") and table.matching("^mxspd$")):
        return True

    def are_all(names: str, form: str) -> bool:
        cells = {cell for column in table.matching(names) for cell in table.columns[column]} - {""}
        return bool(cells) and all(re.fullmatch(form, cell) for cell in cells)

    is_noaa = bool(table.matching("^station$") and table.matching("^date$"))
    return is_noaa and are_all("^t(avg|max|min)$", r"-?\d+") and are_all("^prcp$", r"\d+\.\d\d")


def stated_scale(table: Table, column: int, values: Array, monitor: Monitor) -> Array:
    """``values`` after the factor, offset and code for no value that a SMET or NEAD file lists for their column."""
    factor, offset = (
        _listed(table, names, column, default)
        for names, default in (("units_multiplier|scale_factor", 1.0), ("units_offset|add_value|add_offset", 0.0))
    )
    if (factor, offset) == (1, 0):
        return values
    monitor.note(f"{table.name}, {table.label(column)} was scaled as its header says: × {factor:g} + {offset:g}.")
    codes = [*FILL_VALUES, *(parse_number(each, ".") or np.nan for each in _header_values(table, "nodata"))]
    return np.where(np.isin(values, codes), np.nan, values * factor + offset)


def _header_values(table: Table, names: str) -> list[str]:
    """The values of the line "name = …" above the table, for any of ``names``."""
    matches = (re.fullmatch(rf"(?:{names})\s*=\s*(.+)", line) for line in table.preamble)
    return next((re.split(r"[\s,;]+", match[1]) for match in matches if match), [])


def _listed(table: Table, names: str, column: int, default: float) -> float:
    """A column's number in the setting ``names`` of a SMET or NEAD header."""
    entries = _header_values(table, names)
    if not entries or not _header_values(table, "fields"):
        return default
    number = parse_number(entries[column], ".") if len(entries) == len(table.columns) else None
    if number is None:
        raise InputError(f"{table.name}: its '{names.split('|')[0]}' needs one number for each of its fields.")
    return number

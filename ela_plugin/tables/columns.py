"""Finding a table's columns by name, and the units that their headers declare."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..messages.errors import InputError
from ..messages.wording import listed
from .options import DepthUnit, TemperatureUnit
from .table import Headers, mentions, words

MILLIMETRES = {
    DepthUnit.MILLIMETRE: 1.0, DepthUnit.CENTIMETRE: 10.0, DepthUnit.METRE: 1000.0, DepthUnit.INCH: 25.4,
    DepthUnit.TENTH_MILLIMETRE: 0.1,
}  # fmt: skip
DEPTH_SYMBOLS = dict(zip(MILLIMETRES, ("mm", "cm", "m", "inches", "0.1 mm")))
TENTH_KELVIN = "0.1 K"
#: The scale and offset to °C.
TO_CELSIUS = {
    "°C": (1.0, 0.0),
    "kelvin": (1.0, -273.15),
    "°F": (1 / 1.8, -32 / 1.8),
    "0.1 °C": (0.1, 0.0),
    TENTH_KELVIN: (0.1, -273.15),
}
TEMPERATURE_SYMBOLS = dict(zip(list(TemperatureUnit)[1:], TO_CELSIUS))
_DEPTH_UNITS = {
    DepthUnit.TENTH_MILLIMETRE: r"(0 1|1 10) ?mm|tenths?|zehntel\w*",
    DepthUnit.MILLIMETRE: r"mm(we)?|millimet\w+|(kg|l) ?m ?2?",
    DepthUnit.CENTIMETRE: r"cm(we)?|centimet\w+|g cm ?2",
    DepthUnit.METRE: r"(?<!\d )(m(we)?|met(re|er)s?)",
    DepthUnit.INCH: r"inch(es)?|in$|in (day|d|hr|h|start|end|lgr)",
}
_NO_MEASUREMENT = r"unc\w*|err\w*|sd|std\w*|sigma|flags?|qc|q \w+|\w+ q|quality|attributes|\w+ source$|anom\w*"


@dataclass(frozen=True)
class WantedColumn:
    """A column to look for. ``parameter`` is the option that lets users choose it, as messages call it.

    ``names`` are patterns of whole words, best first. In a tuple of them, each must match some header row.
    """

    what: str
    names: tuple[str | tuple[str, ...], ...]
    unless: str = ""
    parameter: str = ""

    def find(self, table: Headers, chosen: str = "", skipped: Collection[int] = ()) -> int | None:
        """The column that the user chose, or else the one with the best name; None if there is none."""
        if chosen.strip():
            return None if words(chosen) == "none" else self._chosen(table, chosen.strip())
        found = self.candidates(table, skipped)
        if len(found) > 1:
            remedy = f"Name one in {self.parameter}" if self.parameter else "Rename all but one"
            candidates = " and ".join(map(table.label, found))
            raise InputError(f"{table.name}: {candidates} could each hold {self.what}. {remedy}.")
        return found[0] if found else None

    def candidates(self, table: Headers, skipped: Collection[int] = ()) -> list[int]:
        """The columns with the best name that any has."""
        barred = {*table.matching("|".join(filter(None, [_NO_MEASUREMENT, self.unless]))), *skipped}
        for name in self.names:
            matches = (set(table.matching(pattern)) for pattern in ([name] if isinstance(name, str) else name))
            if found := sorted(set.intersection(*matches) - barred):
                return found
        return []

    def require(self, table: Headers, chosen: str = "", skipped: Collection[int] = ()) -> int:
        """The column that ``find`` gives; a table without it is refused."""
        column = self.find(table, chosen, skipped)
        if column is None:
            raise InputError(
                f"{table.name}: no column is recognised as {self.what}. Give its header or number in "
                f"{self.parameter}. {column_list(table)}"
            )
        return column

    def _chosen(self, table: Headers, chosen: str) -> int:
        """The column that the user named: by its header, with or without a unit, or by its number."""
        for simplify in (str, words, _without_unit):
            found = [
                column
                for column, headers in enumerate(table.headers)
                if simplify(chosen) in filter(None, map(simplify, [*headers, table.title(column)]))
            ]
            if len(found) == 1:
                return found[0]
        if chosen.isdecimal() and 1 <= int(chosen) <= len(table.headers):
            return int(chosen) - 1
        raise InputError(
            f"{self.parameter} is '{chosen}', which is no one column of {table.name}. {column_list(table)}"
        )


def column_list(table: Headers) -> str:
    """A sentence that lists a table's columns, for an error."""
    if not any(map(any, table.headers)):
        return f"It has {len(table.headers)} columns and no header."
    return f"It has: {listed([f'{n + 1} {table.title(n)!r}' for n in range(len(table.headers))], 15)}."


def depth_unit(headers: Collection[str]) -> DepthUnit:
    """The unit in a column's headers, or ``DECLARED`` if they have none."""
    return next((unit for unit, name in _DEPTH_UNITS.items() if mentions(headers, name)), DepthUnit.DECLARED)


def are_whole(values: Array) -> bool:
    """Whether all are whole numbers, which hints at tenths or millimetres. NaN takes no part."""
    return not (np.nan_to_num(values) % 1).any()


def _without_unit(header: str) -> str:
    return words(re.split(r"[(\[]", header)[0])

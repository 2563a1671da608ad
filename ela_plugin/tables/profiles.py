"""The bed and width tables of the MATLAB model: a distance down the glacier, and a value."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike

import numpy as np

from ..common.arrays import Array
from ..geo.units import metres_in
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from .files import read_table
from .table import Table

_DISTANCE = r"dist\w*|chainage|downglacier|abstand|entfernung"
_LOOSE_DISTANCE = r"x|length|station|meas"
_VALUES = {"elevation": r"elev\w*|bed|z|alt\w*|height|h(?:ö|oe)he|rastervalu", "width": r"width|w|breite|largeur"}


def read_along_glacier(path: str | PathLike[str], quantity: str, monitor: Monitor) -> tuple[str, Array, Array]:
    """The table's name, and its distances and its ``"elevation"`` or ``"width"``, both in metres."""
    table = read_table(path, monitor, _VALUES[quantity])
    x, values = (_in_metres(table, column, monitor) for column in _columns(table, quantity))
    complete = ~np.isnan(x + values)
    if not complete.all():
        lines = ", ".join(str(line) for line in np.array(table.lines)[~complete][:5])
        monitor.warn(f"{table.name}: {np.sum(~complete)} row(s) without a number were left out (line {lines}).")
    return table.name, x[complete], values[complete]


def _columns(table: Table, quantity: str) -> tuple[int, int]:
    """The columns of distance and of ``quantity``: by name, or of just two, in the MATLAB model's order."""
    numeric = table.value_columns()

    def named(pattern: str, but: Sequence[int] = ()) -> list[int]:
        return [column for column in table.matching(pattern) if column in numeric and column not in but]

    distance = named(_DISTANCE) or named(_LOOSE_DISTANCE)
    value = named(_VALUES[quantity], distance)
    if quantity == "elevation" and len(value) > 1:
        value = named("bed", distance)
    if len(numeric) == 2:
        distance = distance or [next(column for column in numeric if column not in value[-1:])]
        other = next(name for name in _VALUES if name != quantity)
        if not value and named(_VALUES[other], distance):
            raise InputError(
                f"{table.name} holds the {other}, where the {quantity} is expected. Are the files swapped?"
            )
        value = [column for column in numeric if column != distance[0]]
        distance = distance[:1]
    if len(distance) != 1 or len(value) != 1:
        raise InputError(
            f"{table.name} has {len(numeric)} column(s) of numbers, and it is not clear which to use. Name one "
            f"'distance' and one '{quantity}'."
        )
    if quantity == "elevation" and table.declares(value[0], "surf(ace)?"):
        raise InputError(f"{table.name} holds the ice surface ({table.label(value[0])}). The model needs the bed.")
    return distance[0], value[0]


def _in_metres(table: Table, column: int, monitor: Monitor) -> Array:
    size = metres_in(table.title(column)) or 1.0
    if size != 1:
        monitor.note(f"{table.name}, {table.label(column)} was converted to metres (× {size:g}).")
    return table.numbers(column) * size
